"""Writing into a database or data set that others have open. tests/qgis has the real program."""

import os
import sqlite3
import sys
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest

from geoclust import InputError
from geoclust.files import read, write_layer, write_layers
from geoclust.files.writers import databases, gdal_layers

UNITS = gpd.GeoDataFrame({"z": [1.5, 2.5]}, geometry=gpd.points_from_xy([0, 2], [1, 3], crs=5070))


def sizes(path):
    return {name: len(read(path, layer=name)) for name, _ in pyogrio.list_layers(path)}


@pytest.fixture(params=["wal", "delete"])
def other(request, tmp_path):
    """Another program's connection to a.gpkg, which has a table of notes."""
    write_layer(UNITS, tmp_path / "a.gpkg", layer="kept")
    with closing(sqlite3.connect(tmp_path / "a.gpkg", isolation_level=None, timeout=0)) as other:
        other.execute("CREATE TABLE notes (note TEXT)")
        other.execute(f"PRAGMA journal_mode = {request.param}")
        other.execute("SELECT * FROM notes")
        yield other


def notes(other, tmp_path):
    other.close()
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("SELECT count(*) FROM result").fetchone() == (2,)
        return [text for (text,) in database.execute("SELECT * FROM notes")]


def once_before(monkeypatch, module, name, action):
    real = getattr(module, name)

    def first(*arguments):
        monkeypatch.setattr(module, name, real)
        action()
        return real(*arguments)

    monkeypatch.setattr(module, name, first)


def test_edits_saved_before_during_and_after_are_kept(other, tmp_path, monkeypatch):
    def save(text):
        other.execute("INSERT INTO notes VALUES (?)", [text])

    save("before")
    once_before(monkeypatch, gdal_layers, "write", lambda: save("during"))
    write_layer(UNITS, tmp_path / "a.gpkg", layer="result")
    save("after")
    assert notes(other, tmp_path) == ["before", "during", "after"]


def test_an_edit_at_the_last_moment_is_kept_or_told_to_wait(other, tmp_path, monkeypatch):
    saved = []

    def save():
        try:
            other.execute("INSERT INTO notes VALUES ('late')")
            saved.append("late")
        except sqlite3.OperationalError:
            assert other.execute("PRAGMA journal_mode").fetchone() == ("delete",)

    def before_the_transaction():
        once_before(monkeypatch, databases, "_connect", save)

    once_before(monkeypatch, gdal_layers, "write", before_the_transaction)
    write_layer(UNITS, tmp_path / "a.gpkg", layer="result")
    assert notes(other, tmp_path) == saved


def test_an_open_transaction_is_left_alone(other, tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "PATIENCE", 0.01)
    other.executescript("BEGIN; INSERT INTO notes VALUES ('unsaved')")
    with pytest.raises(InputError, match="unsaved changes"):
        write_layer(UNITS, tmp_path / "a.gpkg", layer="result")
    other.execute("COMMIT")
    write_layer(UNITS, tmp_path / "a.gpkg", layer="result")
    assert notes(other, tmp_path) == ["unsaved"]


def test_two_writers_of_one_new_file_keep_both_layers(tmp_path, monkeypatch):
    path = tmp_path / "a.gpkg"
    once_before(monkeypatch, gdal_layers, "write", lambda: write_layer(UNITS, path))
    write_layer(UNITS[:1], path, layer="b")
    assert sizes(path) == {"a": 2, "b": 1}


def test_an_empty_file_is_filled_and_a_stray_journal_refused(tmp_path):
    (tmp_path / "a.gpkg").touch()
    write_layer(UNITS, tmp_path / "a.gpkg")
    assert sizes(tmp_path / "a.gpkg") == {"a": 2}
    (tmp_path / "b.gpkg-wal").touch()
    with pytest.raises(InputError, match="deleted file"):
        write_layer(UNITS, tmp_path / "b.gpkg")


@pytest.mark.parametrize("name", ["a.gpkg", "a.sqlite", "a.gdb", "a!b.gpkg", "a!b.gdb"])
def test_several_layers_arrive_together_or_not_at_all(tmp_path, monkeypatch, name):
    path, real = tmp_path / name, gdal_layers.write

    def disk_fills(table, file, driver, layer):
        if layer == "clusters":
            raise OSError("No space left")
        real(table, file, driver, layer)

    def lengths():
        return [len(read(path, layer=layer)) for layer in ("units", "clusters")]

    write_layers({"units": UNITS, "clusters": UNITS}, path)
    with monkeypatch.context() as patch:
        patch.setattr(gdal_layers, "write", disk_fills)
        with pytest.raises(InputError, match="No space"):
            write_layers({"units": UNITS[:1], "clusters": UNITS[:1]}, path)
    assert lengths() == [2, 2]
    write_layers({"units": UNITS[:1], "clusters": UNITS[:1]}, path)
    assert lengths() == [1, 1]
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    ("names", "file", "words"), [("ab", "a.shp", "only one layer"), ("aA", "a.gpkg", "differ")]
)
def test_layers_that_would_replace_each_other_are_refused(tmp_path, names, file, words):
    with pytest.raises(InputError, match=words):
        write_layers(dict.fromkeys(names, UNITS), tmp_path / file)
    assert not os.listdir(tmp_path)


def test_other_layers_of_a_geodatabase_stay_the_same_files(tmp_path):
    write_layer(UNITS, tmp_path / "a.gdb", layer="kept")
    table = max((tmp_path / "a.gdb").glob("*.gdbtable"))
    with table.open("rb+") as editing:
        write_layer(UNITS[:1], tmp_path / "a.gdb", layer="result")
        assert os.path.samestat(os.fstat(editing.fileno()), table.stat())
    assert sizes(tmp_path / "a.gdb") == {"kept": 2, "result": 1}


@pytest.mark.parametrize(
    ("name", "lock"), [("a.gdb", "a.gdb/_gdb.PC.12.34.sr.lock"), ("a.shp", "a.shp.PC.1.2.ed.lock")]
)
def test_what_arcgis_has_locked_is_left_alone(tmp_path, name, lock):
    write_layer(UNITS, tmp_path / name)
    (tmp_path / lock).touch()
    with pytest.raises(InputError, match="open in ArcGIS"):
        write_layer(UNITS[:1], tmp_path / name)
    write_layer(UNITS, tmp_path / "b.shp")
    assert sizes(tmp_path / name) == {"a": 2}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who holds a file")
@pytest.mark.parametrize(
    ("name", "part"), [("a.shp", "a.dbf"), ("a.tab", "a.dat"), ("a.gdb", "a.gdb/*.gdbtable")]
)
def test_a_layer_that_is_being_edited_is_not_replaced(tmp_path, name, part):
    units = UNITS.to_crs(4326)
    write_layer(units, tmp_path / name)
    held = max(tmp_path.glob(part))
    with held.open("rb+"), pytest.raises(InputError, match="being edited"):
        write_layer(units[:1], tmp_path / name)
    assert sizes(tmp_path / name) == {"a": 2}
    with held.open("rb"):
        write_layer(units[:1], tmp_path / name)
    assert sizes(tmp_path / name) == {"a": 1}
