import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from geoclust import GeoclustWarning, InputError
from tests import reference

FEW_DRAWS = pytest.mark.filterwarnings("ignore:Too few draws")
COLUMNS = ["category", "runs", "expected", "zscore", "pvalue", "pvalue_fdr", "verdict"]


@pytest.mark.parametrize("state", ["01", "13", "28", "37", "45", "47"])
def test_most_of_a_marked_states_interior_is_clustered(counties, state):
    marked = counties["fips"].str.startswith(state)
    local = counties.clust.local_runs_test(column=marked, seed=0)
    assert (local.verdict[marked & (local.runs == 1)] == "clustered").mean() > 0.5
    assert (local.verdict[~marked] == "clustered").sum() == 0


def test_a_unit_among_its_own_kind_has_the_hypergeometric_pvalue(grid):
    options = {"alternative": "clustered", "permutations": 99_999, "seed": 0}
    local = grid.clust.local_runs_test("rook", np.arange(400) < 120, **options)
    for unit, alike, degree in ((0, 119, 2), (25, 119, 4), (399, 279, 2), (305, 279, 4)):
        exact = stats.hypergeom.pmf(degree, 399, alike, degree)
        assert abs(local.pvalue[unit] - exact) < 4 * np.sqrt(exact / 99_999)


@FEW_DRAWS
@pytest.mark.slow
def test_shuffled_maps_keep_the_error_rates(counties):
    rng, centres = np.random.default_rng(0), counties.set_geometry(counties.centroid)
    maps = (rng.permutation(counties["kind"]) for _ in range(100))
    results = [centres.clust.local_runs_test(20, m, permutations=1999, seed=rng) for m in maps]
    # Runs are whole numbers, so each unit's test stays somewhat below its level.
    assert 0.02 < np.mean([local.pvalue <= 0.05 for local in results]) <= 0.05
    alarms = sum((local.verdict != "not significant").any() for local in results)
    assert alarms <= reference.binomial_range(100)[1]


def test_verdicts_follow_the_corrected_pvalue_and_the_alternative(counties):
    marked = counties["fips"].str.startswith("01")
    local = counties.clust.local_runs_test(column=marked, seed=0)
    ordered = np.sort(local.pvalue)
    cut = ordered[ordered <= 0.05 * np.arange(1, 550) / 549].max()
    assert (local.verdict != "not significant").equals(local.pvalue <= cut)
    stripes = counties.clust.local_runs_test(
        column=marked, alternative="dispersed", permutations=99_999, seed=0
    )
    assert "clustered" not in set(stripes.verdict)
    assert (stripes.pvalue[stripes.runs == 1] == 1).all()


@pytest.mark.parametrize("permutations", [19, 99])
def test_too_few_draws_for_the_correction_draw_a_warning(counties, permutations):
    with pytest.warns(GeoclustWarning, match="Too few draws.*permutations=99999"):
        counties.clust.local_runs_test(column="kind", permutations=permutations, seed=0)


@FEW_DRAWS
def test_the_rows_order_plays_no_part(counties):
    first, second = (
        layer.clust.local_runs_test(column="hotspot25", seed=1).to_frame().sort_index()
        for layer in (counties, counties.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.filterwarnings("ignore:Left out", "ignore:Found 1 island")
@pytest.mark.parametrize("index", [["kind"], ["kind", "name"], ["fips"]])
def test_the_table_has_every_row_with_the_layers_index_and_geometry(counties, index):
    counties["marked"] = counties["fips"].str.startswith("01").astype("boolean")
    counties.loc[3, "marked"] = None
    counties.loc[5, "geometry"] = None
    counties.loc[9, "geometry"] = counties.translate(0, 9e5)[9]
    layer = counties.to_crs(4326).rename_geometry("shape").set_index(index)
    local = layer.clust.local_runs_test(column="marked", seed=0)
    table = local.to_frame()
    assert isinstance(table, gpd.GeoDataFrame)
    assert list(table) == [*COLUMNS, "shape"]
    assert table.crs == layer.crs
    assert table.geometry.equals(layer.geometry)
    joined = layer.assign(verdict=local.verdict)
    assert np.flatnonzero(joined["verdict"] == "not tested").tolist() == [3, 5, 9]
    assert table["pvalue"].isna().equals(table["verdict"] == "not tested")
    assert table["runs"].iloc[9] == 0
    assert table["category"].iloc[6:].equals(layer["marked"].iloc[6:])
    assert "not tested (1)" in [text.get_text() for text in local.plot().get_legend().texts]


def test_a_table_with_a_matrix_needs_no_geometry():
    chain = np.eye(40, k=1) + np.eye(40, k=-1)
    layer = gpd.GeoDataFrame({"use": ["farm"] * 20 + ["wood"] * 20})
    with pytest.warns(GeoclustWarning, match="Nothing can be found"):
        local = layer.clust.local_runs_test(chain, seed=0)
    assert local.to_frame()["runs"].tolist() == [1] * 19 + [2, 3] + [1] * 19
    with pytest.raises(InputError, match="needs geometry"):
        local.plot()


def test_draws_beyond_memory_are_refused_at_once(grid, monkeypatch):
    monkeypatch.setattr("geoclust.options._memory", lambda: 1e8)
    with pytest.raises(InputError, match="would need about"):
        grid.clust.local_runs_test(column="kind", permutations=10_000_000)
