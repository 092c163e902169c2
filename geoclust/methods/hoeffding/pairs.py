"""Hoeffding's D and its permutation null, for two columns or for a column and its lag."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geoclust.inference.bkr import hoeffding_pvalue
from geoclust.inference.pvalues import simulated_tails
from geoclust.inference.settings import Settings
from geoclust.kernels.hoeffding import numerators

FEWEST_ROWS = 5
_NOISE = 1e-13  # lags this close, relatively, differ only by the order of their additions


class Ranked(NamedTuple):
    """A column without missing values, sorted."""

    order: np.ndarray
    starts: np.ndarray  # in sorted order: whether a new value begins
    codes: np.ndarray  # in row order: the number of each row's value
    levels: int

    @classmethod
    def of(cls, column: np.ndarray) -> Ranked:
        """Sort a column and number its distinct values."""
        order = np.argsort(column)
        ordered, starts = column[order], np.ones(len(column), bool)
        np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
        codes = np.empty(len(column), np.int32)
        codes[order] = np.cumsum(starts, dtype=np.int32) - 1
        return cls(order, starts, codes, int(np.count_nonzero(starts)))


class PairTest(NamedTuple):
    """One test. ``fault`` says why there is no statistic."""

    n: int
    statistic: float = math.nan
    pvalue: float = math.nan
    pvalue_asymptotic: float = math.nan
    draws: np.ndarray = np.empty(0)
    rough: bool = False  # whether few rows or many ties spoil the asymptotic p-value
    fault: str = ""
    pvalue_spatial: float = math.nan  # allowing for the smoothness of both columns on a map


def d_values(starts: np.ndarray, codes: np.ndarray, levels: int) -> np.ndarray:
    """Return D for each row of samples, laid out as `numerators` takes them."""
    sums = np.empty((len(codes), 2))
    numerators(np.ascontiguousarray(starts), np.ascontiguousarray(codes), levels, sums)
    # In whole sixteenths the division is rounded once, so a perfect relation gives exactly 1.
    divisor = 16 * math.perm(codes.shape[1], 5)
    return np.array([30 * (int(high) + int(low)) / divisor for high, low in (16 * sums).tolist()])


def d_value(x: Ranked, y: Ranked) -> float:
    """Return D for two columns of the same rows."""
    return float(d_values(x.starts[None], y.codes[x.order][None], y.levels)[0])


def row_cost(n: int) -> float:
    """Return the rough seconds for one D of ``n`` rows."""
    return 2e-6 + n * math.log2(n + 1) * 2e-9


def _upper_tail(statistic: float, draws: np.ndarray) -> float:
    return float(simulated_tails(statistic, draws, high_is_clustered=True).clustered)


@dataclass(frozen=True)
class _Shuffled:
    """Draws that pair the sorted x with y in a random order. Only the ties of each matter."""

    x_starts: np.ndarray
    y_starts: np.ndarray

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        ascending = np.cumsum(self.y_starts, dtype=np.int32) - 1
        codes = rng.permuted(np.tile(ascending, (draws, 1)), axis=1)
        return d_values(np.tile(self.x_starts, (draws, 1)), codes, int(ascending[-1]) + 1)


@dataclass
class PairTester:
    """Tests pairs of columns; pairs with the same ties share their draws."""

    settings: Settings
    _nulls: dict[tuple[bytes, ...], np.ndarray] = field(default_factory=dict)

    def test(self, x: Ranked, y: Ranked, inflation: float | None = None) -> PairTest:
        """Test a pair; on a map, ``inflation`` rows count as one independent row."""
        n = len(x.codes)
        if n < FEWEST_ROWS:
            return PairTest(n, fault=f"fewer than {FEWEST_ROWS} complete rows")
        if min(x.levels, y.levels) < 2:
            return PairTest(n, fault="a constant column")
        (statistic,) = self.settings.runner.map(lambda _: d_value(x, y), [0], "Hoeffding's D")
        pvalue = asymptotic = hoeffding_pvalue(statistic, n)
        draws = np.empty(0)
        if self.settings.permutations:
            draws = self._null(x.starts, y.starts)
            pvalue = _upper_tail(statistic, draws)
        rough = n < 30 or max(_tied_share(x), _tied_share(y)) > 0.05
        spatial = math.nan if inflation is None else pvalue
        if inflation is not None and inflation > 1:
            # D is a mean square less a constant, and only the square is inflated. Ties shrink the
            # square and take the mean of D below 0; the limit law knows of neither.
            constant = 30 / 36 / (n - 1)
            if len(draws):
                constant = 30 * _spread(x) * _spread(y) / (n - 1) - float(draws.mean())
            fair = min(statistic, (statistic + constant) / inflation - constant)
            spatial = _upper_tail(fair, draws) if len(draws) else hoeffding_pvalue(fair, n)
        return PairTest(n, statistic, pvalue, asymptotic, draws, rough, pvalue_spatial=spatial)

    def _null(self, *starts: np.ndarray) -> np.ndarray:
        # D is symmetric, and sorting the two makes a seeded p-value symmetric too.
        sides = sorted(
            ((hashlib.sha256(s.data).digest(), s) for s in starts), key=lambda side: side[0]
        )
        key = tuple(digest for digest, _ in sides)
        if key not in self._nulls:
            task, cost = _Shuffled(sides[0][1], sides[1][1]), row_cost(len(starts[0]))
            self._nulls[key] = self.settings.simulate(task, cost=cost, label="Hoeffding draws")
        return self._nulls[key]


def _spread(column: Ranked) -> float:
    """Return the mean variance of being below a value, a tie counting half: 1/6 without ties."""
    shares = np.bincount(column.codes) / len(column.codes)
    middle = shares.cumsum() - shares / 2
    return float(shares @ (middle * (1 - middle) - shares / 4))


def _tied_share(column: Ranked) -> float:
    """Return the chance that two different rows tie."""
    n = len(column.codes)
    if column.levels == n:
        return 0.0
    sizes = np.diff(np.flatnonzero(column.starts), append=n)
    return float((sizes * (sizes - 1)).sum() / (n * (n - 1)))


@dataclass(frozen=True)
class _Lagged:
    """Draws that move the values among the units, and compute the lag again."""

    values: np.ndarray
    ranked: Ranked
    weights: Any  # a row that sums to 1 for each unit with neighbours
    linked: np.ndarray  # those units

    def lags(self, arrangements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the lags' sorting order, and where each new value begins in it."""
        lags = np.ascontiguousarray((self.weights @ self.values[arrangements.T]).T)
        order = np.argsort(lags, axis=1)
        lags = np.take_along_axis(lags, order, axis=1)
        slack = _NOISE * np.abs(lags[:, 1:])
        if self.values.min() < 0 < self.values.max():  # sums can cancel to pure noise
            slack += _NOISE * np.median(np.abs(self.values[self.values != 0]))
        starts = np.ones(lags.shape, bool)
        starts[:, 1:] = np.diff(lags, axis=1) > slack
        return order, starts

    def statistics(self, arrangements: np.ndarray) -> np.ndarray:
        order, starts = self.lags(arrangements)
        codes = self.ranked.codes[np.take_along_axis(arrangements, self.linked[order], axis=1)]
        return d_values(starts, codes, self.ranked.levels)

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        units = np.arange(len(self.values))
        return self.statistics(rng.permuted(np.tile(units, (draws, 1)), axis=1))


