"""Estimates Ripley's K, for one pattern or for many subsets of the same units."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.inference.pvalues import TIE
from geoclust.kernels.lanes import LANES
from geoclust.kernels.pairs import DRAWS_AT_ONCE, add_drawn_pairs, membership, rings_of
from geoclust.methods.ripley_k.edge_weights import EdgeWeights, Isotropic, Translation
from geoclust.methods.ripley_k.point_index import PointIndex
from geoclust.windows.enclosing import enclosures, is_flat
from geoclust.windows.window import Window

_MOST_STORED_PAIRS = 40_000_000  # 14 bytes each
_Span: TypeAlias = tuple[int, int]


class Curves(NamedTuple):
    """A way to measure K for many patterns, with what the runner must know to cut up the work."""

    measure: Callable[[np.ndarray, np.ndarray], np.ndarray]
    cost: float
    multiple: int = 1


class Margins(NamedTuple):
    """Two numbers for each point."""

    floors: np.ndarray  # the squared distance up to which its pairs are known to weigh 1
    usable: np.ndarray  # for how many radii it is a centre: all, but in the border method


@dataclass(frozen=True)
class KFunction:
    """The estimator for one window, set of radii and correction."""

    window: Window
    radii: np.ndarray
    correction: str
    edge: EdgeWeights | None

    @classmethod
    def of(cls, window: Window, radii: np.ndarray, correction: str) -> KFunction:
        edge: EdgeWeights | None = None
        if correction == "isotropic":
            edge = Isotropic(window)
        elif correction == "translate":
            edge = Translation.of(window)
        return cls(window, radii, correction, edge)

    @property
    def limits(self) -> np.ndarray:
        """The squared radii, widened so that rounding cannot split the ties of a lattice."""
        return (self.radii * (1 + TIE)) ** 2

    def cost(self, count: int, pairs: float) -> float:
        """Return rough seconds for one pattern with that many points and ordered pairs."""
        return 5e-5 + count * 3e-7 + pairs * (self.edge.cost if self.edge else 5e-10)

    def random_pairs(self, count: int) -> float:
        """Return roughly how many ordered pairs that many random points have in reach."""
        return count**2 * min(1.0, np.pi * self.limits[-1] / self.window.area)

    def margins(self, points: np.ndarray, runner: Runner | None = None) -> Margins:
        """Return what each point's distance to the boundary means for this correction."""
        depth = np.zeros(len(points))
        if self.correction in ("isotropic", "border"):
            if runner is None or len(points) < 10_000:
                depth = self.window.depth(points)
            else:
                blocks = [points[start:stop] for start, stop in spans(len(points), 1e-6)]
                depth = np.concatenate(runner.map(self.window.depth, blocks, "Edges"))
        usable = np.full(len(points), len(self.radii))
        if self.correction == "border":
            usable = np.searchsorted(self.radii, depth * (1 + TIE), "right")
        return Margins(np.maximum(depth, 0) ** 2, usable)

    def scaled(self, sums: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """Turn patterns × radii of summed weights into K; ``usable`` is patterns × points."""
        count = usable.shape[1]
        if self.correction != "border":
            return sums * (self.window.area / (count * (count - 1)))
        tallies = np.array([np.bincount(row, minlength=len(self.radii) + 1) for row in usable])
        centres = count - np.cumsum(tallies, axis=1)[:, :-1]
        undefined = np.full(sums.shape, np.nan)
        return np.divide(sums * self.window.area / count, centres, undefined, where=centres > 0)

    def curve(
        self,
        points: np.ndarray,
        pairs: float,
        runner: Runner | None = None,
        margins: Margins | None = None,
    ) -> np.ndarray:
        """Return K for points in Hilbert order that have roughly that many pairs in reach."""
        index, limits = PointIndex(points), self.limits
        floors, usable = margins or self.margins(points, runner)

        def weigh(span: _Span) -> np.ndarray:
            checkpoint()
            sums = index.neighbours(*span, limits, usable)
            if self.edge:
                for batch in index.pairs(*span, floors, limits[-1]):
                    excess = self.edge.weights(index.x, index.y, floors, batch) - 1
                    sums += np.bincount(rings_of(limits, batch.d2), excess, len(limits)).cumsum()
            return sums

        cost = self.cost(len(points), pairs) / len(points)
        if runner is None:  # already one of many jobs: cut only to stay interruptible
            sums = sum(map(weigh, spans(len(points), cost / 50, LANES)))
        else:
            sums = sum(runner.map(weigh, spans(len(points), cost, LANES), "Ripley's K"))
        return self.scaled(np.atleast_2d(sums), usable[None])[0]

    def one_by_one(self, count: int, pairs: float, enclosing: str | None = None) -> Curves:
        """Measure each pattern afresh, in this window or in its own ``enclosing`` one."""
        return Curves(_OneByOne(self, pairs, enclosing), self.cost(count, pairs))

    def of_subsets(self, coords: np.ndarray, count: int, draws: int, runner: Runner) -> Curves:
        """Measure ``draws`` subsets of these units in whichever way is cheaper."""
        index = PointIndex(coords)
        pairs = index.estimated_pairs(self.limits[-1])
        drawn_pairs = pairs * (count / len(coords)) ** 2
        afresh = self.one_by_one(count, drawn_pairs)
        walk = (pairs * 3e-9 + len(coords) * 5e-9) / DRAWS_AT_ONCE + count * 2e-9
        once = self.cost(len(coords), pairs) + pairs * 5e-9
        if pairs > _MOST_STORED_PAIRS or once + draws * walk > draws * afresh.cost:
            known = self.margins(coords, runner) if draws * count > len(coords) else None
            return afresh._replace(measure=_OneByOne(self, drawn_pairs, None, known))
        floors, usable = self.margins(coords, runner)
        limits, no_floor = self.limits, np.full(len(coords), -1.0)

        def tabulate(span: _Span) -> list[_Stored]:
            stored = []
            for batch in index.pairs(*span, no_floor, limits[-1]):
                pair = (batch.first, batch.starts.copy(), batch.others.copy())
                rings, weights = rings_of(limits, batch.d2), np.ones(len(batch.d2))
                if self.edge:
                    weights = self.edge.weights(index.x, index.y, floors, batch)
                elif self.correction == "border":  # the pair leaves again when its centre does
                    leaving = np.maximum(batch.of_centres(usable), rings).astype(rings.dtype)
                    stored.append(_Stored(*pair, leaving, -weights))
                stored.append(_Stored(*pair, rings, weights))
            return stored

        blocks = runner.map(tabulate, spans(len(coords), once / len(coords)), "Edge weights")
        table = _PairTable(self, usable, [stored for block in blocks for stored in block])
        return Curves(table, walk, DRAWS_AT_ONCE)


@dataclass(frozen=True)
class _OneByOne:
    function: KFunction
    pairs: float
    enclosing: str | None
    known: Margins | None = None  # of all units, when the patterns are subsets

    def __call__(self, coords: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        function = self.function
        curves = np.empty((len(patterns), len(function.radii)))
        for row, points in enumerate(coords.take(patterns, axis=0)):
            if self.enclosing:
                points, window = _in_own_window(points, self.enclosing, self.function.window)
                function = KFunction.of(window, function.radii, function.correction)
            margins = self.known and Margins(*(values[patterns[row]] for values in self.known))
            curves[row] = function.curve(points, self.pairs, margins=margins)
        return curves


def _in_own_window(points: np.ndarray, name: str, observed: Window) -> tuple[np.ndarray, Window]:
    """Enclose a simulated pattern, and enlarge both to the observed window's area.

    Its own window is always the smaller, by a third for the hull of 20 points. Left so, its K
    would be too low at long radii, and the test would call 14% of random patterns significant.
    """
    shape = enclosures(points[None], name)[0]
    if is_flat(shape):
        return points, observed
    factor = np.sqrt(observed.area / shape.area)
    return points * factor, Window(shapely.transform(shape, lambda xy: xy * factor))


class _Stored(NamedTuple):
    first: int
    starts: np.ndarray
    others: np.ndarray
    rings: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class _PairTable:
    """Every pair of units with its ring and weight. One pass over it serves 64 subsets."""

    function: KFunction
    usable: np.ndarray
    batches: list[_Stored]

    def __call__(self, coords: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        rows = []
        for start in range(0, len(patterns), DRAWS_AT_ONCE):
            subsets = patterns[start : start + DRAWS_AT_ONCE]
            words = np.zeros(len(coords), np.uint64)
            membership(subsets, words)
            sums = np.zeros((len(self.function.radii) + 1, DRAWS_AT_ONCE))
            for batch in self.batches:
                add_drawn_pairs(words, *batch, sums)
            rows.append(sums[:-1, : len(subsets)].cumsum(axis=0).T)
        return self.function.scaled(np.vstack(rows), self.usable[patterns])
