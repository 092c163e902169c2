import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from geoclust.errors import Notes
from geoclust.windows.dissolve import dissolve, study_area
from geoclust.windows.window import Window
from tests import reference, twins


@pytest.mark.parametrize(("name", "known"), reference.expected("point_patterns").items())
def test_study_area_equals_spatstat(name, known):
    layer = reference.layer(name)
    window, points = study_area(layer.geometry.to_numpy(), Notes()), twins.centroids(layer)
    assert len(layer) == known["units"]
    assert window.area == pytest.approx(known["study_area"], rel=1e-9)
    assert window.perimeter == pytest.approx(known["perimeter"], rel=1e-9)
    assert len(window.outside(points)) == known["centroids_outside"]
    for column, values in known["columns"].items():
        assert len(window.outside(points[layer[column] == 1])) == values["observed_outside"]


@given(st.integers(0, 10**6), st.floats(0.2, 1), st.integers(0, 6))
def test_dissolve_equals_geos_with_holes_overlaps_and_duplicates(seed, density, extras):
    rng = np.random.default_rng(seed)
    x, y = np.nonzero(rng.random((8, 8)) < density)
    cells = shapely.box(x, y, x + 1, y + 1)
    cells[::3] = shapely.reverse(cells[::3])
    rings = [
        shapely.Point(p).buffer(2).difference(shapely.Point(p).buffer(1))
        for p in rng.random((extras // 3, 2)) * 8
    ]
    units = np.array([*cells, *cells[:extras], *rings, shapely.box(8, 0.5, 9, 4.5)])
    merged, known = dissolve(units), shapely.union_all(units)
    assert merged.is_valid
    assert merged.symmetric_difference(known).area == pytest.approx(0, abs=1e-9)
    assert merged.length == pytest.approx(known.length)


@pytest.mark.parametrize("copies", [1, 2])
def test_islands_apart_from_a_long_coast_or_on_it_equal_geos(copies):
    mainland = twins.ragged_polygon(np.random.default_rng(0), 150)
    x, y = np.mgrid[-10:10, -10:10].reshape(2, -1)
    units = np.array([*[mainland] * copies, *shapely.box(x, y, x + 0.3, y + 0.3)])
    merged, known = dissolve(units), shapely.union_all(units)
    assert merged.is_valid
    assert len(merged.geoms) == len(known.geoms)
    assert (merged.area, merged.length) == pytest.approx((known.area, known.length))
    assert not shapely.is_prepared(units).any()


@given(st.integers(0, 10**6))
def test_depth_equals_geos(seed):
    rng = np.random.default_rng(seed)
    polygon, points = twins.ragged_polygon(rng, 50), rng.uniform(-14, 14, (100, 2))
    known = shapely.distance(shapely.points(points), polygon.boundary)
    sign = np.where(shapely.contains_xy(polygon, *points.T), 1, -1)
    assert Window(polygon).depth(points) == pytest.approx(known * sign)


def test_sample_is_uniform_over_units_of_any_size():
    tracts = reference.layer("tracts")
    points = Window(tracts.union_all()).sample(np.random.default_rng(0), 300_000)
    seen = np.array([shapely.contains_xy(unit, *points.T).sum() for unit in tracts.geometry])
    assert seen.sum() == 300_000
    assert stats.chisquare(seen, tracts.area / tracts.area.sum() * 300_000).pvalue > 0.001


def test_sample_finds_specks_far_apart():
    specks = shapely.MultiPolygon(
        [shapely.box(0, 0, 1, 1), shapely.box(1e6, 1e6, 1e6 + 3, 1e6 + 1)]
    )
    points = Window(specks).sample(np.random.default_rng(0), 20_000)
    assert shapely.contains_xy(specks, *points.T).all()
    assert np.mean(points[:, 0] < 2) == pytest.approx(0.25, abs=0.012)


@pytest.mark.parametrize("origin", [0, 5e6])
def test_soundings_never_overstate_a_depth(origin):
    rng = np.random.default_rng(0)
    window = Window(shapely.affinity.translate(twins.ragged_polygon(rng, 400), origin, origin))
    points = origin + rng.uniform(-14, 14, (5000, 2))
    least, depth = window.least_depth(points), window.depth(points)
    assert (least <= depth).all()
    assert (depth - least)[depth > 0].max() < 0.4


def test_sample_is_the_same_with_soundings_and_without(monkeypatch):
    window = Window(twins.ragged_polygon(np.random.default_rng(0), 400))
    sounded = window.sample(np.random.default_rng(1), 20_000)
    monkeypatch.setattr("geoclust.windows.window._FEW_EDGES", 10**6)
    np.testing.assert_array_equal(window.sample(np.random.default_rng(1), 20_000), sounded)
