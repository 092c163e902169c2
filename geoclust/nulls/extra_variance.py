"""How much more counts vary than chance alone would make them.

Each unit has a risk of its own, with mean 1 and variance v. A count that is expected to be e is
then negative binomial, with variance e + ve². Cases among a number of trials are beta-binomial, and
v is about the variance of their log odds, which for a rare outcome is the same thing.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln

_POINTS = 7  # of the grid of √v that brackets the best fit
_LARGEST = 10.0  # of √v
_RATIO_AT_5, _PEARSON_AT_5 = 2.706, 1.645  # one-sided critical values
_RATIO_AT_1, _PEARSON_AT_1 = 5.412, 2.326


@dataclass(frozen=True)
class CountLaw:
    """The law of each unit's count. With no ``variance`` it is Poisson or binomial."""

    expected: np.ndarray
    variance: float = 0.0
    trials: np.ndarray | None = None

    @property
    def chances(self) -> np.ndarray | float:
        """The chance that one trial is a case, which is 0 in the Poisson limit."""
        if self.trials is None:
            return 0.0
        return np.asarray(self.expected / np.maximum(self.trials, 1))

    @property
    def sizes(self) -> np.ndarray:
        """The variance that each count would have with no extra."""
        return self.expected if self.trials is None else self.expected * (1 - self.chances)

    @property
    def weights(self) -> np.ndarray:
        """The share of each count's variance that is not extra: 1/(1 + ve)."""
        if self.trials is None:
            return 1 / (1 + self.variance * self.expected)
        spread = self.variance * self.chances * (1 - self.chances)
        return (1 + spread) / (1 + spread * np.maximum(self.trials, 1))

    @property
    def information(self) -> np.ndarray:
        """How much each count says about its region's risk: e/(1 + ve)."""
        return self.sizes * self.weights

    def scaled_to(self, cases: np.ndarray, groups: np.ndarray) -> CountLaw:
        """Give each group the level at which its weighted cases are as expected."""
        law, trials = self, self.trials
        for _ in range(1 if trials is None and not self.variance else 4):
            weights, expected = law.weights, law.expected
            factor = _ratios(groups, cases * weights, expected * weights)
            if trials is None:
                expected = expected * factor
            else:  # the odds are scaled, so that no unit expects more cases than trials
                others = (trials - expected) * weights
                others *= _ratios(groups, (trials - cases) * weights, others)
                own = expected * weights * factor
                expected = trials * own / np.where(own + others > 0, own + others, 1)
            law = CountLaw(expected, self.variance, trials)
        return law

    def log_likelihood(self, cases: np.ndarray) -> float:
        """Return it, less terms that hold the data alone. Every count must be able to vary."""
        c, e, v, n = cases, self.expected, self.variance, self.trials
        if n is None and not v:
            terms = c * np.log(e) - e
        elif n is None:
            terms = gammaln(c + 1 / v) - gammaln(1 / v) + c * np.log(v * e)
            terms -= (c + 1 / v) * np.log1p(v * e)
        elif not v:
            terms = c * np.log(e / n) + (n - c) * np.log1p(-e / n)
        else:
            a, b = self.beta_shapes()
            terms = betaln(c + a, n - c + b) - betaln(a, b)
        return float(terms.sum())

    def beta_shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the beta law of each unit's own chance."""
        chances = np.asarray(self.chances)
        return 1 / (self.variance * (1 - chances)), 1 / (self.variance * chances)

    def at(self, units: np.ndarray) -> CountLaw:
        """Return the law of these units."""
        trials = None if self.trials is None else self.trials[units]
        return CountLaw(self.expected[units], self.variance, trials)


