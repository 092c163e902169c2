"""The neighbour test and the scan, made ready to judge many data sets against one null."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoclust.errors import MutedNotes
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.inputs.variable import Variable
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.nulls.sources import SubsetMaker
from geoclust.study.battery import Outcome, neighbors

# Measures that many data sets, and returns what tests them under an alternative.
Trial = Callable[[SubsetMaker, int, Runner], Callable[[str], list[Outcome]]]


@dataclass(frozen=True)
class _Sets:
    """A draw task: subsets, each reduced to its statistic."""

    maker: SubsetMaker
    measure: Callable[[np.ndarray], np.ndarray]

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        return self.measure(self.maker.draw(rng, draws))


def _neighbor_trial(variable: Variable, settings: Settings) -> Trial:
    test = NeighborTest.of(variable, None, settings, MutedNotes())
    null = test.draws(settings.permutations, settings.runner, "Neighbour test")

    def trial(maker: SubsetMaker, sets: int, runner: Runner) -> Callable[[str], list[Outcome]]:
        task = _Sets(maker, test.of_subsets)
        curves = runner.draws(task, sets, cost=maker.cost + test.cost, label="Data sets")
        return lambda side: [neighbors(curves, null, side)]

    return trial


TRIALS = {"neighbors": _neighbor_trial}
