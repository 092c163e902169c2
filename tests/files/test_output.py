import os
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from geoclust import GeoclustWarning, InputError
from geoclust.files import atomic_write, check_output, csv_text, read, write_layer, write_text


@pytest.fixture
def units():
    points = gpd.points_from_xy([0.5, 2], [1, 3], crs=5070)
    return gpd.GeoDataFrame({"name": ["=1+1", "b"], "z": [-1.5, 2.0]}, geometry=points)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted():
        with atomic_write(tmp_path / "a.txt") as temporary:
            temporary.write_text("half")
            raise KeyboardInterrupt

    write_text("old ñ\n", tmp_path / "a.txt")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert contents(tmp_path) == {"a.txt": "old ñ\n".encode()}


def test_rewriting_keeps_permissions_and_links(tmp_path):
    write_text("old", tmp_path / "a.txt")
    (tmp_path / "a.txt").chmod(0o640)
    (tmp_path / "link.txt").symlink_to("a.txt")
    write_text("new", tmp_path / "link.txt")
    assert (tmp_path / "a.txt").read_text() == "new"
    assert (tmp_path / "a.txt").stat().st_mode & 0o777 == 0o640


def test_shapefile_that_cannot_be_moved_into_place_is_rolled_back(tmp_path, units, monkeypatch):
    write_layer(units, tmp_path / "a.shp")
    before, replace = contents(tmp_path), os.replace

    def locked(source, destination):
        if Path(source).match(".geoclust-*/a.shx"):
            raise PermissionError("in use")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match="in use"):
        write_layer(units[:1], tmp_path / "a.shp")
    assert contents(tmp_path) == before


def test_rewritten_shapefile_loses_stale_sidecars(tmp_path, units):
    write_layer(units, tmp_path / "a.shp")
    write_layer(units.set_crs(None, allow_override=True), tmp_path / "a.shp")
    assert read(tmp_path / "a.shp").crs is None


@pytest.mark.parametrize(
    "output", ["a.shp", "x/../a.shp", "a.dbf", "a.prj", "soft.csv", "hard.csv"]
)
def test_input_is_never_overwritten(tmp_path, units, output):
    write_layer(units, tmp_path / "a.shp")
    (tmp_path / "x").mkdir()
    (tmp_path / "soft.csv").symlink_to("a.shp")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "a.dbf")
    with pytest.raises(InputError, match="overwrite the input"):
        write_text("", tmp_path / output, inputs=[None, tmp_path / "a.shp"])
    assert check_output(tmp_path / "a.csv", tmp_path / "a.shp").name == "a.csv"


@pytest.mark.parametrize(("source", "output"), [("a.dbf", "a.shp"), ("a.gdb", "a.gdb/b.csv")])
def test_output_may_not_touch_an_input_indirectly(tmp_path, units, source, output):
    write_layer(units, tmp_path / "a.shp")
    write_layer(units, tmp_path / "a.gdb")
    with pytest.raises(InputError, match="overwrite the input"):
        write_layer(units, tmp_path / output, inputs=tmp_path / source)


@pytest.mark.parametrize(
    ("name", "message"),
    [("none/a.gpkg", "no folder"), ("a.docx", "no known format"), ("folder.csv", "is a folder")],
)
def test_unusable_output_path_is_refused(tmp_path, units, name, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message):
        write_layer(units, tmp_path / name)


@pytest.mark.parametrize("suffix", ["gpkg", "gdb", "sqlite"])
def test_other_layers_are_kept(tmp_path, units, suffix):
    path = tmp_path / f"a.{suffix}"
    write_layer(units, path, layer="kept")
    write_layer(units, path, layer="result")
    write_layer(units[:1], path, layer="result")
    assert [len(read(path, layer=name)) for name in ("kept", "result")] == [2, 1]
    assert os.listdir(tmp_path) == [path.name]


def test_geopackage_is_version_1_2_and_takes_any_column_names(tmp_path, units):
    units = units.assign(fid="x", geom=1, Z=0).set_axis(pd.Index(["p", "q"], name="code"))
    write_layer(units, tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
    layer = read(tmp_path / "a.gpkg")
    assert list(layer) == ["code", "name", "z", "fid", "geom", "Z_2", "geometry"]


def test_geopackage_that_is_unreadable_is_left_alone(tmp_path, units):
    (tmp_path / "a.gpkg").write_text("something else")
    with pytest.raises(InputError, match="would be lost"):
        write_layer(units, tmp_path / "a.gpkg")
    assert (tmp_path / "a.gpkg").read_text() == "something else"


def test_shortened_shapefile_column_warns(tmp_path, units):
    with pytest.warns(GeoclustWarning, match="false_alarm_rate"):
        write_layer(units.assign(false_alarm_rate=0.05), tmp_path / "a.shp")


def test_csv_defuses_text_and_leaves_numbers():
    table = pd.DataFrame(
        {"=h": ["=1+1", " @x", "-5", "a\r=b"], "n": [-1.5, None, 2.0, 1e-20]},
        index=pd.Index(["+i", "-j", "<script>", "$x$"], name="@k"),
    )
    assert csv_text(table) == (
        "'@k,'=h,n\n'+i,'=1+1,-1.5\n'-j,' @x,\n<script>,-5,2.0\n$x$,\"a\r=b\",1e-20\n"
    )
    assert csv_text(table[:1], index=False) == "'=h,n\n'=1+1,-1.5\n"


@pytest.mark.parametrize(("suffix", "text"), [("csv", "'=1+1"), ("tsv", "'=1+1"), ("xlsx", "=1+1")])
def test_table_output_reads_back_with_geometry(tmp_path, units, suffix, text):
    write_layer(units, tmp_path / f"a.{suffix}")
    layer = read(tmp_path / f"a.{suffix}", crs=5070)
    assert layer.geom_equals(units).all()
    assert layer.iloc[0, :2].tolist() == [text, -1.5]


def test_workbook_holds_no_formula(tmp_path, units):
    write_layer(units.rename(columns={"z": "=z"}), tmp_path / "a.xlsx", layer="result")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["result"]
    assert [sheet[cell].data_type for cell in ("A2", "B1", "B2")] == ["s", "s", "n"]
