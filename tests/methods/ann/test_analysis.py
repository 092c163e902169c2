import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import geoclust
from geoclust import GeoclustWarning, InputError
from tests import reference, twins

SPATSTAT = reference.expected("point_patterns")
CASES = [(name, column) for name, layer in SPATSTAT.items() for column in layer["columns"]]
WINDOWS = ["study_area", "bbox", "min_rectangle", "convex_hull"]
SQUARE = shapely.box(0, 0, 1, 1)


@pytest.mark.parametrize(("name", "column"), CASES)
def test_values_equal_spatstat(name, column):
    layer, known = reference.layer(name), SPATSTAT[name]["columns"][column]

    def run(**options):
        return layer.clust.ann(column, permutations=0, **options)

    found = {
        "observed": run().n_observed,
        "mean_nn": run().observed_distance,
        "mean_nn_k2": run(k=2).observed_distance,
        "ratio_study_area": run().statistic,
        "bbox_area": run(window="bbox").area,
        "ratio_bbox": run(window="bbox").statistic,
        "ratio_bbox_donnelly": run(window="bbox", correction="donnelly").statistic,
    }
    assert found == pytest.approx({key: known[key] for key in found}, rel=1e-9)


def test_standard_test_on_polygons_warns_and_equals_qgis(counties):
    with pytest.warns(GeoclustWarning, match="areal=True"):
        result = counties.clust.ann("random25", areal=False, window="bbox", permutations=0)
    with pytest.warns(GeoclustWarning, match="the window is the bounding box"):
        row = result.to_arcgis().iloc[0]
    assert list(row.index) == ["NNObserved", "NNExpected", "NNRatio", "NNZScore", "PValue"]
    assert row["NNRatio"] == pytest.approx(0.9994874134714, rel=1e-11)
    assert row["NNZScore"] == pytest.approx(-0.0114777921168, rel=1e-9)
    assert row["PValue"] == result.pvalue == pytest.approx(2 * stats.norm.cdf(result.zscore))


