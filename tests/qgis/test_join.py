"""The algorithm that joins a table as it was downloaded."""

import pytest

import geoclust
from geoclust.qgis import from_layer
from tests.qgis.support import ROOT, Log, core, memory_layer, run

TUTORIAL = ROOT / "data" / "tutorial"
LONG = "code,year,cases,name\n1001,2020,5,a\n1001,2021,6,a\n1003,2020,7,b\n1003,2021,none,b\n"


@pytest.fixture
def long_table(tmp_path):
    (tmp_path / "long.csv").write_text(LONG)
    rows = [("POINT (0 0)", "01003", "B"), ("POINT (1 0)", "01005", "C"), (None, "01001", "A")]
    layer = memory_layer("Point?field=code:string&field=name:string", rows)
    return {"INPUT": layer, "TABLE": str(tmp_path / "long.csv"), "ON": "code", "OUTPUT": "memory:"}


def test_the_tutorials_files_are_joined_as_they_are():
    files = {"INPUT": str(TUTORIAL / "counties.zip"), "TABLE": str(TUTORIAL / "deaths.xlsx")}
    log = Log()
    joined = from_layer(run("join", log, **files, ON="GEOID=Code", OUTPUT="memory:")["OUTPUT"])
    expected = geoclust.datasets.load("nc_sids").sort_values("fips")
    assert joined["Deaths"].tolist() == expected["deaths"].tolist()
    assert joined["Births"].tolist() == expected["births"].tolist()
    assert joined.crs == "EPSG:4269"
    assert "Total" in " ".join(log.warnings)


def test_every_unit_stays_and_those_without_a_match_are_listed(long_table):
    log = Log()
    layer = run("join", log, **long_table, WHERE="year=2021\n", MISSING="none")["OUTPUT"]
    assert layer.fields().names() == ["code", "name", "year", "cases", "name_table"]
    assert [row["cases"] for row in layer.getFeatures()] == [core.NULL, core.NULL, 6]
    assert "01005" in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({}, "'Keep the rows where' set to year=2021"),
        ({"ON": "id"}, "Give 'Matching columns' as"),
        ({"TABLE": "absent.csv"}, "absent.csv"),
    ],
)
def test_advice_names_the_boxes_of_the_dialog(long_table, more, words):
    with pytest.raises(core.QgsProcessingException, match=words):
        run("join", **long_table | more)


def test_the_table_is_not_overwritten(long_table, tmp_path):
    with pytest.raises(core.QgsProcessingException, match="overwrite the input"):
        run("join", **long_table | {"OUTPUT": long_table["TABLE"]})
    assert (tmp_path / "long.csv").read_text() == LONG
