import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.errors import Notes
from geoclust.prepare.events import counted_events
from geoclust.windows.window import Window
from tests import reference

CORNER = np.array([5e5, 4e6])
SQUARE = shapely.box(*CORNER, *CORNER + 1e4)
ELL = SQUARE - shapely.box(*CORNER + 3e3, *CORNER + 1e4)


def points(xy, crs=32617, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(np.reshape(xy, (-1, 2))), crs=crs)


def scattered(n, window=SQUARE, seed=0):
    return points(Window(window).sample(np.random.default_rng(seed), n))


def squares(side=3):
    x, y = np.divmod(np.arange(side**2), side)
    return gpd.GeoDataFrame(geometry=shapely.box(x, y, x + 1, y + 1), crs=32617)


def inside(events, units):
    """The plain twin: test every event against every unit."""
    return [int(events.intersects(shape).sum()) for shape in units.geometry]


@given(st.integers(0, 2**32), st.floats(900, 30_000), st.sampled_from([None, ELL, "bbox"]))
def test_hexagons_count_what_lies_in_them(seed, cell, window):
    events = scattered(60, ELL, seed)
    found = events.clust.count(cell=cell, window=window)
    assert found["count"].tolist() == inside(events, found)
    assert found["count"].sum() == 60
    assert np.allclose(found.bounds["maxx"] - found.bounds["minx"], cell)
    assert np.allclose(found.area, np.sqrt(3) / 2 * cell**2)


def test_hexagons_cover_the_window_and_know_their_share_of_it():
    lake = reference.layer("lake")
    window = lake.union_all()
    events = lake.representative_point().to_frame("geometry")
    found = events.clust.count(cell=np.sqrt(window.area / 3000), window=lake)
    shares = found.intersection(window).area / found.area
    assert np.allclose(found["share_inside"], shares, atol=1e-8)
    assert (shares * found.area).sum() == pytest.approx(window.area)
    assert found["count"].min() == 0
    assert shapely.coverage_is_valid(np.asarray(found.geometry))
    assert found["name"].is_unique


def test_polygons_in_another_crs_keep_their_rows_and_get_their_counts():
    tracts = reference.layer("tracts").iloc[::-1]
    before, sizes = tracts.copy(), np.arange(len(tracts)) % 4
    events = tracts.representative_point().repeat(sizes).to_crs(4326).to_frame("geometry")
    found = events.clust.count(tracts)
    assert found["count"].tolist() == sizes.tolist()
    assert found.drop(columns="count").equals(before)
    assert tracts.equals(before)


def test_events_on_borders_are_counted_once_whatever_the_order():
    events, units = points(np.indices((7, 7)).reshape(2, -1).T / 2), squares()
    found = events.clust.count(units)
    assert found["count"].tolist() == [9, 6, 6, 6, 4, 4, 6, 4, 4]
    assert "runs through 24 events" in found.attrs["notes"][0]
    shuffled = events.sample(frac=1, random_state=1).clust.count(units.iloc[::-1])
    assert shuffled["count"].sort_index().equals(found["count"])


def test_events_on_the_sides_of_hexagons_and_of_the_window_are_counted_once():
    first = scattered(9).clust.count(cell=1000, window=SQUARE)
    corners = first.clip(SQUARE).get_coordinates().to_numpy()
    assert points(corners).clust.count(cell=1000, window=SQUARE)["count"].sum() == len(corners)


def test_overlapping_units_draw_a_warning():
    with pytest.warns(GeoclustWarning, match="overlap at 1 event"):
        found = points([0.5, 0.5]).clust.count(squares().iloc[[0, 0]])
    assert found["count"].tolist() == [1, 0]


@pytest.mark.parametrize("where", [{"units": squares()}, {"window": squares(), "cell": 50}])
def test_events_outside_draw_a_warning(where):
    events = points([[1.5, 1.5], [3.5, 1], [9, 9]], n=[2, 3, 0]).set_axis(list("abc"))
    with pytest.warns(GeoclustWarning, match=r"3 of the 5 events, which lie outside .* \(rows b\)"):
        assert events.clust.count(counts="n", **where)["count"].sum() == 2
    with pytest.raises(InputError, match="All events lie outside"):
        events[1:].clust.count(**where)
    assert not events[:0].clust.count(**where)["count"].any()


