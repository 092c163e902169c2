import itertools

import numpy as np
import pytest
from scipy import stats

import geoclust
from geoclust import InputError
from geoclust.nulls.subsets import SubsetNull
from tests import reference, twins

RISK = np.array([5.0, 1, 0, 2, 0.5, 3, 1])
STRATA = np.array([0, 1, 0, 1, 0, 1, 0])


def chance_of(subset, risk, strata):
    """Add up every order in which each stratum's units could have been drawn."""
    chance = 1.0
    for stratum in set(strata):
        orders = itertools.permutations(unit for unit in subset if strata[unit] == stratum)
        weights = [risk[list(order)] for order in orders]
        chance *= sum(
            np.prod(w / (risk[strata == stratum].sum() - w.cumsum() + w)) for w in weights
        )
    return chance


@pytest.mark.parametrize("risk", [None, RISK])
@pytest.mark.parametrize("strata", [None, STRATA])
def test_draws_match_exact_enumeration(risk, strata):
    drawn = SubsetNull.like(np.array([0, 1, 4]), 7, risk, strata).draw(
        np.random.default_rng(0), 100_000
    )
    risk, strata = np.ones(7) if risk is None else risk, np.zeros(7) if strata is None else strata
    subsets = [s for s in itertools.combinations(range(7), 3) if strata[list(s)].sum() == strata[1]]
    subsets = [s for s in subsets if risk[list(s)].all()]
    chances = np.array([chance_of(s, risk, strata) for s in subsets])
    seen = np.array([(drawn == s).all(axis=1).sum() for s in subsets])
    assert seen.sum() == len(drawn)
    assert stats.chisquare(seen, chances * len(drawn)).pvalue > 0.001
    inclusion = [sum(c for s, c in zip(subsets, chances, strict=True) if u in s) for u in range(7)]
    assert np.bincount(drawn.ravel()) / len(drawn) == pytest.approx(inclusion, abs=0.006)


def test_risks_of_very_different_size_leave_no_residue():
    risk = np.array([1e30, 1e-30, 3e-30, 0])
    drawn = SubsetNull.like(np.array([0, 1]), 4, risk).draw(np.random.default_rng(0), 20_000)
    assert np.bincount(drawn.ravel(), minlength=4) / 20_000 == pytest.approx(
        [1, 0.25, 0.75, 0], abs=0.012
    )


@pytest.mark.parametrize("test", [geoclust.ann, geoclust.ripley_k])
@pytest.mark.parametrize("argument", ["risk", "strata"])
@pytest.mark.filterwarnings("ignore:The marked units")  # a few random sets look unusual
def test_fair_null_removes_the_false_alarms_of_the_plain_one(counties, test, argument):
    rng, points = np.random.default_rng(0), twins.centroids(counties)
    population = 1 + 300 * np.exp(-(((points - points[0]) / 2e5) ** 2).sum(axis=1))
    alabama = counties["fips"].str.startswith("01").to_numpy()
    plain = fair = 0
    for _ in range(200):
        if argument == "risk":
            chosen = rng.choice(549, 60, replace=False, p=population / population.sum())
        else:
            chosen = np.r_[
                rng.permutation(np.flatnonzero(alabama))[:55],
                rng.permutation(np.flatnonzero(~alabama))[:5],
            ]
        mask, given = np.isin(np.arange(549), chosen), population if argument == "risk" else alabama
        plain += test(points, mask, permutations=79, seed=rng).pvalue <= 0.05
        fair += test(points, mask, permutations=79, seed=rng, **{argument: given}).pvalue <= 0.05
    least, most = reference.binomial_range(200)
    assert plain > 60
    assert least <= fair <= most


@pytest.mark.parametrize(
    ("value", "message"),
    [(np.nan, "missing"), (-9999, "negative"), (0, "zero though"), (np.inf, "finite")],
)
def test_unusable_risk_names_the_rows(grid, value, message):
    row = grid.index[grid["random10"] == 1][0]
    grid["population"] = 1.0
    grid.loc[row, "population"] = value
    with pytest.raises(InputError, match=rf"{message}.*\(rows {row}\)"):
        grid.clust.ann("random10", risk="population")


@pytest.mark.filterwarnings("ignore:The marked units have clearly")
def test_printed_result_says_what_risk_is_for(grid):
    grid["population"] = grid["random10"] + (grid.index > 9)
    result = grid.clust.ann("random10", risk="population", strata="kind", seed=1)
    text = " ".join(str(result).split())
    assert "Never use it for a threshold on a rate" in text
    assert "zero risk" in text
    assert (result.risk, result.strata, result.null) == ("population", "kind", "areal")
    title = " ".join(result.plot().get_title("left").split())
    assert "allowing for 'population' and 'kind'" in title


def test_null_with_no_freedom_is_refused(grid):
    with pytest.raises(InputError, match="coarser strata"):
        grid.clust.ann("random10", strata="random10")


def test_standard_null_refuses_risk(grid):
    with pytest.raises(InputError, match="shape the areal null"):
        grid.clust.ann("random10", areal=False, risk=np.ones(400))
