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
from geoclust.kernels.circles import NearestLists
from geoclust.kernels.likelihood import POISSON, Law, UnitTerms
from geoclust.kernels.mixtures import MixtureWindows, best_mixtures, raise_mixtures
from geoclust.kernels.scan import (
    BestCircles,
    MapBlock,
    SweepState,
    WindowStretches,
    aligned_table,
    best_circles,
    raise_maxima,
    tabulate,
)
from geoclust.kernels.sweep import WIDTH
from geoclust.methods.scan.draws import Maps, blocks_of
from geoclust.methods.scan.models import MultinomialModel, ScanModel
from geoclust.methods.scan.windows import GROUP, Candidate, Nearest, first_of

_MOST_BYTES = 900_000_000  # of the maps that are held at once
_MOST_SWEPT = 16  # categories; with more, it is quicker to walk every window


@dataclass(frozen=True)
class Circles:
    """A unit with its nearest others."""

    nearest: Nearest

    def seconds(self, model: ScanModel, draws: int) -> float:
        """Return the rough time that one core takes."""
        once, each = 2e-8, 8e-11  # for a window, and for a window of a draw
        if isinstance(model, MultinomialModel):
            (strata, k), swept = model.null.expected.shape, _swept(model)
            walk = 3e-9 + 1e-9 * k * (strata > 1)
            once += 2e-8 * k * (strata > 1)
            each = swept * each + walk * (swept / _MOST_SWEPT) ** 2 if swept else walk
        return len(model.trials) * (self.nearest.mean_length * (once + draws * each) + draws * 2e-8)

    def search(
        self, model: ScanModel, maps: Maps, runner: Runner, label: str
    ) -> tuple[Iterator[Candidate], np.ndarray]:
        """Return the observed map's clusters from the best on, and each other map's best ratio."""
        n, blocks = len(model.trials), blocks_of(maps)
        size = max(1, _MOST_BYTES // (n * WIDTH * (8 + 2 * _swept(model))))
        batches = [blocks[start : start + size] for start in blocks[::size]] or [blocks]
        maxima, kind = [], _Mixtures if isinstance(model, MultinomialModel) else _Sums
        for number, batch in enumerate(batches):
            jobs = spans(n, self.seconds(model, len(batch) * WIDTH) / n, GROUP)
            step = label if len(batches) == 1 else f"{label}, part {number + 1} of {len(batches)}"
            task = kind(self.nearest, model, maps, batch, not number)
            best, *found = zip(*runner.spread(task, jobs, step), strict=True)
            maxima.append(np.max(best, axis=0).ravel())
            if not number:
                ratios, sizes, radii = map(np.concatenate, found)
        clusters = self._clusters(model.llr(ratios), sizes, radii)
        return clusters, model.llr(np.concatenate(maxima)[: maps.count])

    def _clusters(
        self, llr: np.ndarray, sizes: np.ndarray, radii: np.ndarray
    ) -> Iterator[Candidate]:
        """Yield each centre's best window that overlaps no better one, as SaTScan does."""
        from scipy.spatial import cKDTree

        nearest = self.nearest
        while llr.max() > 0:
            centre = first_of(llr, sizes, nearest)
            members = nearest.lists(centre, centre + 1).order[0, : sizes[centre]]
            yield Candidate(centre, np.sort(members), float(llr[centre]))
            left = np.flatnonzero(llr > 0)
            gaps = nearest.distances(centre, left) - radii[left] - radii[centre]
            near = left[gaps <= 2 * nearest.noise]
            gaps = cKDTree(nearest.points[members]).query(nearest.points[near])[0] - radii[near]
            llr[near[gaps <= nearest.noise / 2]] = llr[centre] = 0


def _swept(model: ScanModel) -> int:
    """Return the number of tables that a block of maps has."""
    k = model.null.expected.shape[1] if isinstance(model, MultinomialModel) else 1
    return k if k <= _MOST_SWEPT else 0


class _Batch(ABC):
    """The task of one batch of maps, which each process makes once and its threads share."""

    group = GROUP

    def __init__(
        self, nearest: Nearest, model: Any, maps: Maps, blocks: range, observed: bool
    ) -> None:
        self.nearest, self.model, self.maps = nearest, model, maps
        self.blocks, self.observed = blocks, observed
        self._made: list[Any] = [None] * len(blocks)
        self._locks = [threading.Lock() for _ in blocks]
        # The maxima that earlier jobs reached. They save later ones work, and change no result.
        self._reached = np.zeros((len(blocks), WIDTH))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.nearest, self.model, self.maps, self.blocks, self.observed)

    def __call__(self, span: tuple[int, int]) -> tuple[np.ndarray, ...]:
        """Return each map's best ratio so far, and these centres' best ratio, size and radius."""
        for wait in (False, True):  # first those that no other thread is making
            for at, lock in enumerate(self._locks):
                if self._made[at] is None and lock.acquire(wait):
                    try:
                        checkpoint()
                        if self._made[at] is None:
                            self._made[at] = self._ready(self.maps.block(self.blocks[at]))
                    finally:
                        lock.release()
        best, centres, points = self._reached.copy(), np.arange(*span), self.nearest.points
        ratios, sizes, edges = np.zeros(len(centres)), np.zeros_like(centres), centres.copy()
        for first in range(*span, self.group):
            last = min(first + self.group, span[1])
            lists, own = self.nearest.lists(first, last), slice(first - span[0], last - span[0])
            self._search(lists, best, BestCircles(ratios[own], sizes[own]))
            some = np.flatnonzero(sizes[own])
            edges[own][some] = lists.order[some, sizes[own][some] - 1]
        np.maximum(self._reached, best, out=self._reached)
        return best, ratios, sizes, np.hypot(*(points[edges] - points[centres]).T)

    @abstractmethod
    def _ready(self, maps: np.ndarray) -> MapBlock:
        """Return the maps as the kernels take them."""

    @abstractmethod
    def _search(self, lists: NearestLists, best: np.ndarray, found: BestCircles) -> None:
        """Raise each map's ``best``, and fill ``found`` if this batch has the observed map."""


