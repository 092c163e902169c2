import numpy as np
import pytest
from scipy import stats

from geoclust.nulls.counts import BinomialCounts, Counts
from geoclust.nulls.rates import FittedRates, rates_null
from geoclust.nulls.strata import Strata


def binomial(cases, people, labels=None):
    cases, people = np.array(cases, float), np.array(people, float)
    strata = Strata.of(labels, len(cases))
    return BinomialCounts(cases, strata.shared_out(cases, people), strata, people)


@pytest.mark.parametrize("block", [4, 4000], ids=["by NumPy", "by the kernel"])
@pytest.mark.parametrize("cases", [[1, 2, 9, 0, 3], [3, 8, 38, 0, 19]], ids=["few", "nearly all"])
def test_binomial_draws_are_hypergeometric(cases, block):
    people, rng = [3, 8, 40, 0, 20], np.random.default_rng(0)
    null = binomial(cases, people)
    maps = np.vstack([null.maps(rng, block) for _ in range(4000 // block)])
    assert (maps.sum(axis=1) == sum(cases)).all()
    assert ((maps >= 0) & (maps <= people)).all()
    for unit in (0, 2, 4):
        law, seen = stats.hypergeom(71, sum(cases), people[unit]), np.arange(people[unit] + 1)
        assert np.abs((maps[:, [unit]] <= seen).mean(axis=0) - law.cdf(seen)).max() < 0.03


def test_binomial_draws_keep_each_stratums_total_even_when_it_is_none_or_all():
    null = binomial([0, 0, 5, 7, 900, 30], [9, 9, 5, 7, 1000, 60], np.array([0, 0, 1, 1, 2, 2]))
    maps = null.maps(np.random.default_rng(0), 64)
    assert (maps[:, :4] == [0, 0, 5, 7]).all()
    assert set(maps[:, 4:].sum(axis=1)) == {930}


def test_binomial_draws_follow_each_units_own_chance():
    people, chances = np.full(4, 5000.0), np.array([0.1, 0.5, 0.9, 0.999])
    null = BinomialCounts(people * chances, people * chances, Strata.of(None, 4), people)
    maps, variances = null.maps(np.random.default_rng(0), 4000), people * chances * (1 - chances)
    assert maps.mean(axis=0) == pytest.approx(people * chances, abs=1.5)
    assert maps.var(axis=0) == pytest.approx(variances * (1 - variances / variances.sum()), rel=0.1)


@pytest.mark.parametrize("each", [0.5, 30], ids=["one by one", "multinomial"])
def test_cases_are_dealt_within_strata_in_proportion(each):
    rng, labels = np.random.default_rng(0), np.arange(60) % 3
    means, strata = rng.uniform(0.2, 2, 60), Strata.of(labels, 60)
    cases = rng.poisson(each * means * (labels != 1)).astype(float)
    null = Counts(cases, strata.shared_out(cases, means), strata)
    maps = null.dealt(rng, np.broadcast_to(means, (3000, 60)))
    assert all((maps[:, labels == s].sum(axis=1) == cases[labels == s].sum()).all() for s in (0, 1))
    some = null.expected > 0
    seen, wanted = maps.sum(axis=0)[some], 3000 * null.expected[some]
    assert stats.chisquare(seen, wanted, ddof=1).pvalue > 0.001


def test_sparse_rates_are_drawn_with_the_extra_variance_of_the_data():
    rng, strata = np.random.default_rng(0), Strata.of(None, 4000)
    people = rng.uniform(0.3, 3, 4000)
    cases = rng.poisson(people * rng.gamma(1 / 1.5, 1.5, 4000)).astype(float)
    null = rates_null(
        Counts(cases, strata.shared_out(cases, people), strata), people, adjusted=False
    )
    assert isinstance(null, FittedRates)
    assert null.variance == pytest.approx(1.5, rel=0.15)
    # With no extra variance, the draws would have far fewer extreme rates than the data.
    drawn = stats.skew(null.maps(rng, 20), axis=1)
    assert np.mean(drawn) == pytest.approx(stats.skew(null.observed), rel=0.25)
