from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from geoclust import GeoclustWarning
from geoclust.methods.local_runs.exact import exact_laws
from tests import reference


@given(st.lists(st.integers(1, 3), min_size=2, max_size=4), st.integers(1, 4))
def test_the_law_is_that_of_listing_every_order(counts, degree):
    pool = np.repeat(range(len(counts)), counts).tolist()
    degree = min(degree, len(pool) - 1)
    for own, laws in enumerate(exact_laws(np.array(counts), degree)):
        others = pool.copy()
        others.remove(own)
        for length in range(1, degree + 1):
            lists = ((own, *rest) for rest in permutations(others, length))
            changes = [sum(a != b for a, b in pairwise(one)) for one in lists]
            shares = np.bincount(changes, minlength=degree + 1) / len(changes)
            np.testing.assert_allclose(laws[length], shares, atol=1e-12)


def test_the_smallest_tails_of_a_large_map_keep_their_digits():
    laws = next(exact_laws(np.array([1000, 5_000_000, 4_000_000]), 40))
    assert laws[40, 0] == pytest.approx(
        stats.hypergeom.pmf(40, 9_000_999, 999, 40), rel=1e-6, abs=0
    )
    np.testing.assert_allclose(laws.sum(axis=1), 1)


@pytest.mark.parametrize("alternative", ["two-sided", "clustered", "dispersed"])
def test_without_draws_the_pvalues_are_those_of_many_draws(grid, alternative):
    given = {"weights": 12, "column": "kind", "alternative": alternative}
    exact = grid.clust.local_runs_test(**given, permutations=0)
    drawn = grid.clust.local_runs_test(**given, permutations=99_999, seed=0)
    np.testing.assert_allclose(exact.pvalue, drawn.pvalue, atol=0.012)
    assert exact.null_distribution.empty


def test_the_normal_values_stay_as_the_asymptotic_ones_and_as_spqdeps(grid):
    local = grid.clust.local_runs_test(column="kind", permutations=0)
    np.testing.assert_allclose(local.pvalue_asymptotic, 2 * stats.norm.sf(abs(local.zscore)))
    compat = grid.clust.local_runs_test(column="kind", permutations=0, compat="spqdep")
    np.testing.assert_allclose(compat.pvalue, 2 * stats.norm.sf(abs(compat.zscore)))
    assert "two-sided; normal approximation" in str(compat)
    assert "find clusters on random maps" in compat.notes[-1]


@pytest.mark.slow
def test_at_most_five_percent_of_shuffled_maps_with_a_rare_category_show_anything(counties):
    rng, centres = np.random.default_rng(0), counties.set_geometry(counties.centroid)
    maps = (rng.permutation(549) < 11 for _ in range(100))
    results = (centres.clust.local_runs_test(6, marks, permutations=0) for marks in maps)
    alarms = sum((local.verdict != "not significant").any() for local in results)
    assert alarms <= reference.binomial_range(100)[1]


def test_a_patch_of_a_rare_category_is_found_anywhere_without_draws():
    tracts = reference.layer("tracts")
    centres = tracts.set_geometry(tracts.centroid)
    for middle in np.argsort(tracts.area.to_numpy())[::39]:
        patch = centres.distance(centres.geometry.iloc[middle]).rank() <= 20
        local = centres.clust.local_runs_test(6, patch, permutations=0)
        assert local.verdict.iloc[middle] == "clustered"
        assert (local.verdict[~patch] != "clustered").all()


def test_a_law_that_would_take_too_long_is_simulated(grid, monkeypatch):
    monkeypatch.setattr("geoclust.methods.local_runs.analysis._LONGEST_ANSWER", 0)
    local = grid.clust.local_runs_test(column=np.arange(400) < 80, permutations=0, seed=1)
    assert (local.permutations, local.smallest_pvalue) == (99_999, None)
    assert "simulated with 99,999 draws" in " ".join(local.notes)


@pytest.mark.parametrize("permutations", [0, 999])
def test_a_map_in_two_halves_is_told_that_nothing_can_be_found(counties, permutations):
    west = counties.centroid.x < counties.centroid.x.median()
    with pytest.warns(GeoclustWarning, match="^Nothing can.*not help.*more neighb.*weights=12"):
        local = counties.clust.local_runs_test(column=west, permutations=permutations, seed=1)
    assert "Too few draws" not in str(local)
    assert "does not mean that the map is random" in " ".join(str(local).split())
    advised = counties.clust.local_runs_test(12, west, permutations=permutations, seed=1)
    assert (advised.verdict == "clustered").mean() > 0.8
    assert "does not mean" not in str(advised)


def test_the_smallest_pvalue_is_that_of_the_rarest_list(grid):
    with pytest.warns(GeoclustWarning, match="smallest possible p-value is 0.061,"):
        local = grid.clust.local_runs_test(4, np.arange(400) < 200, alternative="clustered")
    assert local.smallest_pvalue == pytest.approx(stats.hypergeom.pmf(4, 399, 199, 4))


def test_a_test_that_needs_most_of_the_map_to_be_extreme_says_so(grid):
    marks = np.random.default_rng(0).permutation(400) < 200
    # Each unit can reach 0.0297, which the correction accepts from the 238th unit on.
    with pytest.warns(GeoclustWarning, match="^Almost nothing.*0.03, and 238 units"):
        grid.clust.local_runs_test(6, marks, permutations=0)
