"""Maps of numbered areas: the clusters of a scan, and hot and cold spots."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from geoclust.plots import maps, style
from geoclust.plots.labels import AreaLabels
from geoclust.windows.outlines import first_alike

MOST_NUMBERED = 10
LEFT_OUT = "Left out"
_STRONG = {"high": style.OBSERVED, "low": style.AREAL}
_BROAD = {"high": "#F3D27A", "low": "#C3BEE3"}
_PALE = {"high": "#F0B088", "low": "#93C4E2"}
_FAINT = {"high": "#F7E3D2", "low": "#D3E5F0"}


class Look(NamedTuple):
    """How an area is drawn: its entry in the legend, its fill, and its label."""

    key: str
    colour: str
    label: str
    firm: bool = True  # or else its outline is dashed


def cluster_looks(clusters: pd.DataFrame, alpha: float, broad: Collection[int] = ()) -> list[Look]:
    """Say how to draw each of a scan's clusters. Those numbered in ``broad`` are trends."""
    looks, colours = [], {}
    for row in clusters.itertuples():
        side, number = str(row.direction), str(row.cluster)
        if not row.pvalue <= alpha:
            look = Look("No cluster", style.BACKGROUND, "Best candidate", False)
        elif "category" in clusters:
            key = f"More of {str(row.category)!r}"
            colours.setdefault(key, style.CATEGORIES[len(colours) % 7])
            look = Look(key, colours[key], number)
        elif row.verdict == "not significant":
            look = Look(f"Only looks {side} beside a stronger cluster", _FAINT[side], number, False)
        elif row.cluster in broad:
            key = f"Broad trend: {side} overall, but not in most of its units"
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
        Look("Hot spot" if side == "high" else "Cold spot", _STRONG[side], str(number))
        for number, side in enumerate(clusters["direction"], 1)
    ]


def unit_keys(
    labels: pd.Series, looks: Sequence[Look], rest: str
) -> tuple[np.ndarray, dict[str, str]]:
    """Return each row's entry in the legend, and the colours of the entries in their order."""
    keys = np.array([rest, *(look.key for look in looks), LEFT_OUT], object)
    colours = {look.key: look.colour for look in looks}
    colours |= {rest: style.BACKGROUND, LEFT_OUT: style.VERDICTS["not tested"]}
    return keys[labels.to_numpy(int, na_value=-1)], colours


def shown_rows(shapes: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the rows to draw: one for each unit, though a long table has many.

    Points at one place are all kept if their keys differ.
    """
    rows = np.flatnonzero(~shapely.is_missing(shapes))
    place, left_out = first_alike(shapes[rows]), keys[rows] == LEFT_OUT
    again = pd.DataFrame({"place": place, "key": keys[rows]}).duplicated().to_numpy()
    return rows[~again & ~(left_out & np.isin(place, place[~left_out]))]


def plot_areas(
    ax: Axes | None,
    shapes: np.ndarray,
    labels: pd.Series,
    outlines: Sequence[Any],
    looks: Sequence[Look],
    *,
    title: str,
    rest: str = "No cluster",
    wrap: int = 75,
) -> Axes:
    """Colour the units by their area, and outline and number the areas.

    ``shapes`` are planar, or None. ``labels`` has each one's area: 0 for none, and missing if it
    was left out. There is a planar outline and a look for each area.
    """
    keys, colours = unit_keys(labels, looks, rest)
    rows = shown_rows(shapes, keys)
    ax = maps.plot_map(ax, shapes[rows], keys[rows], colours, title=title, wrap=wrap)
    outline_areas(ax, outlines, looks)
    return ax


def outline_areas(ax: Axes, outlines: Sequence[Any], looks: Sequence[Look]) -> None:
    """Outline areas on a map of the same units, and number the first of them."""
    if not len(outlines):
        return
    firm, shapes = np.array([look.firm for look in looks]), np.array(outlines, object)
    width = 1.0 if len(looks) <= MOST_NUMBERED else 0.6 if len(looks) < 200 else 0.2
    for chosen, dashes in ((firm, "-"), (~firm, "--")):
        if chosen.any():
            path = maps.polygon_path(shapes[chosen])
            ax.add_artist(PathPatch(path, fill=False, ec=style.INK, lw=width, ls=dashes, zorder=3))
    AreaLabels(ax, outlines, [look.label for look in looks[:MOST_NUMBERED]])
