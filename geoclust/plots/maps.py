"""Maps of units coloured by a label."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from geoclust.plots import style

MOST_POLYGONS = 50_000  # beyond this a polygon is smaller than a dot, and far slower to draw
_LONGEST = 60  # characters on one line of the legend


def plot_map(
    ax: Axes | None,
    units: np.ndarray,
    labels: Any,
    colours: Mapping[Any, str],
    *,
    title: str,
    outline: Any = None,
    wrap: int = 75,
) -> Axes:
    """Map planar ``units`` (shapely geometries, or n × 2 coordinates) by their labels.

    Labels are drawn in the order of ``colours``, so the last lies on top.
    """
    ax = style.axes(ax, (7.0, 5.2))
    labels = np.asarray(labels, dtype=object)
    handles = []
    for label, colour in colours.items():
        chosen = units[labels == label]
        if len(chosen):
            _draw(ax, chosen, colour, len(units))
            name = textwrap.fill(str(label), _LONGEST, drop_whitespace=False)
            text = f"{style.literal(name)} ({len(chosen):,})"
            handles.append(Patch(facecolor=colour, edgecolor="#BBBBBB", label=text))
    if outline is not None:
        ax.add_patch(
            PathPatch(polygon_path(outline), fill=False, edgecolor=style.INK, linewidth=0.5)
        )
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    style.finish(ax, title, wrap=wrap)
    if len(handles) <= 24:
        widest = max((len(str(handle.get_label())) for handle in handles), default=0)
        style.legend(ax, handles, columns=min(4, max(1, 100 // (widest + 8))))
    return ax


def _draw(ax: Axes, units: np.ndarray, colour: str, total: int) -> None:
    if units.ndim == 1:
        filled = (shapely.area(units) > 0) & (total <= MOST_POLYGONS)
        if filled.any():
            edge = "#BBBBBB" if colour == style.VERDICTS["not tested"] else "white"
            width = min(0.4, 10 / total**0.5)
            path = polygon_path(units[filled])
            # add_patch would walk every segment in Python to find the limits.
            ax.add_artist(PathPatch(path, facecolor=colour, edgecolor=edge, linewidth=width))
            ax.update_datalim(np.asarray(path.vertices))
        units = shapely.get_coordinates(shapely.centroid(units[~filled]))
    if len(units):
        pale = colour in (style.BACKGROUND, style.VERDICTS["not tested"])
        ax.scatter(
            units[:, 0],
            units[:, 1],
            s=float(np.clip(12_000 / total, 0.3, 22)),
            color=colour,
            edgecolors="#AAAAAA",
            linewidths=0.4 if pale and total < 5000 else 0,
            rasterized=total > 5000,
        )


def polygon_path(polygons: Any) -> Path:
    """Return polygons as one path, with their holes."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(polygons)))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.diff(ring, prepend=-1) != 0
    return Path(vertices, np.where(starts, Path.MOVETO, Path.LINETO).astype(np.uint8))
