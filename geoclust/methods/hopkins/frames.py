"""The frames that Hopkins' probes are thrown into."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes, listing
from geoclust.methods.hopkins.steps import few_valued
from geoclust.prepare.numeric import NumericTable, canonical_order
from geoclust.windows.enclosing import enclose, enclosures
from geoclust.windows.given import geometries_of, polygon_window
from geoclust.windows.window import Window

# The most rows for a convex hull in so many dimensions: its facets multiply with each one.
_HULL_ROWS = {7: 2000, 8: 300, 9: 100, 10: 60}
_ALIASES = {"hull": "convex_hull"}


class Frame(ABC):
    """A region of the data's space."""

    name: str

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return ``count`` uniformly random points."""

    def around(self, points: np.ndarray) -> Frame:
        """Return the frame that these points would have got: this one, unless it is estimated."""
        return self

    def outline(self) -> Any:
        """Return the frame as a polygon, if it has two dimensions."""
        return None

    def cost(self, rows: int) -> float:
        """Return the rough seconds that `around` takes."""
        return 0.0

    def period(self) -> np.ndarray | None:
        """Return the length of each axis as a torus, if the frame can be one."""
        return None


@dataclass(frozen=True)
class Box(Frame):
    """Bounds on each axis."""

    name: str
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray) -> Box:
        axes = np.ascontiguousarray(points.T)
        return cls("bbox", axes.min(axis=1), axes.max(axis=1))

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        axes = rng.random((len(self.lower), count))
        axes *= (self.upper - self.lower)[:, None]
        axes += self.lower[:, None]
        return axes.T

    def around(self, points: np.ndarray) -> Frame:
        """Return the points' own bounding box, or the given bounds."""
        return Box.of(points) if self.name == "bbox" else self

    def outline(self) -> Any:
        """Return the frame as a polygon, if it has two dimensions."""
        return shapely.box(*self.lower, *self.upper) if len(self.lower) == 2 else None

    def period(self) -> np.ndarray:
        return self.upper - self.lower


@dataclass(frozen=True)
class Hull(Frame):
    """A convex shape, cut into the simplices between its facets and its centre."""

    name: str
    centre: np.ndarray
    spokes: np.ndarray  # facets × corners × dimensions, from the centre
    cumulative: np.ndarray  # share of the volume

    @classmethod
    def of(cls, points: np.ndarray, name: str) -> Hull:
        """Return the convex hull, or in two dimensions the smallest rotated rectangle."""
        from scipy.spatial import ConvexHull

        if name == "min_rectangle":
            points = shapely.get_coordinates(enclosures(points[None], name))[:4]
            points = points[canonical_order(points)[0]]
        centre, spread = points.mean(axis=0), points.std(axis=0)
        # Qhull's order of facets and corners turns on rounding, and a seed's probes must not.
        facets = np.sort(ConvexHull((points - centre) / spread).simplices)
        spokes = points[facets[np.lexsort(facets.T)]] - centre
        volumes = np.cumsum(np.abs(np.linalg.det(spokes / spread)))
        return cls(name, centre, spokes, volumes / volumes[-1])

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        facets = np.searchsorted(self.cumulative, rng.random(count), "right")
        shares = rng.standard_exponential((len(self.centre) + 1, count))
        shares /= shares.sum(axis=0)
        offsets = (share[:, None] * self.spokes[facets, i] for i, share in enumerate(shares[1:]))
        return self.centre + sum(offsets)

    def around(self, points: np.ndarray) -> Frame:
        """Return the same kind of shape around other points."""
        return Hull.of(points, self.name)

    def outline(self) -> Any:
        """Return the frame as a polygon, if it has two dimensions."""
        if len(self.centre) != 2:
            return None
        return shapely.multipoints(self.centre + self.spokes.reshape(-1, 2)).convex_hull

    def cost(self, rows: int) -> float:
        """Return the rough seconds that `around` takes."""
        return 3e-4 + rows * 2e-7 + len(self.spokes) * 1e-5


@dataclass(frozen=True)
class Region(Frame):
    """Any polygon."""

    name: str
    window: Window

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.window.sample(rng, count)

    def outline(self) -> Any:
        return self.window.polygon


@dataclass(frozen=True)
class Stepped(Frame):
    """A frame in which some columns take only the few values that the data has, as often.

    No row can lie between 0 and 1 in a yes/no column, so a probe there would be far from all.
    """

    name: str
    rest: Frame  # of the other columns
    stepped: np.ndarray  # a mask of the columns
    values: np.ndarray  # each such column, sorted

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        points = np.empty((count, len(self.stepped)))
        points[:, ~self.stepped] = self.rest.sample(rng, count)
        points[:, self.stepped] = np.transpose(
            [rng.choice(column, count, replace=count > len(column)) for column in self.values]
        )
        return points

    def around(self, points: np.ndarray) -> Frame:
        return replace(self, rest=self.rest.around(points[:, ~self.stepped]))

    def cost(self, rows: int) -> float:
        return self.rest.cost(rows) + len(self.values) * (5e-5 + rows * 2e-8)

    def period(self) -> np.ndarray | None:
        if (rest := self.rest.period()) is None:
            return None
        period = np.empty(len(self.stepped))
        period[~self.stepped] = rest
        period[self.stepped] = 3 * np.ptp(self.values, axis=1)  # too long to join 0 with 1
        return period


