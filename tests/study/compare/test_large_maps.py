import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from geoclust.inference.envelopes import global_pvalues
from geoclust.inference.settings import Settings
from geoclust.methods.ripley_k.analysis import simulate
from geoclust.methods.ripley_k.curves import of_random_points
from geoclust.methods.ripley_k.function import KFunction
from geoclust.nulls.sources import RandomPoints
from geoclust.study.compare import analysis, random_points
from geoclust.windows.window import Window
from tests import twins


def settings(draws, seed=1):
    return Settings.of("two-sided", draws, 0.05, seed, 1, None, False)


def exact_curves(function, count, settings):
    return simulate(
        RandomPoints(function.window, count), of_random_points(function, count), settings
    )


@pytest.fixture
def _always_interpolate(monkeypatch):
    monkeypatch.setattr(random_points, "_SHORT", 0.0)


@pytest.mark.usefixtures("_always_interpolate")
@pytest.mark.slow
def test_interpolated_null_keeps_the_level_for_exact_random_points(counties):
    function = KFunction.of(Window(counties.union_all()), np.linspace(3e4, 3.5e5, 5), "isotropic")
    quick = random_points.random_curves(function, 120, settings(999))
    assert not np.allclose(quick, exact_curves(function, 120, settings(999)), rtol=1e-9)
    exact = exact_curves(function, 120, settings(1000, seed=2))
    # Each tolerance is 3.3 standard errors of two batches of 1,000.
    assert np.abs(quick.mean(axis=0) - exact.mean(axis=0)) / exact.std(axis=0) == pytest.approx(
        0, abs=0.15
    )
    assert quick.std(axis=0) == pytest.approx(exact.std(axis=0), rel=0.11)
    assert np.mean(global_pvalues(exact, quick, "two-sided") <= 0.05) == pytest.approx(
        0.05, abs=0.032
    )


@pytest.mark.usefixtures("_always_interpolate")
def test_islets_get_a_finer_grid_or_else_exact_weights(monkeypatch):
    places = shapely.points(np.random.default_rng(0).random((8, 2)))
    window = Window(shapely.union_all(shapely.buffer(places, 0.012, quad_segs=1)))
    function = KFunction.of(window, np.array([0.1, 0.25]), "isotropic")
    exact = exact_curves(function, 150, settings(99))
    finer = random_points.random_curves(function, 150, settings(99))
    monkeypatch.setattr(random_points, "_GRIDS", random_points._GRIDS[:1])
    np.testing.assert_array_equal(random_points.random_curves(function, 150, settings(99)), exact)
    gap = np.abs(finer.mean(axis=0) - exact.mean(axis=0)) / exact.std(axis=0)
    assert ((gap > 0) & (gap < 3.3 * np.sqrt(2 / 99))).all()


@pytest.fixture
def large(monkeypatch):
    """Points in a town and round it, with the limits of a large map lowered to suit them."""
    monkeypatch.setattr(analysis, "_LARGE", 599)
    monkeypatch.setattr(analysis, "_LARGE_MAP_PAIRS", 20_000)
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform(0, 1e5, (400, 2)), rng.normal(5e4, 8e3, (200, 2))])
    return twins.point_layer(points, 5070, case=twins.random_mask(rng, 600, 150))


def test_a_large_map_gets_shorter_radii_and_a_note(large):
    result = large.clust.compare("case", seed=1)
    reach, points = result.ripley_k.radii[-1], twins.centroids(large)
    assert 13_000 < 2 * np.count_nonzero(pdist(points) <= reach) < 23_000
    usual = np.ptp(points[:, 0]) / 4
    note = f"the radii of K stop at {reach:,.0f} metres, not at {usual:,.0f}. To look farther"
    assert note in " ".join(str(result).split())
    areal = result.to_frame().query("null == 'areal'")
    assert (areal["false_alarm_rate"] < 0.083).all()  # the first radius holds too few pairs to err
    assert (areal["false_alarm_rate"][areal["radius"].isna()] > 0.017).all()


def test_listed_radii_and_smaller_maps_are_left_alone(large):
    listed = large.clust.compare("case", radii=[5e3, 3e4], permutations=39)
    smaller = large.iloc[1:].clust.compare("case", permutations=39)
    assert listed.ripley_k.radii.tolist() == [5e3, 3e4]
    assert smaller.ripley_k.radii[-1] == pytest.approx(np.ptp(large.geometry.x[1:]) / 4)
    assert not any("map is large" in note for note in listed.notes + smaller.notes)
