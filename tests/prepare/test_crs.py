import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from geoclust import GeoclustWarning, InputError
from tests import twins

GLOBE = pyproj.Geod(ellps="WGS84")


def geodesic_mean_nearest(lon, lat):
    i, j = np.indices((len(lon), len(lon)))
    return np.sort(GLOBE.inv(lon[i], lat[i], lon[j], lat[j])[2], axis=1)[:, 1].mean()


@pytest.mark.parametrize("crs", [4326, 4269, 3857, 3395, "EPSG:4326+5773"])
def test_world_coordinates_give_the_projected_answer(counties, crs):
    known = counties.clust.ann("hotspot25", permutations=0)
    result = counties.to_crs(crs).clust.ann("hotspot25", permutations=0)
    assert result.area == pytest.approx(known.area, rel=1e-4)
    assert result.statistic == pytest.approx(known.statistic, rel=2e-3)
    assert result.unit == "metres"
    assert "equal-area" in result.notes[0]


def test_feet_stay_feet(counties):
    result = counties.to_crs(2240).clust.ann("random25", permutations=0)
    assert result.unit == "US survey feet"
    assert result.observed_distance == pytest.approx(42694 / 0.3048, rel=0.005)


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ((177, 183), (-19, -15)),
        ((172, 200), (51, 60)),
        ((0, 360), (86, 90)),
        ((0, 360), (-90, -85)),
    ],
)
@pytest.mark.parametrize("wrapped", [True, False])
def test_distances_hold_across_the_antimeridian_and_at_the_poles(lon, lat, wrapped):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(*lon, 80), rng.uniform(*lat, 80)
    layer = twins.point_layer(np.column_stack([(x + 180) % 360 - 180 if wrapped else x, y]), 4326)
    distance = layer.clust.ann(permutations=0).observed_distance
    assert distance == pytest.approx(geodesic_mean_nearest(x, y), rel=0.002)


@pytest.mark.parametrize("west", [177, 177.5])
def test_polygons_at_the_antimeridian_equal_those_at_greenwich(west):
    x, y = (v.ravel() for v in np.meshgrid(np.arange(6.0), np.arange(-20.0, -15)))

    def run(left, right):
        layer = gpd.GeoDataFrame(geometry=shapely.box(left, y, right, y + 1), crs=4326)
        result = layer.clust.ann(np.arange(30) % 3 == 0, permutations=0)
        return result.area, result.observed_distance

    left, right = x + west, x + west + 1
    assert run(left - 360 * (left >= 180), right - 360 * (right > 180)) == pytest.approx(
        run(x, x + 1), rel=1e-4
    )


def test_window_drawn_in_degrees_follows_its_parallels():
    layer = twins.point_layer(np.random.default_rng(0).uniform((0, 50), (30, 60), (500, 2)), 4326)
    window = shapely.box(0, 50, 30, 60)
    known = abs(GLOBE.geometry_area_perimeter(window.segmentize(0.01))[0])
    assert layer.clust.ann(window=window, permutations=0).area == pytest.approx(known, rel=1e-4)


def test_window_in_another_crs_is_reprojected(counties):
    window = gpd.GeoSeries([counties.union_all().envelope.buffer(1000)], crs=counties.crs)
    result = counties.clust.ann("random25", window=window.to_crs(4326), permutations=0)
    assert result.area == pytest.approx(window.area[0], rel=1e-8)


def test_whole_world_warns_of_distortion():
    layer = twins.point_layer(
        np.random.default_rng(0).uniform((-120, -50), (120, 60), (50, 2)), 4326
    )
    with pytest.warns(GeoclustWarning, match="distorted"):
        layer.clust.ann(permutations=0)


def test_metres_labelled_as_degrees_are_refused(counties):
    with pytest.raises(InputError, match="set_crs"):
        counties.set_crs(4326, allow_override=True).clust.ann("random25")


@pytest.mark.parametrize("label", [None, 32617, 3857])
def test_degrees_labelled_otherwise_warn(counties, label):
    layer = counties.to_crs(4326).set_crs(label, allow_override=True)
    with pytest.warns(GeoclustWarning, match="look like longitude and latitude"):
        layer.clust.ann("random25", permutations=0)


def test_projection_far_from_true_scale_warns(counties):
    with pytest.warns(GeoclustWarning, match="distorts distances"):
        counties.to_crs(3857).set_crs(32617, allow_override=True).clust.ann("random25")
    with pytest.warns(GeoclustWarning, match="distorts distances"):
        counties.to_crs(32610).clust.ann("random25")


def test_no_crs_is_planar_and_cannot_take_a_window_with_one(grid):
    assert "no CRS" in grid.clust.ann("random25", permutations=0).notes[0]
    with pytest.raises(InputError, match="the other has none"):
        grid.clust.ann("random25", window=grid.set_crs(5070))


def test_a_geocentric_crs_is_refused(counties):
    with pytest.raises(InputError, match="geocentric"):
        counties.set_crs(4978, allow_override=True).clust.ann("random25")
