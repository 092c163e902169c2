"""Every option that a message names is one that the call takes."""

import inspect
import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import geoclust
from geoclust.catalogue import ENTRIES
from geoclust.cli import main
from geoclust.files import join, write_layer

ROWS = "".join(f"{n},{n + 1}\n" for n in range(1, 9))
FILES = {
    "no header": ROWS,
    "title": "Made by,us\nIn,2020\n\ncode,cases\n" + ROWS,
    "long row": "code,cases\n" + ROWS + "9,1,2\n" + ROWS,
    "dash": "code,cases\n" + ROWS + "9,-\n",
    "word": "code,cases\n" + ROWS + "9,some\n",
    "code": "code,cases\n" + ROWS + "9,-999\n",
    "thousands": "code\tcases\n1\t1,234\n2\t2,345\n",
    "code page": "code,name\n1,Doña Ana\n",
}


def named_by(call):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            call()
        except geoclust.InputError as error:
            warnings.warn(str(error), stacklevel=1)
    return set(re.findall(r"(?<![\w'=])([a-z_]+)=", " ".join(str(one.message) for one in heard)))


@pytest.mark.parametrize("function", [geoclust.read, join])
@pytest.mark.parametrize("name", FILES)
def test_the_advice_on_a_file_can_be_followed(tmp_path, function, name):
    (path := tmp_path / "t.csv").write_bytes(FILES[name].encode("cp1252"))
    arguments = (pd.DataFrame({"code": range(1, 11)}), path, "code") if function is join else [path]
    named = named_by(lambda: function(*arguments))
    assert named
    assert named <= set(inspect.signature(function).parameters)


def test_join_shows_how_to_choose_a_sheet(tmp_path):
    layer = pd.DataFrame({"code": [1, 2]})
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for sheet in ("States", "Towns"):
            layer.assign(of=sheet).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(geoclust.InputError, match="as in 't.xlsx/States'"):
        join(layer, tmp_path / "t.xlsx", "code")
    assert set(join(layer, tmp_path / "t.xlsx/Towns", "code")["of"]) == {"Towns"}


def test_each_analysis_names_only_options_that_exist():
    package = Path(geoclust.__file__).parent
    calls = [geoclust.read, join, write_layer, *(getattr(geoclust, n) for n in geoclust.__all__)]
    known = {
        name for f in filter(inspect.isfunction, calls) for name in inspect.signature(f).parameters
    }
    known |= {one.name for e in ENTRIES.values() for one in (*e.options, *e.views, *e.follow_ups)}
    known |= {flag.name for command in main.commands.values() for flag in command.params}
    homes = {e.home.replace(".", "/"): e for e in ENTRIES.values() if e.home.startswith("methods")}
    for file in package.rglob("*.py"):
        # A line that points to another analysis names that one's options.
        text = re.sub(r".*\banalysis\(.*", "", file.read_text("utf-8"))
        named = set(re.findall(r"\boption\([\"'](\w+)[\"']", text))
        assert named <= known, file
        if entry := homes.get(file.parent.relative_to(package).as_posix()):
            own = {one.name for one in (*entry.options, *entry.views, *entry.follow_ups)}
            assert named <= own, file


def test_no_door_reads_a_private_attribute_of_a_result():
    package = Path(geoclust.__file__).parent
    for door in ("cli", "dispatch", "qgis", "report"):
        for file in (package / door).rglob("*.py"):
            owners = set(re.findall(r"(\w+)\._(?!replace|asdict)[a-z]", file.read_text("utf-8")))
            assert owners <= {"self", "geoclust", "qgis"}, file
