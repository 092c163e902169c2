"""The classic scores are esda's, and the tails are those of shuffling."""

import esda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from libpysal.weights import KNN, Queen
from scipy import stats

import geoclust


def members(xy, size):
    """Tell which units are in each one's neighbourhood: the nearest, and any tied with the last."""
    distances = np.hypot(*(xy[:, None] - xy).T)
    return distances <= np.sort(distances)[:, [size - 1]] + 1e-9


@pytest.mark.filterwarnings("ignore:Gi. requested")
@pytest.mark.parametrize("rule", [None, "queen"])
def test_the_classic_scores_are_esdas(counties, rule):
    values = np.random.default_rng(0).lognormal(size=len(counties))
    weights = KNN(counties.centroid.get_coordinates().to_numpy(), 11)
    if rule:
        weights = Queen.from_dataframe(counties, use_index=False, silence_warnings=True)
    theirs = esda.G_Local(values, weights, star=True, transform="B", permutations=0).Zs
    ours = counties.clust.hot_spots(values, weights=rule).to_arcgis()
    np.testing.assert_allclose(ours["GiZScore"], theirs, rtol=0, atol=1e-9)
    bins = np.sign(theirs) * np.searchsorted([1.644854, 1.959964, 2.575829], abs(theirs))
    assert ours["Gi_Bin"].tolist() == bins.tolist()


@pytest.mark.parametrize("kind", ["skewed", "mostly zero", "yes/no"])
@pytest.mark.parametrize("direction", ["high", "low"])
def test_the_tails_are_those_of_shuffling(kind, direction):
    rng, sign = np.random.default_rng(0), 1 if direction == "high" else -1
    xy = rng.random((300, 2))
    x = rng.normal(xy[:, 0])
    values = {"skewed": np.exp(x), "mostly zero": np.maximum(x - 0.5, 0), "yes/no": x > 0.8}[kind]
    scores = sign * stats.norm.ppf((stats.rankdata(values) - 0.5) / 300)
    shuffled = rng.permuted(np.tile(scores, (8000, 1)), axis=1).reshape(-1, 12).sum(axis=1)
    sums = members(xy, 12) @ scores
    ties = [-1e-9, 1e-9] if kind == "yes/no" else [-1e-9]  # which count as half for yes/no
    tails = 1 - np.searchsorted(np.sort(shuffled), sums[:, None] + ties).mean(1) / len(shuffled)
    ours = geoclust.hot_spots(xy, values, direction=direction).pvalues.to_numpy()
    telling = (tails > 0.002) & (tails < 0.2)
    assert telling.sum() > 30
    np.testing.assert_allclose(ours[telling], tails[telling], rtol=0.15)


@given(st.integers(0, 10**6), st.integers(20, 120), st.integers(1, 8), st.booleans())
def test_neighbourhoods_and_q_values_are_those_of_a_slow_twin(seed, n, others, lattice):
    rng = np.random.default_rng(seed)
    xy = np.stack(np.divmod(rng.permutation(144)[:n], 12), 1) if lattice else rng.random((n, 2))
    values, inside = rng.normal(xy[:, 0]), members(xy, others + 1)
    result = geoclust.hot_spots(xy, values, weights=others, direction="high")
    table = result.to_frame()
    assert table["n_members"].tolist() == inside.sum(axis=1).tolist()
    np.testing.assert_allclose(table["neighborhood_value"], inside @ values / inside.sum(axis=1))
    np.testing.assert_allclose(result.qvalues, stats.false_discovery_control(result.pvalues))
    assert ((result.spots == "hot") == (result.qvalues <= 0.05)).all()
