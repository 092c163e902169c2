"""One p-value for a statistic at several scales, through the normal score of each.

High values are clustered. The largest score tests clustering, and the smallest of the first few
tests dispersion: a unit can only keep others away from its nearest neighbours.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from geoclust.inference.pvalues import TIE, Tails, simulated_tails

NEAR_SCALES = 3


@dataclass(frozen=True)
class Scores:
    """Wilson and Hilferty's cube root, fitted to each scale's mean, spread and skewness."""

    mean: np.ndarray
    spread: np.ndarray  # infinite where the statistic cannot vary
    skew: np.ndarray

    @classmethod
    def of(cls, curves: np.ndarray) -> Scores:
        mean, spread = curves.mean(axis=0), curves.std(axis=0)
        spread = np.where(spread > 1e-12, spread, np.inf)
        t = (curves - mean) / spread
        skew = (t * t * t).mean(axis=0)
        return cls(mean, spread, np.copysign(np.maximum(np.abs(skew), 1e-4), skew))

    def __call__(self, curves: np.ndarray) -> np.ndarray:
        """Return the scores. A scale that cannot vary has none."""
        t, skew = (curves - self.mean) / self.spread, self.skew
        scores = 6 / skew * (np.cbrt(1 + skew * t / 2) - 1) + skew / 6
        return np.where(np.isfinite(self.spread), scores, np.nan)

    def value(self, score: float) -> np.ndarray:
        """Return the statistic that has this score at each scale."""
        skew = self.skew
        t = 2 / skew * ((1 + skew * (score - skew / 6) / 6) ** 3 - 1)
        with np.errstate(invalid="ignore"):
            value = self.mean + self.spread * t
        return np.where(np.isfinite(self.spread), value, math.copysign(math.inf, score))

    def extremes(self, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each curve's largest score, and the smallest among its near scales."""
        scores = self(curves)
        near = scores[:, :NEAR_SCALES]
        return np.fmax.reduce(scores, 1, initial=-1e9), np.fmin.reduce(near, 1, initial=1e9)

    def tails(self, curves: np.ndarray, draws: np.ndarray) -> Tails:
        """Rank each curve among the draws."""
        (high, low), (highs, lows) = self.extremes(curves), self.extremes(draws)
        return Tails(
            simulated_tails(high, highs, high_is_clustered=True).clustered,
            simulated_tails(low, lows, high_is_clustered=True).dispersed,
        )

    def envelope(
        self, draws: np.ndarray, alternative: str, alpha: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the bounds that a significant curve crosses. An open side is infinite."""
        tail = alpha / 2 if alternative == "two-sided" else alpha
        depth = math.floor(tail * (len(draws) + 1) + TIE)
        lower, upper = np.full(len(self.mean), -np.inf), np.full(len(self.mean), np.inf)
        highs, lows = map(np.sort, self.extremes(draws))
        if depth and alternative != "dispersed":
            upper = self.value(highs[-depth])
        if depth and alternative != "clustered":
            lower[:NEAR_SCALES] = self.value(lows[depth - 1])[:NEAR_SCALES]
        return lower, upper
