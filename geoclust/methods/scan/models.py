"""What the scan measures on each kind of column. What chance makes of it is in `geoclust.nulls`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from geoclust.kernels.likelihood import BERNOULLI, NORMAL, POISSON, Law, UnitTerms
from geoclust.kernels.mixtures import Mixture
from geoclust.nulls.columns import Null
from geoclust.prepare.column import Column

_FITS = 8  # rounds of proportional fitting; one is enough where a stratum has one chance


@dataclass(frozen=True)
class ScanModel:
    """A likelihood ratio for the maps of a null."""

    null: Null
    direction: str
    trials: np.ndarray  # of each unit, as in `UnitTerms`

    form = POISSON

    @cached_property
    def law(self) -> Law:
        total, trials = float(self.null.observed.sum()), float(self.trials.sum())
        return Law(self.form, total, trials, self.direction != "low", self.direction != "high")

    @property
    def terms(self) -> UnitTerms:
        return UnitTerms(self.null.expected, self.trials)

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        """Turn the kernels' values into log likelihood ratios."""
        return ratios

    def side(self, members: np.ndarray) -> int:
        """Return 1 for a high window, and -1 for a low one."""
        return 1 if self.null.observed[members].sum() > self.null.expected[members].sum() else -1

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the observed and the expected counts, as outcomes × units."""
        return self.null.observed[None], self.null.expected[None]

    def levelled(self, rest: np.ndarray) -> ScanModel:
        """Give the ``rest`` a level of their own, and the other units just what they expect."""
        null = self.null
        level = null.strata.shared_out(null.observed * rest, null.expected * rest)
        observed, expected = (np.where(rest, own, null.expected) for own in (null.observed, level))
        trials = expected if self.form == POISSON else self.trials
        return replace(
            self, null=replace(null, observed=observed, expected=expected), trials=trials
        )

    def signed_llr(self, labels: np.ndarray, rest: np.ndarray) -> np.ndarray:
        """Return the ratio of the units with each label, on a map of only the ``rest``.

        It is negative for a low window.
        """
        observed, expected = (cells * rest for cells in self.cells())
        for fit in range(_FITS if len(observed) > 1 else 1):
            if fit:
                expected *= self.trials / np.maximum(expected.sum(axis=0), 1e-300)
            expected = np.array([*map(self.null.strata.shared_out, observed, expected)])
        c, e = (np.array([np.bincount(labels, row) for row in x]) for x in (observed, expected))
        total = c.sum(axis=1, keepdims=True)
        llr = (deviance(c, e) + deviance(total - c, total - e)).sum(axis=0)
        return llr if isinstance(self, MultinomialModel) else np.sign(c[0] - e[0]) * llr


class BernoulliModel(ScanModel):
    """Yes and no, for each unit or for each of its people."""

    form = BERNOULLI

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        c, e = self.null.observed, self.null.expected
        return np.array([c, self.trials - c]), np.array([e, np.maximum(self.trials - e, 0)])


class NormalModel(ScanModel):
    """Numbers whose sum is 0, and whose squares add up to their count."""

    form = NORMAL

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        return _normal_llr(ratios / len(self.trials), len(self.trials))

    def levelled(self, rest: np.ndarray) -> ScanModel:
        values = self.null.observed * rest
        values -= self.null.strata.shared_out(values, 1.0 * rest)
        return replace(self, null=replace(self.null, observed=values))

    def signed_llr(self, labels: np.ndarray, rest: np.ndarray) -> np.ndarray:
        values = self.levelled(rest).null.observed
        squares = max(values @ values, 1e-12)
        explained = signed_squares(labels, values, self.trials * rest) / squares
        return np.sign(explained) * _normal_llr(np.abs(explained), rest.sum())


class MultinomialModel(ScanModel):
    """Categories. A cluster of them is high in some category."""

    def side(self, members: np.ndarray) -> int:
        return 1

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        shares = self.null.expected
        marks = self.null.observed == np.arange(shares.shape[1])[:, None]
        return marks.astype(float), shares.T[:, self.null.strata.codes]

    @cached_property
    def mixture(self) -> Mixture:
        totals, n = np.bincount(self.null.observed.astype(int)), len(self.trials)
        origins, m = totals.cumsum() - totals, np.arange(1, n + 1)
        inside = np.arange(n) - np.repeat(origins, totals)
        outside = np.repeat(totals, totals) - inside
        gains = _xlogx(inside + 1) - _xlogx(inside) + _xlogx(outside - 1) - _xlogx(outside)
        offsets = _xlogx(m) + _xlogx(n - m) - _xlogx(n)
        strata = self.null.strata.codes
        return Mixture(1.0 * totals, self.null.expected, strata, gains, origins, offsets)


def model_of(column: Column, direction: str) -> ScanModel:
    """Return the model that suits the column."""
    null, ones = column.null(), np.ones(len(column))
    if column.kind == "categories":
        return MultinomialModel(null, "both", ones)
    if column.kind != "counts":
        return (NormalModel if column.kind == "numbers" else BernoulliModel)(null, direction, ones)
    if column.model == "binomial" and column.population is not None:
        return BernoulliModel(null, direction, np.round(column.population))
    return ScanModel(null, direction, null.expected)


def deviance(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return half of the Poisson deviance of each count."""
    observed = np.maximum(observed, 0)
    return xlogy(observed, observed / np.maximum(expected, 1e-12)) - observed + expected


def signed_squares(labels: np.ndarray, values: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Return the sum of squares that each label explains, with the sign of its values' sum."""
    c, m = np.bincount(labels, values), np.bincount(labels, trials)
    spread = m * (1 - m / max(m.sum(), 1e-300))
    return c * np.abs(c) / np.where(spread > 1e-12 * m.sum(), spread, np.inf)


def _normal_llr(explained: np.ndarray, n: int) -> np.ndarray:
    return -n / 2 * np.log1p(-np.minimum(explained, 1 - 1e-12))  # a perfect split is infinite


def _xlogx(x: np.ndarray | int) -> np.ndarray:
    return xlogy(x, x)