def test_any_geometry_is_an_event_and_a_missing_one_draws_a_warning():
    shapes = [shapely.multipoints([[0.5, 0.5], [0.5, 1.5]]), shapely.box(0, 0, 1, 1), None]
    with pytest.warns(GeoclustWarning, match=r"1 row with no location \(rows 2\)"):
        found = gpd.GeoDataFrame(geometry=shapes, crs=32617).clust.count(squares())
    assert found["count"][:3].tolist() == [2, 1, 0]


def test_an_earlier_count_is_kept():
    events = points([0.5, 0.5])
    found = events.clust.count(squares().assign(count=7))
    assert found.loc[0, ["count_old", "count"]].tolist() == [7, 1]


def test_every_unit_has_a_row_for_every_period():
    events = points([[0.5, 0.5]] * 2 + [[0.5, 1.5]], day=["2024-01-31", "2024-03-31", "2024-03-02"])
    units = squares()[:2].set_axis(pd.Index(["a", "b"], name="code"))
    found = events.clust.count(units, time="day", period="month")
    assert found["code"].tolist() == list("aaabbb")
    assert found["day"].dt.month.tolist() == [1, 2, 3] * 2
    assert found["count"].tolist() == [1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("longitude", [10, 180])
def test_cell_is_in_true_metres_on_a_world_map(crs, longitude):
    local = f"+proj=laea +lat_0=60 +lon_0={longitude} +ellps=WGS84"
    events = points(np.random.default_rng(0).uniform(-5e3, 5e3, (300, 2)), local)
    found = events.to_crs(crs).clust.count(cell=1000)
    assert found.crs == crs
    assert np.ptp(shapely.area(np.asarray(found.geometry))) < shapely.area(found.geometry[0]) / 50
    assert np.allclose(found.to_crs(local).area, np.sqrt(3) / 2 * 1e6, rtol=1e-3)
    assert found["count"].tolist() == inside(events, found.to_crs(local))
    assert "each 1,000 metres wide" in found.attrs["notes"][-1]


@pytest.mark.parametrize("window", [None, shapely.box(-180, -90, 180, 90)])
def test_events_all_round_the_globe_are_counted(window):
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform(-180, 180, 500), np.degrees(np.arcsin(rng.uniform(-1, 1, 500)))
    with pytest.warns(GeoclustWarning, match="the globe"):
        found = points(np.c_[lon, lat], 4326).clust.count(window=window)
    assert found["count"].sum() == 500
    assert found.is_valid.all()
    assert (found["share_inside"] * found.area).sum() == pytest.approx(5.1e14, rel=0.1)


def test_hexagons_depend_neither_on_the_order_nor_on_the_origin():
    events = scattered(500, ELL)
    found = events.clust.count()
    assert events[::-1].clust.count().equals(found)
    shifted = events.set_geometry(events.translate(123.4, -56.7)).clust.count()
    assert shifted["count"].equals(found["count"])


def test_one_window_gives_any_events_the_same_hexagons():
    window = gpd.GeoSeries([ELL], crs=32617)
    first, second = (
        scattered(20, ELL, seed).to_crs(4326).clust.count(cell=900, window=window)
        for seed in (1, 2)
    )
    assert first.geometry.equals(second.geometry)


@pytest.mark.parametrize("n", [1000, 60_000])
def test_the_default_window_follows_a_bent_city(n):
    found = scattered(n, ELL).clust.count()
    assert (found["share_inside"] * found.area).sum() == pytest.approx(ELL.area, rel=0.05)
    assert found["count"].sum() == n
    assert 0.6 < len(found) / min(n / 2, 5000) < 1.6


def test_far_strays_are_left_out_and_near_ones_bring_no_empty_land():
    events = scattered(400).to_crs(4326)
    failed = pd.concat([events, points([[0, 0]] * 30, 4326)], ignore_index=True)
    with pytest.warns(GeoclustWarning, match="30 of the 430 events, which lie very far"):
        assert failed.clust.count().equals(events.clust.count())
    found = pd.concat([scattered(400), points(CORNER + 2e4)]).clust.count()
    assert found["count"].sum() == 401
    assert (found["share_inside"] * found.area).sum() == pytest.approx(SQUARE.area, rel=0.05)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_events_on_one_line_can_be_counted_with_a_cell(n):
    events = points(CORNER + np.arange(n)[:, None] * [300, 100])
    assert events.clust.count(cell=200)["count"].sum() == n
    with pytest.raises(InputError, match="cover no area"):
        events.clust.count()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"cell": 0.01}, "too many"),
        ({"cell": -1}, "cell must be a number above 0"),
        ({"units": squares(), "cell": 5}, "one or the other"),
        ({"units": 500}, "give their size as cell="),
        ({"units": scattered(3)}, "not swapped"),
        ({"period": "week"}, "needs time="),
        ({"counts": [-1] * 9}, "whole numbers"),
        ({"window": "hull"}, "convex_hull"),
    ],
)
def test_mistakes_get_advice(arguments, words):
    with pytest.raises(InputError, match=words):
        scattered(9).clust.count(**arguments)


