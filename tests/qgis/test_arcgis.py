"""ArcGIS's defaults in the toolbox, and the limits of QGIS's own nearest neighbour tool."""

import pandas as pd
import pytest

from geoclust.qgis import from_layer
from tests.qgis.support import COUNTIES, Log, core, run

HIGH = "high_unemployment"


def centroids(crs):
    points = run("native:centroids", INPUT=COUNTIES, OUTPUT="memory:")["OUTPUT"]
    target = core.QgsCoordinateReferenceSystem(crs)
    return run("native:reprojectlayer", INPUT=points, TARGET_CRS=target, OUTPUT="memory:")["OUTPUT"]


def test_ann_takes_the_defaults_of_arcgis():
    points = centroids("EPSG:3857")
    found = run("ann", INPUT=points, OBSERVED=HIGH, COMPAT=1, METRIC=1, SEED=1)
    result = from_layer(points).clust.ann(HIGH, compat="arcgis", metric="manhattan", seed=1)
    assert found == {key: getattr(result, key.lower()) for key in found}


@pytest.mark.parametrize(
    ("parameters", "arguments"),
    [
        ({}, {}),
        ({"COUNTS": "unemployment_rate"}, {"counts": "unemployment_rate"}),
        ({"RADII": None, "CORRECTION": None}, {}),
        ({"RADII": 20, "CORRECTION": 0}, {"radii": 20, "correction": "isotropic"}),
    ],
)
def test_k_takes_them_where_the_dialog_is_empty(parameters, arguments):
    points = centroids("EPSG:5070")
    given = {"OBSERVED": HIGH, "COMPAT": 1, "ARCGIS": True, "SEED": 1, "PERMUTATIONS": 19}
    found = run("ripleyk", INPUT=points, OUTPUT_TABLE="memory:", **given, **parameters)
    expected = (
        from_layer(points)
        .clust.ripley_k(HIGH, compat="arcgis", seed=1, permutations=19, **arguments)
        .to_arcgis()
    )
    table = pd.DataFrame(from_layer(found["OUTPUT_TABLE"]).drop(columns=["selected", "geometry"]))
    pd.testing.assert_frame_equal(table.reset_index(drop=True), expected)


def test_the_fields_alone_are_logged_as_not_its_numbers():
    log, given = Log(), {"OBSERVED": HIGH, "ARCGIS": True, "PERMUTATIONS": 0}
    run("ripleyk", log, INPUT=COUNTIES, OUTPUT_TABLE="memory:", **given)
    assert "run the test with 'Defaults' set to 'ArcGIS's'." in log.warnings[0]


@pytest.mark.parametrize(
    ("crs", "share"),
    [("EPSG:5070", 1), ("EPSG:2240", 0.3048), ("EPSG:3857", 0.83)],
)
@pytest.mark.filterwarnings("ignore:Where this layer lies")
def test_the_ratio_of_qgis_is_ours_only_without_an_ellipsoid(crs, share):
    """With one, QGIS measures distances in metres and the area in the layer's unit."""
    points = centroids(crs)
    ours = from_layer(points).clust.ann(window="bbox", compat="arcgis", permutations=0).statistic
    for ellipsoid, factor, slack in (("EPSG:7030", share, 0.01), ("NONE", 1, 1e-12)):
        context = core.QgsProcessingContext()
        context.setEllipsoid(ellipsoid)
        theirs = run("native:nearestneighbouranalysis", context=context, INPUT=points)
        assert theirs["NN_INDEX"] == pytest.approx(ours * factor, rel=slack)
