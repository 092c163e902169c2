"""The search of circular windows. Its jobs are centres, each of which serves many draws."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.scan import (
    best_mixtures,
    best_windows,
    plan_stretches,
    raise_maxima,
    tabulate,
)
from geoclust.kernels.sweep import WIDTH
from geoclust.methods.scan.draws import Maps, blocks_of
from geoclust.methods.scan.models import Categories, Model, xlogx
from geoclust.methods.scan.windows import GROUP, Lists, Nearest, Window, first_of

_MOST_VALUES = 90_000_000  # of the maps that are held at once, at 10 bytes each


@dataclass(frozen=True)
class Circles:
    """A unit with its nearest others."""

    nearest: Nearest

    @property
    def most_size(self) -> float:
        return self.nearest.most_size

    def seconds(self, model: Model, draws: int) -> float:
        """Return the rough time that one core takes."""
        n, each = len(model.observed), 8e-11
        if isinstance(model, Categories):
            each = 1.5e-9 + 7e-10 * model.expected.shape[1] * (len(model.expected) > 1)
        return n * (self.nearest.mean_length * (2e-8 + draws * each) + draws * 2e-8)

    def search(
        self, model: Model, maps: Maps, runner: Runner, label: str
    ) -> tuple[Iterator[Window], np.ndarray]:
        """Return the observed map's clusters from the best on, and each other map's best ratio."""
        n, blocks = len(model.observed), blocks_of(maps)
        size = max(1, _MOST_VALUES // (n * WIDTH))
        batches = [blocks[start : start + size] for start in blocks[::size]] or [blocks]
        maxima, kind = [], _Mixtures if isinstance(model, Categories) else _Sums
        for number, batch in enumerate(batches):
            jobs = spans(n, self.seconds(model, len(batch) * WIDTH) / n, GROUP)
            step = label if len(batches) == 1 else f"{label}, part {number + 1} of {len(batches)}"
            done = runner.spread(kind(self.nearest, model, maps, batch, not number), jobs, step)
            maxima.append(np.max([best for best, _ in done], axis=0).ravel())
            if not number:
                found = np.concatenate([own for _, own in done])
        clusters = self._clusters(model.llr(found[:, 0]), found[:, 1].astype(int), found[:, 2])
        return clusters, model.llr(np.concatenate(maxima)[: maps.count])

    def _clusters(self, llr: np.ndarray, sizes: np.ndarray, radii: np.ndarray) -> Iterator[Window]:
        """Yield each centre's best window that overlaps no better one, as SaTScan does."""
        from scipy.spatial import cKDTree

        nearest = self.nearest
        while llr.max() > 0:
            centre = first_of(llr, sizes, nearest)
            members = nearest.lists(centre, centre + 1).order[0, : sizes[centre]]
            yield Window(centre, np.sort(members), float(llr[centre]))
            left = np.flatnonzero(llr > 0)
            gaps = nearest.distances(centre, left) - radii[left] - radii[centre]
            near = left[gaps <= 2 * nearest.noise]
            gaps = cKDTree(nearest.points[members]).query(nearest.points[near])[0] - radii[near]
            llr[near[gaps <= nearest.noise / 2]] = llr[centre] = 0