def hexagons(frame, **arguments):
    return counted_events(frame, Notes(), **{"cell": None, "window": None} | arguments)


def test_only_points_with_no_column_to_test_are_events():
    events, marks = scattered(40), np.arange(40) % 2 == 0
    assert hexagons(events.assign(age=range(40)))["count"].sum() == 40
    assert hexagons(events.assign(arrest=marks, armed=~marks))["count"].sum() == 40
    assert hexagons(events.assign(case=marks), cell=2000)["count"].sum() == 40
    assert hexagons(events.assign(case=marks)) is None
    assert hexagons(events, column=marks) is None
    assert hexagons(squares()) is None
    with pytest.warns(GeoclustWarning, match="window= was not used"):
        assert hexagons(events.assign(case=marks), window=SQUARE) is None
    with pytest.raises(InputError, match="no use for population="):
        hexagons(events, cell=500, population="people")


def test_a_hexagon_takes_the_commonest_name_of_its_events():
    events = points(CORNER + np.full((4, 2), 5000), street=["Elm", "Oak", "Oak", None])
    found = hexagons(events, cell=4000, window=SQUARE, name="street")
    assert found.loc[found["count"] > 0, "name"].tolist() == ["Oak"]
    centre = found.centroid.to_crs(4326)[0]
    assert found["name"][0] == f"{centre.y:.3f}°N {-centre.x:.3f}°W in the south-west"


@pytest.mark.slow
@pytest.mark.parametrize("window", [None, ELL])
def test_the_edge_of_the_window_makes_no_clusters(window):
    verdicts = [
        hexagons(scattered(800, ELL, seed), window=window)
        .clust.neighbor_test("count", expected="expected", kind="counts", permutations=99, seed=1)
        .verdict
        for seed in range(60)
    ]
    assert verdicts.count("clustered") <= reference.binomial_range(60)[1]


def test_the_memphis_robberies_agree_with_a_spatial_join():
    events = geoclust.read(reference.external("real/memphis_robberies.csv"))
    precincts = geoclust.read(reference.external("real/memphis_precincts.gpkg"))
    with pytest.warns(GeoclustWarning, match="Left out 1 of the 2,245"):
        found = events.clust.count(precincts)
    joined = events.to_crs(precincts.crs).sjoin(precincts)
    assert found["count"].sum() == joined.index.nunique()
    assert (found["count"] - joined.groupby("index_right").size()).abs().max() <= 2
    assert (
        "hexagons, each 800 metres wide, which cover the outline"
        in events.clust.count().attrs["notes"][-1]
    )


@pytest.mark.parametrize(
    ("column", "names"),
    [
        ({"precinct": ["Old Town", "Docks"]}, ["Old Town", "Docks"]),
        ({"beat": [7, 8]}, ["beat 7", "beat 8"]),
    ],
)
def test_hexagons_are_named_by_the_parts_of_the_window(column, names):
    west = shapely.box(*CORNER, *np.add(CORNER, [5e3, 1e4]))
    window = gpd.GeoDataFrame(column, geometry=[west, SQUARE - west], crs=32617).to_crs(4326)
    busy = scattered(150, shapely.box(*CORNER + 6.5e3, *CORNER + 8.5e3))
    events = pd.concat([scattered(300, SQUARE.buffer(-10)), busy], ignore_index=True)
    found = events.clust.count(window=window, cell=700)
    assert found["region"].tolist() == np.take(names, found.centroid.x > CORNER[0] + 5e3).tolist()
    areas = events.clust.hot_spots(window=window, cell=700).clusters
    assert areas["center_name"][0].endswith(f"°W, {names[1]}")