class _Sums(_Batch):
    """Counts, yes/no and numbers, whose ratio depends on one sum."""

    def _ready(self, maps: np.ndarray) -> MapBlock:
        return MapBlock.of(maps, self.model.null.expected)

    def _search(self, lists: NearestLists, best: np.ndarray, found: BestCircles) -> None:
        law, state = self.model.law, SweepState.of(len(lists.order))
        windows = WindowStretches.of(law, self.model.terms, lists)
        if self.observed:
            best_circles(law, self.model.null.observed, windows, found)
        for block, own in zip(self._made, best, strict=True):
            checkpoint()
            raise_maxima(law, block, windows, own, state)


class _Mixtures(_Batch):
    """Categories, whose ratio depends on a sum for each."""

    @property
    def group(self) -> int:  # type: ignore[override]
        """With strata, each window has a number for each category."""
        strata, k = self.model.null.expected.shape
        return GROUP if strata == 1 else int(np.clip(4 * GROUP // k, 1, GROUP))

    def _ready(self, maps: np.ndarray) -> MapBlock:
        null, swept = self.model.null, _swept(self.model)
        tables, steps = aligned_table(swept, maps.shape[1]), np.empty((swept, WIDTH), np.float32)
        for k in range(swept):
            one = MapBlock(1.0 * (maps == k), tables[k], steps[k])
            tabulate(one, null.expected[null.strata.codes, k], np.zeros(WIDTH))
        return MapBlock(maps, tables, steps)

    def _search(self, lists: NearestLists, best: np.ndarray, found: BestCircles) -> None:
        mixture, ones = self.model.mixture, self.model.trials
        law = Law(POISSON, ones.sum(), ones.sum(), True, True)
        windows = MixtureWindows.of(mixture, WindowStretches.of(law, UnitTerms(ones, ones), lists))
        if self.observed:
            best_mixtures(mixture, self.model.null.observed, windows, found)
        for block, own in zip(self._made, best, strict=True):
            checkpoint()
            raise_mixtures(mixture, block, windows, own)
