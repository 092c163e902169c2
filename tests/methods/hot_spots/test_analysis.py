"""What the hot spots take, return and say."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust import GeoclustWarning, InputError
from tests import twins
from tests.sentences import said


@pytest.fixture
def town():
    grid, rng = geoclust.simulate.grid(20, crs=32616), np.random.default_rng(0)
    hot = np.hypot(grid["row"] - 4, grid["column"] - 4) < 3.5
    cold = np.hypot(grid["row"] - 15, grid["column"] - 14) < 3.2
    people = rng.integers(500, 5000, 400)
    return grid.assign(
        name=[f"Cell {n}" for n in range(400)],
        side=1 * hot - 1 * cold,
        price=rng.normal(3.0 * hot - 3.0 * cold),
        people=people,
        cases=rng.poisson(people / 100 * (1 + 1.5 * hot - 0.7 * cold)),
    )


@pytest.mark.parametrize(
    "given", [{"column": "price"}, {"column": "cases", "population": "people"}]
)
def test_a_hot_and_a_cold_patch_are_two_areas(town, given):
    result = town.clust.hot_spots(**given)
    assert sorted(result.clusters["direction"]) == ["high", "low"]
    for side, word in ((1, "hot"), (-1, "cold")):
        assert (result.spots[town["side"] == side] == word).mean() > 0.85
    # A unit beside a patch has part of it in its neighbourhood.
    apart = town.distance(town[town["side"] != 0].union_all()) >= 1
    assert (result.spots[apart] != "neither").sum() <= 0.05 * (result.n_hot + result.n_cold)
    for row in result.clusters.itertuples():
        assert row.members == result.labels.index[result.labels == row.cluster].tolist()
        assert row.geometry.area == pytest.approx(row.n_units)
    assert result.pvalue == result.qvalues.min()


def test_the_text_gives_the_true_figures(town):
    result = town.clust.hot_spots("cases", population="people")
    hot, text = town[result.spots == "hot"], said(result)
    shares = hot[["people", "cases"]].sum() / town[["people", "cases"]].sum()
    assert f"Of the 400 units, {len(hot)} are hot spots of the rate of 'cases', in 1 area" in text
    assert "They hold {:.0%} of the population and {:.0%} of the cases".format(*shares) in text
    assert f"with {hot['cases'].sum():,} cases where" in text
    assert f"would mark {(result.to_arcgis()['Gi_Bin'].abs() >= 2).sum()} units" in text
    assert len(result.methods().references) == 3


def test_one_extreme_unit_is_an_outlier_and_no_spot(town):
    values = np.random.default_rng(1).normal(size=400)
    values[210] = 50
    result = town.clust.hot_spots(values)
    assert result.verdict == "not significant"
    assert result.outliers[210] == "high"
    assert (result.to_arcgis()["Gi_Bin"] == 3).sum() > 10
    assert "There are no hot or cold spots" in said(result)
    assert "far higher than its neighbours (Cell 210)" in said(result)


def test_row_order_index_and_threads_change_nothing(town):
    before, first = town.copy(), town.clust.hot_spots("cases", population="people", n_jobs=1)
    moved = town.sample(frac=1, random_state=0).set_index("name", drop=False)
    moved = moved.set_geometry(moved.translate(5e5, 4e6))
    second = moved.clust.hot_spots("cases", population="people", n_jobs=2)
    np.testing.assert_allclose(second.qvalues[town["name"]], first.qvalues, rtol=1e-6)
    assert second.labels[town["name"]].tolist() == first.labels.tolist()
    pd.testing.assert_frame_equal(town, before)


def test_a_missing_value_leaves_only_its_own_unit_out(town):
    with pytest.warns(GeoclustWarning, match="Left out 2 units"):
        result = town.clust.hot_spots(town["price"].mask(town.index.isin([84, 300])))
    rest = town.drop([84, 300]).clust.hot_spots("price")
    assert result.spots[[84, 300]].isna().all()
    np.testing.assert_allclose(result.qvalues.dropna(), rest.qvalues)


def test_coincident_points_share_one_answer():
    rng = np.random.default_rng(0)
    xy = rng.random((60, 2)).repeat(15, axis=0)
    result = geoclust.hot_spots(xy, rng.normal(2.0 * (xy[:, 0] < 0.3)))
    assert result.verdict == "clustered"
    assert not np.ptp(result.qvalues.to_numpy().reshape(60, 15), axis=1).any()


def test_a_radius_and_a_graph_set_the_neighbourhood(town):
    by_radius = town.clust.hot_spots("price", radius=1.5)
    by_graph = town.clust.hot_spots("price", weights=town.clust.graph("queen"))
    np.testing.assert_allclose(by_radius.qvalues, by_graph.qvalues)
    assert set(by_graph.to_frame()["n_members"]) == {4, 6, 9}


def test_adjusting_removes_what_a_column_explains(town):
    assert town.clust.hot_spots("price", adjust="side").verdict == "not significant"


def test_events_are_counted_into_hexagons():
    rng = np.random.default_rng(0)
    xy = np.r_[rng.random((900, 2)), rng.normal(0.7, 0.03, (150, 2))] * 5000
    result = twins.point_layer(xy).set_crs(32616).clust.hot_spots(cell=250)
    assert result.n_observed == 1050
    assert result.clusters.geometry[0].centroid.coords[0] == pytest.approx((3500, 3500), abs=150)
    assert "each 250 metres wide" in said(result)


def test_with_no_population_each_unit_expects_the_same_however_many_rows_it_has(town):
    rows = town.loc[town.index.repeat(town["cases"] + 1)].assign(one=1).reset_index(drop=True)
    long = rows.clust.hot_spots("one", kind="counts")
    summed = town.clust.hot_spots(town["cases"] + 1, kind="counts")
    assert long.clusters["expected"].tolist() == pytest.approx(summed.clusters["expected"].tolist())


def test_a_result_can_be_stored(town):
    result = town.clust.hot_spots("price")
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["n_hot"] == result.n_hot
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": np.array(list("abcd") * 100)}, "Pick one"),
        ({"weights": 4, "radius": 2}, "Leave one of them out"),
        ({"radius": 0.1}, "reaches from no unit to another"),
        ({"weights": 399}, "leaves nothing to compare"),
    ],
)
def test_impossible_requests_are_refused(town, options, words):
    with pytest.raises(InputError, match=words):
        town.clust.hot_spots(**{"column": "price"} | options)
