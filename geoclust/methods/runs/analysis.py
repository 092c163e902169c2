"""The global spatial runs test (Ruiz, López and Páez 2021)."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.analyses.runs import COMPAT
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import Remedy, option
from geoclust.errors import InputError, Notes
from geoclust.inference.pvalues import Tails, normal_tails
from geoclust.inference.settings import Settings
from geoclust.kernels.runs import SHUFFLES_AT_ONCE
from geoclust.methods.runs.moments import Chances
from geoclust.methods.runs.result import RunsResult
from geoclust.prepare.given_weights import read_weights
from geoclust.prepare.neighbours import by_weight
from geoclust.prepare.sequences import Labels, Sequences
from geoclust.results.summary import show

_JOIN_COUNTS = Remedy("join_counts()", "--join-counts", "join counts")


def runs_of(sequences: Sequences, settings: Settings, notes: Notes) -> RunsResult:
    """Run the global test on checked input."""
    found, runs, steps = sequences.neighbours, sequences.runs(), sequences.steps()
    size, linked, total = len(runs), int(np.count_nonzero(runs)), int(runs.sum())
    chances, input_notes = Chances.of(sequences.counts), tuple(notes)
    expected = linked + chances.one * len(found.indices)
    variance = exact = chances.variance(*steps, size)
    if sequences.compat:
        degrees, units = np.unique(found.degrees, return_counts=True)
        for degree, count in zip(degrees.tolist(), units.tolist(), strict=True):
            variance -= count * chances.covariance_within(degree)
        expected += size - linked
        notes.add(
            "The mean, variance, z-score and normal p-value are spqdep's. The exact variance is "
            f"{show(float(exact))}."
        )
    if exact == 0:
        notes.warn(
            "With these neighbours and categories every shuffled map has the same number of "
            "runs, so the test can find nothing. Use other neighbours, or more units."
        )
        zscore, normal = 0.0, Tails(1.0, 1.0)
    elif variance <= 0:
        raise InputError(
            f"spqdep's variance is not positive on this map. Leave out {option('compat')}."
        )
    else:
        zscore = float(total - expected) / math.sqrt(variance)
        normal = normal_tails(zscore)

    if zscore < -1.5:
        _check_alternation(sequences, float(chances.one), notes)

    draws = np.empty(0)
    if settings.permutations:
        null = sequences.null(steps)
        draws = linked + settings.simulate(
            null, cost=null.cost, label="Shuffling", multiple=SHUFFLES_AT_ONCE
        )
    counts = sequences.run_counts(runs)
    return RunsResult(
        statistic=total,
        expected=float(expected),
        variance=float(variance),
        zscore=zscore,
        runs=pd.Series(runs, index=found.index, name="runs"),
        run_counts=pd.Series(counts, pd.RangeIndex(1, len(counts) + 1, name="runs"), name="units"),
        categories=sequences.categories(),
        n_units=size,
        column=sequences.labels.column,
        compat=sequences.compat,
        null="permutation",
        _sequences=sequences,
        _runner=settings.runner,
        _input_notes=input_notes,
        **settings.decide(total, draws, notes, high_is_clustered=False, asymptotic=normal),
    )


def _check_alternation(sequences: Sequences, chance: float, notes: Notes) -> None:
    """Point out few runs that come from a chequerboard, whose lists all read A B B B B."""
    codes, (units, others) = sequences.labels.codes, sequences.links()
    unlike = np.mean(codes[units] != codes[others])
    if unlike > chance + 3 * math.sqrt(chance * (1 - chance) / len(units)):
        notes.add(
            f"Runs are few, yet {unlike:.0%} of neighbours differ from their unit, against "
            f"{chance:.0%} by chance. The categories may alternate, as on a chequerboard, rather "
            f"than form patches: look at the map, and at {_JOIN_COUNTS()} for two categories."
        )


@documented
def runs_test(
    labels: Any,
    weights: Any,
    *,
    compat: Literal["spqdep"] | None = None,
    alternative: options.Alternative = "two-sided",
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> RunsResult:
    """Test whether neighbours tend to have the same category, with no geometry.

    Neighbours are ordered by descending weight, then by position. With a layer, use
    ``gdf.clust.runs_test``, which orders them by distance.

    Parameters
    ----------
    labels : Series or array_like
        The category of each unit. Units with a missing value are left out, with a warning.
    weights : libpysal W or Graph, or a dense or sparse matrix
        A matrix is matched by position. A ``W`` or ``Graph`` is matched by id to the index of a
        Series; an array must be in the order of its ids.
    compat : {None, "spqdep"}, default None
        ``"spqdep"`` gives the mean and variance of that R package in place of the exact ones.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> chain = np.eye(20, k=1) + np.eye(20, k=-1)
    >>> geoclust.runs_test(["a"] * 10 + ["b"] * 10, chain, seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    options.check(COMPAT, compat)
    notes, series = Notes(), _series(labels)
    read = Labels.read(series, "labels", notes)
    rows = np.flatnonzero(read.codes >= 0)
    table = pd.DataFrame(index=series.index)
    matrix = read_weights(weights, table, rows, notes, labelled=isinstance(labels, pd.Series))
    found = by_weight(matrix, rows, series.index[rows])
    found.check_islands(notes)
    return runs_of(Sequences(read.at(rows), found, compat), settings, notes)


def _series(labels: Any) -> pd.Series:
    if isinstance(labels, list | tuple | range) or getattr(labels, "ndim", 0) == 1:
        return pd.Series(labels)
    got = f"shape {labels.shape}" if hasattr(labels, "shape") else f"{labels!r:.60}"
    raise InputError(f"labels must be a list, array or Series of one category a unit, not {got}.")
