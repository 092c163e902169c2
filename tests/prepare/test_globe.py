import geopandas as gpd
import numpy as np
import pytest
import shapely

from geoclust import GeoclustWarning
from geoclust.errors import MutedNotes
from geoclust.execution.runner import Runner
from geoclust.prepare.shapes import prepare_shapes

EARTH = 5.10065622e14  # square metres, on the WGS 84 ellipsoid


def cells(west=-180, step=15):
    x, y = (
        a.ravel() for a in np.meshgrid(np.arange(0, 360, step) + west, np.arange(-90, 90, step))
    )
    return gpd.GeoDataFrame(
        {"x": x, "y": y}, geometry=shapely.box(x, y, x + step, y + step), crs=4326
    )


def shapes(layer):
    return prepare_shapes(layer, MutedNotes(), Runner.of(1, 1, None, False))


@pytest.mark.parametrize("west", [-180, 0, -187.5, -7.5])
def test_a_grid_of_the_globe_keeps_its_areas_and_its_order(west):
    layer = cells(west)
    units = shapes(layer)
    assert units.areas().sum() == pytest.approx(EARTH, rel=1e-4)
    bands = units.areas().reshape(12, 24)
    assert bands == pytest.approx(bands[:, :1] + 0 * bands, rel=1e-6)
    assert (np.diff(units.coords[:, 0].reshape(12, 24)) > 0).all()


def test_cells_across_the_antimeridian_stay_whole():
    layer = cells(-172.5)
    expected = shapes(layer).areas()
    last = layer.index[layer["x"] > 170]
    y = layer.loc[last, "y"].to_numpy()
    halves = np.c_[shapely.box(172.5, y, 180, y + 15), shapely.box(-180, y, -172.5, y + 15)]
    layer.loc[last, "geometry"] = shapely.multipolygons(halves)
    layer.loc[last[6], "geometry"] = shapely.box(172.5, 0, -172.5, 15)
    units = shapes(layer)
    assert units.areas() == pytest.approx(expected, rel=0.01)
    assert (np.abs(units.coords[last, 0]) > 1e7).all()


@pytest.mark.parametrize("form", ["cells", "points", "tiles"])
def test_a_cluster_on_the_globe_is_found_where_it_is(form):
    layer = cells()
    if form == "points":
        layer = layer.set_geometry(gpd.points_from_xy(layer["x"], layer["y"] + 7.5), crs=4326)
    elif form == "tiles":
        layer = layer[layer["y"].between(-75, 60)].to_crs(3857)
    block = layer["x"].between(-165, -135) & layer["y"].between(-15, 15)
    with pytest.warns(GeoclustWarning, match="goes round the globe"):
        found = layer.clust.scan(block, permutations=99, seed=1)
    assert found.verdict == "clustered"
    assert (found.labels[block] == 1).sum() >= 7
    outline = found.clusters.geometry.iloc[0]
    assert outline.is_valid
    assert layer[found.labels == 1].intersects(outline).all()


def test_the_plane_of_a_globe_does_not_depend_on_the_order_of_its_rows():
    layer = cells()
    assert shapes(layer[::-1]).coords[::-1].tolist() == shapes(layer).coords.tolist()
