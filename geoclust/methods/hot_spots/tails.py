"""The chance that shuffled scores give a neighbourhood a sum as high or as low as its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.execution.threads import checkpoint
from geoclust.kernels.saddlepoint import tabulate, tail_chances
from geoclust.methods.hot_spots.neighbourhoods import Neighbourhoods

_LEVELS = 64  # a pool's scores are grouped into at most so many, which costs 0.1% of the variance
_TILTS = np.sinh(0.15 * (np.arange(80) - 39.5))  # each over the scores' range


@dataclass(frozen=True)
class Pools:
    """The centred scores of each class, as levels with their numbers of copies.

    Classes that hold the same scores, as small strata often do, share a pool.
    """

    of_class: np.ndarray
    starts: np.ndarray  # of each pool's levels
    levels: np.ndarray
    copies: np.ndarray
    sizes: np.ndarray  # of each pool

    @classmethod
    def of(cls, scores: np.ndarray, classes: np.ndarray) -> Pools:
        sizes = np.bincount(classes)
        x = scores - (np.bincount(classes, scores) / sizes)[classes]
        squares = x * x
        powers = (
            np.bincount(classes, power) / sizes for power in (squares, squares * x, squares**2)
        )
        traits = np.column_stack([sizes, *powers]).round(11) + 0.0
        _, chosen, of_class = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        of_class = of_class.ravel()
        kept = chosen[of_class[classes]] == classes
        x, pools = x[kept], of_class[classes[kept]]
        low, high = np.zeros(len(chosen)), np.zeros(len(chosen))
        np.minimum.at(low, pools, x)
        np.maximum.at(high, pools, x)
        steps = (x - low[pools]) * ((_LEVELS - 1) / (high - low + 1e-9))[pools]
        bins = pools * _LEVELS + (steps + 0.4999).astype(np.int64)
        copies = np.bincount(bins)
        used = np.flatnonzero(copies)
        starts = np.searchsorted(used, np.arange(len(chosen) + 1) * _LEVELS)
        levels = np.bincount(bins, x)[used] / copies[used]
        return cls(of_class, starts, levels, copies[used].astype(float), sizes[chosen])

    def table(
        self, pools: np.ndarray, picks: np.ndarray, tilts: np.ndarray, size: int
    ) -> np.ndarray:
        """Tabulate these picks from these ascending pools, each swollen to at least ``size``."""
        table = np.zeros((len(pools), len(tilts), 4))
        ends = np.searchsorted(pools, np.arange(len(self.sizes) + 1))
        for pool, own in enumerate(self.sizes):
            checkpoint()
            rows, part = slice(*ends[pool : pool + 2]), slice(*self.starts[pool : pool + 2])
            levels, copies = self.levels[part], self.copies[part] * max(size / own, 1)
            if len(levels) > 1:
                odds = np.exp(np.outer(tilts, levels))
                tabulate(levels, copies, picks[rows], tilts, odds, table[rows])
        return table


@dataclass(frozen=True)
class SumLaws:
    """The law of each neighbourhood's sum, as `kernels.saddlepoint` tabulates it."""

    neighbourhoods: Neighbourhoods
    table: np.ndarray
    rows: np.ndarray
    ends: np.ndarray
    tilts: np.ndarray

    @classmethod
    def of(
        cls, scores: np.ndarray, classes: np.ndarray, neighbourhoods: Neighbourhoods, *, free: bool
    ) -> SumLaws:
        """Shuffle the scores within their classes.

        If a class's total is ``free`` to vary, as when the scores are centred on the whole map,
        each pick is from a whole map of scores like its class's.
        """
        pools = Pools.of(scores, classes)
        origins = np.r_[0, (pools.sizes + 1).cumsum()]
        keys, ends = neighbourhoods.tally(classes, origins[pools.of_class])
        needed = np.zeros(origins[-1], bool)
        needed[keys] = True
        rows, used = (needed.cumsum(dtype=np.int32) - 1)[keys], np.flatnonzero(needed)
        owners = np.searchsorted(origins, used, "right") - 1
        tilts = _TILTS / max(np.ptp(pools.levels), 1e-6)
        table = pools.table(owners, used - origins[owners], tilts, len(scores) * free)
        return cls(neighbourhoods, table, rows, ends, tilts)

    def tail(self, sums: np.ndarray, side: int, *, lattice: bool = False) -> np.ndarray:
        """Return the chance of a sum of scores as high (``side`` 1) or as low (−1) as each unit's.

        Scores on a ``lattice`` differ by whole numbers within each class. Their few possible sums
        would make the test too cautious, so a tie counts as half (the mid-p).
        """
        around, spans = self.neighbourhoods, self.tilts
        sums = sums[around.firsts[:-1]]
        shifts = [0.0]
        if lattice:  # Daniels's (1987) second continuity correction, with the tie and without
            shifts, spans = [-0.5, 0.5], 2 * np.sinh(np.clip(spans / 2, -300, 300))
        chances, law = np.empty((len(shifts), len(sums))), (self.table, self.rows, self.ends)
        for shift, out in zip(shifts, chances, strict=True):
            tail_chances(*law, self.tilts, spans, sums + shift, side, out)
        return around.of_places(chances.mean(axis=0))