@dataclass(frozen=True)
class ExtraVariance:
    """The fitted law, and two tests of whether it needs any extra variance."""

    law: CountLaw
    likelihood_ratio: float  # twice the gain in log likelihood over v = 0
    pearson: float  # Pearson's statistic at v = 0, less its mean, over its standard deviation

    @property
    def present(self) -> bool:
        """Whether either test rejects v = 0 at 5%. The second notices small units that vary."""
        return self.likelihood_ratio > _RATIO_AT_5 or self.pearson > _PEARSON_AT_5

    @property
    def certain(self) -> bool:
        """Whether either test rejects v = 0 at 1%."""
        return self.likelihood_ratio > _RATIO_AT_1 or self.pearson > _PEARSON_AT_1


def fit_extra_variance(
    cases: np.ndarray,
    expected: np.ndarray,
    groups: np.ndarray | None = None,
    trials: np.ndarray | None = None,
) -> ExtraVariance:
    """Fit v, with a level of its own for each of the ``groups``, which are codes from 0.

    With ``trials`` the counts are binomial, and ``expected`` may not exceed them.
    """
    groups = np.zeros(len(cases), np.int64) if groups is None else groups
    plain = CountLaw(expected, 0.0, trials).scaled_to(cases, groups)
    some = (plain.sizes > 0) & (np.bincount(groups, cases)[groups] > 1)
    some &= np.bincount(groups, some)[groups] > 1  # one case or one unit tells nothing
    if not some.any():
        return ExtraVariance(plain, 0.0, 0.0)
    c, start = cases[some], plain.at(some)
    codes = (np.cumsum(np.bincount(groups[some]) > 0) - 1)[groups[some]]

    def fit(spread: float) -> float:
        # Cox and Reid's (1987) term allows for the groups' levels, which would hide much of v
        # where groups are small.
        law = CountLaw(start.expected, spread**2, start.trials).scaled_to(c, codes)
        return law.log_likelihood(c) - np.log(np.bincount(codes, law.information)).sum() / 2

    def loss(log_spread: float) -> float:
        # An exponential prior on √v, which matters only where a few cases leave v wide open.
        return float(np.exp(log_spread) - fit(np.exp(log_spread)))

    grid = np.linspace(np.log(0.03 / np.sqrt(c.max())), np.log(_LARGEST), _POINTS)
    best = int(np.argmin([loss(point) for point in grid]))
    ends = grid[max(best - 1, 0)], grid[min(best + 1, _POINTS - 1)]
    found = minimize_scalar(loss, bounds=ends, method="bounded", options={"xatol": 3e-3})
    spread, gain, pearson = float(np.exp(found.x)), -found.fun - fit(0.0), _pearson(c, start, codes)
    if gain <= 0:
        return ExtraVariance(plain, 0.0, pearson)
    law = CountLaw(plain.expected, spread**2, trials).scaled_to(cases, groups)
    return ExtraVariance(law, float(2 * (gain + spread)), pearson)


def _ratios(groups: np.ndarray, above: np.ndarray, below: np.ndarray) -> np.ndarray | float:
    """Return the ratio of the two sums over each unit's group, or 0 where it has none."""
    if not groups.any():
        return float(above.sum() / (below.sum() or 1))
    sums = np.bincount(groups, below)
    return np.asarray(np.bincount(groups, above) / np.where(sums > 0, sums, 1))[groups]


def _pearson(cases: np.ndarray, law: CountLaw, groups: np.ndarray) -> float:
    """Standardise Pearson's statistic given each group's total (McCullagh 1985)."""
    sizes, p, units = law.sizes, law.chances + np.zeros(len(cases)), np.bincount(groups)
    excess = ((cases - law.expected) ** 2 / sizes).sum() - (units - 1).sum()
    free = np.bincount(groups, 2 + (1 - 6 * p * (1 - p)) / sizes)
    variances = free - np.bincount(groups, 1 - 2 * p) ** 2 / np.bincount(groups, sizes)
    variance = (variances * (units - 1) / units).sum()
    # With one trial in each unit the statistic is fixed.
    return float(excess / np.sqrt(variance)) if variance > 1e-6 * len(cases) else 0.0
