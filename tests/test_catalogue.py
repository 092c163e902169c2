"""Every door is made from the catalogue, and speaks in its own words."""

import inspect
import re
from importlib import import_module

import pytest

import geoclust
from geoclust.catalogue import ANALYSES, remedies
from geoclust.catalogue.citations import SOURCES
from geoclust.catalogue.model import PYTHON, QGIS, SHELL
from geoclust.catalogue.spelling import Remedy, analysis, option, speaking
from geoclust.cli import main

entries = pytest.mark.parametrize("entry", ANALYSES.values(), ids=list(ANALYSES))


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name: None if p.default is p.empty else p.default for p in parameters}


@entries
def test_the_signature_has_the_options_and_defaults_of_the_catalogue(entry):
    written = defaults(getattr(geoclust.ClustAccessor, entry.method))
    declared = {one.name: one.default for one in entry.offered(PYTHON)}
    assert written == {"self": None, **declared, **({"path": None} if entry.document else {})}


@entries
def test_every_argument_is_a_flag_with_the_same_default(entry):
    command = main.commands[entry.command]
    flags = command.make_context(entry.command, ["file"], resilient_parsing=True).params
    for one in entry.offered(PYTHON):
        flag = flags["scheduler" if one.name == "executor" else one.key]
        assert (tuple(flag) or None if isinstance(flag, list | tuple) else flag) == one.default


@entries
def test_every_argument_is_in_the_docstring(entry):
    text = getattr(geoclust.ClustAccessor, entry.method).__doc__
    assert all(f"\n{one.name} : " in text for one in entry.offered(PYTHON))


@pytest.mark.parametrize("name", sorted({*ANALYSES, *SOURCES}))
def test_docstrings_end_with_their_references(name):
    homes = (geoclust.ClustAccessor, geoclust, geoclust.simulate)
    functions = list(filter(inspect.isfunction, (getattr(home, name, None) for home in homes)))
    assert functions
    for function in functions:
        sections = re.findall(r"(\w+)\n *---", function.__doc__)
        assert (sections[-1], sections.count("References")) == ("References", 1)


@entries
def test_type_checkers_are_told_of_the_exports(entry):
    if entry.exports:
        assert f"from geoclust.{entry.home} import *" in inspect.getsource(geoclust)
        assert sorted(import_module(f"geoclust.{entry.home}").__all__) == sorted(entry.exports)


@pytest.mark.parametrize(
    ("method", "given", "python", "shell", "qgis"),
    [
        ("ann", ("window",), "window=", "--window", "'Window'"),
        ("ann", ("k", 3), "k=3", "--k 3", "'Neighbour' set to 3"),
        ("hopkins", ("scale", True), "scale=True", "--scale", "'Scale the fields' on"),
        (
            "ann",
            ("areal", False),
            "areal=False",
            "--standard",
            "'Compare with' set to 'Random points (standard test)'",
        ),
        (
            "hoeffding",
            ("missing", "listwise"),
            "missing='listwise'",
            "--missing-rows listwise",
            "'Rows with missing values' set to 'Leave out of every pair'",
        ),
        ("hoeffding", ("missing",), "missing=", "--missing", "missing"),
    ],
)
def test_each_door_spells_an_option_in_its_own_way(method, given, python, shell, qgis):
    for door, expected in ((PYTHON, python), (SHELL, shell), (QGIS, qgis)):
        with speaking(name=door, method=method):
            assert option(*given) == expected


def test_the_shell_names_the_flag_of_the_file_being_read():
    with speaking(name=SHELL, role="join"):
        assert option("encoding") == "--join-option encoding=..."
        assert analysis("local_runs_test") == "geoclust local-runs"


def test_no_remedy_speaks_python_at_another_door():
    for remedy in (one for one in vars(remedies).values() if isinstance(one, Remedy)):
        for text in (remedy.shell, remedy.qgis or ""):
            assert not any(python in text for python in ("gdf", "pd.", "()"))
        assert "--" not in (remedy.qgis or "")
