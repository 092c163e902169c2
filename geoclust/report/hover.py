"""An invisible layer over a map's picture that names the unit under the pointer, with no script."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

_ACROSS = 2400  # steps in the picture's width, about three to a pixel
_GROUP = 256  # units; a browser skips a whole group whose bounds the pointer is not in


class Tips(NamedTuple):
    """What to say of each unit. ``units`` are planar geometries, or n × 2 coordinates."""

    units: np.ndarray
    texts: Sequence[str]


def overlay(ax: Any, tips: Tips) -> str:
    """Return the SVG, with all text escaped, for axes whose figure has been drawn."""
    width, height = ax.figure.get_size_inches()
    size = np.array([_ACROSS, round(_ACROSS * height / width)])
    to_figure = ax.transData + ax.figure.transFigure.inverted()
    shapes = tips.units if tips.units.ndim == 1 else shapely.points(tips.units)
    shapes = shapely.transform(shapes, lambda xy: np.abs(to_figure.transform(xy) - [0, 1]) * size)
    centres = shapely.get_coordinates(shapely.centroid(shapes))

    # Points, lines and specks get a square that a pointer can find.
    half = float(np.clip(400 / np.sqrt(len(shapes)), 2, 12))
    areas = shapely.area(shapes)
    specks = areas < 16
    half = half if specks.all() else 2.0
    shapes = shapely.simplify(shapes, 1.0)
    shapes[specks] = shapely.box(*(centres[specks] - half).T, *(centres[specks] + half).T)

    paths = [
        f'<path d="{path}"><title>{escape(text, quote=False)}</title></path>'
        for path, text in zip(_paths(shapes), tips.texts, strict=True)
    ]
    column, row = (centres // (_ACROSS / 24)).T
    order = np.lexsort((row, column, specks))  # specks last, so that they lie on top
    groups = "".join(
        f"<g>{''.join(paths[unit] for unit in order[start : start + _GROUP])}</g>"
        for start in range(0, len(order), _GROUP)
    )
    return f'<svg viewBox="0 0 {size[0]} {size[1]}" aria-hidden="true">{groups}</svg>'


def _paths(shapes: np.ndarray) -> list[str]:
    """Return each polygon's rings in whole steps, each corner relative to the one before."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    corners = np.rint(corners).astype(int)
    steps = [f"{x} {y}" for x, y in np.diff(corners, axis=0).tolist()]
    ends = np.searchsorted(ring, np.arange(len(rings) + 1)).tolist()
    paths = [""] * len(shapes)
    for owner, (start, stop) in zip(owners[part].tolist(), pairwise(ends), strict=True):
        x, y = corners[start]
        paths[owner] += f"M{x} {y}l{' '.join(steps[start : stop - 2])}z".replace(" -", "-")
    return paths
