"""The neighbour test and the scan, made ready to judge many data sets against one null."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.errors import MutedNotes
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.significance import pvalues_of
from geoclust.nulls.sources import SubsetMaker
from geoclust.prepare.column import Column
from geoclust.study.subset_tests import NO_WINDOW, Outcome, neighbors

# Measures that many data sets, and returns what tests them under an alternative.
Trial = Callable[[SubsetMaker, int, Runner], Callable[[str], list[Outcome]]]


@dataclass(frozen=True)
class _Sets:
    """A draw task: subsets, each reduced to its statistic."""

    maker: SubsetMaker
    measure: Callable[[np.ndarray], np.ndarray]

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        return self.measure(self.maker.draw(rng, draws))


def _neighbor_trial(column: Column, settings: Settings) -> Trial:
    test = NeighborTest.of(column, None, settings, MutedNotes(), as_given=True)
    null = test.draws(settings.permutations, settings.runner, "Neighbour test")

    def trial(maker: SubsetMaker, sets: int, runner: Runner) -> Callable[[str], list[Outcome]]:
        task = _Sets(maker, test.of_subsets)
        curves = runner.draws(task, sets, cost=maker.cost + test.cost, label="Data sets")
        return lambda side: [neighbors(curves, null, side)]

    return trial


def _scan_trial(column: Column, settings: Settings) -> Trial:
    scan = Scan.of(column, ScanOptions(), settings.runner)
    settings.announce(scan.seconds(settings.permutations), f"Fewer {option('datasets')}")
    null = scan.draws(settings.permutations, settings.runner)

    def trial(maker: SubsetMaker, sets: int, runner: Runner) -> Callable[[str], list[Outcome]]:
        subsets = runner.draws(maker.draw, sets, cost=maker.cost, label="Data sets")
        ratios, key = scan.of_subsets(subsets, runner), ("scan", "areal", NO_WINDOW, math.nan)
        return lambda _: [
            Outcome(*key, ratios, pvalues_of(ratios, null), np.full(sets, "clustered"))
        ]

    return trial


TRIALS = {"neighbors": _neighbor_trial, "scan": _scan_trial}
