"""Decides from a report's arguments which tests to run."""

from __future__ import annotations

from copy import copy
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd

from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, MutedNotes, Notes
from geoclust.inference.settings import Settings
from geoclust.prepare.kinds import MOST_CODES
from geoclust.prepare.layer import Layer
from geoclust.prepare.sequences import Labels
from geoclust.report import views
from geoclust.report.document import Report
from geoclust.report.zoom_map import ZoomMap
from geoclust.study.findings import run_tests

_NOT_OF_RUNS = ("window", "risk", "strata", "max_radius", "max_units", "radius")
_OF_VALUES = ("population", "expected", "kind", "adjust", "model", "time")
_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal")


def build_report(frame: Any, *, column: Any, title: str | None, **given: Any) -> Report:
    """Run the tests of a report, which takes all the options of its entry in the catalogue."""
    testing = {one.name: given.pop(one.name) for one in shared.TESTING}
    settings, notes = Settings.of(**testing), Notes()
    layer = Layer(frame, None, notes, settings.runner)
    alone = column is not None and given["observed"] is None and given["universe"] is None
    if alone and (
        any(given[name] is not None for name in _OF_VALUES) or _are_values(layer, column)
    ):
        given["observed"], column, alone = column, None, False  # as the other tests name it
    if column is None:
        return Report(run_tests(layer, settings, notes, given), None, title, tuple(notes))

    runs = frame.clust.runs_test(
        given["weights"], column, **testing
    )  # quick, and may find a mistake
    found = None
    if not alone:
        found = run_tests(layer, settings, notes, given, weights_taken=True)
    elif unused := [name for name in _NOT_OF_RUNS if given[name] is not None]:
        notes.warn(
            f"The runs test does not use {' or '.join(map(option, unused))}. To add the tests "
            f"that do, name their column with {option('observed')}."
        )
    elif (count := sum(isinstance(one, Real) for one in runs.categories)) > MOST_CODES:
        notes.warn(
            f"The runs test takes each of the {count:,} different numbers as a category. To "
            f"test them as numbers or counts, name their column with {option('observed')}."
        )
    names = given["name"] if given["universe"] is None else None
    mapped = partial(_category_map, layer, column, names, runs.summary().subject)
    return Report(found, runs, title, (*notes, *runs.notes), mapped)


def _are_values(layer: Layer, column: Any) -> bool:
    """Tell whether a column holds numbers that cannot be a runs test's categories."""
    series = layer.per_row(column, "column")
    try:
        Labels.read(series, "column", MutedNotes())
    except InputError:
        return pd.api.types.infer_dtype(series) in _NUMBERS
    return False


def _category_map(layer: Layer, column: Any, name: Any, subject: str) -> ZoomMap | None:
    layer = copy(layer)
    layer.notes = MutedNotes()  # the runs test has said what there is to say of the layer
    labels = Labels.read(layer.per_row(column, "column"), "column", layer.notes)
    try:
        units = layer.units(labels.codes >= 0)
    except InputError:  # a table with no geometry
        return None
    return views.category_map(units.features(name), labels, subject)
