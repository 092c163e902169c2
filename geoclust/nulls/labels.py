"""The permutation null: the same categories, dealt to the units at random."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.kernels.runs import (
    SHUFFLES_AT_ONCE,
    conditional_runs,
    count_changes,
    shuffle_into_lanes,
)


def code_pool(counts: np.ndarray) -> np.ndarray:
    """Return every unit's code in ascending order, in the narrowest type that the kernels use."""
    codes = np.arange(len(counts), dtype=np.uint8 if len(counts) <= 256 else np.int32)
    return np.repeat(codes, counts)


@dataclass(frozen=True)
class UnlikePairs:
    """Draws the number of pairs of units that get different categories."""

    first: np.ndarray
    second: np.ndarray
    counts: np.ndarray  # units in each category, largest first

    @property
    def _bits(self) -> int:
        return (len(self.counts) - 1).bit_length()

    @property
    def cost(self) -> float:
        return 3e-9 * float(self.counts.sum()) + 3e-11 * len(self.first) * self._bits

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        seeds = rng.integers(2**64, size=draws, dtype=np.uint64)
        pool = code_pool(self.counts)
        totals = np.zeros(draws + SHUFFLES_AT_ONCE, np.int64)
        for start in range(0, draws, SHUFFLES_AT_ONCE):
            planes = np.zeros((self._bits, len(pool)), np.uint64)
            shuffle_into_lanes(
                seeds[start : start + SHUFFLES_AT_ONCE], pool, int(self.counts[0]), planes
            )
            count_changes(self.first, self.second, planes, totals[start:])
        return totals[:draws]


@dataclass(frozen=True)
class ConditionalRuns:
    """Draws the runs of a unit that keeps its category while all others are shuffled.

    That depends only on the unit's category and number of neighbours, so a draw has one value
    for each such group, however large the map.
    """

    counts: np.ndarray  # units in each category
    categories: np.ndarray  # of each group, ascending
    degrees: np.ndarray  # of each group, ascending within a category

    @property
    def cost(self) -> float:
        return 1e-8 * float(self.degrees.sum())

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """Return a row for each draw and a column for each group."""
        seeds = rng.integers(2**64, size=draws, dtype=np.uint64)
        homes = (self.counts.cumsum() - 1)[self.categories]
        out = np.empty((draws, len(homes)), np.int32)
        conditional_runs(seeds, code_pool(self.counts), homes, self.degrees, out)
        return out
