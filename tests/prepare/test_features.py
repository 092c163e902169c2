"""Outlines hold their members, and names let a reader find a unit."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geoclust.errors import Notes
from geoclust.prepare.crs import choose_plane
from geoclust.prepare.features import Features
from geoclust.prepare.names import name_columns
from geoclust.results.alike import first_alike

pytestmark = pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")


def features(frame):
    shapes = np.asarray(frame.geometry.array, dtype=object)
    plane = choose_plane(frame.crs, shapely.bounds(shapes), Notes())
    return Features(frame.geometry, plane.project(shapes), plane.crs, **name_columns(frame))


def scattered(lon, lat, crs=4326, wrap=True):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(*lon, 600), rng.uniform(*lat, 600)
    frame = gpd.GeoDataFrame(
        geometry=gpd.points_from_xy((x + 180) % 360 - 180 if wrap else x, y), crs=4326
    )
    return frame.to_crs(crs), x, y


@pytest.mark.parametrize("convex", [True, False])
@pytest.mark.parametrize(
    ("layer", "inside"),
    [
        (scattered((170, 190), (-25, -10)), lambda x, y: abs(x - 180) < 3),
        (scattered((170, 190), (-25, -10), 3857), lambda x, y: abs(x - 180) < 3),
        (scattered((170, 190), (-25, -10), wrap=False), lambda x, y: abs(x - 180) < 3),
        (scattered((-40, -20), (-25, -10), 3832), lambda x, y: abs(x + 30) < 3),
        (scattered((0, 360), (60, 90), wrap=False), lambda x, y: y > 82),
        (scattered((-180, 180), (60, 90)), lambda x, y: y > 82),
        (scattered((-180, 180), (-90, -60)), lambda x, y: y < -82),
        (scattered((-180, 180), (60, 90)), lambda x, y: (y > 75) & (abs(x) < 70)),
        (scattered((-180, 180), (60, 85), 3857), lambda x, y: y > 80),
        (scattered((-120, 120), (-89, 89)), lambda x, y: abs(x) < 100),
        (scattered((5, 10), (45, 50)), lambda x, y: x < 6),
    ],
)
def test_a_hull_holds_its_members_and_little_else(layer, inside, convex):
    frame, x, y = layer
    found, members = features(frame), inside(x, y)
    coords = shapely.get_coordinates(found.shapes)
    (planar,), (outline,) = found.outlines([np.flatnonzero(members)], coords, convex=convex)
    assert outline.is_valid
    assert outline.geom_type.endswith("Polygon")
    held = frame.intersects(outline).to_numpy()
    assert held[members].all()
    assert (held != shapely.intersects(planar, found.shapes)).mean() < 0.01


@pytest.mark.parametrize("side", [3, 30])
def test_a_long_table_has_the_outline_of_its_units(side):
    x, y = np.mgrid[:side, :side].reshape(2, -1)
    cells = np.concatenate([shapely.box(x, y, x + 1, y + 1) for _ in range(3)])
    found = Features(gpd.GeoSeries(cells), cells)
    (outline,), _ = found.outlines([np.arange(len(cells))], np.c_[x, y], convex=True)
    assert outline.equals(shapely.box(0, 0, side, side))


def test_shapes_with_the_same_bounds_are_told_apart():
    lower, upper = "POLYGON ((0 0, 1 0, 1 1, 0 0))", "POLYGON ((0 0, 1 1, 0 1, 0 0))"
    shapes = shapely.from_wkt([lower, upper, None, lower, None, upper])
    assert first_alike(shapes).tolist() == [0, 1, 2, 0, 4, 1]


def test_an_outline_holds_the_points_among_its_polygons():
    shapes = np.array([shapely.box(0, 0, 1, 1), shapely.Point(3, 3)])
    found = Features(gpd.GeoSeries(shapes), shapes)
    (outline,), _ = found.outlines([np.arange(2)], np.array([[0.5, 0.5], [3, 3]]), convex=True)
    assert shapely.covers(outline, shapes).all()


@pytest.fixture
def towns():
    points = gpd.points_from_xy([-94, -88, -90, -89, -92, -93], [36, 36, 33, 30, 30, 33])
    names = ["Benton", "Benton", "Lee", "Lee", "Pike", "Clay"]
    states = ["AR", "TN", "MS", "MS", "AR", "AR"]
    return gpd.GeoDataFrame({"NAME": names, "STUSPS": states}, geometry=points, crs=4326)


def test_a_repeated_name_gets_its_state_and_then_its_coordinates(towns):
    assert features(towns).names_of(range(6)) == [
        *("Benton, AR", "Benton, TN", "Lee, MS at 33.0°N 90.0°W", "Lee, MS at 30.0°N 89.0°W"),
        *("Pike", "Clay"),
    ]
    assert features(towns).names_of([4], in_full=True) == ["Pike, AR"]
    assert features(towns).regions_of(np.arange(1, 6)) == ["AR", "MS", "TN"]


def test_the_rows_of_a_long_table_do_not_repeat_a_name(towns):
    long = features(pd.concat([towns] * 4, ignore_index=True))
    assert long.names_of([0, 10, 23]) == ["Benton, AR", "Pike", "Clay"]


def test_a_unit_with_no_name_goes_by_its_code_or_its_place(towns):
    bare = towns[["geometry"]]
    assert features(bare).name(0) == "36.0°N 94.0°W in the north-west"
    assert features(bare.to_crs(5070)).name(3) == "30.0°N 89.0°W in the south-east"
    assert features(bare.assign(GEOID=list("123456"))).name(1) == "GEOID 2 in the north-east"
    assert features(towns.drop(columns="NAME")).name(0) == "36.0°N 94.0°W in AR"
    assert features(bare.set_axis(list("abcdef"))).name(2) == "c"
    unplaced = bare.set_crs(None, allow_override=True)
    assert features(unplaced).name(0) == "(-94.0, 36.0) in the upper left"


def test_a_short_name_is_the_units_own_unless_two_would_be_the_same(towns):
    assert features(towns).short_names([0, 4]) == ["Benton", "Pike"]
    assert features(towns).short_names([0, 1]) == ["Benton, AR", "Benton, TN"]


def test_a_us_county_gets_its_state_from_its_fips_code(towns):
    counties = towns.drop(columns="STUSPS").assign(fips=[5007, 47005, 28081, 1081, 5109, 5021])
    assert features(counties).names_of(range(4)) == [
        "Benton, AR",
        "Benton, TN",
        "Lee, MS",
        "Lee, AL",
    ]
