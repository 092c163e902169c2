"""Runs the neighbour test."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted
from geoclust.execution.runner import Runner
from geoclust.inference.scores import NEAR_SCALES, Scores
from geoclust.inference.settings import Settings
from geoclust.kernels.lanes import LANES
from geoclust.methods.neighbor_test.nulls import Draws, Marks, Null, null_of
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.prepare.ranking import (
    Ranking,
    building_cost,
    choose_scales,
    drawing_cost,
)
from geoclust.prepare.variable import FEWEST_UNITS, Variable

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

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> xy = np.random.default_rng(0).random((400, 2))
    >>> geoclust.neighbor_test(xy, xy[:, 0] + xy[:, 1], seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    notes = Notes()
    variable = Variable.from_arrays(
        coords,
        values,
        kind,
        notes,
        population=population,
        expected=expected,
        risk=risk,
        strata=strata,
    )
    return NeighborTest.of(variable, k, settings, notes).run(settings, notes)


@dataclass(frozen=True)
class NeighborTest:
    """A variable made ready to test. Studies also use it to measure many subsets of the map."""

    variable: Variable
    null: Null
    ranking: Ranking

    @classmethod
    def of(cls, variable: Variable, k: Any, settings: Settings, notes: Notes) -> NeighborTest:
        variable = _inhabited(variable, notes)
        n, null = len(variable.values), null_of(variable)
        scales = choose_scales(k, n, notes)
        seconds = n * building_cost(scales) + settings.permutations * _cost(null, scales)
        settings.announce(seconds, f"Fewer {option('permutations')} or a smaller {option('k')}")
        return cls(
            variable, null, Ranking.of(variable.coords, scales, variable.noise, settings.runner)
        )

    @property
    def cost(self) -> float:
        return _cost(self.null, self.ranking.scales)

    def of_subsets(self, subsets: np.ndarray) -> np.ndarray:
        """Return Moran's I for rows of unit numbers, if the variable is yes/no."""
        null = self.null
        assert isinstance(null, Marks)
        blocks = (subsets[start : start + LANES] for start in range(0, len(subsets), LANES))
        return np.vstack([null.moran(self.ranking, null.of_subsets(block)) for block in blocks])

    def draws(self, count: int, runner: Runner, label: str, *, shares: bool = False) -> np.ndarray:
        """Measure ``count`` maps of the null, on no more threads than have room for them."""
        room = _MEMORY // (3 * 8 * LANES * len(self.variable.values))
        runner = replace(runner, threads=int(np.clip(room, min(2, runner.threads), runner.threads)))
        task = Draws(self.null, self.ranking, shares)
        return runner.draws(task, count, cost=self.cost, label=label, multiple=LANES)

    def run(self, settings: Settings, notes: Notes) -> NeighborResult:
        variable, null, scales = self.variable, self.null, self.ranking.scales
        moran, draws = null.moran(self.ranking, null.observed[None])[0], np.empty((0, len(scales)))
        lower, upper = np.full(len(scales), -np.inf), np.full(len(scales), np.inf)
        pvalue, side, position = None, "", None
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
        alike = null.alike(self.ranking, null.observed[None])[0]
        return NeighborResult(
            **settings.fields(pvalue, side, draws, notes, doubled=doubled),
            null=null.name,
            kind=variable.kind,
            k=scales,
            moran=moran,
            lower=lower,
            upper=upper,
            most_extreme_k=None if position is None else int(scales[position]),
            statistic=None if position is None else float(moran[position]),
            distances=self.ranking.distances,
            alike=alike,
            alike_by_chance=self._alike_by_chance(settings.runner),
            n_units=len(variable.values),
            n_observed=int(variable.values.sum()) if variable.kind == "yes_no" else None,
            column=variable.column,
            unit=variable.unit,
            population=variable.base_name if variable.base_role == "population" else None,
            expected=variable.base_name if variable.base_role == "expected" else None,
            risk=variable.risk_name,
            strata=variable.strata_name,
        )

    def _alike_by_chance(self, runner: Runner) -> np.ndarray:
        variable, null = self.variable, self.null
        if null.name == "fitted" or variable.risk is not None or variable.strata is not None:
            count = max(_SHARE_UNITS // max(len(variable.values), 100), LANES)
            return self.draws(count, runner.branch(2), "Chance", shares=True).mean(axis=0)
        sizes = np.array([mask.sum() for mask in null.groups(null.observed)], float)
        share = (sizes * (sizes - 1)).sum() / sizes.sum() / (len(null.observed) - 1)
        return np.full(len(self.ranking.scales), share)


def _cost(null: Null, scales: np.ndarray) -> float:
    n = len(null.observed)
    return n * null.cost + null.passes * (drawing_cost(n, scales) + 1e-6)


def _inhabited(variable: Variable, notes: Notes) -> Variable:
    """Leave out the units where nobody is at risk, which have no rate."""
    if variable.base is None or variable.base.all():
        return variable
    kept = np.flatnonzero(variable.base)
    if len(kept) < FEWEST_UNITS:
        raise InputError(
            f"Only {len(kept)} units have any {variable.base_name!r}. Check that column."
        )
    notes.add(
        f"Left out {counted(len(variable.base) - len(kept), 'unit')} where {variable.base_name!r} "
        "is zero, since there can be no rate there."
    )
    return variable.at(kept)
