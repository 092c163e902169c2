import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.catalogue.analyses.ripley_k import CORRECTION
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.methods.ripley_k.curves import SubsetPlan, of_random_points
from geoclust.methods.ripley_k.edge_weights import Translation
from geoclust.methods.ripley_k.function import KFunction
from geoclust.windows.window import Window
from tests import reference, twins

SPATSTAT = reference.expected("point_patterns")
CASES = [
    (name, column, key)
    for name, layer in SPATSTAT.items()
    for column, values in layer["columns"].items()
    for key in values
    if key.startswith("k_")
]


@pytest.mark.parametrize(("name", "column", "key"), CASES)
def test_values_equal_spatstat(name, column, key):
    known = SPATSTAT[name]
    result = reference.layer(name).clust.ripley_k(
        column, radii=known["radii"], correction=key[2:], permutations=0
    )
    assert result.k == pytest.approx(known["columns"][column][key], rel=1e-9)
    assert result.l == pytest.approx(np.sqrt(result.k / np.pi))
    assert result.expected == pytest.approx(np.pi * result.radii**2)
    assert result.verdict == "not tested"


@pytest.mark.parametrize("correction", list(CORRECTION.choices))
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
@pytest.mark.filterwarnings("ignore:The border correction needs")
def test_equals_slow_twin_with_holes_and_islands(correction, seed):
    rng = np.random.default_rng(seed)
    polygon = twins.ragged_polygon(rng)
    points = twins.points_in(polygon, rng, 18 if correction == "isotropic" else 40)
    radii = [0.3, 1, 2, 5, 14]
    result = geoclust.ripley_k(
        points, window=polygon, radii=radii, correction=correction, permutations=0
    )
    slow = twins.ripley_k(points, polygon, radii, correction)
    assert result.k == pytest.approx(slow, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("correction", ["isotropic", "translate"])
def test_circles_through_corners_and_along_edges(correction):
    points = np.array(list(itertools.product(range(5), range(4))), float)
    polygon, radii = shapely.box(0, 0, 4, 3), [1, 2, 3, 4, 5]
    result = geoclust.ripley_k(points, radii=radii, correction=correction, permutations=0)
    assert result.k == pytest.approx(twins.ripley_k(points, polygon, radii, correction), rel=1e-7)


@pytest.mark.parametrize("correction", ["none", "border"])
def test_boxes_counted_whole_equal_slow_twin(correction):
    points, square = np.random.default_rng(0).beta(0.5, 0.5, (1500, 2)), shapely.box(0, 0, 1, 1)
    radii = [0.01, 0.2, 0.4]
    result = geoclust.ripley_k(
        points, window=square, radii=radii, correction=correction, permutations=0
    )
    assert result.k == pytest.approx(twins.ripley_k(points, square, radii, correction), rel=1e-12)


@pytest.mark.parametrize("correction", list(CORRECTION.choices))
def test_stored_pairs_give_the_same_curves_as_fresh_ones(correction):
    rng = np.random.default_rng(0)
    polygon = twins.ragged_polygon(rng, 40)
    units = twins.points_in(polygon, rng, 400)
    units = units[hilbert_order(units)]
    subsets = np.sort([rng.permutation(400)[:60] for _ in range(70)]).astype(np.int32)
    function = KFunction.of(Window(polygon), np.array([0.5, 1.2, 2, 12]), correction)
    stored = SubsetPlan.of(function, units, 60, 10**6).curves(Runner.of())
    assert stored.multiple == 64
    fresh = of_random_points(function, 60).measure(units, subsets)
    np.testing.assert_allclose(stored.measure(units, subsets), fresh, rtol=1e-12)


def test_interpolated_translation_weights_are_close_to_exact(counties):
    points = twins.centroids(counties[counties["random10"] == 1])
    points = points[hilbert_order(points)]
    window, radii = Window(counties.union_all()), np.array([5e4, 1.5e5, 3.5e5])
    table = Translation.of(window).tabulated(radii[-1] * 1.001, Runner.of())
    exact = KFunction.of(window, radii, "translate").curve(points, 1000)
    assert KFunction(window, radii, "translate", table).curve(points, 1000) == pytest.approx(
        exact, rel=1e-4
    )


def test_areal_null_agrees_with_enumeration():
    points, square = np.random.default_rng(0).random((8, 2)), shapely.box(0, 0, 1, 1)
    radii = [0.3, 0.6]
    subsets = itertools.combinations(range(8), 3)
    every = np.array([twins.ripley_k(points[list(s)], square, radii, "isotropic") for s in subsets])
    result = geoclust.ripley_k(
        points,
        np.arange(8) < 3,
        window=square,
        radii=radii,
        alternative="clustered",
        permutations=50_000,
        seed=1,
    )
    assert result.expected == pytest.approx(every.mean(axis=0), rel=0.02)
    assert result.pointwise_pvalues == pytest.approx(
        np.mean(every >= every[0] - 1e-12, axis=0), abs=0.008
    )


@pytest.mark.filterwarnings("ignore:The marked units")  # a few random sets look unusual
@pytest.mark.parametrize("name", ["grid", "counties", "tracts"])
@pytest.mark.slow
def test_global_areal_test_rejects_five_percent_of_random_subsets(name):
    points, rng = twins.centroids(reference.layer(name)), np.random.default_rng(0)
    masks = (twins.random_mask(rng, len(points), len(points) // 4) for _ in range(400))
    runs = (geoclust.ripley_k(points, mask, radii=5, permutations=99, seed=rng) for mask in masks)
    least, most = reference.binomial_range(400)
    assert least <= sum(run.pvalue <= 0.05 for run in runs) <= most


@pytest.mark.parametrize("window", ["bbox", "convex_hull"])
@pytest.mark.slow
def test_standard_test_rejects_five_percent_of_random_points(window):
    rng = np.random.default_rng(0)
    runs = (
        geoclust.ripley_k(rng.random((20, 2)), window=window, permutations=19, seed=rng)
        for _ in range(250)
    )
    least, most = reference.binomial_range(250)
    assert least <= sum(run.pvalue <= 0.05 for run in runs) <= most


@pytest.mark.parametrize("correction", ["isotropic", "translate"])
def test_random_points_average_pi_r_squared(correction):
    rng = np.random.default_rng(0)
    polygon = twins.ragged_polygon(rng)
    result = geoclust.ripley_k(
        twins.points_in(polygon, rng, 150),
        window=polygon,
        radii=[1, 2, 3],
        correction=correction,
        permutations=300,
        seed=1,
    )
    assert result.expected == pytest.approx(np.pi * result.radii**2, rel=0.015)


@pytest.mark.parametrize("window", ["study_area", "bbox", "min_rectangle", "convex_hull"])
def test_one_whole_state_is_clustered_in_every_window(counties, window):
    alabama = counties["fips"].str.startswith("01")
    assert counties.clust.ripley_k(alabama, window=window, seed=1).verdict == "clustered"


def test_default_radii_follow_the_paper_and_survive_a_shift(grid):
    result = grid.clust.ripley_k("random25", radii=4, seed=1)
    assert result.radii == pytest.approx([2, 3, 4, 5])
    grid.geometry = grid.scale(0.1, 0.1, origin=(0, 0)).translate(3e4, -7e4)
    assert grid.clust.ripley_k("random25", radii=4, seed=1).k == pytest.approx(
        result.k / 100, rel=1e-7
    )


def test_default_radii_on_a_tiny_map_reach_some_pairs(grid):
    corner = grid.cx[:2.5, :2.5]
    result = corner.clust.ripley_k(np.arange(9) < 4, radii=3, seed=1)
    assert result.radii == pytest.approx([1, 1.5, 2])


def test_arcgis_table_is_on_the_l_scale():
    result = geoclust.ripley_k(np.random.default_rng(0).random((50, 2)), permutations=99, seed=1)
    with pytest.warns(GeoclustWarning, match="the envelope is the global one"):
        table = result.to_arcgis()
    assert list(table) == ["ExpectedK", "ObservedK", "DiffK", "LwConfEnv", "HiConfEnv"]
    assert table["DiffK"].to_numpy() == pytest.approx(result.l - result.radii)
    assert table["HiConfEnv"].to_numpy() == pytest.approx(np.sqrt(result.upper / np.pi))


def test_border_correction_says_where_it_is_undefined(grid):
    with pytest.warns(GeoclustWarning, match="none at radius 12"):
        result = grid.clust.ripley_k("hotspot25", radii=[2, 12], correction="border", seed=1)
    assert np.isnan(result.k).tolist() == [False, True]
    assert result.verdict == "clustered"
    with pytest.raises(InputError, match="smaller radii"):
        grid.clust.ripley_k("hotspot25", radii=[12], correction="border")


@pytest.mark.parametrize("radii", [[0.5], [5e7]])
def test_radii_in_the_wrong_unit_warn(counties, radii):
    with pytest.warns(GeoclustWarning, match="Radii are in metres"):
        counties.clust.ripley_k("random10", radii=radii, permutations=9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radii": []}, "radii must be"),
        ({"radii": [-1, 2]}, "radii must be"),
        ({"radii": "wide"}, "radii must be"),
        ({"radii": 0}, "radii must be"),
        ({"radii": 10**9}, "limit"),
        ({"radii": 10_000, "permutations": 10**7}, "GB of memory"),
        ({"correction": "translation"}, "Did you mean 'translate'"),
    ],
)
def test_bad_requests_name_their_cause(grid, options, message):
    with pytest.raises(InputError, match=message):
        grid.clust.ripley_k("random25", **options)


@pytest.mark.parametrize(
    ("name", "radii", "known"),
    [
        ("lake", [1000, 1500, 2000], [2212457.72255319, 8889339.06382979, 15144799.88652482]),
        ("counties", [6e4, 9e4, 12e4], [11289537685.3039, 26965431742.8839, 46463878424.6743]),
    ],
)
def test_border_correction_equals_spatstat_on_a_fine_grid_of_radii(name, radii, known):
    layer = reference.layer(name)
    result = layer.clust.ripley_k("random25", radii=radii, correction="border", permutations=0)
    assert result.k == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize("correction", ["isotropic", "border"])
def test_subsets_measured_afresh_use_each_units_own_margin(correction):
    rng = np.random.default_rng(0)
    polygon = twins.ragged_polygon(rng)
    units = twins.points_in(polygon, rng, 3000)
    units = units[hilbert_order(units)]
    subsets = np.sort([rng.permutation(3000)[:30] for _ in range(3)]).astype(np.int32)
    function = KFunction.of(Window(polygon), np.array([0.7, 9]), correction)
    curves = SubsetPlan.of(function, units, 30, 200).curves(Runner.of())
    assert curves.measure.known is not None
    alone = [function.curve(units[subset], 900) for subset in subsets]
    np.testing.assert_array_equal(curves.measure(units, subsets), alone)


@pytest.mark.parametrize(
    ("options", "least", "which"),
    [
        ({}, 1.5, "the draws"),
        ({}, 0, "K and the draws"),
        ({"counts": np.arange(30)}, 0, "K and the draws"),
    ],
)
def test_slow_translation_weights_are_interpolated_with_a_note(monkeypatch, options, least, which):
    rng = np.random.default_rng(0)
    polygon = twins.ragged_polygon(rng)
    points = twins.points_in(polygon, rng, 30)
    options |= {"window": polygon, "radii": [2, 5], "correction": "translate", "permutations": 1}
    own = 2 * np.sum(pdist(points) <= 5)
    exact = geoclust.ripley_k(points, seed=1, **options)
    assert not any("interpolated" in note for note in exact.notes)
    monkeypatch.setattr(Translation, "is_worth_tabulating", lambda _, pairs: pairs > least * own)
    quick = geoclust.ripley_k(points, seed=1, **options)
    assert any(f"weights for {which} were interpolated" in note for note in quick.notes)
    assert np.array_equal(quick.k, exact.k) == (which == "the draws")
    assert quick.k == pytest.approx(exact.k, rel=1e-3)
    assert not np.array_equal(quick.null_distribution, exact.null_distribution)
    assert quick.null_distribution == pytest.approx(exact.null_distribution, rel=1e-3)


def test_the_verdict_ranks_k_as_the_interpolated_draws_were_measured(monkeypatch):
    """A table that doubles every weight must not turn random points into dispersed ones."""
    points, square = np.random.default_rng(0).random((40, 2)), shapely.box(0, 0, 1, 1)
    tabulated = Translation.tabulated

    def crude(*arguments):
        made = tabulated(*arguments)
        return replace(made, table=made.table / 2)

    monkeypatch.setattr(Translation, "tabulated", crude)
    monkeypatch.setattr(Translation, "is_worth_tabulating", lambda _, pairs: pairs > 2000)
    result = geoclust.ripley_k(
        points, window=square, radii=[0.3], correction="translate", permutations=39, seed=1
    )
    assert result.k < result.null_distribution.min()
    assert result.verdict == "not significant"


def test_only_minutes_of_exact_translation_weights_are_worth_a_table():
    plain = Translation.of(Window(shapely.box(0, 0, 1, 1)))
    intricate = Translation.of(Window(shapely.Point(0, 0).buffer(1, quad_segs=500)))
    assert intricate.is_worth_tabulating(1e7)
    assert not intricate.is_worth_tabulating(1e4)
    assert not plain.is_worth_tabulating(1e12)
