"""Maps of numbered areas: the clusters of a scan, and hot and cold spots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from geoclust.plots import maps, style
from geoclust.plots.labels import AreaLabels
from geoclust.results.looks import (
    MOST_NUMBERED,
    NO_CLUSTER,
    Look,
    area_legend,
    cluster_looks,
    spot_looks,
)

__all__ = ["cluster_looks", "mark_outliers", "outline_areas", "plot_areas", "spot_looks"]

OUTLIERS = {"high": "High, unlike its neighbours", "low": "Low, unlike its neighbours"}


def plot_areas(
    ax: Axes | None,
    shapes: np.ndarray,
    labels: pd.Series,
    outlines: Sequence[Any],
    looks: Sequence[Look],
    *,
    title: str,
    rest: str = NO_CLUSTER,
    n_units: int | None = None,
    outliers: pd.Series | None = None,
    wrap: int = 75,
) -> Axes:
    """Colour the units by their area, and outline and number the areas.

    ``shapes`` are planar, or None. ``labels`` has each one's area: 0 for none, and missing if it
    was left out. There is a planar outline and a look for each area. With ``n_units``, rows in
    one place are counted singly unless the table is long.
    """
    legend = area_legend(labels, looks, rest)
    rows = legend.shown_rows(shapes, n_units)
    ax = maps.plot_map(ax, shapes[rows], legend.keys[rows], legend.colours, title=title, wrap=wrap)
    outline_areas(ax, outlines, looks)
    if outliers is not None and (marks := mark_outliers(ax, shapes[rows], by_side(outliers, rows))):
        style.legend(ax, [*ax.get_legend().legend_handles, *marks], columns=3)  # type: ignore[union-attr]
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


def by_side(outliers: pd.Series, rows: np.ndarray) -> dict[str, np.ndarray]:
    """Return the positions, among these rows, of the high outliers and of the low ones."""
    sides = outliers.to_numpy(object, na_value="")[rows]
    return {side: np.flatnonzero(sides == side) for side in OUTLIERS}


def mark_outliers(ax: Axes, shapes: np.ndarray, outliers: Mapping[str, np.ndarray]) -> list[Any]:
    """Put a triangle on the units at these positions, and return the entries for a legend."""
    size = float(np.clip(20_000 / len(shapes), 3, 26))
    return [
        ax.scatter(
            shapely.get_x(points := shapely.point_on_surface(shapes[units])),
            shapely.get_y(points),
            s=size,
            marker="^" if side == "high" else "v",
            color=style.INK,
            linewidths=0,
            zorder=3,
            label=f"{OUTLIERS[side]} ({len(units):,})",
        )
        for side, units in outliers.items()
        if len(units)
    ]
