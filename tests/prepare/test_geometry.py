import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from geoclust import GeoclustWarning, InputError
from tests import reference, twins


def answer(layer, observed="random25", **options):
    ann = layer.clust.ann(observed, permutations=99, seed=1, **options)
    k = layer.clust.ripley_k(observed, radii=3, permutations=99, seed=1, **options)
    return [ann.statistic, ann.pvalue, ann.n_units, *k.k, k.pvalue]


def notes(layer, observed="random25", **options):
    return " ".join(layer.clust.ann(observed, permutations=0, **options).notes)


def test_row_order_and_shift_change_nothing_and_the_frame_is_untouched(counties):
    moved = counties.sample(frac=1, random_state=0)
    moved.geometry = moved.translate(4e6, -3e6)
    before = moved.copy()
    with pytest.warns(GeoclustWarning, match="distorts distances"):  # far from its CRS's home
        assert answer(moved) == pytest.approx(answer(counties), rel=1e-9)
    assert_geodataframe_equal(moved, before)


def test_renamed_geometry_column(grid):
    assert answer(grid.rename_geometry("shape")) == answer(grid)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda cell: shapely.force_3d(cell, 500), "Z and M"),
        (lambda cell: shapely.GeometryCollection([cell, shapely.Point(99, 99)]), "collection"),
        (lambda cell: shapely.MultiPolygon([cell, cell]), "Repaired 2 invalid"),
        (lambda cell: shapely.MultiPolygon([cell]), ""),
    ],
)
def test_safe_repairs_give_the_clean_answer(grid, change, note):
    messy = grid.copy()
    messy.loc[[3, 50], "geometry"] = [change(cell) for cell in grid.geometry[[3, 50]]]
    before = messy.geometry.to_wkb()
    assert answer(messy) == pytest.approx(answer(grid))
    assert note in notes(messy)
    assert messy.geometry.to_wkb().equals(before)


@pytest.mark.skipif(shapely.geos_version < (3, 12), reason="M values need GEOS 3.12")
def test_measures_are_ignored():
    layer = gpd.GeoDataFrame(geometry=shapely.from_wkt(["POINT M (0 0 7)", "POINT M (3 4 9)"]))
    result = layer.clust.ann(permutations=0)
    assert result.observed_distance == 5
    assert "Z and M" in " ".join(result.notes)


def test_bow_tie_keeps_both_halves(grid):
    grid.loc[0, "geometry"] = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    assert grid.clust.ann("random25", permutations=0).area == pytest.approx(399.5)


@pytest.mark.parametrize("nothing", [None, shapely.Polygon(), shapely.GeometryCollection()])
def test_units_without_geometry_leave_with_a_count(grid, nothing):
    clean = answer(grid.drop([0, 1]))
    grid.loc[[0, 1], "geometry"] = nothing
    with pytest.warns(
        GeoclustWarning, match=r"2 units with a missing or empty geometry \(rows 0, 1"
    ):
        assert answer(grid) == clean


def test_lines_count_as_their_centroids(grid):
    lines, points = grid.set_geometry(grid.boundary), grid.set_geometry(grid.centroid)
    assert answer(lines) == pytest.approx(answer(points))
    assert "400 lines" in notes(lines)
    with pytest.raises(InputError, match="holds points or lines"):
        lines.clust.ann("random25", window="study_area")


def test_points_among_polygons_warn(grid):
    grid.loc[0, "geometry"] = shapely.Point(0.5, 0.5)
    with pytest.warns(GeoclustWarning, match="399 polygons and 1 point"):
        assert grid.clust.ann("random25", permutations=0).n_units == 400


def test_overlaps_count_once_and_warn(grid):
    grid.geometry = grid.buffer(0.1, join_style="mitre")
    with pytest.warns(GeoclustWarning, match="overlap"):
        assert grid.clust.ann("random25", permutations=0).area == pytest.approx(20.2**2)


def test_duplicate_units_warn(grid):
    with pytest.warns(GeoclustWarning, match="2 units with the same centroid"):
        assert pd.concat([grid, grid[:2]]).clust.ann("random25", permutations=0).area == 400


def test_coincident_points_warn_and_count_as_neighbours():
    layer = twins.point_layer([(0, 0), (0, 0), (3, 4), (3, 4)])
    with pytest.warns(GeoclustWarning, match="coincident"):
        assert layer.clust.ann(permutations=0).observed_distance == 0


@pytest.mark.parametrize("rows", [[45, 210], slice(None)])
def test_sliver_gaps_do_not_count_as_boundary(grid, rows):
    options = {"radii": [1.2, 3.2], "correction": "border", "permutations": 0}
    clean = grid.clust.ripley_k("random25", **options)
    grid.loc[rows, "geometry"] = grid.buffer(-1e-6, join_style="mitre")[rows]
    cracked = grid.clust.ripley_k("random25", **options)
    assert cracked.k == pytest.approx(clean.k, rel=1e-5)
    assert "gap" in cracked.notes[-1]


def test_centroid_outside_is_kept_if_its_unit_meets_the_window(grid):
    assert "Kept 1 centroid outside" in notes(reference.layer("tracts"))
    assert "Kept 20 centroids outside" in notes(grid, window=shapely.box(0, 0, 19.2, 20))


@pytest.mark.parametrize("crs", [5070, 4326, 3857])
def test_universe_is_matched_by_geometry(counties, crs):
    subset = (
        counties[counties["random25"] == 1]
        .to_crs(crs)[["geometry"]]
        .iloc[::-1]
        .reset_index(drop=True)
    )
    assert answer(subset, None, universe=counties) == answer(counties)


@pytest.mark.filterwarnings("ignore:The marked units have clearly")
def test_universe_holds_risk_and_strata(grid):
    grid["population"] = np.arange(1, 401)
    fair = {"risk": "population", "strata": "kind"}
    subset = grid.loc[grid["random25"] == 1, ["geometry"]]
    assert answer(subset, None, universe=grid, **fair) == answer(grid, **fair)


def test_universe_with_coincident_points_matches_each_once():
    universe = twins.point_layer([(0, 0), (0, 0), (0, 0), (1, 1), (2, 0)])
    with pytest.warns(GeoclustWarning, match="coincident|share their place"):
        assert universe.iloc[[0, 1, 3]].clust.ann(universe=universe).n_observed == 3
    with pytest.raises(InputError, match="repeat one"):
        universe.iloc[[3, 3, 0]].clust.ann(universe=universe)


def test_rows_outside_the_universe_are_an_error(grid):
    subset = grid[:9].set_geometry(grid[:9].translate(0.2, 0))
    with pytest.raises(InputError, match="9 of the 9 observed rows match no unit"):
        subset.clust.ann(universe=grid)


def test_unusable_layers_name_their_cause(grid):
    with pytest.raises(InputError, match="needs geometry"):
        pd.DataFrame(grid.drop(columns="geometry")).clust.ann("random25")
    with pytest.raises(InputError, match="no units"):
        grid[:0].clust.ann()
    with pytest.raises(InputError, match="Rows 2 have infinite"):
        twins.point_layer([(0, 0), (1, 1), (np.inf, 0)]).clust.ann()
