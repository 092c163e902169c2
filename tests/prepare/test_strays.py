import geopandas as gpd
import numpy as np
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.prepare.strays import off_the_map

QUICK = {"permutations": 99, "seed": 1}
XY = np.random.default_rng(0).random((200, 2)) * 1e4
WEST = XY[:, 0] < 3e3


def layer(xy, crs=None):
    return gpd.GeoDataFrame({"y": WEST}, geometry=shapely.points(xy), crs=crs).rename(
        lambda i: i + 1
    )


def with_stray(value, rows=7, xy=XY):
    moved = xy.copy()
    moved[rows, 0] = value
    return moved


@pytest.mark.parametrize("code", [-3.4028235e38, 9.97e36, 1e20, 2**31 - 1, -1.79e308])
@pytest.mark.parametrize(
    "method", ["neighbor_test", "scan", "ann", "ripley_k", "hopkins", "compare"]
)
def test_a_code_for_no_data_is_refused_by_its_row(method, code):
    with pytest.raises(InputError, match="Row 8 has a coordinate far beyond all the others"):
        getattr(layer(with_stray(code)).clust, method)("y")


@pytest.mark.parametrize("method", ["neighbor_test", "scan", "ann", "ripley_k"])
def test_plain_coordinates_are_refused_too_though_most_rows_hold_the_code(method):
    with pytest.raises(InputError, match="Rows 0, 1, 2, 3, 4 and 145 more .* such as -1e\\+30"):
        getattr(geoclust, method)(with_stray(-1e30, slice(150)), WEST)


def test_one_stray_vertex_of_a_polygon_is_refused(grid):
    grid = grid.copy()
    grid.loc[3, "geometry"] = shapely.Polygon([(0, 0), (1, 0), (1, 3e38)])
    with pytest.raises(InputError, match="Row 3 has"):
        grid.clust.runs_test("queen", np.arange(400) < 99)


def test_a_code_among_degrees_is_not_blamed_on_the_crs():
    with pytest.raises(InputError, match="Row 8 .* no longitude or latitude, such as -999"):
        layer(with_stray(-999, xy=XY / 1e4 + 40), 4326).clust.neighbor_test("y")


@pytest.mark.parametrize(
    "xy",
    [XY * 1e12, XY / 1e12, np.indices((9, 9)).reshape(2, -1).T * 1e10, with_stray(4e7), XY**3],
    ids=["huge", "tiny", "huge grid from the origin", "on Earth", "skewed"],
)
def test_sound_coordinates_of_any_size_are_kept(xy):
    assert not off_the_map(xy).any()


def test_a_remote_point_does_not_harm_the_tests_of_ranks():
    clust = layer(with_stray(4e7)).clust
    assert clust.neighbor_test("y", **QUICK).verdict == "clustered"
    assert clust.scan("y", **QUICK).verdict == "clustered"


@pytest.mark.parametrize("method", ["ann", "ripley_k", "hopkins"])
def test_a_remote_point_that_stretches_the_window_is_named(method):
    with pytest.warns(GeoclustWarning) as heard:
        getattr(layer(with_stray(4e6)).clust, method)(**QUICK)
    assert "Row 8 has a place far from all the others, up to 4" in str(heard[0].message)
    with pytest.warns(GeoclustWarning, match="Row 7 has a place"):
        geoclust.ann(with_stray(4e6), **QUICK)
