"""The weighted scan, for counts that vary more than Poisson counts do.

Each unit has a risk of its own, with mean 1 and variance v, so its count has variance E + vE².
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from geoclust.methods.scan.models import Counts, Model

_POINTS = 33  # of each grid of values of √v
_LARGEST = 10.0  # of √v


@dataclass(frozen=True)
class Weighted(Model):
    """Counts and expectations that are weighted by 1/(1 + vE). With v = 0 they are Kulldorff's."""

    plain: Counts
    variance: float
    weights: np.ndarray
    variances: np.ndarray  # the values that v may have, given the counts
    chances: np.ndarray  # of each of those

    null = "fitted"

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Give each map a v of its own, since the fit is uncertain, and each unit a risk.

        The risks' law is unknown too. Of the two usual ones, the lognormal has more very high
        risks and the gamma more very low ones, so each serves where it is the cautious choice.
        """
        v = np.maximum(rng.choice(self.variances, (count, 1), p=self.chances), 1e-12)
        shape = count, len(self.weights)
        if self.direction == "low":
            risks = rng.standard_gamma(1 / v, shape) + 1e-200
        else:
            risks = np.exp(rng.standard_normal(shape) * np.sqrt(np.log1p(v)))
        maps = self.chance.dealt(rng, risks * self.plain.expected)
        for row in maps:  # with the observed map's weighted totals, and so its expectations
            row[:] = self.strata.shared_out(self.observed, row * self.weights)
        return maps


def weighted(plain: Counts, best: np.ndarray) -> Weighted | None:
    """Return the weighted model, or nothing if the counts have no extra variance.

    The units of the ``best`` window have a rate of their own in the fit, so that a true cluster
    does not pass for extra variance.
    """
    groups = 2 * plain.strata.codes
    groups[best] += 1
    some = (plain.expected > 0) & (np.bincount(groups, plain.observed)[groups] > 1)
    some &= np.bincount(groups, some)[groups] > 1  # one case or one unit tells nothing
    if not some.any():
        return None
    data = (
        plain.observed[some],
        plain.expected[some],
        np.unique(groups[some], return_inverse=True)[1],
    )
    least = 0.03 / np.sqrt(max(data[0].max(), 1))
    grid, spreads = np.r_[0, np.geomspace(least, _LARGEST, _POINTS - 1)], np.empty(0)
    for _ in range(3):  # each grid spans what the last left likely
        # An exponential prior on √v, which matters only where a few cases leave v wide open.
        spreads, fits = grid, np.array([_fit(*data, spread**2) - spread for spread in grid])
        likely = np.flatnonzero(fits > fits.max() - 8)
        ends = spreads[[max(likely[0] - 1, 0), min(likely[-1] + 1, _POINTS - 1)]]
        grid = np.linspace(ends[0], ends[1], _POINTS)
    variance = float(spreads[fits.argmax()] ** 2)
    if not variance:
        return None
    chances = np.exp(fits - fits.max())
    weights = 1 / (1 + variance * plain.expected)
    observed = plain.observed * weights
    expected = plain.strata.shared_out(observed, plain.expected * weights)
    fitted = variance, weights, spreads**2, chances / chances.sum()
    return Weighted(observed, expected, plain.direction, plain.strata, plain.chance, plain, *fitted)


def _fit(c: np.ndarray, e: np.ndarray, groups: np.ndarray, v: float) -> float:
    """Return the negative binomial log likelihood of v, with a rate fitted to each group.

    Cox and Reid's (1987) term allows for those rates, which with small strata would hide much of v.
    """
    weights = np.ones(len(c))
    for _ in range(3):
        e = e * (np.bincount(groups, c * weights) / np.bincount(groups, e * weights))[groups]
        weights = 1 / (1 + v * e)
    if v:
        terms = gammaln(c + 1 / v) - gammaln(1 / v) + c * np.log(v) - (c + 1 / v) * np.log1p(v * e)
    else:
        terms = -e
    return float((terms + c * np.log(e)).sum() - np.log(np.bincount(groups, e * weights)).sum() / 2)