def window_frame(window: Window, name: str) -> Frame:
    """Return a fixed window as a frame; an upright rectangle is a box, and can be a torus."""
    lower, upper = np.array(window.bounds[:2]), np.array(window.bounds[2:])
    if np.prod(upper - lower) <= window.area * (1 + 1e-9):
        return Box(name, lower, upper)
    return Region(name, window)


def enclosing_frame(points: np.ndarray, name: str) -> Frame:
    """Return the named frame around the points."""
    from scipy.spatial import QhullError

    rows, dimensions = points.shape
    if name == "bbox" or (dimensions == 1 and name == "convex_hull"):
        return Box.of(points)
    if name == "min_rectangle":
        _require_plane("The smallest rotated rectangle", dimensions)
        enclose(points, name)
    if dimensions >= min(_HULL_ROWS) and rows > _HULL_ROWS.get(dimensions, 0):
        raise InputError(
            f"The convex hull of {rows:,} rows in {dimensions} dimensions has too many facets to "
            f"compute. Use {option('frame', 'bbox')}, or fewer columns."
        )
    try:
        return Hull.of(points[canonical_order(points)[0]], name)
    except QhullError:
        raise InputError(
            "The convex hull has no volume: a column is a linear combination of the others, or "
            "the rows are too few for so many columns. Drop a column, or use "
            f"{option('frame', 'bbox')}."
        ) from None


def table_frame(frame: Any, table: NumericTable, varies: np.ndarray, notes: Notes) -> Frame:
    """Check the user's ``frame``; ``varies`` marks which of their columns are in the table."""
    points = table.values
    if isinstance(frame, str):
        name = _ALIASES.get(frame, frame)
        options.choice("frame", name, ("bbox", "convex_hull", "min_rectangle"))
        if name == "min_rectangle" or not (stepped := few_valued(points)).any():
            return enclosing_frame(points, name)
        rest = points[:, ~stepped]
        around = enclosing_frame(rest, name) if rest.size else Box.of(rest)
        return Stepped(name, around, stepped, np.sort(points.T[stepped]))
    if hasattr(frame, "geom_type"):
        _require_plane("A polygon", points.shape[1])
        window = polygon_window(geometries_of(frame), notes)
        made, outside = window_frame(window, "polygon"), window.outside(points)
    else:
        made = box = _bounds(frame, varies)
        slack = 1e-9 * (box.upper - box.lower)
        beyond = (points < box.lower - slack) | (points > box.upper + slack)
        outside = np.flatnonzero(beyond.any(axis=1))
        if (stepped := few_valued(points)).any():
            around = Box(box.name, box.lower[~stepped], box.upper[~stepped])
            made = Stepped(box.name, around, stepped, np.sort(points.T[stepped]))
    if len(outside):
        raise InputError(
            f"{len(outside):,} of the {len(points):,} rows lie outside the frame (rows "
            f"{listing(table.index[outside])}). Give the frame in the data's own units, and widen "
            "it or drop those rows."
        )
    return made


def as_window(frame: Any, window: Any) -> Any:
    """Return the window for locations, which the user may have given as ``frame``."""
    if frame is None:
        return window
    if window is not None:
        raise InputError(
            f"For locations, {option('frame')} and {option('window')} are the same thing. Pass "
            "one of them."
        )
    if isinstance(frame, str):
        return _ALIASES.get(frame, frame)
    return frame if hasattr(frame, "geom_type") else _bounds(frame, np.ones(2, bool)).outline()


def _require_plane(what: str, dimensions: int) -> None:
    if dimensions != 2:
        raise InputError(
            f"{what} can frame two columns only, and the data has {dimensions} that vary. Use "
            f"{option('frame', 'bbox')}, 'convex_hull' or {remedies.BOUNDS()}."
        )


def _bounds(frame: Any, varies: np.ndarray) -> Box:
    try:
        lower, upper = (np.broadcast_to(np.asarray(side, float), len(varies)) for side in frame)
    except (TypeError, ValueError):
        raise InputError(
            f"{named('frame')} must be 'bbox', 'convex_hull', a polygon, or a pair (lower, "
            f"upper), each one number or one for each of the {len(varies)} columns."
        ) from None
    lower, upper = lower[varies], upper[varies]
    if not (np.isfinite(upper - lower) & (lower < upper)).all():
        raise InputError(
            f"{remedies.BOUNDS()} needs finite bounds with each lower one below its upper one, "
            f"not {lower.tolist()} and {upper.tolist()}."
        )
    return Box("bounds", lower, upper)
