"""The map of the scan."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from geoclust.methods.scan import words
from geoclust.methods.scan.result import ScanResult
from geoclust.plots import maps, style

_MOST_NUMBERED = 30
_PALE = {"high": "#F0BE96", "low": "#A6CEE6"}
_STRONG = {"high": style.OBSERVED, "low": style.AREAL}


def plot_clusters(ax: Axes | None, result: ScanResult) -> Axes:
    """Colour the clusters' units, and outline and number each cluster."""
    names, colours = ["No cluster"], {"No cluster": style.BACKGROUND}
    for row in result.clusters[: result._n_significant].itertuples():
        name, holds = f"{row.direction.capitalize()} cluster", row.verdict == "clustered"
        colour = (_STRONG if holds else _PALE)[row.direction]
        if result.kind == "categories":
            name = f"More of {str(row.category)!r}"
            colour = colours.get(name, style.CATEGORIES[(len(colours) - 1) % 7])
        elif not holds:
            name += ", but may be extra variation"
        names.append(name)
        colours[name] = colour
    shapes = result._places.shapes
    known = ~shapely.is_missing(shapes)
    labels = np.array([*names, "Left out"], object)[result.labels.fillna(-1).to_numpy(int)]
    title = f"Scan of {words.subject(result)}. {result._verdict_sentence()}"
    colours = {"Left out": style.VERDICTS["not tested"], **colours}
    ax = maps.plot_map(ax, shapes[known], labels[known], colours, title=title)
    outline_clusters(ax, result)
    return ax


def outline_clusters(ax: Axes, result: ScanResult) -> None:
    """Outline and number the clusters on a map of the same units."""
    for row, outline in zip(result.clusters.itertuples(), result._planar, strict=True):
        significant = row.cluster <= result._n_significant
        line = {"linewidth": 1.2, "linestyle": "-" if significant else "--"}
        edge = PathPatch(
            maps.polygon_path(outline), fill=False, edgecolor=style.INK, zorder=3, **line
        )
        ax.add_artist(edge)
        if row.cluster <= _MOST_NUMBERED:
            _number(ax, outline, str(row.cluster) if significant else "Best candidate")


def _number(ax: Axes, outline: shapely.Geometry, text: str) -> None:
    """Write on a large cluster, and just above a small one, which the label would hide."""
    part = max(shapely.get_parts(outline), key=shapely.area)
    spot, lift = part.point_on_surface().coords[0], 0
    if np.sqrt(part.area) < 0.06 * len(text) ** 0.5 * max(ax.dataLim.width, ax.dataLim.height):
        points = shapely.get_coordinates(part)
        spot, lift = points[points[:, 1].argmax()], 13
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": style.INK, "lw": 0.6}
    ax.annotate(
        text,
        spot,
        (0, lift),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8.5,
        fontweight="bold",
        color=style.INK,
        bbox=box,
        arrowprops={"arrowstyle": "-", "lw": 0.8, "shrinkA": 0, "shrinkB": 0} if lift else None,
        zorder=4,
    )