@given(
    st.integers(0, 10**6),
    st.integers(5, 200),
    st.integers(1, 4),
    st.sampled_from([("euclidean", "euclidean"), ("manhattan", "cityblock")]),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore:Kept .* coincident", "ignore:.* far from all the others")
def test_distance_equals_slow_twin(seed, count, k, metric, tied):
    points = np.random.default_rng(seed).standard_cauchy((count, 2)).clip(-999, 999)
    points = points.round(1) if tied else points
    result = geoclust.ann(points, k=k, metric=metric[0], permutations=0)
    assert result.observed_distance == pytest.approx(twins.mean_nearest(points, k, metric[1]))


def test_areal_null_agrees_with_enumeration():
    points = np.random.default_rng(0).random((9, 2))
    every = np.array(
        [twins.mean_nearest(points[list(s)]) for s in itertools.combinations(range(9), 4)]
    )
    result = geoclust.ann(
        points, np.arange(9) < 4, alternative="clustered", permutations=50_000, seed=1
    )
    drawn = result.null_distribution * result.expected_distance
    values, ways = np.unique(every.round(12), return_counts=True)
    seen = np.isclose(drawn[:, None], values, rtol=1e-9, atol=0).sum(axis=0)
    assert seen.sum() == len(drawn)
    assert stats.chisquare(seen, ways / ways.sum() * len(drawn)).pvalue > 0.001
    assert result.pvalue == pytest.approx(np.mean(every <= every[0] + 1e-12), abs=0.008)


@pytest.mark.filterwarnings("ignore:The marked units")  # a few random sets look unusual
@pytest.mark.parametrize("name", ["grid", "counties", "tracts"])
@pytest.mark.slow
def test_areal_test_rejects_five_percent_of_random_subsets(name):
    points, rng = twins.centroids(reference.layer(name)), np.random.default_rng(0)
    masks = (twins.random_mask(rng, len(points), len(points) // 4) for _ in range(600))
    pvalues = [geoclust.ann(points, mask, permutations=199, seed=rng).pvalue for mask in masks]
    least, most = reference.binomial_range(600)
    assert least <= np.sum(np.array(pvalues) <= 0.05) <= most


@pytest.mark.parametrize(
    "options",
    [{}, {"k": 2}, {"metric": "manhattan"}, {"window": "convex_hull"}, {"window": "min_rectangle"}],
)
@pytest.mark.slow
def test_standard_test_rejects_five_percent_of_random_points(options):
    rng = np.random.default_rng(0)
    runs = (
        geoclust.ann(rng.random((40, 2)), permutations=79, seed=rng, **options) for _ in range(400)
    )
    least, most = reference.binomial_range(400)
    assert least <= sum(run.pvalue <= 0.05 for run in runs) <= most


@pytest.mark.parametrize(
    "options", [{}, {"k": 3}, {"metric": "manhattan"}, {"correction": "donnelly"}]
)
def test_moments_describe_random_points(options):
    points = np.random.default_rng(0).random((200 if "correction" in options else 20_000, 2))
    result = geoclust.ann(points, window=SQUARE, permutations=600, seed=1, **options)
    assert result.null_mean == pytest.approx(1, abs=0.006)
    if "k" not in options:  # further neighbours are shared, which the classic variance ignores
        error = (result.statistic - 1) / result.zscore
        assert result.null_distribution.std() == pytest.approx(error, rel=0.1)


@pytest.mark.parametrize("window", WINDOWS)
def test_one_whole_state_is_clustered_in_every_window(counties, window):
    alabama = counties["fips"].str.startswith("01")
    assert counties.clust.ann(alabama, window=window, seed=1).verdict == "clustered"


@pytest.mark.filterwarnings("ignore:The marked units are larger")
def test_window_per_draw_cancels_a_compact_cluster(counties):
    alabama = counties["fips"].str.startswith("01")
    result = counties.clust.ann(alabama, window="bbox", window_per_draw=True, seed=1)
    assert result.verdict == "dispersed"


def test_smallest_rectangle_turns_with_the_points():
    points = np.vstack([np.random.default_rng(0).random((30, 2)), SQUARE.exterior.coords[:4]])
    turned = (points * [10, 2]) @ [[0.6, 0.8], [-0.8, 0.6]] + 5e6
    assert geoclust.ann(turned, window="min_rectangle", seed=1).area == pytest.approx(20, rel=1e-8)


def test_given_area_scales_the_ratio_but_not_its_null():
    points = np.random.default_rng(0).random((100, 2))
    own, larger = (geoclust.ann(points, window=SQUARE, area=area, seed=1) for area in (None, 4))
    assert larger.statistic == pytest.approx(own.statistic / 2)
    assert larger.null_distribution == pytest.approx(own.null_distribution)
    assert larger.verdict == "clustered"


def test_areal_test_without_draws_is_not_tested(grid):
    result = grid.clust.ann("random10", permutations=0)
    assert (result.pvalue, result.pvalue_asymptotic, result.verdict) == (None, None, "not tested")


def test_too_few_draws_are_named(grid):
    assert "at least 39" in grid.clust.ann("random10", permutations=19).notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"observed": np.arange(400) < 1}, "at least two"),
        ({"observed": np.ones(400, bool)}, "All 400 units are observed"),
        ({"observed": np.arange(400) < 5, "window": "bbox"}, "zero area"),
        ({"window": shapely.LineString([(0, 0), (20, 20)])}, "zero area"),
        ({"window": shapely.box(0, 0, 10, 10)}, r"gdf.clip\(window\)"),
        ({"area": 0.004}, "far smaller"),
        ({"area": -1}, "area must be"),
        ({"observed": "random52"}, "Did you mean 'random25'"),
        ({"window": "box"}, "Did you mean 'bbox'"),
        ({"window": (0, 0, 20, 20)}, "shapely.box"),
        ({"metric": "cosine"}, "Unknown metric"),
        ({"k": 100}, "smaller k"),
        ({"k": 2, "correction": "donnelly"}, "Donnelly"),
        ({"window": "convex_hull", "correction": "donnelly"}, "rectangular"),
        ({"alternative": "less"}, "Unknown alternative"),
        ({"permutations": -1}, "permutations must be"),
        ({"permutations": 10**12}, "limit"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"seed": "one"}, "seed must be"),
        ({"areal": "False"}, "True or False"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_requests_name_their_cause(grid, options, message):
    with pytest.raises(InputError, match=message):
        grid.clust.ann(**{"observed": "random25"} | options)


@pytest.mark.parametrize(
    ("coords", "message"),
    [
        ([[0, 0], [1, np.nan], [2, 1]], "rows 1"),
        (np.zeros((5, 3)), "shape"),
        ([["a", "b"]], "numbers only"),
        (np.ones((5, 2)), "one place"),
        (np.empty((0, 2)), "at least two"),
    ],
)
def test_bad_coordinates_name_their_cause(coords, message):
    with pytest.raises(InputError, match=message):
        geoclust.ann(coords)
