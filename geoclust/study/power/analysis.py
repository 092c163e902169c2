"""How often each test rejects simulated patterns on one map."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.analyses.power import DATASETS, TESTS
from geoclust.catalogue.spelling import named
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.methods.ripley_k.analysis import require_room
from geoclust.methods.ripley_k.curves import SubsetPlan, of_random_points
from geoclust.methods.ripley_k.function import KFunction
from geoclust.methods.ripley_k.radii import choose_radii
from geoclust.nulls.sources import Measured, RandomPoints
from geoclust.prepare.column import Column
from geoclust.prepare.study_area import choose_study_area
from geoclust.simulate.subsets import PATTERNS, Stage
from geoclust.study.power.result import PowerResult
from geoclust.study.power.trials import TRIALS, Trial
from geoclust.study.subset_tests import Outcome, SubsetTests

_WINDOWS = ("study_area", "bbox")
_ONE_SIDED = ("single_cluster", "multiple_clusters")  # as in the paper


def power(
    layer: pd.DataFrame,
    settings: Settings,
    *,
    tests: Any,
    patterns: Any,
    sizes: Any,
    datasets: Any,
    region: Any,
    odds: Any,
    window: Any,
    radii: Any,
) -> PowerResult:
    """Check the accessor's arguments and run the study."""
    notes = Notes()
    tests = [options.choice("test", test, TESTS.choices) for test in _several("tests", tests)]
    patterns = [options.choice("pattern", one, PATTERNS) for one in _several("patterns", patterns)]
    datasets = options.check(DATASETS, datasets)
    stage = Stage.of(layer, patterns, region, odds, notes, settings.runner)
    counts = list(dict.fromkeys(stage.count(size) for size in _several("sizes", sizes)))
    study = Study.of(stage, window, radii, datasets, settings, notes)
    rows = [row for count in counts for row in study.rates(count, tests, patterns)]
    return PowerResult(
        n_units=len(stage.order),
        unit=stage.units.plane.unit,
        datasets=datasets,
        permutations=study.settings.permutations,
        alpha=settings.alpha,
        seed=settings.runner.seed,
        notes=tuple(notes),
        _table=pd.DataFrame(rows),
    )


def _several(name: str, given: Any) -> list[Any]:
    chosen = list(given) if pd.api.types.is_list_like(given) else [given]
    if not chosen or not all(map(pd.api.types.is_scalar, chosen)):
        raise InputError(f"{named(name)} must be one value or a list of them, not {given!r}.")
    return list(dict.fromkeys(chosen))


@dataclass(frozen=True)
class Study:
    """One map with its study area and radii."""

    stage: Stage
    coords: np.ndarray
    function: KFunction
    datasets: int
    settings: Settings

    @classmethod
    def of(
        cls, stage: Stage, window: Any, radii: Any, datasets: int, settings: Settings, notes: Notes
    ) -> Study:
        """Fix the window and radii, and the size of the nulls that the data sets share.

        A null ten times as large as the number of data sets adds a tenth to the variance of a
        false-alarm rate, which is a twentieth to its standard error.
        """
        coords = stage.units.coords[stage.order]
        area = choose_study_area(stage.units, window, notes)
        chosen = choose_radii(radii, coords, area, stage.units.plane.unit, notes)
        shared = replace(settings, permutations=max(settings.permutations, 10 * datasets - 1))
        require_room(shared.permutations, len(chosen))
        shared.check_reach(notes, doubled=True)
        return cls(stage, coords, KFunction.of(area, chosen, "isotropic"), datasets, shared)

    def random_curves(self, count: int, draws: int, runner: Runner) -> np.ndarray:
        """Return K for patterns of ``count`` random points in the study area."""
        source = RandomPoints(self.function.window, count)
        measure, cost, _ = of_random_points(self.function, count)
        task = Measured(source, measure)
        return runner.draws(task, draws, cost=source.cost + cost, label="Random points")

    def rates(
        self,
        count: int,
        tests: Sequence[str],
        patterns: Sequence[str],
        standard_k: np.ndarray | None = None,
    ) -> Iterator[dict[str, Any]]:
        """Yield the table's rows for one size. ``standard_k`` replaces the standard K null."""
        runner, alpha = self.settings.runner.branch(count), self.settings.alpha
        trials = []
        if {"ann", "ripley_k"} & set(tests):
            trials.append(self._distance_trial(count, tests, runner, standard_k))
        trials += [
            TRIALS[test](self._marked(count), replace(self.settings, runner=runner))
            for test in tests
            if test in TRIALS
        ]
        for pattern in patterns:
            maker, own = (
                self.stage.maker(pattern, count),
                runner.branch(2 + PATTERNS.index(pattern)),
            )
            for trial in trials:
                test = trial(maker, self.datasets, own)
                both = test("two-sided")
                counted = test("clustered") if pattern in _ONE_SIDED else both
                right, wrong = (None, None) if pattern == "random" else ("clustered", "dispersed")
                for outcome, two_sided in zip(counted, both, strict=True):
                    rate = outcome.rejection_rate(alpha, right)
                    yield outcome.key() | {
                        "pattern": pattern,
                        "n_observed": count,
                        "rejection_rate": rate,
                        "standard_error": math.sqrt(rate * (1 - rate) / self.datasets),
                        "wrong_verdict_rate": two_sided.rejection_rate(alpha, wrong),
                    }

    def _marked(self, count: int) -> Column:
        """Return any yes/no column with this many marks, whose null the data sets share."""
        units = np.arange(len(self.coords))
        return Column.of_coordinates(self.coords, units < count)

    def _distance_trial(
        self, count: int, tests: Sequence[str], runner: Runner, standard_k: np.ndarray | None
    ) -> Trial:
        draws, function, curves = self.settings.permutations, self.function, None
        if "ripley_k" in tests:
            curves = SubsetPlan.of(function, self.coords, count, draws).curves(runner)
            if standard_k is None:
                standard_k = self.random_curves(count, draws, runner.branch(1))
        subsets = SubsetTests(
            self.coords, count, function.window.area, _WINDOWS, function.radii, curves
        )
        areal = subsets.draw(self.stage.maker("random", count), draws, runner, "Areal null")

        def outcomes(rows: np.ndarray, side: str) -> list[Outcome]:
            found: list[Outcome] = []
            if "ann" in tests:
                found += [subsets.standard_ann(rows, window, side) for window in _WINDOWS]
                for window in _WINDOWS:
                    null = subsets.ratios(areal, window)[0]
                    found.append(subsets.areal_ann(rows, window, null, side))
            if standard_k is not None:
                found += subsets.ripley_k(rows, "standard", standard_k, side)
                found += subsets.ripley_k(rows, "areal", subsets.k(areal), side)
            return found

        return lambda maker, sets, own: partial(
            outcomes, subsets.draw(maker, sets, own, "Data sets")
        )
