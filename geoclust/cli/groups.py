"""``--by``: the rows of each group, and what became of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geoclust.dispatch import Answer
from geoclust.errors import InputError, Notes, counted, listing, warn
from geoclust.files.names import folded
from geoclust.prepare import values
from geoclust.prepare.lookup import attribute_names, column


@dataclass
class Group:
    """Rows that are analysed together; without ``--by``, all of them, with no value."""

    rows: np.ndarray | slice
    value: Any = None
    title: str = ""
    universe: pd.DataFrame | None = None
    answer: Answer | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def split(by: pd.Series, universe: pd.DataFrame | None) -> list[Group]:
    """Return the groups in order, each with its part of the universe."""
    if by.dtype.kind == "f" and (by % 1 > 0).any():
        raise InputError(f"--by needs categories, and column {by.name!r} holds measurements.")
    rows = _rows(by)
    if not rows:
        raise InputError(f"Column {by.name!r} is empty, so --by has no groups.")
    lost = np.delete(by.index, np.concatenate(list(rows.values())))
    if len(lost):
        warn(f"Left out {counted(len(lost), 'row')} with no {by.name!r} (rows {listing(lost)}).")
    groups = [Group(at, value, f"{by.name} = {value}", universe) for value, at in rows.items()]
    if universe is None:
        return groups
    if folded(by.name) not in map(folded, attribute_names(universe)):
        warn(f"The universe has no column {by.name!r}, so each group is set against all of it.")
        return groups
    parts = {str(value): at for value, at in _rows(column(universe, by.name, Notes())).items()}
    for group in groups:
        group.universe = universe.iloc[parts.get(str(group.value), [])]
        if group.universe.empty:
            group.error = f"The universe has no unit with {group.title}."
    return groups


def _rows(by: pd.Series) -> dict[Any, np.ndarray]:
    codes, labels = values.categories(by, "by", Notes())
    # A column of whole numbers with gaps is stored as floats.
    labels = [int(label) if isinstance(label, float) else label for label in labels]
    places = pd.Series(codes).groupby(codes).indices
    return {label: places[code] for code, label in enumerate(labels)}
