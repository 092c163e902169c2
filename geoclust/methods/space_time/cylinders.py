"""The search of cylinders: a unit with its nearest others, over a run of periods."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.inference.pvalues import TIE
from geoclust.kernels import cylinders as kernels
from geoclust.kernels.circles import NearestLists
from geoclust.kernels.lanes import LANES, aligned_zeros
from geoclust.methods.scan.windows import GROUP, Nearest
from geoclust.nulls.tables import TableNull

_MOST_CELLS = 20_000_000  # of the tables that one job holds, at 8 bytes each
_MOST_BOUNDS = 1_000_000  # in the plan of a group of centres
_RING = 64  # units by which the centres of a group move outwards in one turn
_OFFER = [("centre", int), ("size", int), ("first", int), ("last", int)]
_OFFER += [("llr", float), ("radius", float)]  # type: ignore[list-item]


class Cylinder(NamedTuple):
    """A candidate for a cluster, in numbers of units and periods. The last period is in it."""

    centre: int
    members: np.ndarray
    first: int
    last: int
    llr: float

    @property
    def cells(self) -> tuple[np.ndarray, slice]:
        """Its place in a table of units × periods."""
        return self.members, slice(self.first, self.last + 1)


@dataclass(frozen=True)
class Cylinders:
    """The cylinders that are tried. Prospective ones end in the last period."""

    nearest: Nearest
    periods: int
    max_periods: int
    prospective: bool
    direction: str

    @property
    def since(self) -> int:
        """The first period that a cylinder can hold."""
        return self.periods - self.max_periods if self.prospective else 0

    def seconds(self, null: TableNull, draws: int) -> float:
        """Return the rough time that one core takes for that many draws."""
        n, length, periods = len(null.observed), self.nearest.mean_length, self.periods - self.since
        runs = self.max_periods * (1 if self.prospective else periods)
        sweep = (length * periods + self._stretches * runs) * 1.2e-10 * len(self._sides)
        return n * draws * (sweep + length * 4e-10 + periods * null.cost)

    def maxima(self, null: TableNull, count: int, runner: Runner, label: str) -> np.ndarray:
        """Return the best ratio of each of ``count`` tables that the null makes."""
        if not count:
            return np.empty(0)
        cells = len(null.observed) * (self.periods - self.since) * len(self._sides)
        width = LANES * int(np.clip(_MOST_CELLS // (cells * LANES), 1, 4))
        task, cost = partial(self._maxima, null), self.seconds(null, 1)
        return runner.draws(task, count, cost=cost, label=label, multiple=width)

    def clusters(self, null: TableNull, enough: float, runner: Runner) -> Iterator[Cylinder]:
        """Yield the best cylinder, then those that touch no better one, down to ``enough``."""
        from scipy.spatial import cKDTree

        nearest, n = self.nearest, len(null.observed)
        tables = self._excesses(null, null.observed[None, :, self.since :])
        jobs = spans(n, self.seconds(null, 4 * LANES) / n, GROUP)
        # A few jobs only, since each must find for itself how high the best is.
        jobs = [(part[0][0], part[-1][1]) for part in np.array_split(jobs, min(len(jobs), 8))]
        task = partial(self._offers, null, tables, enough)
        offers = np.concatenate(runner.map(task, jobs, "Finding clusters"))
        while len(offers):
            tied = offers[offers["llr"] >= offers["llr"].max() * (1 - TIE)]
            x, y = (nearest.points[tied["centre"]] / nearest.noise).round(-3).T
            keys = y, x, -tied["first"], tied["last"] - tied["first"], tied["size"]
            centre, size, first, last, llr, _ = tied[np.lexsort(keys)[0]].tolist()
            members = np.sort(nearest.lists(centre, centre + 1).order[0, :size])
            yield Cylinder(centre, members, first, last, llr)
            offers = offers[offers["llr"] >= enough * (1 - 1e-8)]
            near = np.flatnonzero((offers["first"] <= last + 1) & (offers["last"] >= first - 1))
            gaps = cKDTree(nearest.points[members]).query(nearest.points[offers["centre"][near]])[0]
            offers = np.delete(offers, near[gaps <= offers["radius"][near] + nearest.noise / 2])

    @property
    def _sides(self) -> list[bool]:
        return {"high": [True], "low": [False], "both": [True, False]}[self.direction]

    @property
    def _stretches(self) -> float:
        """About how many stretches a centre's list has."""
        return float(min(self.nearest.mean_length, 8 * np.log1p(self.nearest.mean_length / 4)))

    def _ordered(self, table: np.ndarray) -> np.ndarray:
        """Turn prospective time round, so that its runs all start in the same period."""
        return table[..., ::-1] if self.prospective else table

    def _searches(self, null: TableNull, enough: float) -> list[kernels.CylinderSearch]:
        expected = np.ascontiguousarray(self._ordered(null.expected[:, self.since :]))
        periods = expected.shape[1]
        counts = np.minimum(
            self.max_periods, periods - np.arange(1 if self.prospective else periods)
        )
        groups = np.r_[0, counts.cumsum()]
        firsts = np.repeat(np.arange(len(counts)), counts)
        lengths = np.arange(len(firsts)) - groups[firsts] + 1
        totals = np.full(len(firsts), null.observed.sum())
        if null.within_periods:
            sums = np.r_[0, self._ordered(null.observed.sum(axis=0)[self.since :]).cumsum()]
            totals = sums[firsts + lengths] - sums[firsts]
        runs = kernels.PeriodRuns(firsts, lengths, totals, groups)
        return [kernels.CylinderSearch(expected, runs, high, enough) for high in self._sides]

    def _excesses(self, null: TableNull, tables: np.ndarray) -> list[np.ndarray]:
        """Lay up to `LANES` tables side by side, for each direction. Spare lanes are zero."""
        laid = aligned_zeros(*tables.shape[1:])
        tables, expected = self._ordered(tables), self._ordered(null.expected[:, self.since :])
        np.subtract(tables.transpose(1, 2, 0), expected[..., None], out=laid[..., : len(tables)])
        if self.direction == "both":
            return [laid, -laid]
        return [laid if self.direction == "high" else np.negative(laid, out=laid)]

    def _maxima(self, null: TableNull, rng: np.random.Generator, count: int) -> np.ndarray:
        blocks = []
        for start in range(0, count, LANES):
            checkpoint()
            drawn = null.tables(rng, min(LANES, count - start), self.since)
            blocks.append(self._excesses(null, drawn))
        best, searches = np.zeros((len(blocks), LANES)), self._searches(null, np.inf)
        for _, lists in self._groups(searches[0], 0, len(null.observed)):
            self._raise(searches, lists, blocks, best, np.empty((0, 0, 2)))
        return best.ravel()[:count]

    def _groups(
        self, search: kernels.CylinderSearch, first: int, last: int
    ) -> Iterator[tuple[int, NearestLists]]:
        size = int(np.clip(_MOST_BOUNDS // (self._stretches * len(search.runs.firsts)), 1, GROUP))
        for start in range(first, last, size):
            yield start, self.nearest.lists(start, min(start + size, last))

    def _raise(
        self,
        searches: list[kernels.CylinderSearch],
        lists: NearestLists,
        blocks: list[list[np.ndarray]],
        best: np.ndarray,
        found: np.ndarray,
    ) -> None:
        """Raise the ``best`` of each block's tables round one group of centres."""
        periods, runs = searches[0].expected.shape[1], len(searches[0].runs.firsts)
        firsts, stops = np.empty(len(lists.order) + 1, np.int64), np.empty(lists.order.size, "i8")
        kernels.cut_stretches(
            self.nearest.sizes, lists, stretches := kernels.ListStretches(firsts, stops)
        )
        # The centres move outwards together, and so find each other's units in the cache.
        order = np.argsort(stops[: firsts[-1]] // _RING, kind="stable")
        turns = np.c_[np.searchsorted(firsts, order, "right") - 1, order]
        plan = kernels.BoundPlan(
            stretches, turns, np.empty((firsts[-1], periods)), np.empty((firsts[-1], runs))
        )
        totals = aligned_zeros(len(lists.order) + 2, periods)
        scratch = kernels.PeriodTotals(totals[0], totals[2:], totals[1], np.empty(LANES))
        work = np.empty((5, max(periods, runs) + 1))
        for side, search in enumerate(searches):
            ceiling = 1.5 * best.max() + 20
            kernels.plan_bounds(search, lists.order, ceiling, plan, work)
            for tables, own in zip(blocks, best, strict=True):
                checkpoint()
                kernels.raise_maxima(
                    search, lists, plan, ceiling, tables[side], own, found, scratch
                )

    def _offers(
        self, null: TableNull, tables: list[np.ndarray], enough: float, span: tuple[int, int]
    ) -> np.ndarray:
        """Return each centre's best cylinder, then its best that is apart in time, and so on."""
        best, searches = np.zeros((1, LANES)), self._searches(null, enough)
        runs, points, offers = searches[0].runs, self.nearest.points, [np.empty(0, _OFFER)]
        firsts, lasts = runs.firsts, runs.firsts + runs.lengths - 1
        if self.prospective:
            firsts, lasts = self.periods - 1 - lasts, self.periods - 1 - firsts
        for start, lists in self._groups(searches[0], *span):
            found = np.zeros((len(lists.order), len(firsts), 2))
            self._raise(searches, lists, [tables], best, found)
            llr = found[..., 0]
            while len(rows := np.flatnonzero(llr.any(axis=1))):
                tied = llr[rows] >= llr[rows].max(axis=1, keepdims=True) * (1 - TIE)
                run = np.where(tied, runs.lengths, self.periods + 1).argmin(axis=1)
                size, first, last = found[rows, run, 1].astype(int), firsts[run], lasts[run]
                radius = np.hypot(*(points[lists.order[rows, size - 1]] - points[start + rows]).T)
                fields = [start + rows, size, first, last, llr[rows, run], radius]
                offers.append(np.rec.fromarrays(fields, dtype=_OFFER))
                llr[rows] *= (firsts > last[:, None] + 1) | (lasts < first[:, None] - 1)
        return np.concatenate(offers)
