"""What chance means for a table of counts, units × periods."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from geoclust.nulls.counts import Counts
from geoclust.nulls.strata import Strata

SETTLED = 200  # rounds of scaling, at most, for both margins to fit


@dataclass(frozen=True)
class Levels:
    """What has a level of its own: each unit, each period, or only each class of periods."""

    units: bool
    periods: bool
    classes: np.ndarray  # of the periods, such as days of the week, with unit levels in each

    @cached_property
    def parts(self) -> list[np.ndarray | slice]:
        """The periods of each class."""
        codes = np.unique(self.classes)
        if len(codes) == 1:
            return [slice(None)]
        return [np.flatnonzero(self.classes == code) for code in codes]

    def fit(self, cases: np.ndarray, exposure: np.ndarray, rounds: int = SETTLED) -> np.ndarray:
        """Scale the exposure to the units' cases, then to the periods', that many times.

        Either table may have leading axes, which stand for several tables.
        """
        fitted = np.empty(np.broadcast_shapes(cases.shape, exposure.shape))
        for part in self.parts:
            c, e = cases[..., part], exposure[..., part]
            rows, columns = c.sum(axis=-1, keepdims=True), c.sum(axis=-2, keepdims=True)
            a, b = np.ones_like(rows), np.ones_like(columns)
            if not self.periods:
                b = b * over(rows.sum(axis=-2, keepdims=True), e.sum((-2, -1), keepdims=True))
            for _ in range(rounds if self.units else int(self.periods)):
                if self.units:
                    a = over(rows, e @ b.swapaxes(-1, -2))
                b, before = over(columns, a.swapaxes(-1, -2) @ e), b
                if (np.abs(b - before) <= 1e-7 * b).all():
                    break
            np.multiply(e, a, out=(own := np.empty(fitted[..., part].shape)))
            fitted[..., part] = np.multiply(own, b, out=own)
        return fitted


def over(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Divide, with 0 where there is nothing to divide by."""
    return np.asarray(above / np.where(below > 0, below, np.inf))


@dataclass(frozen=True)
class TableNull(ABC):
    """The observed table, what is expected of it, and the tables that chance makes."""

    observed: np.ndarray
    exposure: np.ndarray
    levels: Levels

    name = ""
    cost = 1e-8  # rough seconds to draw one cell

    @cached_property
    def expected(self) -> np.ndarray:
        return self.fitted(self.observed)

    @property
    def within_periods(self) -> bool:
        """Whether a cylinder is compared with the map in its own periods, and not with all."""
        return self.levels.periods

    def fitted(self, tables: np.ndarray) -> np.ndarray:
        """Return what would be expected of these tables.

        SaTScan scales once. That leaves a unit at the wrong level if it lacks some periods.
        """
        some = self.exposure > 0
        whole = some[some.any(axis=1)][:, some.any(axis=0)].all()
        return self.levels.fit(tables, self.exposure, 1 if whole else SETTLED)

    def of_units(self, units: np.ndarray) -> TableNull:
        """Return the null of these units alone."""
        return replace(self, observed=self.observed[units], exposure=self.exposure[units])

    @abstractmethod
    def tables(self, rng: np.random.Generator, count: int, since: int = 0) -> np.ndarray:
        """Return that many tables with no cluster, from the period ``since`` on."""


@dataclass(frozen=True)
class DealtTables(TableNull):
    """The cases of each period, or of all periods, dealt out in proportion to the expected."""

    name = "multinomial"

    @cached_property
    def _dealers(self) -> dict[int, Counts]:
        return {}

    def _dealer(self, since: int) -> Counts:
        """The cells as units. Each group's cells before ``since`` follow as one."""
        groups = np.arange(self.observed.shape[1]) if self.levels.periods else self.levels.classes
        size, labels = groups.max() + 1, np.tile(groups[since:], len(self.observed))
        observed, expected = (
            np.r_[table[:, since:].ravel(), np.bincount(groups[:since], earlier, size)]
            for table in (self.observed, self.expected)
            for earlier in [table[:, :since].sum(axis=0) * (not self.levels.periods)]
        )
        return Counts(observed, expected, Strata.of(np.r_[labels, :size], len(observed)))

    def tables(self, rng: np.random.Generator, count: int, since: int = 0) -> np.ndarray:
        if since not in self._dealers:
            self._dealers[since] = self._dealer(since)
        cells = self.observed[:, since:]
        return self._dealers[since].maps(rng, count)[:, : cells.size].reshape(count, *cells.shape)


@dataclass(frozen=True)
class PermutedTables(TableNull):
    """The cases' periods shuffled, so that each unit and each period keeps its total.

    They do so in each of the ``strata``, which are sparse tables that add up to the observed one.
    """

    strata: tuple[Any, ...]

    name = "permutation"
    cost = 3e-8

    @classmethod
    def of(cls, strata: Sequence[Any], levels: Levels) -> PermutedTables:
        rows, columns = (np.array([own.sum(axis=axis) for own in strata]) for axis in (1, 0))
        expected = over(rows.T, rows.sum(axis=1)) @ columns
        return cls(sum(strata[1:], strata[0]).toarray(), expected, levels, tuple(strata))

    @property
    def within_periods(self) -> bool:
        return False

    def fitted(self, tables: np.ndarray) -> np.ndarray:
        return self.exposure

    def of_units(self, units: np.ndarray) -> TableNull:
        return self.of([own[units] for own in self.strata], self.levels)

    def tables(self, rng: np.random.Generator, count: int, since: int = 0) -> np.ndarray:
        from scipy.stats import random_table

        tables = np.zeros((count, *self.observed[:, since:].shape))
        for own in self.strata:
            rows, columns = (own.sum(axis=axis).astype(np.int64) for axis in (1, 0))
            units, late = np.flatnonzero(rows), np.flatnonzero(columns[since:])
            if len(late):
                totals = np.trim_zeros(np.r_[columns[since:][late], columns[:since].sum()])
                drawn = random_table.rvs(rows[units], totals, size=count, random_state=rng)
                tables[:, units[:, None], late] += drawn[..., : len(late)]
        return tables
