from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

from geoclust import GeoclustWarning, hoeffding_matrix
from geoclust.execution.runner import Runner
from geoclust.methods.hoeffding.smoothness import Smoothness
from tests import reference
from tests.sentences import CLOSE, at_and_below, said

SMOOTH = pytest.mark.filterwarnings("ignore:Some columns vary smoothly")


@pytest.fixture(scope="module")
def fields():
    """Make layers with two independent columns that are alike over about 100 km."""
    counties = reference.layer("counties")
    layer = gpd.GeoDataFrame(geometry=counties.centroid)
    coords = layer.get_coordinates()
    root = np.linalg.cholesky(np.exp(-cdist(coords, coords) / 1e5))
    return lambda rng: layer.assign(a=root @ rng.normal(size=549), b=root @ rng.normal(size=549))


@pytest.fixture(scope="module")
def misleading(fields):
    """The first such layer that a test of its bare table calls dependent."""
    rng = np.random.default_rng(0)
    layers = (fields(rng) for _ in range(50))
    return next(
        layer for layer in layers if hoeffding_matrix(layer[["a", "b"]], seed=1).pvalue.a.b < 0.02
    )


@given(st.integers(0, 2**32), st.integers(40, 90))
def test_the_inflation_is_the_sum_over_all_pairs_of_rows(seed, n):
    noise = np.random.default_rng(seed).normal(size=(n, 2))
    values = (np.arange(n)[:, None] / 4 + noise).round()
    z = stats.zscore(stats.rankdata(values, axis=0))
    i, j = np.triu_indices(n, 1)
    classes, excess = np.ceil(np.log2(j - i)), 0
    for one in np.unique(classes):
        a, b = (z[i] * z[j])[classes == one].mean(axis=0).clip(-1, 1)
        excess += 2 * (classes == one).sum() * a * b / n
    assert Smoothness.of(values, Runner.of(0)).inflation(0, 1, n) == pytest.approx(1 + excess)


@SMOOTH
@pytest.mark.slow
def test_about_five_percent_of_independent_smooth_columns_are_dependent(fields):
    rng = np.random.default_rng(1)
    results = [fields(rng).clust.hoeffding(permutations=99, seed=rng) for _ in range(150)]
    low, high = reference.binomial_range(150)
    assert low <= sum(result.verdict.a.b == "dependent" for result in results) <= high
    assert sum(result.pvalue.a.b <= 0.05 for result in results) > 50


@SMOOTH
@pytest.mark.slow
def test_a_smooth_yes_no_column_is_dependent_about_five_percent_of_the_time_too(fields):
    rng = np.random.default_rng(1)
    layers = (fields(rng).eval("a = a > a.median()") for _ in range(150))
    results = (layer.clust.hoeffding(["a", "b"], permutations=99, seed=rng) for layer in layers)
    found = sum(result.verdict.a.b == "dependent" for result in results)
    assert found <= reference.binomial_range(150)[1]


@pytest.mark.parametrize("permutations", [0, 999])
def test_a_chance_relation_of_smooth_columns_loses_its_verdict(misleading, permutations):
    message = r"smoothly.*'a' \(0\.\d\d\), 'b' \(0\.\d\d\).*too small.*no clear relation for 'a' w"
    with pytest.warns(GeoclustWarning, match=message):
        result = misleading.clust.hoeffding(permutations=permutations, seed=1)
    plain, spatial = result.pvalue.a.b, result.pvalue_spatial.a.b
    assert plain < 0.05 < spatial
    assert result.to_frame().loc[0, ["verdict", "pvalue_spatial"]].tolist() == [
        "not significant",
        spatial,
    ]
    text = said(result)
    assert "Plain p-value Spatial p-value Verdict" in text
    assert f"{spatial:.3f} not significant" in text
    assert "count as fewer independent rows" in text
    assert "takes the rows as independent" not in text
    assert not any("*" in cell.get_text() for cell in result.plot().texts)


def test_a_real_relation_of_smooth_columns_keeps_its_verdict(misleading):
    with pytest.warns(GeoclustWarning, match="allows for this.$"):
        result = misleading.eval("b = b + a**2").clust.hoeffding(seed=1)
    assert result.verdict.a.b == "dependent"


def test_one_smooth_column_changes_nothing(misleading):
    layer = misleading.assign(b=np.random.default_rng(0).permutation(misleading["b"]))
    result = layer.clust.hoeffding(seed=1, alpha=0.999)
    assert result.pvalue_spatial.equals(hoeffding_matrix(layer[["a", "b"]], seed=1).pvalue)
    assert "smoothly" not in said(result)


def test_the_warning_and_the_verdict_turn_exactly_at_alpha(misleading):
    run = partial(misleading.clust.hoeffding, seed=1)
    first = run(alpha=1e-9)
    with pytest.warns(GeoclustWarning, match="smoothly"):
        at, below = at_and_below(run, first.pvalue.a.b)
    assert ("Some columns" in said(at), "Some columns" in said(below)) == (True, False)
    assert CLOSE not in said(at)
    with pytest.warns(GeoclustWarning, match="smoothly"):
        at, below = at_and_below(run, first.pvalue_spatial.a.b)
    assert (at.verdict.a.b, below.verdict.a.b) == ("dependent", "not significant")
    assert ("no clear relation" in said(at), "no clear relation" in said(below)) == (False, True)
    assert CLOSE in said(at)


@SMOOTH
@pytest.mark.filterwarnings("ignore:Left missing values")
def test_row_order_changes_nothing_and_rows_without_a_place_or_value_do_no_harm(misleading):
    layer = misleading.copy()
    layer.loc[:4, "geometry"] = None
    layer.loc[7, "a"] = None
    first, second = (one.clust.hoeffding(seed=1) for one in (layer, layer.sample(frac=1)))
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame())
    assert (first.n.a.b, first.verdict.a.b) == (548, "not significant")


def test_points_that_only_plot_the_tested_columns_are_no_map():
    table = reference.table("parabola33")
    plotted = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    result = plotted.clust.hoeffding(seed=1)
    assert (result.pvalue_spatial, result.verdict.x.y) == (None, "dependent")
