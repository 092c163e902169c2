"""Maps of units coloured by a label."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from geoclust.plots import style

MOST_POLYGONS = 50_000  # beyond this, the polygons that are smaller than a dot are drawn as one
_DOTS_ACROSS = 800  # of the smallest size, on a map
_MANY_DOTS = 5000
_RARE = 0.01  # of the units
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
    """Map planar ``units`` (shapely geometries, or n × 2 coordinates) by their labels."""
    ax = style.axes(ax, (7.0, 5.2))
    labels = np.asarray(labels, dtype=object)
    handles, dots, shades, dot = [], [], [], _dot_width(units)
    for label, colour in colours.items():
        chosen = units[labels == label]
        if len(chosen):
            dots.append(_fill(ax, chosen, colour, len(units), dot))
            shades.append(colour)
            name = textwrap.fill(str(label), _LONGEST, drop_whitespace=False)
            text = f"{style.literal(name)} ({len(chosen):,})"
            handles.append(Patch(facecolor=colour, edgecolor="#BBBBBB", label=text))
    if any(map(len, dots)):
        _scatter(ax, dots, shades, len(units))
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


def _dot_width(units: np.ndarray) -> float:
    """Return the ground that one dot covers, or 0 if every polygon is to be drawn in full."""
    if units.ndim == 2 or len(units) <= MOST_POLYGONS:
        return 0.0
    return float(np.ptp(shapely.total_bounds(units).reshape(2, 2), axis=0).max() / _DOTS_ACROSS)


def _fill(ax: Axes, units: np.ndarray, colour: str, total: int, dot: float) -> np.ndarray:
    """Draw the polygons, and return the coordinates of the units that are left to show as dots."""
    if units.ndim == 2:
        return units
    filled = shapely.area(units) > dot**2
    if filled.any():
        edge = "#BBBBBB" if colour == style.VERDICTS["not tested"] else "white"
        width, shapes = min(0.4, 10 / total**0.5), units[filled]
        path = polygon_path(shapely.simplify(shapes, dot / 4) if dot else shapes)
        # add_patch would walk every segment in Python to find the limits.
        patch = PathPatch(path, facecolor=colour, edgecolor=edge, linewidth=width)
        ax.add_artist(patch).set_rasterized(dot > 0)
        ax.update_datalim(np.asarray(path.vertices))
    return shapely.get_coordinates(shapely.centroid(units[~filled]))


def _scatter(ax: Axes, dots: Sequence[np.ndarray], colours: Sequence[str], total: int) -> None:
    """Draw the colours mixed, since whichever lay on top would seem to cluster in every town.

    A rare colour still lies on top, and on a small map the pale ones lie beneath.
    """
    sizes = np.array([len(own) for own in dots])
    backgrounds = (style.BACKGROUND, style.VERDICTS["not tested"])
    pale = np.isin(colours, backgrounds) & (total < _MANY_DOTS)
    levels = np.where(pale, -1, sizes < _RARE * total)
    codes = np.repeat(np.arange(len(dots)), sizes)
    order = np.argsort(levels[codes] + np.random.default_rng(0).random(len(codes)))
    x, y = np.concatenate(dots)[order].T
    ax.scatter(
        x,
        y,
        s=float(np.clip(12_000 / total, 0.3, 22)),
        color=to_rgba_array(colours)[codes[order]],
        edgecolors="#AAAAAA",
        linewidths=(0.4 * pale[codes[order]]).tolist() if pale.any() else 0,
        rasterized=total > _MANY_DOTS,
    )


def polygon_path(polygons: Any) -> Path:
    """Return polygons as one path, with their holes."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(polygons)))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.diff(ring, prepend=-1) != 0
    return Path(vertices, np.where(starts, Path.MOVETO, Path.LINETO).astype(np.uint8))
