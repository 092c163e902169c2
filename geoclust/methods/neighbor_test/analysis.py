"""Runs the neighbour test."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inference.scores import NEAR_SCALES, Scores
from geoclust.inference.settings import Settings
from geoclust.kernels.lanes import LANES
from geoclust.methods.neighbor_test.moran import Moran, MoranDraws, passes
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.neighbor_test.words import NEAR
from geoclust.nulls.columns import Null, marked
from geoclust.nulls.counts import Counts
from geoclust.nulls.rates import rates_null
from geoclust.prepare.addresses import by_place
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.ranking import (
    building_cost,
    choose_scales,
    drawing_cost,
)
from geoclust.prepare.row_weights import RowWeights

_SHARE_UNITS = 20_000  # in all the draws of a share, which is shown in whole percent
_MEMORY = 1e9  # bytes that the threads' maps may take together


@documented
def neighbor_test(
    coords: Any,
    values: Any,
    *,
    kind: options.Kind = None,
    population: Any = None,
    expected: Any = None,
    k: Any = None,
    risk: Any = None,
    strata: Any = None,
    weights: Any = None,
    adjust: Any = None,
    model: options.CountModel = None,
    alternative: options.Alternative = "two-sided",
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> NeighborResult:
    """Test whether nearby locations have like values, of any kind.

    Parameters
    ----------
    values : array_like of shape (n,)
        Yes/no, categories, numbers, or counts of cases with ``population`` or ``expected``.
    weights : int, libpysal W or Graph, or matrix, optional
        Neighbours to use in place of the scales: a number of nearest ones, or your own weights.
    adjust : array_like or DataFrame with n rows, optional
        What to allow for. Text is taken as classes, and numbers as smooth effects.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> xy = np.random.default_rng(0).random((400, 2))
    >>> geoclust.neighbor_test(xy, xy[:, 0] + xy[:, 1], seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    notes = Notes()
    layer = PlainLayer(coords, notes, settings.runner)
    columns = {"population": population, "expected": expected, "risk": risk, "strata": strata}
    reading = {"kind": kind, "adjust": adjust, "model": model}
    column = prepare_column(layer, values, notes, settings.runner, **reading, **columns)
    return NeighborTest.of(column, k, settings, notes, weights=weights).run(settings, notes)


@dataclass(frozen=True)
class NeighborTest:
    """A column made ready to test. Studies also use it to measure many subsets of the map."""

    column: Column
    tested: Column  # the column itself, or a value for each of its places
    moran: Moran

    @classmethod
    def of(
        cls,
        column: Column,
        k: Any,
        settings: Settings,
        notes: Notes,
        *,
        weights: Any = None,
        as_given: bool = False,
    ) -> NeighborTest:
        """Find the neighbours. Coincident units may be tested as one place, unless ``as_given``."""
        if weights is not None and k is not None:
            raise InputError(f"Give {option('k')} or {option('weights')}, not both.")
        column = column.inhabited(notes)
        own = weights is not None and not isinstance(weights, Integral)
        tested = column if as_given or own else by_place(column, notes)
        n, null = len(tested), tested.null()
        if isinstance(null, Counts):
            assert tested.exposure is not None
            null = rates_null(null, tested.exposure, adjusted=bool(tested.adjust))
        if weights is not None:
            chosen = RowWeights.of(tested, weights, notes, settings.runner)
            test = cls(column, tested, Moran(null, chosen))
            settings.announce(settings.permutations * test.cost, f"Fewer {option('permutations')}")
            return test
        scales = choose_scales(k, n, notes)
        seconds = n * building_cost(scales) + settings.permutations * _cost(null, scales)
        settings.announce(seconds, f"Fewer {option('permutations')} or a smaller {option('k')}")
        return cls(column, tested, Moran(null, tested.units.ranking(scales, settings.runner)))

    @property
    def cost(self) -> float:
        null, neighbours = self.moran.null, self.moran.neighbours
        if isinstance(neighbours, RowWeights):
            n = len(self.tested)
            return n * null.cost + passes(null) * (1e-8 * n + 1e-9 * neighbours.matrix.nnz)
        return _cost(null, neighbours.scales)

    def of_subsets(self, subsets: np.ndarray) -> np.ndarray:
        """Return Moran's I for rows of unit numbers, if the column is yes/no."""
        blocks = (subsets[start : start + LANES] for start in range(0, len(subsets), LANES))
        return np.vstack([self.moran(marked(block, len(self.tested))) for block in blocks])

    def draws(self, count: int, runner: Runner, label: str, *, shares: bool = False) -> np.ndarray:
        """Measure ``count`` maps of the null, on no more threads than have room for them."""
        room = _MEMORY // (3 * 8 * LANES * len(self.tested))
        runner = replace(runner, threads=int(np.clip(room, min(2, runner.threads), runner.threads)))
        task = MoranDraws(self.moran, shares)
        return runner.draws(task, count, cost=self.cost, label=label, multiple=LANES)

    def run(self, settings: Settings, notes: Notes) -> NeighborResult:
        column, null, neighbours = self.column, self.moran.null, self.moran.neighbours
        scales, rule = neighbours.scales, getattr(neighbours, "rule", None)
        moran, draws = self.moran(null.observed[None])[0], np.empty((0, len(scales)))
        lower, upper = np.full(len(scales), -np.inf), np.full(len(scales), np.inf)
        pvalue, side, position = None, "", 0 if rule else None
        if settings.permutations:
            draws = self.draws(settings.permutations, settings.runner, "Neighbour test")
            scores = Scores.of(np.vstack([moran, draws]))  # pooled, which makes the test exact
            tails = scores.tails(moran[None], draws)
            pvalue, side = (
                float(tails.pvalue(settings.alternative)[0]),
                str(tails.side(settings.alternative)[0]),
            )
            own = np.nan_to_num(scores(moran))
            position = int(own.argmax() if side == "clustered" else own[:NEAR_SCALES].argmin())
            lower, upper = scores.envelope(draws, settings.alternative, settings.alpha)
        doubled = settings.alternative == "two-sided"
        settings.check_reach(notes, doubled=doubled)
        alike = self.moran.alike(null.observed[None])[0]
        return NeighborResult(
            **settings.fields(pvalue, side, draws, notes, doubled=doubled),
            null=null.name,
            **column.fields(),
            k=scales,
            moran=moran,
            lower=lower,
            upper=upper,
            most_extreme_k=None if position is None or rule else int(scales[position]),
            statistic=None if position is None else float(moran[position]),
            distances=neighbours.distances,
            alike=alike,
            alike_by_chance=self._alike_by_chance(settings.runner),
            n_observed=int(column.values.sum()) if column.kind == "yes_no" else None,
            strength=float(moran[0]) if rule else self._strength(moran, settings.runner),
            weights=rule,
            adjust=column.adjust,
            model=column.model,
            n_places=None if self.tested is column else len(self.tested),
        )

    def _strength(self, moran: np.ndarray, runner: Runner) -> float:
        """Return Moran's I at the eight nearest, or at half the units of a tiny map."""
        null, n = self.moran.null, len(self.tested)
        k = NEAR if n > NEAR + 1 else n // 2
        if (known := self.moran.neighbours.scales == k).any():
            return float(moran[known][0])
        near = Moran(null, self.tested.units.ranking(np.array([k], np.int64), runner))
        return float(near(null.observed[None])[0, 0])

    def _alike_by_chance(self, runner: Runner) -> np.ndarray:
        column, null = self.tested, self.moran.null
        if null.name == "fitted" or column.risk is not None or column.strata is not None:
            count = max(_SHARE_UNITS // max(len(column), 100), LANES)
            return self.draws(count, runner.branch(2), "Chance", shares=True).mean(axis=0)
        sizes = np.array([mask.sum() for mask in self.moran.groups(null.observed)], float)
        share = (sizes * (sizes - 1)).sum() / sizes.sum() / (len(null.observed) - 1)
        return np.full(len(self.moran.neighbours.scales), share)


def _cost(null: Null, scales: np.ndarray) -> float:
    n = len(null.observed)
    return n * null.cost + passes(null) * (drawing_cost(n, scales) + 1e-6)
