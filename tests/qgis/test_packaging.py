"""What must hold with or without QGIS."""

import ast
import configparser
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import geoclust
from geoclust.qgis import packing
from geoclust.qgis.__main__ import main


def test_the_zip_is_a_plugin_that_parses_on_an_old_python(tmp_path):
    assert CliRunner().invoke(main, [str(tmp_path / "plugin.zip")]).exit_code == 0
    archive, metadata = zipfile.Path(tmp_path / "plugin.zip"), configparser.ConfigParser()
    (folder,) = archive.iterdir()
    metadata.read_string((folder / "metadata.txt").read_text())
    assert folder.name == "geoclust_processing"
    assert metadata["general"]["version"] == geoclust.__version__
    assert (folder / metadata["general"]["icon"]).exists()
    tree = ast.parse((folder / "__init__.py").read_text(), feature_version=(3, 7))
    assert "classFactory" in [getattr(node, "name", None) for node in tree.body]


def test_the_zip_keeps_the_plugin_repositorys_rules_but_for_its_addresses(tmp_path):
    CliRunner().invoke(main, [str(tmp_path / "plugin.zip")])
    (folder,), parser = zipfile.Path(tmp_path / "plugin.zip").iterdir(), configparser.ConfigParser()
    parser.read_string((folder / "metadata.txt").read_text())
    needed = "name description about version qgisMinimumVersion author email tracker repository"
    lacking = [key for key in needed.split() if not parser["general"].get(key)]
    assert lacking == ["email", "tracker", "repository"]  # the project has none yet
    assert "/" not in parser["general"]["author"]
    assert folder.name.isidentifier()
    assert {item.suffix for item in folder.iterdir()} == {".py", ".svg", ".txt", ""}
    assert (folder / "LICENSE").read_text() == (Path(__file__).parents[2] / "LICENSE").read_text()


def test_a_python_with_no_packages_makes_the_same_zip(tmp_path):
    CliRunner().invoke(main, [str(tmp_path / "plugin.zip")])
    subprocess.run([sys.executable, "-S", "-E", packing.__file__], cwd=tmp_path, check=True)
    assert (tmp_path / "geoclust-qgis.zip").read_bytes() == (tmp_path / "plugin.zip").read_bytes()


@pytest.mark.parametrize(("name", "words"), [("a.txt", "not one"), ("no/a.zip", "no folder")])
def test_a_bad_path_gets_advice(tmp_path, name, words):
    outcome = CliRunner().invoke(main, [str(tmp_path / name)])
    assert outcome.exit_code != 0
    assert words in outcome.output
    assert not list(tmp_path.iterdir())


def test_importing_and_building_need_neither_qgis_nor_qt():
    script = "import sys, geoclust, geoclust.qgis.__main__; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "geoclust.qgis" in loaded
    assert not [name for name in loaded if name.startswith(("qgis", "PyQt", "PySide"))]


def test_outside_qgis_the_error_says_where_to_go(monkeypatch):
    monkeypatch.setitem(sys.modules, "qgis.core", None)
    with pytest.raises(ImportError, match="Python Console"):
        geoclust.qgis.from_layer(None)


def test_the_start_up_file_does_nothing_in_other_programs():
    folder = Path(packing.__file__).parent
    script = f"import site, sys; site.addsitedir({str(folder)!r}); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-S", "-c", script], capture_output=True, text=True)
    assert list(folder.glob("*.pth"))
    assert not done.stderr
    assert not {"ctypes", "geoclust", "runpy"} & set(done.stdout.split())
