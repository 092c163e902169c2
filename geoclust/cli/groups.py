"""``--by``: the rows of each group, and what became of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geoclust.dispatch import Answer
from geoclust.errors import MutedNotes, Notes, warn
from geoclust.files.names import folded
from geoclust.prepare.groups import group_rows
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
    rows = group_rows(by, Notes())
    groups = [Group(at, value, f"{by.name} = {value}", universe) for value, at in rows.items()]
    if universe is None:
        return groups
    if folded(by.name) not in map(folded, attribute_names(universe)):
        warn(f"The universe has no column {by.name!r}, so each group is set against all of it.")
        return groups
    theirs = group_rows(column(universe, by.name, Notes()), MutedNotes())
    parts = {str(value): at for value, at in theirs.items()}
    for group in groups:
        group.universe = universe.iloc[parts.get(str(group.value), [])]
        if group.universe.empty:
            group.error = f"The universe has no unit with {group.title}."
    return groups
