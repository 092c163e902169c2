"""K for units that each hold a number of events, and the null that shuffles those numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.execution.threads import checkpoint
from geoclust.kernels.pairs import DRAWS_AT_ONCE, add_counted_pairs
from geoclust.methods.ripley_k.curves import MOST_STORED_PAIRS, tabulate, weighed_pairs
from geoclust.methods.ripley_k.function import KFunction, Margins
from geoclust.methods.ripley_k.pair_table import Stored
from geoclust.methods.ripley_k.point_index import PointIndex

_PAIR_SECONDS = 3e-10  # for one pair in one draw


def seconds_for_counts(function: KFunction, coords: np.ndarray, pairs: float, draws: int) -> float:
    """Return the time for the observed counts and that many shuffles of them."""
    listings = 1 if pairs <= MOST_STORED_PAIRS else 1 + draws / DRAWS_AT_ONCE
    listing = function.seconds(len(coords), pairs, coords) + pairs * 2e-8
    return listings * listing + draws * (pairs * _PAIR_SECONDS + len(coords) * 1e-7)


@dataclass(frozen=True)
class CountedK:
    """Measures K for any counts at fixed units. Events of one unit never make a pair."""

    function: KFunction
    coords: np.ndarray
    margins: Margins
    stored: list[Stored] | None  # None if the pairs are listed anew for each block of draws

    @classmethod
    def of(
        cls, function: KFunction, coords: np.ndarray, pairs: float, runner: Runner, *, reused: bool
    ) -> CountedK:
        """Prepare for units in Hilbert order that have roughly that many pairs in reach."""
        margins, stored = function.margins(coords, runner), None
        if reused and pairs <= MOST_STORED_PAIRS:
            stored = tabulate(function, coords, margins, pairs, runner).batches
        return cls(function, coords, margins, stored)

    def curves(self, counts: np.ndarray) -> np.ndarray:
        """Return a curve for each row of ``counts``."""
        function, radii = self.function, len(self.function.radii)
        counts = counts / counts.max()  # K ignores their scale, and products cannot overflow
        batches = self.stored or weighed_pairs(
            function, PointIndex(self.coords), self.margins, (0, len(self.coords))
        )
        by_unit, rings = np.ascontiguousarray(counts.T), np.zeros((radii + 1, len(counts)))
        for batch in batches:
            checkpoint()
            add_counted_pairs(by_unit, *batch, rings)
        # The border method takes pairs out again, which can leave rounding noise below zero.
        sums = np.maximum(rings[:radii].cumsum(axis=0).T, 0) * function.window.area
        if function.correction != "border":
            # This is (Σw)² − Σw², with no digits lost where one count dwarfs the others.
            return sums / (2 * (counts[:, 1:] * counts[:, :-1].cumsum(axis=1)).sum(axis=1))[:, None]
        tallies = np.array([np.bincount(self.margins.usable, row, radii + 1) for row in counts])
        centres = tallies[:, :0:-1].cumsum(axis=1)[:, ::-1] * counts.sum(axis=1)[:, None]
        return np.divide(sums, centres, np.full(sums.shape, np.nan), where=centres > 0)


@dataclass(frozen=True)
class Shuffles:
    """A draw task: the same counts, dealt at random to the units of each stratum."""

    estimator: CountedK
    strata: np.ndarray
    pool: np.ndarray  # sorted by stratum and size, so that draws ignore the order of the rows
    cost: float

    @classmethod
    def of(
        cls, estimator: CountedK, counts: np.ndarray, strata: np.ndarray | None, pairs: float
    ) -> Shuffles:
        strata = np.zeros(len(counts)) if strata is None else strata
        cost = pairs * _PAIR_SECONDS + len(counts) * 1e-7
        return cls(estimator, strata, counts[np.lexsort((counts, strata))], cost)

    @property
    def changes_nothing(self) -> bool:
        """Whether the counts are equal within every stratum."""
        return not np.diff(self.pool)[np.diff(np.sort(self.strata)) == 0].any()

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        curves = []
        for start in range(0, draws, DRAWS_AT_ONCE):
            counts = rng.random((min(DRAWS_AT_ONCE, draws - start), len(self.pool)))
            np.put_along_axis(counts, np.argsort(2.0 * self.strata + counts), self.pool, axis=1)
            curves.append(self.estimator.curves(counts))
        return np.vstack(curves)
