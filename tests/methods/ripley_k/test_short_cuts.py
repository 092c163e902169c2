"""Each quick way to K against the exact or the plain one."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import geoclust
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.kernels.coast import coast_weights
from geoclust.kernels.isotropic import isotropic_weights
from geoclust.methods.ripley_k.curves import SubsetPlan
from geoclust.methods.ripley_k.edge_weights import Isotropic
from geoclust.methods.ripley_k.function import KFunction
from geoclust.methods.ripley_k.share_grid import ShareGrid
from geoclust.windows.window import Window
from tests import twins

ORIGINS = [(0, 0), (500_000, 5_000_000), (-2e7, 2e7)]


def both_weights(window, centres, radii):
    """Return the weights of centres × radii: from the tree of discs, and edge by edge."""
    x, y = centres.T.copy()
    starts = radii.shape[1] * np.arange(len(x) + 1)
    circles = (*window.edges, x, y, np.zeros(len(x)), starts, radii.ravel() ** 2)
    return coast_weights(window.coast, *circles), isotropic_weights(*circles, radii.shape[1])


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([5, 12, 40]))
def test_tree_of_discs_equals_slow_twin(seed, corners):
    rng = np.random.default_rng(seed)
    polygon = twins.ragged_polygon(rng, corners)
    centres, radii = rng.uniform(-11, 13, (3, 2)), rng.uniform(0.01, 16, (3, 4))
    shares = [twins.share_of_circle(polygon, centres[i], r) for (i, _), r in np.ndenumerate(radii)]
    found = both_weights(Window(polygon), centres, radii)[0]
    assert found == pytest.approx(1 / np.maximum(shares, 0.01), rel=1e-9)


@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize("corners", [250, 9000])
def test_single_precision_discs_lose_no_edge(corners, origin):
    rng = np.random.default_rng(0)
    polygon = shapely.affinity.translate(twins.ragged_polygon(rng, corners), *origin)
    centres, vertices = twins.points_in(polygon, rng, 12), shapely.get_coordinates(polygon)
    grazing = cdist(centres, rng.choice(vertices, 35)) * (1 + rng.choice([-1e-8, 1e-8], 35))
    radii = np.hstack([grazing, rng.uniform(0, 20, (12, 35))])
    np.testing.assert_allclose(*both_weights(Window(polygon), centres, radii), rtol=1e-9)


def test_tree_of_discs_with_circles_through_corners_and_along_edges():
    polygon = shapely.box(0, 0, 6, 5).difference(shapely.box(2, 2, 3, 3))
    centres, radii = np.indices((7, 6), float).reshape(2, -1).T, np.sqrt([1, 2, 4, 5, 9, 25])
    shares = [twins.share_of_circle(polygon, centre, r) for centre in centres for r in radii]
    found = both_weights(Window(polygon), centres, np.tile(radii, (len(centres), 1)))[0]
    assert found == pytest.approx(1 / np.maximum(shares, 0.01), rel=1e-6)


@pytest.mark.parametrize(("radii", "draws"), [(1, 1), (7, 64), (600, 65)])
def test_stored_pairs_equal_slow_twin(radii, draws):
    rng, square = np.random.default_rng(0), shapely.box(0, 0, 1, 1)
    units, radii = rng.random((90, 2)), np.linspace(0.5, 0.05, radii)[::-1]
    units = units[hilbert_order(units)]
    subsets = np.sort([rng.permutation(90)[:20] for _ in range(draws)]).astype(np.int32)
    function = KFunction.of(Window(square), radii, "none")
    stored = SubsetPlan.of(function, units, 20, 10**6).curves(Runner.of())
    assert stored.multiple == 64
    slow = [twins.ripley_k(units[subset], square, radii, "none") for subset in subsets]
    np.testing.assert_allclose(stored.measure(units, subsets), slow, rtol=1e-12)


def test_interpolated_weights_move_k_far_less_than_chance_does(counties):
    window, rng = Window(counties.union_all()), np.random.default_rng(0)
    exact = KFunction.of(window, np.linspace(1e4, 3.5e5, 5), "isotropic")
    grid = ShareGrid.of(Isotropic(window), exact.limits[-1] ** 0.5, 32, 2, Runner.of())
    patterns = [
        points[hilbert_order(points)] for points in window.sample(rng, 4000).reshape(10, -1, 2)
    ]
    known, found = (
        np.array([function.curve(points, 4e4) for points in patterns])
        for function in (exact, replace(exact, far=grid))
    )
    assert found[:, 0] == pytest.approx(known[:, 0], rel=1e-12)  # short distances stay exact
    assert found == pytest.approx(known, rel=0.003)
    assert ((found - known).std(axis=0) < 0.1 * known.std(axis=0)).all()


@pytest.mark.parametrize("correction", ["none", "isotropic", "border"])
@pytest.mark.parametrize("origin", ORIGINS[1:])
def test_ties_of_a_centimetre_grid_survive_large_coordinates(origin, correction):
    steps = np.unique(np.random.default_rng(0).integers(0, 51, (200, 2)), axis=0)
    options = {"radii": np.arange(1, 11) / 100, "correction": correction, "permutations": 0}
    near, far = (geoclust.ripley_k(steps / 100 + shift, **options).k for shift in (0, origin))
    assert far == pytest.approx(near, rel=1e-3 if correction == "isotropic" else 1e-6)


def test_a_pair_a_micrometre_beyond_the_radius_is_no_tie():
    points = np.array([[0, 0], [0.010001, 0], [0.5, 0.5]]) + ORIGINS[1]
    k = geoclust.ripley_k(points, radii=[0.01, 0.02], correction="none", permutations=0).k
    assert k[0] == 0 < k[1]


@functools.cache
def rugged():
    rng = np.random.default_rng(0)
    polygon = twins.ragged_polygon(rng, 2500)
    return twins.points_in(polygon, rng, 600), polygon


def seeded_draws(test, count, options):
    points, polygon = rugged()
    options = {"window": polygon, "permutations": 70, "seed": 1} | options
    if test == "ripley_k":
        options["radii"] = [0.3, 1.5]
    draws = getattr(geoclust, test)(points, np.arange(600) < count, **options).null_distribution
    return (np.arange(1, 71) @ draws).sum()


# What version 1.0.0 gave. The weighted sum changes if any draw does, or their order.
SEEDED = [
    ("ann", 150, {}, 3063.931143366),
    ("ann", 150, {"areal": False}, 3056.334565872),
    ("ripley_k", 150, {}, 18333.83981357),
    ("ripley_k", 20, {}, 17222.31421547),
    ("ripley_k", 150, {"correction": "border", "window": "bbox"}, 34138.20827643),
    ("ripley_k", 150, {"correction": "none", "risk": np.linspace(1, 2, 600)}, 13019.30731133),
    ("ripley_k", 60, {"areal": False}, 18615.92547165),
    ("ripley_k", 60, {"areal": False, "window": "convex_hull"}, 17530.70742923),
]


@pytest.mark.parametrize(("test", "count", "options", "known"), SEEDED)
@pytest.mark.filterwarnings("ignore:The marked units have clearly less")
def test_a_seed_gives_the_draws_of_the_first_release(test, count, options, known):
    assert seeded_draws(test, count, options) == pytest.approx(known, rel=1e-10)
