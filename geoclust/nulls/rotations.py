"""What chance means for a table whose counts vary more than Poisson counts do.

Each unit keeps its own ups and downs, but they are moved in time, apart from its neighbours'.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoclust.nulls.extra_variance import fit_extra_variance
from geoclust.nulls.tables import Levels, TableNull, over

_TRIAL_DRAWS, _AT_ONCE = 48, 16
_AT_5 = 1.645
_ROUNDS = 3  # of fitting the levels and the weights in turn, and of scaling a draw


def varies_more(null: TableNull, rng: np.random.Generator) -> bool:
    """Tell whether the table is rougher than its null's draws, by any of four measures."""
    if min(null.observed.shape) < 2 or not null.observed.any():
        return False
    drawn = [
        _roughness(null, table)
        for _ in range(_TRIAL_DRAWS // _AT_ONCE)
        for table in null.tables(rng, _AT_ONCE)
    ]
    limits = np.mean(drawn, axis=0) * (1 + 1e-6) + _AT_5 * np.std(drawn, axis=0) + 1e-6
    return bool((_roughness(null, null.observed) > limits).any())


def _roughness(null: TableNull, table: np.ndarray) -> np.ndarray:
    """Return the sum of squares, which heeds large cells, and Pearson's statistic thrice.

    Summed over four periods it notices slow drifts, and over all, lasting differences.
    """
    expected, periods = null.fitted(table), table.shape[1]
    excess = table - expected
    found = [(excess**2).sum(), over(excess**2, expected).sum()]
    for width in (4,) if null.levels.units else (4, periods):
        d, e = (np.add.reduceat(x, np.arange(0, periods, width), 1) for x in (excess, expected))
        found.append(over(d**2, e).sum())
    return np.array(found)


@dataclass(frozen=True)
class RotatedTables(TableNull):
    """Weighted counts, whose residuals are rotated in time by a lag for each unit.

    The ``exposure`` is what is expected of them.
    """

    variance: float

    name = "rotation"
    cost = 2e-8

    @classmethod
    def of(cls, plain: TableNull, usual: np.ndarray) -> RotatedTables:
        """Weigh each count by 1/(1 + vm), with v fitted to the ``usual`` units.

        Each unit and each period has its own level in m, whatever the plain baseline is.
        """
        levels, cases = Levels(True, True, plain.levels.classes), plain.observed
        means = levels.fit(cases, plain.exposure)
        groups = np.add.outer(np.arange(usual.sum()) * (levels.classes.max() + 1), levels.classes)
        for turn in range(_ROUNDS + 1):
            if turn < 2:
                fit = fit_extra_variance(cases[usual].ravel(), means[usual].ravel(), groups.ravel())
            weights = 1 / (1 + fit.law.variance * means)
            expected = levels.fit(cases * weights, means * weights)
            means = expected / weights
        return cls(cases * weights, expected, levels, fit.law.variance)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, ...]:
        """The cells with an expectation: their units, places in ``residuals``, and scales."""
        some = self.expected > 0
        e, counts = self.expected[some], some.sum(axis=1)
        scale = e ** (1 / 6)
        residuals = (self.observed[some] ** (2 / 3) - scale**4) / scale
        n, periods = some.any(axis=1).sum(), some.any(axis=0).sum()
        classes = len(self.levels.parts)
        residuals /= np.sqrt(max(n - 1, 1) * max(periods - classes, 1) / (n * periods))
        # Each unit's series is there twice, so that a lag needs no remainder.
        units, starts = some.nonzero()[0], counts.cumsum() - counts
        places = np.arange(len(e)) + starts[units]
        twice = np.empty(2 * len(e))
        twice[places] = twice[places + counts[units]] = residuals
        return some, counts, places, twice, scale, scale**4

    def tables(self, rng: np.random.Generator, count: int, since: int = 0) -> np.ndarray:
        some, counts, places, residuals, scale, centre = self._cells
        tables, table = np.empty((count, *some[:, since:].shape)), np.zeros(some.shape)
        for out in tables:
            lags = np.repeat(rng.integers(np.maximum(counts, 1)), counts)
            roots = np.maximum(centre + scale * residuals[places + lags], 1e-9 * centre)
            table[some] = roots * np.sqrt(roots)
            out[:] = self.levels.fit(self.observed, table, _ROUNDS)[:, since:]
        return tables
