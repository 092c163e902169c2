"""The search of restricted flexible windows (Tango and Takahashi 2012)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import gammainc

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.flexible import best_sets, link_lists
from geoclust.methods.scan.draws import Maps, blocks_of
from geoclust.methods.scan.models import Marks, Model
from geoclust.methods.scan.windows import GROUP, Nearest, Window, first_of

_MID_P = 0.2  # a unit can join a window only if its own one-sided mid-p is below this


@dataclass(frozen=True)
class Flexible:
    """The connected sets among a unit's nearest that contain it."""

    nearest: Nearest
    near: np.ndarray  # units × the most in a window: each one's nearest, itself first; -1 for none
    links: np.ndarray  # likewise: the set of that unit's neighbours in the row
    most_size: float

    @classmethod
    def of(
        cls, nearest: Nearest, touching: sparse.csr_array, share: float, runner: Runner
    ) -> Flexible:
        """Take the lists from a ``nearest`` without a cap, since that applies to the sets."""
        n = len(nearest.points)
        near = np.full((n, nearest.most_units), -1, np.int32)

        def fill(span: tuple[int, int]) -> None:
            for first in range(*span, GROUP):
                order, _, lengths = nearest.lists(first, min(first + GROUP, span[1]))
                order = np.where(np.arange(order.shape[1]) < lengths[:, None], order, -1)
                near[first : first + len(order), : order.shape[1]] = order

        runner.map(fill, spans(n, 1e-5, GROUP), "Finding neighbours")
        own = np.arange(n)
        place = (near == own[:, None]).argmax(axis=1)  # coincident units may come before it
        near[own, place], near[:, 0] = near[:, 0].copy(), own
        both = sparse.csr_array(touching + touching.T)
        links, bits = np.zeros(near.shape, np.int64), np.zeros(n, np.int64)
        link_lists(near, both.indptr.astype(np.int64), both.indices.astype(np.int64), bits, links)
        return cls(nearest, near, links, share * nearest.most_size)

    def seconds(self, model: Model, draws: int) -> float:
        """Return the rough time that one core takes."""
        dense = isinstance(model, Marks) and model.direction != "high"
        return (draws + 1) * self.near.size * (6e-8 if dense else 1e-8)

    def search(
        self, model: Model, maps: Maps, runner: Runner, label: str
    ) -> tuple[Iterator[Window], np.ndarray]:
        """Return the observed map's clusters from the best on, and each other map's best ratio."""
        task = _Search(self, model, maps, *_thresholds(model))
        done = runner.spread(task, blocks_of(maps), label) if maps.count else [np.empty(0)]
        return task.clusters(runner), np.concatenate(done)[: maps.count]


def _thresholds(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Return the values above and below which a unit can join a high or a low window.

    A marked unit's mid-p is half its chance, so no unit would qualify on a map where 40% are
    marked. Yes and no therefore always qualify, wherever they were in doubt.
    """
    e = model.expected
    if isinstance(model, Marks):
        high, low = np.where(e < 1 - 1e-9, 0.5, np.inf), np.where(e > 0, 0.5, -np.inf)
    else:
        high, low = _count_at(_MID_P, e), _count_at(1 - _MID_P, e)
    never = np.full(len(e), np.inf)
    return never if model.direction == "low" else high, -never if model.direction == "high" else low


def _count_at(mid_p: float, expected: np.ndarray) -> np.ndarray:
    """Return the count with that upper mid-p, or 0. Weighted counts need it between whole ones."""
    spread = 2 * np.sqrt(expected) + 2
    low, high = np.maximum(expected - spread, 0), expected + spread
    for _ in range(32):
        middle = (low + high) / 2
        above = gammainc(middle, expected) + gammainc(middle + 1, expected) > 2 * mid_p
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return low


@dataclass(frozen=True)
class _Search:
    windows: Flexible
    model: Model
    maps: Maps
    high: np.ndarray
    low: np.ndarray

    def _sides(self, values: np.ndarray) -> np.ndarray:
        return (values > self.high).astype(np.int64) - (values < self.low)

    def _best(
        self,
        values: np.ndarray,
        sides: np.ndarray,
        centres: np.ndarray,
        each: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> float:
        checkpoint()
        windows, model, n = self.windows, self.model, len(values)
        ratios, sets = each or (np.empty(n), np.empty(n, np.int64))
        return best_sets(
            model.law,
            values,
            model.expected,
            sides,
            windows.nearest.sizes,
            windows.most_size,
            windows.near,
            windows.links,
            centres,
            each is not None,
            ratios,
            sets,
            np.empty((3, 64), np.int64),
            np.empty(64),
        )

    def __call__(self, number: int) -> np.ndarray:
        maps = self.maps.block(number)
        return np.array(
            [
                self._best(values, sides, np.flatnonzero(sides))
                for values, sides in zip(maps, self._sides(maps), strict=True)
            ]
        )

    def clusters(self, runner: Runner) -> Iterator[Window]:
        """Yield the best of all windows that overlap no better one, as rflexscan does."""
        values, near = self.model.observed, self.windows.near
        sides, llr, sets = self._sides(values), np.zeros(len(near)), np.zeros(len(near), np.int64)
        sizes, places = np.zeros(len(near), np.int64), np.arange(near.shape[1])
        stale, points = np.flatnonzero(sides), self.windows.nearest
        while True:
            parts = np.array_split(stale, len(stale) // 256 + 1)
            runner.map(lambda part: self._best(values, sides, part, (llr, sets)), parts, "Clusters")
            sizes[stale] = (sets[stale, None] >> places & 1).sum(axis=1)
            if llr.max() <= 0:
                return
            centre = first_of(llr, sizes, points)
            members = near[centre, sets[centre] >> places & 1 > 0]
            yield Window(centre, np.sort(members).astype(np.int64), float(llr[centre]))
            sides[members] = 0
            left = np.flatnonzero(llr)
            taken = (sides[near[left]] == 0) & (sets[left, None] >> places & 1 > 0)
            stale = left[taken.any(axis=1)]
