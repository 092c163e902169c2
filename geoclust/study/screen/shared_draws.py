"""Draws for several columns at once. One seed shuffles any column of numbers in the same order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.execution.threads import checkpoint
from geoclust.kernels.lanes import LANES, aligned_zeros
from geoclust.kernels.ranked import sum_products
from geoclust.kernels.shuffled_totals import shuffled_totals
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.nulls.columns import Null, Numbers
from geoclust.prepare.ranking import Ranking


def share_shuffles(one: NeighborTest, other: NeighborTest) -> bool:
    """Tell whether two tests shuffle numbers alike over the same neighbours."""
    first, second = one.moran, other.moran
    return (
        type(first.null) is type(second.null) is Numbers
        and first.neighbours is second.neighbours
        and isinstance(first.neighbours, Ranking)
        and np.array_equal(first.null.strata.codes, second.null.strata.codes)
    )


def drawn_together(tests: list[NeighborTest], count: int, runner: Runner) -> list[NeighborTest]:
    """Return tests that share their shuffles, each with the very draws that it would make."""
    if len(tests) == 1 or not count:
        return tests
    ranking: Any = tests[0].moran.neighbours
    task = _SharedDraws([test.moran.null for test in tests], ranking)
    found = runner.draws(task, count, cost=tests[0].cost, label="Screen", multiple=LANES)
    return [_Drawn(**vars(test), ready=found[:, i].copy()) for i, test in enumerate(tests)]


@dataclass(frozen=True)
class _SharedDraws:
    """A draw task: Moran's I as draws × columns × scales."""

    nulls: list[Null]
    ranking: Ranking

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        first, ranking, found = self.nulls[0], self.ranking, []
        places = replace(first, observed=np.arange(len(first.observed), dtype=float))
        totals, no_rows = aligned_zeros(len(first.observed) + 1), np.empty((0, len(first.observed)))
        for done in range(0, draws, LANES):
            order = places.maps(rng, min(LANES, draws - done)).T.astype(np.uint32, order="C")
            sums = np.zeros((len(self.nulls), len(ranking.scales) + 1, LANES))
            for null, own in zip(self.nulls, sums, strict=True):
                checkpoint()
                shuffled_totals(null.observed, order, totals)
                sum_products(ranking.stream, no_rows, null.expected, totals, own)
            sums = sums.transpose(2, 0, 1)[: order.shape[1]]
            found.append(sums[..., :-1] / ranking.scales / sums[..., -1:])
        return np.vstack(found)


@dataclass(frozen=True, kw_only=True)
class _Drawn(NeighborTest):
    ready: np.ndarray

    def draws(self, count: int, runner: Runner, label: str, *, shares: bool = False) -> np.ndarray:
        return super().draws(count, runner, label, shares=True) if shares else self.ready
