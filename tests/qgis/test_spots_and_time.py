"""The hot spots, counting, the screen and the space-time scan in the toolbox."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust.qgis import from_layer, to_layer
from tests import twins
from tests.methods.space_time.support import outbreak
from tests.qgis.support import COUNTIES, Log, core, counties_frame, legend, run

BOTH = {"OUTPUT": "memory:", "OUTPUT_CLUSTERS": "memory:"}


@contextmanager
def loaded(name, **given):
    """Run an algorithm as its dialog does, and give its results, units and outlines."""
    import processing

    project = core.QgsProject.instance()
    found = processing.runAndLoadResults(f"geoclust:{name}", given | BOTH, feedback=Log())
    try:
        yield found, *sorted(project.mapLayers().values(), key=lambda one: -one.featureCount())
    finally:
        project.removeAllMapLayers()


@pytest.fixture
def events():
    rng = np.random.default_rng(0)
    xy = np.r_[rng.random((600, 2)), rng.normal(0.7, 0.03, (150, 2))] * 5000
    return twins.point_layer(xy + np.array([5e5, 4e6])).set_crs(32616)


def test_the_hot_spots_are_the_librarys_and_are_coloured():
    expected = counties_frame().clust.hot_spots("unemployment_rate")
    with loaded("hotspots", INPUT=COUNTIES, COLUMN="unemployment_rate") as (found, units, outlines):
        assert (found["N_HOT"], found["N_COLD"]) == (expected.n_hot, expected.n_cold)
        assert from_layer(units)["spot"].tolist() == expected.spots.tolist()
        assert outlines.featureCount() == expected.n_clusters
        assert legend(units)["hot"] == (f"Hot spot ({expected.n_hot})", "#D55E00")


@pytest.mark.parametrize("name", ["hotspots", "scan"])
def test_events_come_back_as_hexagons(events, name):
    found = run(name, INPUT=to_layer(events), CELL=300, **BOTH)
    assert found["VERDICT"] == "clustered"
    assert len(from_layer(found["OUTPUT"])) == len(events.clust.count(cell=300))


def test_events_are_counted_into_polygons(events):
    hexagons = events.clust.count(cell=500)
    units = to_layer(hexagons[["geometry"]])
    found = run("count", INPUT=to_layer(events), UNITS=units, OUTPUT="memory:")
    assert from_layer(found["OUTPUT"])["count"].tolist() == hexagons["count"].tolist()


def test_the_screen_gives_a_row_for_each_group():
    given = {"COLUMNS": ["unemployment_rate"], "BY": "state", "SEED": 1, "PERMUTATIONS": 99}
    found = run("screen", INPUT=COUNTIES, **given, OUTPUT_TABLE="memory:")
    assert found["N_TESTS"] == found["OUTPUT_TABLE"].featureCount() == 6


def test_the_time_slider_plays_the_outlines_of_the_space_time_scan():
    from qgis.PyQt.QtCore import QDateTime

    table = outbreak(times=pd.date_range("2024-03-01", periods=12)).set_crs(32616)
    options = {"time": "when", "population": "people", "seed": 1, "permutations": 99}
    given = {name.upper(): value for name, value in options.items()}
    expected = table.clust.space_time_scan("cases", **options)
    with loaded("spacetimescan", INPUT=to_layer(table), COLUMN="cases", **given) as results:
        found, units, outlines = results
        assert found["STATISTIC"] == pytest.approx(expected.statistic)
        assert from_layer(units)["cluster"].tolist() == expected.labels.tolist()
        context = core.QgsVectorLayerTemporalContext()
        context.setLayer(outlines)

        def shown(day):
            hours = (QDateTime(2024, 3, day, hour, 0) for hour in (11, 12))
            span = core.QgsDateTimeRange(*hours)
            rule = outlines.temporalProperties().createFilterString(context, span)
            return any(one["cluster"] == 1 for one in outlines.getFeatures(rule))

        assert [day for day in range(1, 13) if shown(day)] == [6, 7, 8]


def test_the_report_of_events_says_when(events, tmp_path):
    dated = events.assign(day=pd.date_range("2024-03-01", periods=10).repeat(75))
    page = tmp_path / "report.html"
    given = {"TIME": "day", "SEED": 1, "PERMUTATIONS": 39, "OUTPUT_HTML": str(page)}
    run("report", INPUT=to_layer(dated), **given)
    assert "<h2>When</h2>" in page.read_text("utf-8")
    assert geoclust.__version__ in page.read_text("utf-8")