def against_lag(column: np.ndarray, weights: Any, settings: Settings) -> PairTest:
    """Test a column against the weighted mean of each unit's neighbours that have a value."""
    present = np.flatnonzero(~np.isnan(column))
    weights = weights[present][:, present]
    linked = np.flatnonzero(np.diff(weights.indptr))
    n = len(linked)
    if n < FEWEST_ROWS:
        return PairTest(n, fault=f"fewer than {FEWEST_ROWS} units with a value and a neighbour")
    values, weights = column[present], weights[linked].astype(float)
    if np.ptp(values[linked]) == 0:
        return PairTest(n, fault="a constant column")
    totals = np.add.reduceat(weights.data, weights.indptr[:-1])
    weights.data /= np.repeat(totals, np.diff(weights.indptr))
    task = _Lagged(values, Ranked.of(values), weights, linked)
    as_observed = np.arange(len(values))[None]
    if task.lags(as_observed)[1].sum() < 2:
        return PairTest(n, fault="a constant lag")
    statistic = float(task.statistics(as_observed)[0])
    cost = 2 * row_cost(len(values)) + weights.nnz * 1e-9
    draws = settings.simulate(task, cost=cost, label="Hoeffding draws")
    pvalue = _upper_tail(statistic, draws) if len(draws) else math.nan
    return PairTest(n, statistic, pvalue, draws=draws)
