import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from geoclust.nulls.extra_variance import CountLaw
from geoclust.nulls.scores import count_scores, rank_scores, size_classes


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3)), min_size=1, max_size=40))
def test_rank_scores_are_centred_normal_quantiles_of_mid_ranks_in_each_stratum(rows):
    values, strata = np.array(rows).T
    scores = rank_scores(values.astype(float), strata)
    for stratum in set(strata):
        own = strata == stratum
        plain = stats.norm.ppf((stats.rankdata(values[own]) - 0.5) / own.sum())
        np.testing.assert_allclose(scores[own], plain - plain.mean(), atol=1e-12)


@pytest.mark.parametrize("variance", [0, 0.01, 0.5])
@pytest.mark.parametrize("most_trials", [None, 150, 20_000])
def test_count_scores_are_scipys_mid_p(variance, most_trials):
    rng = np.random.default_rng(0)
    if most_trials is None:
        law = CountLaw(rng.lognormal(1, 2, 200), variance)
        e = law.expected
        peer = stats.nbinom(1 / variance, 1 / (1 + variance * e)) if variance else stats.poisson(e)
    else:
        trials, p = rng.integers(1, most_trials, 200), rng.uniform(0.02, 0.98, 200)
        law = CountLaw(trials * p, variance, trials.astype(float))
        peer = stats.betabinom(trials, *law.beta_shapes()) if variance else stats.binom(trials, p)
    cases = peer.rvs(random_state=rng)
    np.testing.assert_allclose(law.sizes / law.weights, peer.var())
    plain = stats.norm.ppf(peer.cdf(cases) - peer.pmf(cases) / 2).clip(-3, 3)
    approximate = variance and most_trials == 20_000
    found = count_scores(cases.astype(float), law)
    np.testing.assert_allclose(found, plain, atol=0.05 if approximate else 1e-7)


def test_a_count_that_cannot_vary_scores_nothing_and_a_wild_one_is_cut_off():
    scores = count_scores(np.array([0.0, 900, 0]), CountLaw(np.array([0.0, 1, 900])))
    assert scores.tolist() == [0, 3, -3]


@given(st.integers(1, 900), st.integers(1, 400), st.integers(0, 99))
def test_size_classes_are_few_large_and_blind_to_the_order(n, levels, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(0, levels + 1, n) ** 2.0
    classes, order = size_classes(sizes), rng.permutation(n)
    assert (size_classes(sizes[order]) == classes[order]).all()
    assert np.bincount(classes).all()
    members = np.bincount(classes[sizes > 0])
    assert len(members) <= 10
    assert len(members) <= 1 or members.min() >= 40
    assert (np.diff(classes[sizes > 0][np.argsort(sizes[sizes > 0])]) >= 0).all()
    assert not set(classes[sizes == 0]) & set(classes[sizes > 0])


def test_distinct_sizes_fill_ten_equal_classes():
    assert np.bincount(size_classes(np.arange(1.0, 1001))).tolist() == [100] * 10
