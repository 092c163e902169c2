"""Draws for several columns at once. One seed shuffles any column of numbers in the same order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.kernels.lanes import LANES
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.neighbor_test.moran import Moran
from geoclust.nulls.columns import Numbers


def share_shuffles(one: NeighborTest, other: NeighborTest) -> bool:
    """Tell whether two tests shuffle numbers alike over the same neighbours."""
    first, second = one.moran, other.moran
    return (
        type(first.null) is type(second.null) is Numbers
        and first.neighbours is second.neighbours
        and np.array_equal(first.null.strata.codes, second.null.strata.codes)
    )


def drawn_together(tests: list[NeighborTest], count: int, runner: Runner) -> list[NeighborTest]:
    """Return tests that share their shuffles, each with the very draws that it would make."""
    if len(tests) == 1 or not count:
        return tests
    task = _SharedDraws([test.moran for test in tests])
    found = runner.draws(task, count, cost=tests[0].cost, label="Screen", multiple=LANES)
    return [_Drawn(**vars(test), ready=found[:, i].copy()) for i, test in enumerate(tests)]


@dataclass(frozen=True)
class _SharedDraws:
    """A draw task: Moran's I as draws × columns × scales."""

    morans: list[Moran]

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        first = self.morans[0].null
        places = replace(first, observed=np.arange(len(first.observed), dtype=float))
        found = []
        for done in range(0, draws, LANES):
            maps = places.maps(rng, min(LANES, draws - done))
            order = maps.astype(np.intp)
            # Clipping spares a check of the bounds, and a copy.
            dealt = ((m, m.null.observed.take(order, out=maps, mode="clip")) for m in self.morans)
            found.append(np.stack([moran(own) for moran, own in dealt], axis=1))
        return np.vstack(found)


@dataclass(frozen=True, kw_only=True)
class _Drawn(NeighborTest):
    ready: np.ndarray

    def draws(self, count: int, runner: Runner, label: str, *, shares: bool = False) -> np.ndarray:
        return super().draws(count, runner, label, shares=True) if shares else self.ready
