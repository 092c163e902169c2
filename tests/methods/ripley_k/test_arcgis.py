"""ArcGIS's defaults, against Esri's published formulas."""

import numpy as np
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning, InputError
from tests import twins
from tests.sentences import said

# A rectangle of 40 by 10, turned and moved, with a point in each corner.
TURN, CORNERS = [[0.6, 0.8], [-0.8, 0.6]], np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
POINTS = np.vstack([CORNERS, np.random.default_rng(0).random((56, 2))]) * [40, 10] @ TURN + 4e6
RECTANGLE = shapely.Polygon(POINTS[:4])
QUICK = {"permutations": 99, "seed": 1}


@pytest.mark.parametrize("crs", [5070, 3857])
@pytest.mark.filterwarnings("ignore:Where this layer lies")
def test_the_table_follows_esris_formulas(crs):
    result = twins.point_layer(POINTS, crs).clust.ripley_k(compat="arcgis", **QUICK)
    table, bands = result.to_arcgis(), np.arange(1.0, 11)
    observed = np.sqrt(twins.ripley_k(POINTS, RECTANGLE, bands, "none") / np.pi)
    draws = np.sqrt(result.null_distribution / np.pi)
    known = [bands, observed, observed - bands, draws.min(axis=0), draws.max(axis=0)]
    assert table.to_numpy() == pytest.approx(np.column_stack(known), abs=1e-7)
    assert "ExpectedK ObservedK DiffK LwConfEnv HiConfEnv Envelope" in said(result)
    assert "range of the draws" in result.plot().get_legend_handles_labels()[1][0]


def test_the_envelopes_draws_fill_the_observed_rectangle():
    result = geoclust.ripley_k(POINTS[:12], compat="arcgis", permutations=1000, seed=1)
    r, long, short = 10, 40, 10  # the chance that two random points of a rectangle are within r
    exact = np.pi * r**2 - 4 / 3 * r**3 * (1 / long + 1 / short) + r**4 / (2 * long * short)
    assert result.expected[-1] == pytest.approx(exact, rel=0.02)


def test_the_verdict_is_that_of_the_fair_test_in_the_same_window():
    points = np.random.default_rng(0).beta(2, 2, (60, 2))
    result = geoclust.ripley_k(points, compat="arcgis", **QUICK)
    fair = geoclust.ripley_k(
        points, window="min_rectangle", radii=result.radii, correction="none", **QUICK
    )
    assert (result.pvalue, result.verdict) == (fair.pvalue, "clustered")
    assert said(result).split("Window")[0] == said(fair).split("Window")[0]
    assert not np.allclose(result.expected, fair.expected)


def test_what_the_user_sets_is_kept_though_it_is_our_default():
    given = {"window": "bbox", "radii": 20, "correction": "isotropic"}
    result = geoclust.ripley_k(POINTS, compat="arcgis", **given, **QUICK)
    assert (result.window, result.correction) == ("bbox", "isotropic")
    assert result.radii == pytest.approx(np.arange(1, 21) / 2)
    assert geoclust.ripley_k(POINTS, compat="arcgis", radii=[3, 7], **QUICK).radii.tolist() == [
        3,
        7,
    ]


def test_notes_name_only_the_defaults_in_use():
    traps = ["It shrinks round", "no edge correction", "least and greatest"]

    def named(**options):
        text = said(geoclust.ripley_k(POINTS, **QUICK | options))
        return [trap in text for trap in traps]

    assert named() == [False, False, False]
    assert named(compat="arcgis") == [True, True, True]
    assert named(compat="arcgis", window=RECTANGLE.buffer(1)) == [False, True, True]
    assert named(compat="arcgis", correction="translate", permutations=0) == [True, False, False]


@pytest.mark.parametrize(
    ("options", "differs"),
    [
        ({"window": "bbox"}, "the window is the bounding box, not the smallest rectangle"),
        ({"observed": np.arange(60) < 20}, "the null is areal, not random points"),
        ({"correction": "translate"}, "the edge correction is 'translate', not 'none'"),
        ({"radii": 10}, "the radii are not its distance bands"),
        ({"permutations": 99}, "the envelope is the global one, not the range of the draws"),
    ],
)
def test_without_compat_the_table_names_just_what_differs(options, differs):
    same = {"window": "min_rectangle", "correction": "none", "radii": [2, 4], "permutations": 0}
    geoclust.ripley_k(POINTS, **same).to_arcgis()
    with pytest.warns(GeoclustWarning, match=f"numbers: {differs}. For"):
        geoclust.ripley_k(POINTS, **same | options).to_arcgis()


def test_the_areal_table_expects_the_mean_of_the_draws():
    result = geoclust.ripley_k(POINTS, np.arange(60) < 20, areal=True, compat="arcgis", **QUICK)
    assert result.radii == pytest.approx(np.arange(1, 11))
    expected = np.sqrt(result.null_distribution.mean(axis=0) / np.pi)
    assert result.to_arcgis()["ExpectedK"].to_numpy() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:Kept 1 unit")
def test_bands_need_observed_units_in_two_places():
    points, observed = [[1, 1], [1, 1], [1, 9]], np.array([True, True, False])
    options = {"window": shapely.box(0, 0, 10, 10), "compat": "arcgis", "permutations": 0}
    assert geoclust.ripley_k(points, **options).radii[-1] == pytest.approx(2)
    with pytest.raises(InputError, match="List the distances in radii="):
        geoclust.ripley_k(points, observed, **options)
