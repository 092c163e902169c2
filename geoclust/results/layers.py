"""The layers that a result offers to a map, and how to draw them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import pandas as pd

Palette = Literal["verdicts", "spots", "clusters", "groups", "amounts", "outlines"]


@dataclass(frozen=True)
class MapLayer:
    """A table to map, and how to draw it.

    Attributes
    ----------
    table : GeoDataFrame
        A DataFrame if the input had no geometry.
    colour : str
        The column to colour by.
    palette : str
        What that column holds: ``"verdicts"``, ``"spots"`` (hot or cold), ``"clusters"`` (numbers,
        with 0 for none), ``"groups"`` or ``"amounts"``. ``"outlines"`` are drawn with no fill.
    label : str
        The column to label each feature with, if any.
    period : (str, str) or None
        The columns with each feature's first and last period.
    step : str or int
        The length of a period: ``"day"`` to ``"year"``, or a number of days.
    new_features : bool
        Whether the rows are features of their own, such as hexagons. Otherwise there is one for
        each row of the input, on its index.
    """

    table: pd.DataFrame
    _: KW_ONLY
    colour: str = ""
    palette: Palette = "groups"
    label: str = ""
    period: tuple[str, str] | None = None
    step: str | int = "day"
    new_features: bool = False

    @property
    def attributes(self) -> pd.DataFrame:
        """The table without its geometry."""
        return pd.DataFrame(self.table.select_dtypes(exclude="geometry"))


def storable(clusters: pd.DataFrame, sentences: Sequence[str]) -> pd.DataFrame:
    """Return clusters as a file can hold them, each with its sentence as ``summary``."""
    table = clusters.replace({"relative_risk": {np.inf: np.nan}}).reset_index(drop=True)
    table["members"] = pd.Series([", ".join(map(str, own)) for own in table["members"]], dtype=str)
    for name in {"center", "category", "scarce_category"} & set(
        table.select_dtypes(exclude="number")
    ):
        table[name] = table[name].map(str).astype(str)
    table.insert(len(table.columns) - 1, "summary", pd.Series(sentences, dtype=str))
    return table
