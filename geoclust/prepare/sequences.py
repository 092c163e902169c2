"""Builds the input of the runs tests from a GeoDataFrame."""

from __future__ import annotations

from typing import Any

import pandas as pd

from geoclust import options
from geoclust.catalogue.analyses.runs import COMPAT
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inputs.neighbours import Neighbours
from geoclust.inputs.sequences import Labels, Sequences
from geoclust.prepare.columns import only_column, per_row
from geoclust.prepare.weights import prepare_neighbours


def prepare_sequences(
    frame: pd.DataFrame,
    weights: Any,
    column: Any,
    notes: Notes,
    runner: Runner,
    *,
    compat: str | None,
    snap: float,
) -> Sequences:
    """Check the accessor's arguments and return the sequences they describe."""
    options.check(COMPAT, compat)
    if isinstance(weights, str):
        if weights not in CONTIGUITY and weights in frame.columns:
            raise InputError(
                f"The first argument is the weights, and {weights!r} is a column. "
                f"Pass it as column={weights!r}."
            )
        options.choice("weights", weights, CONTIGUITY)
    if column is None:
        column = only_column(frame, _is_categorical, "categorical", "column")
    labels = Labels.read(per_row(frame, column, "column", notes), "column", notes)
    found = prepare_neighbours(
        frame,
        weights,
        notes,
        runner,
        keep=labels.codes >= 0,
        snap=snap,
        ties=labels.codes,
        spqdep=compat is not None,
    )
    fields = dict(vars(found))
    units = fields.pop("units")  # a result keeps only the geometry that its map needs
    shapes = None if units is None else units.geometry if units.are_polygons else units.coords
    return Sequences(labels.at(found.rows), Neighbours(**fields), compat, shapes)


def _is_categorical(series: pd.Series) -> bool:
    """Tell categories from names, ids and measurements, whose values seldom repeat."""
    if series.dtype.kind in "mMc" or (series.dtype.kind == "f" and (series % 1 > 0).any()):
        return False
    try:
        distinct, known = series.nunique(), series.count()
    except TypeError:  # lists and other compound values
        return False
    most = min(known / 2, 20) if series.dtype.kind in "iuf" else known / 2
    return bool(distinct > 1 and (series.dtype.name == "category" or distinct <= max(most, 2)))
