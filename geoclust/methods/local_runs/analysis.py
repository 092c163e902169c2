"""The local spatial runs test: where categories cluster."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes, counted
from geoclust.inference.pvalues import Tails, normal_tails, simulated_tails
from geoclust.inference.settings import Settings
from geoclust.inputs.sequences import Sequences
from geoclust.methods.local_runs.result import LocalRunsResult
from geoclust.methods.runs.moments import Chances
from geoclust.nulls.labels import ConditionalRuns


def local_runs_of(
    sequences: Sequences, index: pd.Index, geometry: Any, settings: Settings, notes: Notes
) -> LocalRunsResult:
    """Run the local test on checked input; ``index`` and ``geometry`` are the whole layer's."""
    from scipy.stats import false_discovery_control

    found, labels, runs = sequences.neighbours, sequences.labels, sequences.runs()
    tested = np.flatnonzero(runs)
    chances = Chances.of(sequences.counts)
    expected = ((runs > 0) | bool(sequences.compat)) + float(chances.one) * found.degrees
    degrees, which = np.unique(found.degrees[tested], return_inverse=True)
    spread = np.sqrt([float(chances.variance_within(int(degree))) for degree in degrees])[which]
    zscore = (runs - expected)[tested] / spread
    scores, which = np.unique(zscore, return_inverse=True)
    tails = normal = Tails(*(tail[which] for tail in normal_tails(scores)))
    draws = pd.DataFrame()
    if settings.permutations:
        tails, draws = _conditional_tails(sequences, runs, tested, settings)

    pvalue = tails.pvalue(settings.alternative)
    corrected = np.atleast_1d(false_discovery_control(pvalue))
    significant = corrected <= settings.alpha
    if settings.permutations and not significant.any():
        _check_reach(pvalue, settings, notes)
    verdict = np.full(len(index), "not tested", object)
    verdict[found.rows[tested]] = "not significant"
    verdict[found.rows[tested[significant]]] = tails.side(settings.alternative)[significant]

    def per_row(name: str, numbers: np.ndarray, rows: np.ndarray) -> pd.Series:
        filled = np.full(len(index), np.nan)
        filled[rows] = numbers
        return pd.Series(filled, index=index, name=name)

    complete, rows = len(runs) == len(index), found.rows[tested]
    codes = np.full(len(index), len(labels.names))
    codes[found.rows] = labels.codes
    names = pd.Series(labels.names) if complete else pd.Series([*labels.names, None], dtype=object)
    if not complete and names.dropna().infer_objects().dtype.kind in "bi":
        names = names.convert_dtypes()
    return LocalRunsResult(
        category=names.iloc[codes].set_axis(index).rename("category"),
        runs=per_row("runs", runs, found.rows).astype("int64" if complete else "Int64"),
        expected=per_row("expected", expected, found.rows),
        zscore=per_row("zscore", zscore, rows),
        pvalue=per_row("pvalue", pvalue, rows),
        pvalue_fdr=per_row("pvalue_fdr", corrected, rows),
        pvalue_asymptotic=per_row("pvalue_asymptotic", normal.pvalue(settings.alternative), rows),
        verdict=pd.Series(verdict, index=index, name="verdict"),
        null="permutation",
        null_distribution=draws,
        column=labels.column,
        compat=sequences.compat,
        alternative=settings.alternative,
        permutations=settings.permutations,
        alpha=settings.alpha,
        seed=settings.runner.seed,
        notes=tuple(notes),
        _sequences=sequences,
        _geometry=geometry,
    )


def _conditional_tails(
    sequences: Sequences, runs: np.ndarray, tested: np.ndarray, settings: Settings
) -> tuple[Tails, pd.DataFrame]:
    """Test each unit against the draws of its group: its category and number of neighbours."""
    base = len(runs)
    keys = sequences.labels.codes.astype(np.int64) * base + sequences.neighbours.degrees
    groups, group, sizes = np.unique(keys[tested], return_inverse=True, return_counts=True)
    null = ConditionalRuns(sequences.counts, groups // base, groups % base)
    options.require_memory(
        8 * settings.permutations * len(groups),
        f"{settings.permutations:,} draws for each of {len(groups):,} kinds of unit",
        "Ask for fewer permutations.",
    )
    draws = settings.simulate(null, cost=null.cost, label="Shuffling")
    tails = np.empty((2, len(tested)))
    for column, members in enumerate(np.split(np.argsort(group), sizes.cumsum()[:-1])):
        observed = runs[tested[members]]
        tails[:, members] = simulated_tails(observed, draws[:, column], high_is_clustered=False)
    names = [sequences.labels.names[code] for code in null.categories]
    columns = pd.MultiIndex.from_arrays([names, null.degrees], names=["category", "neighbors"])
    return Tails(*tails), pd.DataFrame(draws, columns=columns, copy=False)


def _check_reach(pvalue: np.ndarray, settings: Settings, notes: Notes) -> None:
    """Warn if the number of draws, and not the map, may be why no unit is significant."""
    tails = 2 if settings.alternative == "two-sided" else 1
    floor, alpha = tails / (settings.permutations + 1), settings.alpha
    limited = pvalue.min() <= floor * (1 + 1e-9) or 5 * floor >= alpha
    if limited and floor * len(pvalue) > alpha:
        enough = 10 ** math.ceil(math.log10(tails * len(pvalue) / alpha)) - 1
        notes.warn(
            f"Too few draws: with {counted(settings.permutations, 'permutation')} no p-value is "
            f"below {min(floor, 1):.2g}, and no unit survived the false discovery correction over "
            f"{len(pvalue):,} units. Try "
            f"{option('permutations', min(enough, shared.PERMUTATIONS.most or enough))}."
        )
