"""The usual tests beside the areal ones, each with its false-alarm rate on the same map."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoclust.errors import MutedNotes, Notes
from geoclust.execution.runner import Runner
from geoclust.inference.pvalues import verdict
from geoclust.inference.settings import Settings
from geoclust.methods.ann.analysis import run_ann
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.ripley_k.analysis import require_room, run_ripley_k, simulate
from geoclust.methods.ripley_k.curves import SubsetPlan
from geoclust.methods.ripley_k.function import KFunction
from geoclust.methods.ripley_k.radii import choose_radii
from geoclust.methods.ripley_k.result import RipleyKResult
from geoclust.nulls.sources import Subsets
from geoclust.prepare.coordinates import check_stacked
from geoclust.prepare.pattern import Pattern
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.study.compare import random_points
from geoclust.study.compare.result import CompareResult
from geoclust.study.subset_tests import Outcome, SubsetTests, neighbors

_WINDOWS = ("min_rectangle", "bbox", "study_area")
_FRESH_DRAWS = (999, 4999)  # least and most; the most gives a standard error under 0.01
_LARGE, _LARGE_MAP_PAIRS = 10_000, 2**24  # beyond so many units, K looks at about so many pairs
_MOST_STORED_PAIRS = 80_000_000  # 1.1 GB, which holds those of nearly any smaller map
_OTHERS = 1e-7  # seconds for each unit and draw of the tests besides K


def compare(pattern: Pattern, radii: Any, settings: Settings, notes: Notes) -> CompareResult:
    """Run every test on a pattern whose fixed window is the study area."""
    runner, alternative, count = settings.runner, settings.alternative, len(pattern.observed)
    areal_null = pattern.areal_null()
    function = _estimator(pattern, radii, notes)
    require_room(settings.permutations, len(function.radii))
    fresh = int(np.clip(settings.permutations, *_FRESH_DRAWS))
    curves, draws = None, dict.fromkeys(("standard", "areal"))
    if settings.permutations:
        both = settings.permutations + fresh
        plan = SubsetPlan.of(function, pattern.coords, count, both, _MOST_STORED_PAIRS)
        seconds = plan.seconds + random_points.seconds(function, count, settings.permutations)
        settings.announce(seconds + both * len(pattern.coords) * _OTHERS, random_points.remedy())
        curves = plan.curves(runner)
        draws["areal"] = simulate(Subsets(pattern.coords, areal_null), curves, settings)
        draws["standard"] = random_points.random_curves(function, count, settings)
    # The other tests keep their doubts to themselves, since the answer does not rest on them.
    nulls = ("standard", "areal")
    ann = {null: run_ann(pattern, null, settings, MutedNotes(notes)) for null in nulls}
    check_stacked(pattern.points, 1, "the areal ANN", notes.add)
    k, curve = {}, None
    for null in nulls:
        k[null] = run_ripley_k(
            pattern, null, function, settings, MutedNotes(notes), draws[null], curve
        )
        curve = k[null].k.copy()

    tests = SubsetTests(
        pattern.coords, count, function.window.area, _WINDOWS, function.radii, curves
    )
    own = replace(tests, curves=None).measure(pattern.coords, pattern.observed[None])
    tests.k(own)[:] = k["areal"].k
    chance = tests.draw(areal_null, fresh, runner.branch(1), "False alarms")

    def outcomes(rows: np.ndarray) -> list[Outcome]:
        found = [tests.standard_ann(rows, window, alternative) for window in _WINDOWS]
        found.append(
            tests.areal_ann(rows, "study_area", ann["areal"].null_distribution, alternative)
        )
        for null in nulls:
            found += tests.ripley_k(rows, null, k[null].null_distribution, alternative)
        return found

    table = [
        _row(seen, k[seen.null], settings.alpha, notes)
        | {"false_alarm_rate": by_chance.rejection_rate(settings.alpha)}
        for seen, by_chance in zip(outcomes(own), outcomes(chance), strict=True)
    ]
    test = NeighborTest.of(pattern.as_column(), None, settings, notes)
    answer = test.run(settings, notes)
    table.append(_neighbor_row(test, answer, fresh, runner.branch(3)))
    return CompareResult(
        **pattern.fields(),
        pvalue=answer.pvalue,
        verdict=answer.verdict,
        neighbor_test=answer,
        ann=ann["areal"],
        ripley_k=k["areal"],
        standard_ann=ann["standard"],
        standard_ripley_k=k["standard"],
        false_alarm_draws=fresh,
        alternative=alternative,
        permutations=settings.permutations,
        alpha=settings.alpha,
        seed=runner.seed,
        notes=tuple(notes),
        _table=pd.DataFrame(table),
        _units=pattern.coords if pattern.polygons is None else pattern.polygons,
        _mask=pattern.marks > 0,
        _isolation=pattern.isolation,
    )


def _estimator(pattern: Pattern, radii: Any, notes: Notes) -> KFunction:
    coords, window = pattern.coords, pattern.window_around(pattern.coords)
    most = _LARGE_MAP_PAIRS if len(coords) > _LARGE else None
    chosen = choose_radii(radii, coords, window, pattern.unit, notes, most_pairs=most)
    return KFunction.of(window, chosen, "isotropic")


def _neighbor_row(
    test: NeighborTest, found: NeighborResult, fresh: int, runner: Runner
) -> dict[str, Any]:
    chance = test.draws(fresh, runner, "False alarms") if found.permutations else found.moran[None]
    by_chance = neighbors(chance, found.null_distribution, found.alternative)
    return by_chance.key() | {
        "statistic": math.nan if found.statistic is None else found.statistic,
        "pvalue": math.nan if found.pvalue is None else found.pvalue,
        "verdict": found.verdict,
        "false_alarm_rate": by_chance.rejection_rate(found.alpha),
    }


def _row(seen: Outcome, k: RipleyKResult, alpha: float, notes: Notes) -> dict[str, Any]:
    statistic, pvalue = float(seen.statistic[0]), float(seen.pvalue[0])
    if seen.test == "ripley_k" and math.isnan(seen.radius):
        decision = k.verdict
        if k.most_extreme_radius is not None:
            statistic = float(k.k[k.radii == k.most_extreme_radius][0])
    else:
        decision = verdict(None if math.isnan(pvalue) else pvalue, seen.side[0], alpha)
        if math.isnan(statistic):
            shape = WINDOW_WORDS[seen.window]
            notes.add(f"The observed units lie on one line, so their {shape} has no area to test.")
    return seen.key() | {"statistic": statistic, "pvalue": pvalue, "verdict": decision}
