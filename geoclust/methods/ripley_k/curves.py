"""Measures K for many patterns: each afresh, or subsets of the units from their stored pairs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geoclust.execution.runner import Runner, spans
from geoclust.kernels.pairs import DRAWS_AT_ONCE
from geoclust.methods.ripley_k.edge_weights import Pairs
from geoclust.methods.ripley_k.function import KFunction, Margins
from geoclust.methods.ripley_k.pair_table import PairTable, Stored
from geoclust.methods.ripley_k.point_index import PointIndex
from geoclust.windows.enclosing import enclosures, is_flat
from geoclust.windows.window import Window

MOST_STORED_PAIRS = 40_000_000  # 14 bytes each


class Curves(NamedTuple):
    """A way to measure K for many patterns, with what the runner must know to cut up the work."""

    measure: Callable[[np.ndarray, np.ndarray], np.ndarray]
    cost: float
    multiple: int = 1


def of_random_points(function: KFunction, count: int, enclosing: str | None = None) -> Curves:
    """Measure each pattern afresh, in the function's window or in its own ``enclosing`` one."""
    pairs = function.random_pairs(count)
    return Curves(_OneByOne(function, pairs, enclosing), function.cost(count, pairs))


def random_seconds(function: KFunction, count: int) -> float:
    """Return the time to throw and measure one pattern of random points."""
    sample = function.window.sample(np.random.default_rng(0), 64)
    return count * 2e-7 + function.seconds(count, function.random_pairs(count), sample)


@dataclass(frozen=True)
class SubsetPlan:
    """The cheaper way to measure ``draws`` subsets of ``count`` of the units."""

    function: KFunction
    coords: np.ndarray
    count: int
    draws: int
    pairs: float  # among all units
    room: int

    @classmethod
    def of(
        cls,
        function: KFunction,
        coords: np.ndarray,
        count: int,
        draws: int,
        room: int = MOST_STORED_PAIRS,
    ) -> SubsetPlan:
        pairs = PointIndex(coords).estimated_pairs(function.limits[-1])
        return cls(function, coords, count, draws, pairs, room)

    @property
    def _drawn_pairs(self) -> float:
        return self.pairs * (self.count / len(self.coords)) ** 2

    @property
    def _walk(self) -> float:
        return (self.pairs * 3e-9 + len(self.coords) * 5e-9) / DRAWS_AT_ONCE + self.count * 2e-9

    @property
    def _stores(self) -> bool:
        once = self.function.cost(len(self.coords), self.pairs) + self.pairs * 5e-9
        afresh = self.function.cost(self.count, self._drawn_pairs)
        return self.pairs <= self.room and once + self.draws * self._walk <= self.draws * afresh

    @property
    def seconds(self) -> float:
        """The time for all the draws."""
        if self._stores:
            once = self.function.seconds(len(self.coords), self.pairs, self.coords)
            return once + self.pairs * 3e-8 + self.draws * self._walk
        return self.draws * self.function.seconds(self.count, self._drawn_pairs, self.coords)

    def curves(self, runner: Runner) -> Curves:
        function, coords = self.function, self.coords
        if self._stores:
            margins = function.margins(coords, runner)
            table = tabulate(function, coords, margins, self.pairs, runner)
            return Curves(_FromTable(function, margins.usable, table), self._walk, DRAWS_AT_ONCE)
        known = function.margins(coords, runner) if self.draws * self.count > len(coords) else None
        measure = _OneByOne(function, self._drawn_pairs, None, known)
        return Curves(measure, function.cost(self.count, self._drawn_pairs))


def tabulate(
    function: KFunction, coords: np.ndarray, margins: Margins, pairs: float, runner: Runner
) -> PairTable:
    """Store the pairs of the units, of which there are roughly that many."""
    index, cost = PointIndex(coords), function.cost(len(coords), pairs) + pairs * 5e-9
    blocks = runner.map(
        lambda span: list(weighed_pairs(function, index, margins, span)),
        spans(len(coords), cost / len(coords)),
        "Edge weights",
    )
    return PairTable(len(function.radii), [stored for block in blocks for stored in block])


def weighed_pairs(
    function: KFunction, index: PointIndex, margins: Margins, span: tuple[int, int]
) -> Iterator[Stored]:
    """List the pairs round these centres, with their rings and weights."""
    limits = function.limits
    for batch in index.pairs(*span, np.full(span[1], -1.0), limits[-1]):
        reverse = None
        if function.correction in ("isotropic", "none"):
            batch, reverse = _folded(batch, margins.floors)
        pair = (batch.first, batch.starts.copy(), batch.others.copy())
        rings, weights = batch.rings(limits), np.ones(len(batch.d2))
        if function.edge and len(rings):
            weights = function.edge.weights(index.x, index.y, margins.floors, batch)
        elif function.correction == "border":  # the pair leaves again when its centre does
            leaving = np.maximum(batch.of_centres(margins.usable), rings).astype(rings.dtype)
            yield Stored(*pair, leaving, -weights)
        yield Stored(*pair, rings, weights if reverse is None else weights + reverse)


def _folded(batch: Pairs, floors: np.ndarray) -> tuple[Pairs, np.ndarray]:
    """Drop each pair that weighs 1, if its reverse stays; tell which pairs count for a reverse."""
    centres = np.repeat(np.arange(batch.span.start, batch.span.stop), np.diff(batch.starts))
    reverse = batch.d2 <= floors.take(batch.others)
    kept = np.flatnonzero(
        (batch.d2 > batch.of_centres(floors)) | (reverse & (centres < batch.others))
    )
    starts = np.searchsorted(kept, batch.starts)
    return Pairs(batch.first, starts, batch.others.take(kept), batch.d2.take(kept)), reverse.take(
        kept
    )


@dataclass(frozen=True)
class _FromTable:
    function: KFunction
    usable: np.ndarray
    table: PairTable

    def __call__(self, coords: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        return self.function.scaled(self.table.sums(len(coords), patterns), self.usable[patterns])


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