class _Batch(ABC):
    """The task of one batch of maps, which each process makes once and its threads share."""

    def __init__(
        self, nearest: Nearest, model: Model, maps: Maps, blocks: range, observed: bool
    ) -> None:
        self.nearest, self.model, self.maps = nearest, model, maps
        self.blocks, self.observed = blocks, observed
        self._made: list[Any] = [None] * len(blocks)
        self._locks = [threading.Lock() for _ in blocks]
        # The maxima that earlier jobs reached. They save later ones work, and change no result.
        self._reached = np.zeros((len(blocks), WIDTH))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.nearest, self.model, self.maps, self.blocks, self.observed)

    def __call__(self, span: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """Return each map's best ratio so far, and these centres' best on the observed map."""
        for wait in (False, True):  # first those that no other thread is making
            for at, lock in enumerate(self._locks):
                if self._made[at] is None and lock.acquire(wait):
                    try:
                        checkpoint()
                        if self._made[at] is None:
                            self._made[at] = self._ready(self.maps.block(self.blocks[at]))
                    finally:
                        lock.release()
        best, found = self._reached.copy(), np.zeros((span[1] - span[0], 3))
        for first in range(*span, GROUP):
            last = min(first + GROUP, span[1])
            lists, own = self.nearest.lists(first, last), found[first - span[0] : last - span[0]]
            self._search(lists, best, own)
            if self.observed:
                some = np.flatnonzero(own[:, 1])
                edge, points = lists.order[some, own[some, 1].astype(int) - 1], self.nearest.points
                own[some, 2] = np.hypot(*(points[edge] - points[first + some]).T)
        np.maximum(self._reached, best, out=self._reached)
        return best, found

    def _ready(self, maps: np.ndarray) -> Any:
        return maps

    @abstractmethod
    def _search(self, lists: Lists, best: np.ndarray, found: np.ndarray) -> None:
        """Raise each map's ``best``; give each centre in ``found`` its observed ratio and size."""


class _Sums(_Batch):
    """Counts, yes/no and numbers, whose ratio depends on one sum."""

    def _ready(self, maps: np.ndarray) -> Any:
        room = np.empty(maps.size + 32, np.int16)
        start = -room.ctypes.data % 64 // 2  # a row that straddles cache lines is read more slowly
        table = room[start : start + maps.size].reshape(-1, WIDTH)
        steps = np.empty(WIDTH, np.float32)
        tabulate(maps, self.model.expected, table, steps, np.zeros(WIDTH))
        return maps, table, steps

    def _search(self, lists: Lists, best: np.ndarray, found: np.ndarray) -> None:
        law, order = self.model.law, lists.order
        sums, firsts = np.empty(order.shape), np.empty(len(order) + 1, np.int64)
        plan = sums, firsts, np.empty((lists.lengths.sum(), 7))
        plan_stretches(law, self.model.expected, *lists, *plan, np.zeros(law[2] + 2, np.uint8))
        if self.observed:
            best_windows(law, self.model.observed, order, *plan, found)
        running, work = (np.empty((len(order), 3, WIDTH), kind) for kind in ("i2", "f8"))
        scratch = running, np.empty((2, WIDTH), "f4"), work, np.empty((len(order), 3), "i8")
        for (maps, table, steps), own in zip(self._made, best, strict=True):
            checkpoint()
            raise_maxima(law, maps, table, steps, order, *plan, own, *scratch)


class _Mixtures(_Batch):
    """Categories. A unit changes one count, and a table has what that adds to the ratio."""

    def _search(self, lists: Lists, best: np.ndarray, found: np.ndarray) -> None:
        model, n = self.model, len(self.model.observed)
        assert isinstance(model, Categories)
        totals = model.totals
        places, reached = np.empty(len(totals), np.int64), np.empty((WIDTH, 2))
        for row, length in enumerate(np.minimum(lists.lengths, n - 1)):
            units, m = lists.order[row, :length], np.arange(1, length + 1)
            if len(model.expected) == 1:
                offsets, tilts = xlogx(m) + xlogx(n - m) - xlogx(n), np.empty((length, 0))
            else:
                e = model.expected[model.strata.codes[units]].cumsum(axis=0)
                # Where a category is expected nowhere inside or outside, no map has it there.
                log_in, log_out = (np.log(np.where(x > 1e-9, x, 1)) for x in (e, totals - e))
                offsets, tilts = (log_out - np.log(totals)) @ totals, log_in - log_out
            offsets[~lists.closes[row, :length]] = np.inf
            window = *model.gains, units, offsets, tilts
            if self.observed:
                best_mixtures(model.observed[None], *window, reached, places)
                found[row, :2] = reached[0]
            for maps, own in zip(self._made, best, strict=True):
                checkpoint()
                best_mixtures(maps, *window, reached, places)
                np.maximum(own, reached[:, 0], out=own)
