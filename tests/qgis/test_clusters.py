"""The neighbour test, the scan and the report in the toolbox."""

import shutil

import pytest

import geoclust
from geoclust.qgis import from_layer, to_layer
from tests.qgis.support import COUNTIES, HOME, ROOT, Log, core, counties_frame, legend, run

SIDS = shutil.copy(ROOT / "data" / "nc_sids.gpkg", HOME)
COUNTS = {"INPUT": SIDS, "COLUMN": "deaths", "POPULATION": "births", "SEED": 1, "PERMUTATIONS": 99}


def library(test):
    clust = geoclust.datasets.load("nc_sids").clust
    return getattr(clust, test)("deaths", population="births", seed=1, permutations=99)


def test_the_neighbour_test_gives_the_librarys_answer():
    found, expected = run("neighbortest", **COUNTS), library("neighbor_test")
    assert (found["PVALUE"], found["STATISTIC"]) == (expected.pvalue, expected.statistic)


def test_the_comparison_hands_on_the_neighbour_tests_verdict():
    found = run("compare", INPUT=COUNTIES, OBSERVED="high_unemployment", SEED=1, PERMUTATIONS=99)
    assert (found["VERDICT"], found["PVALUE"]) == ("clustered", 0.02)


@pytest.mark.parametrize("files", [False, True])
def test_the_scan_loads_units_and_outlines_styled(tmp_path, files):
    import processing

    names = {"OUTPUT": "units.gpkg", "OUTPUT_CLUSTERS": "outlines.shp"}
    places = {key: str(tmp_path / name) if files else "memory:" for key, name in names.items()}
    log, expected, project = Log(), library("scan"), core.QgsProject.instance()
    found = processing.runAndLoadResults("geoclust:scan", COUNTS | places, feedback=log)
    loaded = sorted(project.mapLayers().values(), key=lambda layer: -layer.featureCount())
    try:
        units, outlines = loaded
        assert found["STATISTIC"] == expected.statistic
        assert "round Robeson" in log.text  # the field of names is found by itself
        assert from_layer(units)["cluster"].tolist() == expected.labels.tolist()
        assert from_layer(units)["verdict"].count() == expected.clusters["n_units"].sum()
        assert legend(units)[1][0] == "Cluster 1 (4)"
        assert legend(units)[0][0].startswith("No cluster")
        assert project.layerTreeRoot().layerOrder() == [outlines, units]
        assert outlines.labelsEnabled()
        assert outlines.renderer().symbol().symbolLayer(0).properties()["style"] == "no"
        assert from_layer(outlines).area.tolist() == pytest.approx(expected.clusters.area.tolist())
    finally:
        project.removeAllMapLayers()


def test_with_a_universe_the_units_are_the_universes():
    counties = counties_frame()
    high = to_layer(counties[counties["high_unemployment"]])
    found = run("scan", INPUT=high, UNIVERSE=COUNTIES, SEED=1, PERMUTATIONS=99, OUTPUT="memory:")
    expected = counties.clust.scan("high_unemployment", seed=1, permutations=99)
    assert from_layer(found["OUTPUT"])["cluster"].tolist() == expected.labels.tolist()


def test_counts_that_a_join_has_brought_as_text_can_be_chosen():
    layer = to_layer(geoclust.datasets.load("nc_sids").astype({"deaths": str, "births": str}))
    found = run("neighbortest", **COUNTS | {"INPUT": layer})
    assert found["STATISTIC"] == library("neighbor_test").statistic


def test_the_report_says_whether_and_where(tmp_path):
    given = {"OBSERVED" if name == "COLUMN" else name: value for name, value in COUNTS.items()}
    log, path = Log(), tmp_path / "report.html"
    run("report", log, **given, TITLE="Deaths & births", OUTPUT_HTML=str(path))
    page = path.read_text(encoding="utf-8")
    assert "Deaths &amp; births" in page
    for text in (page, log.text):
        assert f"(p = {library('neighbor_test').pvalue:.3f})" in text
        assert "Robeson" in text


def test_the_console_maps_a_scan():
    assert legend(to_layer(library("scan")))[1][0] == "Cluster 1 (4)"
