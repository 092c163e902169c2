from unittest import mock

import esda
import libpysal
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.methods.neighbor_test import analysis
from geoclust.nulls.subsets import chances
from geoclust.prepare import ranking
from tests import reference, twins

QUICK = {"permutations": 199, "seed": 1}


def slow_moran(xy, columns, k):
    """Moran's I of centred columns, where units tied for the last places share them."""
    distances = cdist(xy, xy).round(9) + np.diag(np.full(len(xy), np.inf))
    last = np.sort(distances, axis=1)[:, [k - 1]]
    inside, tied = distances < last, distances == last
    weights = inside + tied * (k - inside.sum(1, keepdims=True)) / tied.sum(1, keepdims=True)
    return sum(z @ weights @ z for z in columns) / (k * sum(z @ z for z in columns))


def centred(values, strata):
    values = pd.Series(values, dtype=float)
    return (values - values.groupby(strata).transform("mean")).to_numpy()


@pytest.mark.filterwarnings("ignore:The weights matrix is not fully connected")
@pytest.mark.parametrize("name", ["tracts", "counties"])
def test_morans_i_at_each_scale_is_esdas(name):
    layer = reference.layer(name)
    xy, rng = twins.centroids(layer), np.random.default_rng(0)
    people = rng.integers(500, 50_000, len(xy))
    cases = rng.poisson(people * rng.gamma(4, 0.001, len(xy)))
    found = {
        "hotspot25": (layer["hotspot25"], {}, layer["hotspot25"].to_numpy(float)),
        "numbers": (layer.area, {}, layer.area.to_numpy()),
        "counts": (cases, {"population": people}, esda.smoothing.assuncao_rate(cases, people)),
    }
    results = {
        key: layer.clust.neighbor_test(column, k=32, permutations=0, **more)
        for key, (column, more, _) in found.items()
    }
    for at, k in enumerate([1, 2, 4, 8, 16, 32]):
        weights = libpysal.weights.KNN.from_array(xy, k=k)
        for key, result in results.items():
            theirs = esda.Moran(found[key][2], weights, permutations=0).I
            assert (result.k[at], result.moran[at]) == (k, pytest.approx(theirs, abs=1e-9))


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@given(
    seed=st.integers(0, 2**32),
    n=st.integers(24, 90),
    cells=st.sampled_from([3, 7, 1000]),
    kind=st.sampled_from(["yes_no", "risk", "categories", "numbers", "counts"]),
    layers=st.integers(1, 2),
)
def test_equals_the_slow_twin_with_ties_strata_and_risk(seed, n, cells, kind, layers):
    rng = np.random.default_rng(seed)
    xy, strata = rng.integers(cells, size=(n, 2)) * 0.1, np.arange(n) % layers
    more, values = {"strata": strata} if layers > 1 else {}, np.arange(n) < n // 3
    columns = [centred(values, strata)]
    if kind == "risk":
        more["risk"] = rng.uniform(1, 9, n)
        columns = [values - chances(values * 1.0, more["risk"], strata)]
    elif kind == "categories":
        values = np.array(list("abc"))[np.arange(n) // 2 % 3]
        columns = [centred(values == name, strata) for name in "abc"]
    elif kind == "numbers":
        values = rng.normal(1e3, 1, n)
        columns = [centred(values, strata)]
    elif kind == "counts":
        xy = np.column_stack(np.divmod(rng.choice(100, n, replace=False), 10)) * 0.1
        people = more["population"] = rng.uniform(100, 300, n)
        values = rng.poisson(people / 20)
        rate, mean = values / people, values.sum() / people.sum()
        between = np.average((rate - mean) ** 2, weights=people) - mean / people.mean()
        columns = [centred((rate - mean) / np.sqrt(max(between, 0) + mean / people), strata)]
    scales = [1, 2, 5, n - 2]
    with mock.patch.object(analysis, "by_place", lambda column, notes: column):
        result = geoclust.neighbor_test(xy, values, k=scales, permutations=0, **more)
    assert result.moran == pytest.approx([slow_moran(xy, columns, k) for k in scales], abs=1e-9)


def test_the_chances_under_a_risk_are_those_of_drawing_one_by_one():
    rng = np.random.default_rng(0)
    risk = rng.lognormal(0, 1, 60)
    drawn = (rng.exponential(size=(40_000, 60)) / risk).argsort(axis=1)[:, :20]
    shares = np.bincount(drawn.ravel()) / 40_000
    assert chances(np.arange(60) < 20, risk, None) == pytest.approx(shares, abs=0.015)


def test_the_readable_share_is_that_of_marked_neighbours(counties):
    xy, marked = twins.centroids(counties), counties["hotspot25"].to_numpy(bool)
    result = counties.clust.neighbor_test("hotspot25", k=[8], **QUICK)
    nearest = cdist(xy, xy).argsort(axis=1)[:, 1:9]
    assert result.alike[0] == pytest.approx(marked[nearest[marked]].mean())
    assert result.alike_by_chance[0] == pytest.approx((marked.sum() - 1) / 548)
    assert result.distances[0] == pytest.approx(np.median(np.sort(cdist(xy, xy))[:, 8]))


@pytest.mark.parametrize("column", ["hotspot25", "kind", "size"])
def test_order_index_origin_and_threads_change_nothing(grid, column):
    grid["size"] = np.random.default_rng(0).random(400)
    before, one = grid.copy(), grid.clust.neighbor_test(column, n_jobs=1, **QUICK)
    moved = grid.set_geometry(grid.translate(500_000.1, 4_000_000.3)).sample(frac=1, random_state=0)
    two = moved.set_axis(["x"] * 400).clust.neighbor_test(column, n_jobs=2, **QUICK)
    assert two.null_distribution == pytest.approx(one.null_distribution, abs=1e-12)
    assert (two.pvalue, two.most_extreme_k) == (one.pvalue, one.most_extreme_k)
    pd.testing.assert_frame_equal(grid, before)


@pytest.mark.parametrize("alternative", ["two-sided", "clustered", "dispersed"])
def test_a_result_is_significant_just_when_it_leaves_the_envelope(alternative):
    rng, verdicts = np.random.default_rng(0), set()
    xy = rng.random((60, 2))
    for seed in range(40):
        result = geoclust.neighbor_test(
            xy, rng.normal(size=60), alternative=alternative, alpha=0.3, permutations=39, seed=seed
        )
        outside = ((result.moran > result.upper) | (result.moran < result.lower)).any()
        assert outside == (result.verdict != "not significant")
        assert np.isinf(result.lower[3:]).all()
        verdicts.add(outside)
    assert verdicts == {True, False}


def test_one_number_for_k_is_the_largest_scale(grid):
    scales = [grid.clust.neighbor_test("kind", k=k, permutations=0).k for k in (None, 12, [6, 3])]
    assert [k.tolist() for k in scales] == [[1, 2, 4, 8, 16, 32, 64], [1, 2, 4, 8, 12], [3, 6]]


def test_a_large_map_says_where_the_scales_stop(grid, monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_PAIRS", 4000)
    result = grid.clust.neighbor_test("kind", permutations=0)
    assert result.k[-1] == 8
    assert "stop at the 8 nearest units" in result.notes[-1]


def test_a_universe_gives_the_answer_of_the_whole_layer(counties):
    own = counties.query("hotspot25 == 1").clust.neighbor_test(universe=counties, **QUICK)
    whole = counties.clust.neighbor_test("hotspot25", **QUICK)
    assert np.array_equal(own.null_distribution, whole.null_distribution)
    assert np.array_equal(own.moran, whole.moran)


@pytest.mark.parametrize(
    ("values", "more", "kind"),
    [
        (["yes", "no"] * 20, {}, "yes_no"),
        (["oak", "elm", "ash", "fir"] * 10, {}, "categories"),
        (pd.Categorical([1, 2, 3, 4] * 10), {}, "categories"),
        (np.arange(40), {}, "numbers"),
        ([0, 1] * 20, {"population": np.full(40, 9)}, "counts"),
        ([1, 2, 3, 4] * 10, {"kind": "categories"}, "categories"),
    ],
)
def test_the_kind_is_the_first_that_fits(values, more, kind):
    xy = np.random.default_rng(0).random((40, 2))
    assert geoclust.neighbor_test(xy, values, permutations=0, **more).kind == kind


@pytest.mark.parametrize(
    ("values", "more", "message"),
    [
        (["1.5", "2", "3", "tall"] * 10, {}, "mostly numbers, but also 'tall'"),
        ([2.5] * 40, {}, "same value in every unit"),
        (np.arange(40), {"risk": np.ones(40)}, "risk= is for a yes/no column"),
        (np.arange(40), {"k": 4, "weights": 4}, "k= or weights=, not both"),
        (np.arange(40), {"k": 40}, "more neighbours than the 39 other units"),
        (np.arange(40) / 3, {"population": np.full(40, 99)}, "rates or percentages"),
        (np.ones(40), {"population": np.arange(40)}, "cases where 'population' is zero"),
        (np.zeros(40), {"expected": np.ones(40)}, "no cases"),
        (np.ones(40), {"expected": np.ones(40), "population": np.ones(40)}, "not both"),
    ],
)
def test_bad_input_is_refused_with_its_cause(values, more, message):
    with pytest.raises(InputError, match=message):
        geoclust.neighbor_test(np.random.default_rng(0).random((40, 2)), values, **more)


def test_a_few_whole_numbers_warn_that_they_may_be_classes_or_counts(grid):
    with pytest.warns(GeoclustWarning, match="kind='categories'.*population="):
        assert grid.clust.neighbor_test(np.arange(400) % 5, **QUICK).kind == "numbers"


def test_a_missing_count_leaves_its_unit_out_and_is_not_zero():
    sids = geoclust.datasets.load("nc_sids")
    sids["deaths"] = sids["deaths"].where(sids.index >= 5)
    with pytest.warns(GeoclustWarning, match="Left out 5 units"):
        found = sids.clust.neighbor_test("deaths", population="births", **QUICK)
    kept = sids[5:].clust.neighbor_test("deaths", population="births", **QUICK)
    assert found.n_units == 95
    assert found.moran == pytest.approx(kept.moran)
