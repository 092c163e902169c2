"""geoclust writes to a file while QGIS is editing it, and no edit is lost."""

import subprocess
import sys

import pytest

import geoclust
from geoclust.files import write_layer
from tests.qgis.support import COUNTIES, core, counties_frame, run

RATE = "unemployment_rate"


def edit(layer, row, value):
    feature = sorted(layer.allFeatureIds())[row]
    assert layer.changeAttributeValue(feature, layer.fields().indexOf("rate"), value)


def editing(path):
    write_layer(counties_frame()[[RATE, "geometry"]].rename(columns={RATE: "rate"})[:9], path)
    layer = core.QgsVectorLayer(str(path), "mine")
    assert layer.startEditing()
    return layer


def by_command(path):
    line = "--column high_unemployment --permutations 0 --output-layer result -o"
    command = [sys.executable, "-m", "geoclust", "local-runs", COUNTIES, *line.split(), path]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def in_console(path):
    write_layer(counties_frame(), path, layer="result")


@pytest.mark.parametrize(
    ("suffix", "write", "saved_before"),
    [
        ("gpkg", by_command, False),
        ("gpkg", in_console, False),
        ("gpkg", in_console, True),
        ("sqlite", in_console, False),
        ("gdb", in_console, False),
    ],
)
def test_an_edit_survives_a_layer_added_to_its_database(tmp_path, suffix, write, saved_before):
    path = tmp_path / f"mine.{suffix}"
    layer = editing(path)
    edit(layer, 0, -1.0)
    if saved_before:
        assert layer.commitChanges(False)
    elif suffix == "gpkg":  # open for writing, with nothing to show for it but an empty journal
        assert (tmp_path / "mine.gpkg-wal").stat().st_size == 0
    write(path)
    edit(layer, 1, -2.0)
    assert layer.commitChanges()
    assert core.QgsVectorLayer(f"{path}|layername=result").featureCount() == 549
    del layer
    assert geoclust.read(path, layer="mine")["rate"][:2].tolist() == [-1, -2]
    assert len(geoclust.read(path, layer="result")) == 549


def test_an_edit_survives_a_read_and_a_write_of_its_geopackage_in_the_console(tmp_path):
    path = tmp_path / "mine.gpkg"
    layer = editing(path)
    edit(layer, 0, -1.0)
    frame = geoclust.read(path)
    assert (tmp_path / "mine.gpkg-wal").exists()
    write_layer(frame, path, layer="result")
    edit(layer, 1, -2.0)
    assert layer.commitChanges()
    del layer
    assert geoclust.read(path, layer="mine")["rate"][:2].tolist() == [-1, -2]
    assert geoclust.read(path, layer="result").equals(frame)


@pytest.mark.parametrize("suffix", ["shp", "tab", "gdb"])
def test_the_layer_being_edited_is_not_replaced(tmp_path, suffix):
    path = tmp_path / f"mine.{suffix}"
    layer = editing(path)
    edit(layer, 0, -1.0)
    with pytest.raises(geoclust.InputError, match="being edited"):
        write_layer(counties_frame()[["fips", "geometry"]], path)
    assert layer.commitChanges()
    assert geoclust.read(path)["rate"][0] == -1


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "shp"])
def test_the_toolbox_replaces_a_file_only_once_its_editing_has_ended(tmp_path, suffix):
    path = tmp_path / f"mine.{suffix}"
    given = {"INPUT": COUNTIES, "COLUMNS": [RATE], "OUTPUT": str(path)}
    layer = editing(path)
    edit(layer, 0, -1.0)
    with pytest.raises(core.QgsProcessingException, match="being edited"):
        run("homogeneity", **given)
    assert layer.commitChanges()
    assert geoclust.read(path)["rate"][0] == -1
    if suffix == "sqlite":
        del layer  # QGIS keeps it open for writing as long as it is shown
    run("homogeneity", **given)
    assert len(geoclust.read(path)) == 549


def test_two_outputs_do_not_replace_each_other(tmp_path):
    path, given = tmp_path / "both.gpkg", {"INPUT": COUNTIES, "COLUMNS": [RATE]}
    with pytest.raises(core.QgsProcessingException, match="replace each other"):
        run("homogeneity", **given, OUTPUT=str(path), OUTPUT_TABLE=str(path))
    layer = f"ogr:dbname='{path}' table="
    run("homogeneity", **given, OUTPUT=f'{layer}"units" (geom)', OUTPUT_TABLE=f'{layer}"curve"')
    assert len(geoclust.read(path, layer="units")) == 549
    assert "homogeneity" in geoclust.read(path, layer="curve")


def test_a_shapefile_that_is_only_shown_can_be_written_again(tmp_path):
    frame = counties_frame()[["geometry"]]
    write_layer(frame, tmp_path / "a.shp")
    layer = core.QgsVectorLayer(str(tmp_path / "a.shp"))
    assert len(list(layer.getFeatures())) == 549
    write_layer(frame[:3], tmp_path / "a.shp")
    assert len(geoclust.read(tmp_path / "a.shp")) == 3
