"""Labels that stand beside the areas they name, with a line to each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from geoclust.plots import style

_SIZE = 8.5  # points, as are the next three
_PAD = 0.2 * _SIZE
_CLEAR = 3.5  # round a label
_STEP = 5  # between the places that are tried
_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": style.INK, "lw": 0.6}
_LINE = {"arrowstyle": "-", "lw": 0.7, "color": style.INK, "shrinkA": 0, "shrinkB": 0}


class AreaLabels(Artist):
    """Labels the first outlines with ``texts``.

    They are placed each time the figure is drawn, because only then is the map's scale known.
    """

    zorder = 3.5  # just before the labels

    def __init__(self, ax: Axes, outlines: Sequence[Any], texts: Sequence[str]) -> None:
        super().__init__()
        self.outlines = np.array(outlines, object)
        self.labels = [
            ax.annotate(
                style.literal(text),
                outline.point_on_surface().coords[0],
                outline.point_on_surface().coords[0],
                ha="center",
                va="center",
                fontsize=_SIZE,
                fontweight="bold",
                color=style.INK,
                bbox=_BOX,
                arrowprops=_LINE,
                zorder=4,
                in_layout=False,
            )
            for text, outline in zip(texts, outlines, strict=False)
        ]
        self.set_in_layout(False)
        self._placed_for: Any = None
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        """Move each label to the nearest place where it covers no area and no other label."""
        ax: Any = self.axes
        point = renderer.points_to_pixels(1.0)
        view = np.r_[ax.bbox.size / point, ax.viewLim.extents].round(6).tolist()
        if view == self._placed_for:
            return
        self._placed_for = view
        corner = ax.bbox.p0
        outlines = shapely.simplify(
            shapely.transform(
                self.outlines, lambda xy: (ax.transData.transform(xy) - corner) / point
            ),
            0.3,
        )
        sizes = [Text.get_window_extent(label, renderer).size / point for label in self.labels]
        back = ax.transData.inverted().transform
        places = _places(outlines, np.array(sizes) / 2 + _PAD, ax.bbox.size / point)
        for label, ends in zip(self.labels, places, strict=True):
            label.set_visible(ends is not None)
            if ends is not None:
                label.xyann, label.xy = map(tuple, back(ends * point + corner))


def _places(outlines: np.ndarray, halves: np.ndarray, page: np.ndarray) -> list[np.ndarray | None]:
    """Return the middle of each label and the end of its line, or None if it has no room."""
    parts, owner = shapely.get_parts(outlines, return_index=True)
    taken: list[tuple[Any, Any]] = []
    x, y = np.mgrid[0 : page[0] : _STEP, 0 : page[1] : _STEP].reshape(2, -1)
    found: list[np.ndarray | None] = []
    for number, (across, up) in enumerate(halves):
        target = max(parts[owner == number], key=shapely.area)
        inner = target.buffer(-2, quad_segs=2)
        end = target.point_on_surface() if inner.is_empty else inner
        fits = (np.abs(x - page[0] / 2) + across < page[0] / 2) & (
            np.abs(y - page[1] / 2) + up < page[1] / 2
        )
        spots = shapely.points(x[fits], y[fits])
        shapely.prepare(end)
        spots = spots[shapely.dwithin(end, spots, across + 60)]
        lines = shapely.shortest_line(end, spots)
        at = shapely.get_coordinates(spots)
        reach = np.array([across, up]) + _CLEAR
        boxes = shapely.box(*(at - reach).T, *(at + reach).T)
        cost = shapely.length(lines)
        for shapes, penalty, on_own in ((boxes, 100, np.inf), (lines, 12, 0)):
            part, hit = shapely.STRtree(shapes).query(parts, "intersects")
            cost[hit[owner[part] != number]] += penalty
            cost[hit[owner[part] == number]] += on_own
        for box, line in taken:
            cost[shapely.intersects(box, boxes)] = np.inf
            cost += 40 * (shapely.intersects(line, boxes) | shapely.intersects(box | line, lines))
        if not np.isfinite(cost).any():
            found.append(None)
            continue
        best = cost.argmin()
        taken.append((boxes[best].buffer(1 - _CLEAR), lines[best]))
        found.append(shapely.get_coordinates(lines[best])[::-1])
    return found
