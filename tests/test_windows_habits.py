"""What Windows does differently, imitated on any system."""

import errno
import io
import ntpath
import os
import stat
import sys
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

import geoclust
from geoclust.cli import main
from geoclust.files import atomic_write, write_layer
from geoclust.files.writers import file_moves


@pytest.fixture
def shops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layer = geoclust.simulate.grid(6, crs=32616)[["geometry"]]
    layer["price"] = ["$$"] * 6 + ["$"] * 12 + ["*"] * 18
    write_layer(layer, "shops.gpkg")
    return layer


def status_of(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(*arguments)
    return ended.value.code


@pytest.mark.skipif(os.name != "posix", reason="Windows shows no rights in a file's mode")
def test_output_is_not_made_in_a_private_folder(tmp_path):
    """On Windows a file keeps the rights of the folder that it was made in."""
    (tmp_path / "ordinary").mkdir()
    with atomic_write(tmp_path / "a.txt") as file:
        file.write_text("shared")
        modes = {
            stat.S_IMODE(folder.stat().st_mode) for folder in (file.parent, tmp_path / "ordinary")
        }
        assert file.parent.parent == tmp_path
    assert len(modes) == 1


@pytest.mark.parametrize(("value", "marked"), [("$$", 6), ("*", 18)])
def test_arguments_arrive_as_typed(shops, monkeypatch, capsys, value, marked):
    windows = SimpleNamespace(**vars(os) | {"name": "nt", "path": ntpath})
    monkeypatch.setattr(click.core, "os", windows)
    monkeypatch.setattr(os.path, "expandvars", ntpath.expandvars)
    line = "geoclust ann shops.gpkg --permutations 0 --format json --observed price --equals"
    monkeypatch.setattr(sys, "argv", [*line.split(), value])
    assert status_of() == 0
    assert f'"n_observed": {marked},' in capsys.readouterr().out


@pytest.mark.parametrize("name", ["a.gpkg", "a!.gpkg", "a.shp", "a.shp.zip", "a.gdb", "a.parquet"])
def test_a_temporary_folder_that_cannot_be_deleted_is_no_error(shops, tmp_path, monkeypatch, name):
    def locked(*_, **__):
        raise OSError(errno.EBUSY, "The file is being used by another process")

    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path))
        patch.setattr(os, "rmdir", locked)
        write_layer(shops, name)
        write_layer(shops[:3], name)
        assert len(geoclust.read(name)) == 3
    assert zipfile.is_zipfile(name) == name.endswith(".zip")


def test_a_new_file_that_a_virus_scanner_holds_is_waited_for(shops, monkeypatch):
    replace, pauses = os.replace, []

    def held_at_first(source, destination):
        if len(pauses) < 2:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, destination)

    monkeypatch.setattr(file_moves, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(file_moves, "time", SimpleNamespace(sleep=pauses.append))
    monkeypatch.setattr(os, "replace", held_at_first)
    write_layer(shops, "a.csv")
    assert Path("a.csv").read_text().count("POLYGON") == 36


@pytest.mark.parametrize("form", ["text", "csv"])
def test_a_closed_pipe_ends_quietly(shops, monkeypatch, capsys, form):
    class Closed(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed(), write_through=True))
    line = f"ann shops.gpkg --observed price --equals $ --permutations 0 --format {form} -o out.csv"
    assert status_of(line.split()) == 141
    assert Path("out.csv").exists()
    assert "Error" not in capsys.readouterr().err
