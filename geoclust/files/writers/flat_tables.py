"""A frame as files hold it: no index, and columns with distinct text names."""

from __future__ import annotations

import pandas as pd

from geoclust.files.names import folded, unused


def flat(frame: pd.DataFrame, index: bool | None = None) -> pd.DataFrame:
    """Give the columns distinct text names, and put the index in front as columns.

    With None, the index is kept unless it only numbers the rows 0, 1, 2 and so on.
    """
    if index is None:
        index = any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame)))
    names: dict[str, str] = {}
    repeats: dict[str, int] = {}
    for column in frame.columns:
        name = text = "_".join(map(str, column)) if isinstance(column, tuple) else str(column)
        while folded(name) in names:
            repeats[text] = repeats.get(text, 1) + 1
            name = f"{text}_{repeats[text]}"
        names[folded(name)] = name
    result = frame.reset_index(drop=True)
    result.columns = list(names.values())
    if index:
        result = result.copy()  # pandas warns of an insertion into a frame of many pieces
        for level, name in enumerate(frame.index.names):
            label = unused("index" if name is None else str(name), result.columns)
            result.insert(level, label, frame.index.get_level_values(level))
    return result


def geometry_name(table: pd.DataFrame) -> str | None:
    """Return the name of the active geometry column, if there is one."""
    name = getattr(table, "active_geometry_name", None) if hasattr(type(table), "crs") else None
    return name if name in table.columns else None
