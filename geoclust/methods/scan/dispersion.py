"""The weighted scan, for counts that vary more than Poisson counts do."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from geoclust.methods.scan.models import Counts, Model, expected_cases


def extra_variance(plain: Counts, best: np.ndarray) -> float:
    """Fit the v of the variance E + vE² to the units outside the ``best`` window."""
    outside = np.ones(len(plain.observed))
    outside[best] = 0
    e = expected_cases(plain.observed * outside, plain.expected * outside, plain.strata)
    c, e = plain.observed[e > 0], e[e > 0]
    if ((c - e) ** 2 - c).sum() <= 0:
        return 0.0

    def misfit(log_v: float) -> float:
        r = np.exp(-log_v)
        return -(gammaln(c + r) - gammaln(r) - c * np.log(r) - (c + r) * np.log1p(e / r)).sum()

    return float(np.exp(minimize_scalar(misfit, bounds=(-14, 4), method="bounded").x))


@dataclass(frozen=True)
class Weighted(Model):
    """Counts and expectations that are weighted by 1/(1 + vE)."""

    plain: Counts
    variance: float
    weights: np.ndarray

    null = "fitted"

    @classmethod
    def of(cls, plain: Counts, variance: float) -> Weighted:
        weights = 1 / (1 + variance * plain.expected)
        observed = plain.observed * weights
        expected = expected_cases(observed, plain.expected * weights, plain.strata)
        return cls(observed, expected, plain.direction, plain.strata, plain, variance, weights)

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        risks = rng.lognormal(0, np.sqrt(np.log1p(self.variance)), (count, len(self.weights)))
        maps = self.plain.dealt(rng, risks * self.plain.expected) * self.weights
        return np.array([expected_cases(self.observed, row, self.strata) for row in maps])


def weighted(plain: Counts, best: np.ndarray) -> Weighted | None:
    """Return the weighted model, if the counts outside the ``best`` window have extra variance."""
    variance = extra_variance(plain, best)
    return Weighted.of(plain, variance) if variance else None
