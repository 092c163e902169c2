"""Packs a map for the report's script, which zooms and pans it with no network."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from geoclust.plots import areas, maps, style
from geoclust.report.figures import picture
from geoclust.results.looks import MOST_NUMBERED, Legend

_MOST_CORNERS = 700_000  # of all units together: about 1 MB
_MOST_POLYGONS = 200_000  # beyond this, the smallest units are dots
_STEPS = 24  # across a small unit
_SIGNS = {"high": "▲", "low": "▼"}


@dataclass(frozen=True)
class View:
    """One colouring of a map. The legend and the tips have an entry for each unit."""

    name: str
    caption: str
    legend: Legend
    outlines: Sequence[Any] = ()  # planar, one for each of the legend's looks
    tips: Mapping[str, Sequence[str]] = field(default_factory=dict)
    outliers: Mapping[str, np.ndarray] = field(default_factory=dict)  # the high and the low units

    @property
    def key(self) -> list[tuple[str, str, str]]:
        """The sign, colour and text of each entry of the legend that is in use."""
        counts = np.bincount(self.legend.codes, minlength=len(self.legend.colours))
        entries = zip(self.legend.colours.items(), counts, strict=True)
        key = [("", colour, f"{name} ({n:,})") for (name, colour), n in entries if n]
        for side, units in self.outliers.items():
            key += [(_SIGNS[side], "", f"{areas.OUTLIERS[side]} ({len(units):,})")] * bool(
                len(units)
            )
        return key


@dataclass(frozen=True)
class ZoomMap:
    """Planar units with their views. The first of the ``tips`` is each unit's name."""

    name: str
    shapes: np.ndarray
    tips: Mapping[str, Sequence[str]]
    views: Sequence[View]
    borders: Sequence[Any] = ()  # such as of states
    metres: float | None = None  # in the plane's unit

    def figure(self, *names: str) -> dict[str, Any]:
        """Return what the page needs to show the views with these names."""
        shown = [(at, view) for at, view in enumerate(self.views) if view.name in names]
        first = shown[0][1]

        def draw() -> Any:
            across, up = np.ptp(shapely.total_bounds(self.shapes).reshape(2, 2), axis=0)
            ax = style.axes(None, (6.9, float(np.clip(6.9 * up / (across or 1) + 0.3, 2.6, 5.6))))
            maps.plot_map(ax, self.shapes, first.legend.keys, first.legend.colours, title="")
            areas.outline_areas(ax, first.outlines, first.legend.looks)
            areas.mark_outliers(ax, self.shapes, first.outliers)
            if (legend := ax.get_legend()) is not None:
                legend.remove()  # the page has it as text, which fits any length and alphabet
            return ax

        return {
            "map": self.name,
            "id": f"map-{self.name}-{shown[0][0]}",
            "numbers": " ".join(str(at) for at, _ in shown),
            "views": [view for _, view in shown],
            "picture": picture(draw, dpi=130),
        }

    def packed(self) -> str:
        """Return the map as gzipped JSON in base 64, where no text can be taken for code."""
        bounds = shapely.bounds(self.shapes)
        low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
        extent = float((high - low).max()) or 1.0
        widths = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
        spacing = float(np.median(widths)) or extent / len(widths) ** 0.5
        small = np.quantile(widths, 0.05) or spacing / 10
        step = float(np.clip(small / _STEPS, extent / 2**22, extent / 2000))

        def pack(shapes: Any, tolerance: Any = step) -> dict[str, list[int]]:
            lighter = shapely.simplify(np.asarray(shapes, object), tolerance)
            return _packed(lighter, np.array([low[0], high[1]]), step)

        shapes, tolerance = self.shapes.copy(), np.maximum(step, widths / 100)
        dots = shapely.area(shapes) == 0
        dots[np.argsort(-widths, kind="stable")[_MOST_POLYGONS:]] = True
        shapes[dots] = shapely.centroid(shapes[dots])
        for _ in range(2):
            if shapely.get_num_coordinates(shapes[~dots]).sum() > _MOST_CORNERS:
                shapes, tolerance = shapely.simplify(shapes, tolerance), 3 * tolerance
        views = [
            {
                "colours": list(view.legend.colours.values()),
                "codes": view.legend.codes.tolist(),
                "areas": pack(view.outlines),
                "firm": [look.firm for look in view.legend.looks],
                "labels": [look.label for look in view.legend.looks[:MOST_NUMBERED]],
                "marks": [
                    [i, _SIGNS[side]] for side, own in view.outliers.items() for i in own.tolist()
                ],
                "tips": _lines(view.tips),
            }
            for view in self.views
        ]
        data = {
            "size": np.maximum((high - low) / step, 1).tolist(),
            "spacing": spacing / step,
            "metres": self.metres and self.metres * step,
            "units": pack(shapes, tolerance),
            "borders": pack(self.borders),
            "tips": _lines(self.tips),
            "views": views,
        }
        text = json.dumps(data, separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode("ascii")


def _lines(tips: Mapping[str, Sequence[str]]) -> list[tuple[str, list[str]]]:
    return [(name and f"{name}: ", list(cells)) for name, cells in tips.items()]


def _packed(shapes: np.ndarray, origin: np.ndarray, step: float) -> dict[str, list[int]]:
    """Return rings in whole steps, each corner relative to the last, and the largest part first."""
    parts, owner = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    order = np.lexsort((-shapely.area(parts), owner))
    parts, owner = parts[order], owner[order]
    rings, part = shapely.get_rings(parts, return_index=True)
    points = np.flatnonzero(shapely.get_type_id(parts) == shapely.GeometryType.POINT)
    order = np.argsort(part := np.append(part, points), kind="stable")
    corners, ring = shapely.get_coordinates(
        np.append(rings, parts[points])[order], return_index=True
    )
    closing = (np.diff(ring, append=-1) != 0) & (np.diff(ring, prepend=-1) == 0)
    corners = np.rint((corners[~closing] - origin) * [1, -1] / step).astype(int)
    dx, dy = np.diff(corners, axis=0, prepend=0).T.tolist()
    return {
        "rings": np.bincount(owner[part], minlength=len(shapes)).tolist(),
        "corners": np.bincount(ring[~closing], minlength=len(part)).tolist(),
        "dx": dx,
        "dy": dy,
    }
