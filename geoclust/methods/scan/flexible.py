"""The search of restricted flexible windows (Tango and Takahashi 2012)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse, special

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.flexible import BestSets, ConnectedSets, SidedMap, best_sets, link_lists
from geoclust.kernels.likelihood import BERNOULLI, NORMAL
from geoclust.methods.scan.draws import Maps, blocks_of
from geoclust.methods.scan.models import ScanModel
from geoclust.methods.scan.windows import GROUP, Candidate, Nearest, first_of
from geoclust.nulls.columns import Marks

_MID_P = 0.2  # a unit can join a window only if its own one-sided mid-p is below this
_EACH = -1.0  # the floor that asks for every centre's own best


@dataclass(frozen=True)
class Flexible:
    """The connected sets among a unit's nearest that contain it."""

    nearest: Nearest
    sets: ConnectedSets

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
        both, links = sparse.csr_array(touching + touching.T), np.zeros(near.shape, np.int64)
        sets = ConnectedSets(near, links, nearest.sizes, share * nearest.most_size)
        link_lists(sets, both.indptr.astype(np.int64), both.indices.astype(np.int64))
        return cls(nearest, sets)

    def seconds(self, model: ScanModel, draws: int) -> float:
        """Return the rough time that one core takes, from the steps that a trial search takes.

        No formula would do: the steps depend on how the high or low units hang together.
        """
        search, rng = _Search.of(self, model), np.random.default_rng(0)
        steps = search.steps(model.null.observed, _EACH, rng)
        if draws:
            steps += draws * np.mean([search.steps(m, 0.0, rng) for m in model.null.maps(rng, 2)])
        n, most = self.sets.near.shape
        return steps * (5e-8 + 5e-9 * most) + draws * n * (2e-8 + 2e-9 * most)

    def search(
        self, model: ScanModel, maps: Maps, runner: Runner, label: str
    ) -> tuple[Iterator[Candidate], np.ndarray]:
        """Return the observed map's clusters from the best on, and each other map's best ratio."""
        search = _Search.of(self, model)
        task = partial(search.maxima, maps)
        done = runner.spread(task, blocks_of(maps), label) if maps.count else [np.empty(0)]
        return search.clusters(runner), model.llr(np.concatenate(done)[: maps.count])


def _thresholds(model: ScanModel) -> tuple[np.ndarray, np.ndarray]:
    """Return the values above and below which a unit can join a high or a low window.

    A marked unit's mid-p is half its chance, so no unit would qualify on a map where 40% are
    marked. Yes and no therefore always qualify, wherever they were in doubt.
    """
    e, trials = model.terms
    if isinstance(model.null, Marks):
        return np.where(e < 1 - 1e-9, 0.5, np.inf), np.where(e > 0, 0.5, -np.inf)
    if model.form == NORMAL:
        low = special.ndtri(_MID_P) * np.sqrt(trials)
        return np.where(trials > 0, -low, np.inf), np.where(trials > 0, low, -np.inf)

    def at_least(count: np.ndarray) -> np.ndarray:
        if model.form != BERNOULLI:
            return special.gammainc(count, e)
        chances = np.minimum(e / np.maximum(trials, 1), 1)
        tail = special.betainc(np.maximum(count, 1), np.maximum(trials - count + 1, 1), chances)
        return np.select([count > trials, count > 0], [0.0, tail], 1.0)

    def last_above(mid_p: float) -> np.ndarray:
        """Return the largest count whose upper mid-p is above this, or -1."""
        spread = 2 * np.sqrt(e) + 2
        low, high = np.maximum(np.floor(e - spread), -1), np.ceil(e + spread)
        while (wide := high - low > 1).any():
            middle = np.maximum((low + high) // 2, 0)
            above = at_least(middle) + at_least(middle + 1) > 2 * mid_p
            low, high = np.where(wide & above, middle, low), np.where(wide & ~above, middle, high)
        return low

    return np.maximum(last_above(_MID_P), 0) + 0.5, last_above(1 - _MID_P) + 0.5


@dataclass(frozen=True)
class _Search:
    windows: Flexible
    model: ScanModel
    high: np.ndarray
    low: np.ndarray

    @classmethod
    def of(cls, windows: Flexible, model: ScanModel) -> _Search:
        (high, low), law = _thresholds(model), model.law
        return cls(
            windows, model, np.where(law.high, high, np.inf), np.where(law.low, low, -np.inf)
        )

    def _sided(self, values: np.ndarray) -> SidedMap:
        return SidedMap(values, (values > self.high).astype(np.int64) - (values < self.low))

    def _room(self) -> BestSets:
        return BestSets(np.zeros(len(self.high)), np.zeros(len(self.high), np.int64))

    def _some(
        self, on: SidedMap, centres: np.ndarray, floor: float, found: BestSets
    ) -> tuple[float, int, int]:
        """Search as many of the centres as take a moment, so that the work can be cancelled."""
        checkpoint()
        model, sets = self.model, self.windows.sets
        best, done, steps = best_sets(model.law, model.terms, sets, on, centres, floor, found)
        if len(centres) and not done:
            raise InputError(
                f"With {option('max_units', sets.near.shape[1])}, too many flexible windows on "
                "this map are nearly as good as each other, and the search could take days. Use "
                f"{option('max_units', 20)}, or circles for larger clusters."
            )
        return best, done, steps

    def _best(self, on: SidedMap, floor: float, found: BestSets, centres: np.ndarray) -> float:
        while len(centres):
            best, done, _ = self._some(on, centres, floor, found)
            centres, floor = centres[done:], floor if floor == _EACH else best
        return floor

    def steps(self, values: np.ndarray, floor: float, rng: np.random.Generator) -> float:
        """Return about how many steps the search of a map takes."""
        on = self._sided(values)
        centres = rng.permutation(np.flatnonzero(on.sides))
        _, done, steps = self._some(on, centres, floor, self._room())
        return steps * len(centres) / max(done, 1)

    def maxima(self, maps: Maps, number: int) -> np.ndarray:
        """Return the best ratio of each map of a block."""
        sided, found = map(self._sided, maps.block(number)), self._room()
        return np.array([self._best(on, 0.0, found, np.flatnonzero(on.sides)) for on in sided])

    def clusters(self, runner: Runner) -> Iterator[Candidate]:
        """Yield the best of all windows that overlap no better one, as rflexscan does."""
        on, found, near = (
            self._sided(self.model.null.observed),
            self._room(),
            self.windows.sets.near,
        )
        (ratios, sets), stale = found, np.flatnonzero(on.sides)
        sizes, places = np.zeros(len(near), np.int64), np.arange(near.shape[1])
        while True:
            parts = np.array_split(stale, len(stale) // 256 + 1)
            runner.map(partial(self._best, on, _EACH, found), parts, "Clusters")
            sizes[stale] = (sets[stale, None] >> places & 1).sum(axis=1)
            if ratios.max() <= 0:
                return
            centre = first_of(ratios, sizes, self.windows.nearest)
            members = np.sort(near[centre, sets[centre] >> places & 1 > 0]).astype(np.int64)
            yield Candidate(centre, members, float(self.model.llr(ratios[centre])))
            on.sides[members] = 0
            left = np.flatnonzero(ratios)
            taken = (on.sides[near[left]] == 0) & (sets[left, None] >> places & 1 > 0)
            stale = left[taken.any(axis=1)]
