"""How smoothly columns vary over a map, and how many rows then count as one.

If two independent columns have the autocorrelations a and b at each distance, the variance of
their correlation grows by 1 + Σ a·b / n, summed over all pairs of rows (Clifford, Richardson and
Hémon 1989). Here distance is counted in steps along a space-filling curve, in classes that double,
so that all pairs take O(n log n) and the size of the units plays no part.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.methods.hoeffding.pairs import Ranked

_CLEAR = 2.5  # standard errors by which a column's autocorrelation must exceed zero
_MATTERS = 1.1  # a smaller inflation takes a false-alarm rate of 5% to under 7%


@dataclass(frozen=True)
class Smoothness:
    """The autocorrelation of each column's ranks, in each class of distance."""

    n: int
    partners: np.ndarray  # of a row, in each class
    correlations: np.ndarray  # columns × classes; 0 for a column that is not clearly smooth

    @classmethod
    def of(cls, values: np.ndarray, runner: Runner) -> Smoothness:
        """Measure columns whose rows are in the order of the curve; NaN is a missing value."""
        n = len(values)
        reaches = np.r_[0, np.minimum(2 ** np.arange((n - 2).bit_length() + 1), n - 1)]
        found = runner.map(lambda x: _correlogram(x, reaches), list(values.T), "Autocorrelation")
        return cls(n, 2 * _products(np.ones(n), reaches) / n, np.array(found))

    @property
    def nearest(self) -> np.ndarray:
        """Each column's correlation between one unit and the next."""
        return self.correlations[:, 0]

    def inflation(self, i: int, j: int, rows: int) -> float:
        """Return how many of a pair's ``rows`` count as one: 1 unless it matters."""
        excess = self.partners @ (self.correlations[i] * self.correlations[j])
        inflation = 1 + float(excess) * min(rows / self.n, 1)
        return inflation if inflation >= _MATTERS else 1.0


def _products(z: np.ndarray, reaches: np.ndarray) -> np.ndarray:
    """Sum z[i]·z[j] over the pairs with j − i above one reach and up to the next."""
    n, sums = len(z), np.r_[z.cumsum(), np.full(len(z), z.sum())]
    return np.diff([z @ sums[reach : reach + n] for reach in reaches])


def _correlogram(column: np.ndarray, reaches: np.ndarray) -> np.ndarray:
    present, z = ~np.isnan(column), np.zeros(len(column))
    ranked = Ranked.of(column[present])
    if ranked.levels < 2:
        return np.zeros(len(reaches) - 1)
    sizes = np.bincount(ranked.codes)
    ranks = (sizes.cumsum() - sizes / 2)[ranked.codes]
    z[present] = (ranks - ranks.mean()) / ranks.std()
    sums, pairs = _products(z, reaches), np.maximum(_products(1.0 * present, reaches), 1)
    # Shuffled values give each pair -1/(n - 1) on average. Look at the first few classes pooled.
    scores = (sums + pairs / (len(ranks) - 1)).cumsum() / np.sqrt(pairs.cumsum())
    return np.clip(sums / pairs, -1, 1) * (scores[:4].max() > _CLEAR)
