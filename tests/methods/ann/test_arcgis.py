"""ArcGIS's defaults, against Esri's published formulas."""

import pickle

import numpy as np
import pytest
import shapely
from scipy import stats

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.catalogue.shared import WINDOW
from tests import twins
from tests.sentences import said

HIGH = "high_unemployment"
POINTS = np.random.default_rng(0).random((60, 2)) @ [[3, 4], [-0.8, 0.6]]


@pytest.fixture
def centroids():
    counties = geoclust.datasets.load("southeast_counties")
    return counties.set_geometry(counties.centroid)


def by_esri(points, metric="euclidean", area=None):
    area = area or shapely.MultiPoint(points - points[0]).minimum_rotated_rectangle.area
    observed, expected = twins.mean_nearest(points, 1, metric), 0.5 / np.sqrt(len(points) / area)
    z = (observed - expected) / (0.26136 / np.sqrt(len(points) ** 2 / area))
    return pytest.approx([observed, expected, observed / expected, z, 2 * stats.norm.sf(abs(z))])


def row(result):
    return result.to_arcgis().iloc[0].tolist()


@pytest.mark.parametrize("crs", [5070, 3857, 2240])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.filterwarnings("ignore:Where this layer lies")
def test_projected_layers_are_measured_as_drawn_by_esris_formulas(centroids, crs, metric):
    layer = centroids.to_crs(crs)
    high = layer[layer[HIGH]]
    known = by_esri(twins.centroids(high), metric.replace("manhattan", "cityblock"))
    options = {"compat": "arcgis", "metric": metric, "permutations": 0}
    result = high.clust.ann(**options)
    assert row(result) == known
    assert row(layer.clust.ann(HIGH, **options)) == known
    assert row(high.clust.ann(universe=layer, **options)) == known
    assert ("world map, which stretches" in said(result)) == (crs == 3857)


def test_polygons_get_the_rectangle_and_a_warning():
    counties = geoclust.datasets.load("southeast_counties")
    with pytest.warns(GeoclustWarning, match="polygon centroids"):
        result = counties.clust.ann(HIGH, compat="arcgis", seed=1)
    assert round(result.statistic, 3) == 1.000
    assert (result.null, result.window, result.compat) == ("standard", "min_rectangle", "arcgis")


def test_manhattan_keeps_the_wrong_expectation_and_gives_the_right_ratio(centroids):
    result = centroids.clust.ann(HIGH, compat="arcgis", metric="manhattan", seed=1)
    assert (round(result.statistic, 3), round(result.zscore, 2)) == (1.224, 4.94)
    assert "the ratio is 1.224 where the right one is 0.9766" in said(result)
    right = centroids.clust.ann(
        HIGH, areal=False, window="min_rectangle", metric="manhattan", seed=1
    )
    assert result.pvalue == right.pvalue


def test_what_the_user_sets_is_kept(centroids):
    assert geoclust.ann(POINTS, compat="arcgis", seed=1).window == "min_rectangle"
    assert geoclust.ann(POINTS, compat="arcgis", window="bbox", seed=1).window == "bbox"
    assert row(geoclust.ann(POINTS, compat="arcgis", area=9, seed=1)) == by_esri(POINTS, area=9)
    for options in ({"areal": True}, {"strata": "state"}):
        result = centroids.clust.ann(HIGH, compat="arcgis", seed=1, **options)
        assert result.null == "areal"
        assert "As in ArcGIS" not in said(result)


def test_the_dialog_names_the_right_window_after_each_program():
    assert WINDOW.choices[geoclust.ann(POINTS, compat="arcgis").window].endswith("(as in ArcGIS)")
    assert WINDOW.choices["bbox"].endswith("(as in QGIS)")


def test_notes_name_only_the_defaults_in_use(centroids):
    traps = ["thrown at random. That misleads", "It shrinks round", "p-value is the normal one"]

    def named(**options):
        text = said(geoclust.ann(POINTS, seed=1, **options))
        return [trap in text for trap in traps]

    assert named() == [False, False, False]
    assert named(compat="arcgis") == [True, True, True]
    assert named(compat="arcgis", area=9) == [True, False, True]
    assert named(compat="arcgis", window="bbox", correction="donnelly") == [True, False, False]
    assert "will differ" in said(centroids.to_crs(4326).clust.ann(compat="arcgis", seed=1))
    assert "will differ" not in said(centroids.clust.ann(compat="arcgis", seed=1))


@pytest.mark.parametrize(
    ("options", "differs"),
    [
        ({"window": "convex_hull"}, "the window is the convex hull, not the smallest rectangle"),
        ({"observed": HIGH}, "the null is areal, not random points"),
        ({"k": 2}, "the distance is to neighbour number 2"),
        ({"correction": "donnelly"}, "Donnelly's correction is applied"),
        ({"metric": "manhattan"}, "the expected distance is the Manhattan one"),
        ({"crs": 3857}, "the layer was projected anew"),
    ],
)
def test_without_compat_the_table_names_just_what_differs(centroids, options, differs):
    options = {"window": "min_rectangle", "permutations": 0} | options
    result = centroids.to_crs(options.pop("crs", 5070)).clust.ann(**options)
    with pytest.warns(GeoclustWarning, match=f"numbers: {differs}. For .* compat='arcgis'"):
        result.to_arcgis()


@pytest.mark.parametrize("options", [{"window": "min_rectangle"}, {"area": 20}])
def test_the_table_is_silent_where_nothing_differs(options):
    assert row(geoclust.ann(POINTS, seed=1, **options)) == by_esri(POINTS, area=options.get("area"))


def test_the_areal_table_has_the_simulated_pvalue(centroids):
    result = centroids.clust.ann(HIGH, areal=True, compat="arcgis", seed=1)
    assert row(result)[-1] == result.pvalue != pytest.approx(2 * stats.norm.sf(abs(result.zscore)))


@pytest.mark.parametrize("test", [geoclust.ann, geoclust.ripley_k])
def test_no_unset_default_is_stored_and_no_other_program_is_known(test):
    assert b"Unset" not in pickle.dumps(test(POINTS, permutations=9))
    with pytest.raises(InputError, match="Did you mean 'arcgis'"):
        test(POINTS, compat="ArcGIS Pro")
