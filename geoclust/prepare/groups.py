"""Splits a layer's rows into the groups of a column."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import named
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import values


def group_rows(by: pd.Series, notes: Notes) -> dict[Any, np.ndarray]:
    """Return the positions of each group's rows, with the groups in order."""
    if by.dtype.kind == "f" and (by % 1 > 0).any():
        raise InputError(
            f"{named('by')} needs categories, and column {by.name!r} holds measurements."
        )
    codes, labels = values.categories(by, "by", notes)
    if not len(labels):
        raise InputError(f"Column {by.name!r} is empty, so {named('by')} has no groups.")
    if len(lost := by.index[codes < 0]):
        notes.warn(
            f"Left out {counted(len(lost), 'row')} with no {by.name!r} (rows {listing(lost)})."
        )
    # A column of whole numbers with gaps is stored as floats.
    labels = [int(label) if isinstance(label, float) else label for label in labels]
    places = pd.Series(codes).groupby(codes).indices
    return {label: places[code] for code, label in enumerate(labels)}
