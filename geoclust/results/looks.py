"""What each unit and area is called in a legend, and its colour, on every kind of map."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
HOT, COLD = "#D55E00", "#0072B2"
BACKGROUND, INK = "#E4E4E4", "#222222"
CATEGORIES = (COLD, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", HOT, "#F0E442", INK)
VERDICTS = {
    "clustered": HOT,
    "dispersed": COLD,
    "not significant": BACKGROUND,
    "not tested": "#FFFFFF",
}
SHADES = ("#FDF0E3", "#FBCFA3", "#F5A25D", "#DE6F1E", "#A84300")
MOST_NUMBERED = 10
LEFT_OUT = "Left out"
NO_CLUSTER, NO_SPOT = "No cluster", "Neither hot nor cold"
SPOT_NAMES = {"hot": "Hot spot", "cold": "Cold spot", "neither": NO_SPOT}

_STRONG = {"high": HOT, "low": COLD}
_PALE = {"high": "#F0B088", "low": "#93C4E2"}
_BROAD = {"high": "#F3D27A", "low": "#C3BEE3"}
_FAINT = {"high": "#F7E3D2", "low": "#D3E5F0"}


class Look(NamedTuple):
    """How an area is drawn: its entry in the legend, its fill, and its label."""

    key: str
    colour: str
    label: str
    firm: bool = True  # or else its outline is dashed


class Legend(NamedTuple):
    """Each row's entry, the entries' colours from the most telling down, and the areas' looks."""

    keys: np.ndarray
    colours: dict[str, str]
    looks: Sequence[Look] = ()

    @property
    def codes(self) -> np.ndarray:
        """The position of each row's entry."""
        return pd.Index(list(self.colours)).get_indexer(pd.Index(self.keys))

    def shown_rows(self, shapes: np.ndarray, n_units: int | None = None) -> np.ndarray:
        """Return the rows to draw: the most telling one of each unit, if the table is long."""
        import shapely

        from geoclust.results.alike import distinct

        rows = np.flatnonzero(~(shapely.is_missing(shapes) | shapely.is_empty(shapes)))
        if n_units is not None and (self.keys[rows] != LEFT_OUT).sum() <= n_units:
            return rows
        rows = rows[np.argsort(self.codes[rows], kind="stable")]
        return np.sort(rows[distinct(shapes[rows])])


def cluster_looks(clusters: pd.DataFrame, alpha: float, broad: Collection[int] = ()) -> list[Look]:
    """Say how to draw each of a scan's clusters. Those numbered in ``broad`` are trends."""
    looks: list[Look] = []
    colours: dict[str, str] = {}
    for row in clusters.itertuples():
        side, number = str(row.direction), str(row.cluster)
        if not row.pvalue <= alpha:
            look = Look(NO_CLUSTER, BACKGROUND, "Best candidate", False)
        elif "category" in clusters:
            key = f"More of {str(row.category)!r}"
            look = Look(key, colours.setdefault(key, CATEGORIES[len(colours) % 7]), number)
        elif row.verdict == "not significant":
            look = Look(f"Only looks {side} beside a stronger cluster", _FAINT[side], number, False)
        elif row.cluster in broad:
            key = f"Broad trend: {side} overall"
            look = Look(key, _BROAD[side], f"{number}: broad trend", False)
        elif row.verdict == "uneven":
            look = Look(f"{side.capitalize()}, from single units", _PALE[side], number)
        else:
            look = Look(f"{side.capitalize()} cluster", _STRONG[side], number)
        looks.append(look)
    return looks


def spot_looks(clusters: pd.DataFrame) -> list[Look]:
    """Say how to draw each area of hot or cold spots."""
    return [
        Look(SPOT_NAMES["hot" if side == "high" else "cold"], _STRONG[side], str(number))
        for number, side in enumerate(clusters["direction"], 1)
    ]


def area_legend(labels: pd.Series, looks: Sequence[Look], rest: str) -> Legend:
    """Colour rows by their area, which is 0 for the ``rest`` and missing for those left out."""
    keys = np.array([rest, *(look.key for look in looks), LEFT_OUT], object)
    colours = {look.key: look.colour for look in looks}
    colours |= {rest: BACKGROUND, LEFT_OUT: VERDICTS["not tested"]}
    return Legend(keys[labels.to_numpy(int, na_value=-1)], colours, looks)


def legend_of(result: Any, layers: dict[str, Any]) -> Legend:
    """Colour the units of a result as its ``layers`` declare."""
    units = layers["units"]
    if units.palette == "spots":
        return area_legend(result.labels, spot_looks(result.clusters), NO_SPOT)
    if units.palette == "clusters":
        looks = cluster_looks(result.clusters, result.alpha, getattr(result, "broad_trends", ()))
        return area_legend(units.table[units.colour], looks, NO_CLUSTER)
    values = units.table[units.colour]
    groups = [str(value) for value in np.unique(values.dropna())]
    colours = VERDICTS if units.palette == "verdicts" else dict(zip(groups, cycle(CATEGORIES)))
    keys = np.where(values.isna(), LEFT_OUT, [str(value) for value in values.tolist()])
    return Legend(keys.astype(object), colours | {LEFT_OUT: VERDICTS["not tested"]})
