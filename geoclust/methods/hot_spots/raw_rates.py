"""Allows for the small populations behind rates that come as plain numbers.

Such rates cannot be shuffled: where few people live they are more extreme, and more often zero.
The population is unknown, but each of the two faults leaves a trace in the values themselves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.methods.hot_spots.neighbourhoods import MEMBERS, Neighbourhoods
from geoclust.nulls.scores import rank_scores

FEWEST_UNITS = 50
_CLEAR = 2.0  # standard errors by which a trace must show
_SHARED = 0.015  # the correlation that squared residuals get from their overlapping means
_SMOOTHINGS = 3
_NOISY = 1.2  # times the variance of all scores; a map with less everywhere needs no allowance
_ABOVE = 3.0  # standard errors by which a hot spot among zeros must lie above the mean


@dataclass(frozen=True)
class RawRates:
    """What must be allowed for in a column that shows either trace."""

    noise: np.ndarray  # the local variance of the scores, as a share of that over the whole map
    zeros: np.ndarray  # the units whose zero may mean only that few people live there
    deviations: np.ndarray  # of the values themselves, from their expectation

    @classmethod
    def detect(
        cls, values: np.ndarray, deviations: np.ndarray, scores: np.ndarray, near: Neighbourhoods
    ) -> RawRates | None:
        """Return nothing unless a trace shows in these neighbourhoods, of the usual size."""
        zeros = values == 0 if values.min() == 0 else np.zeros(len(values), bool)
        zeros &= _largest_among_zeros(values, zeros, near)
        noise = (scores - near.means(scores)) ** 2 * near.sizes / (near.sizes - 1) / scores.var()
        if not (zeros.any() or _uneven(noise, scores, near)):
            return None
        for _ in range(_SMOOTHINGS):
            noise = near.means(noise)
        return cls(noise, zeros, deviations) if zeros.any() or noise.max() > _NOISY else None

    @property
    def trace(self) -> str:
        """``"zeros"`` if high values lie among zeros, and otherwise ``"noise"``."""
        return "zeros" if self.zeros.any() else "noise"

    def sums(self, scores: np.ndarray, around: Neighbourhoods, side: int) -> np.ndarray:
        """Return each neighbourhood's sum of scores, less what small populations could explain."""
        sums = around.sums(np.where(self.zeros, 0, scores) if side < 0 else scores)
        sums /= np.sqrt(np.maximum(around.means(self.noise), 1))
        if side > 0 and self.zeros.any():
            # Among zeros, even a town whose rate is the map's own has high ranks.
            mean = around.means(self.deviations)
            variance = np.maximum(around.means(self.deviations**2) - mean**2, 0)
            above = mean * np.sqrt(around.sizes - 1) > _ABOVE * np.sqrt(variance)
            sums = np.where(above, sums, np.minimum(sums, 0))
        return sums


def _largest_among_zeros(values: np.ndarray, zeros: np.ndarray, near: Neighbourhoods) -> bool:
    """Tell whether the values beside zeros are high ones, as one case among few people gives.

    In a true pattern they are the low ones.
    """
    if not zeros.any():
        return False
    ranks, shares = rank_scores(values[~zeros]), near.means(zeros)[~zeros]
    return bool(ranks @ shares > _CLEAR * np.sqrt(len(ranks) * ranks.var() * shares.var()) > 0)


def _uneven(noise: np.ndarray, scores: np.ndarray, near: Neighbourhoods) -> bool:
    """Tell whether units that differ much from their neighbours lie together, by Moran's I."""
    n, own = len(noise), noise - noise.mean()
    others = near.means_of_others(own)
    least = _SHARED + _CLEAR * np.sqrt(2 / (n * (MEMBERS - 1)))
    # Where one value is very common, any true pattern makes the noise uneven too.
    return bool(own @ others > least * (own @ own)) and (
        3 * np.unique(scores, return_counts=True)[1].max() < n
    )
