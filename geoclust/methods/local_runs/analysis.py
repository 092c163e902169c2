"""The local spatial runs test: where categories cluster."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes
from geoclust.inference.pvalues import Tails, normal_tails, simulated_tails
from geoclust.inference.settings import Settings
from geoclust.methods.local_runs import sensitivity
from geoclust.methods.local_runs.exact import exact_cost, exact_laws
from geoclust.methods.local_runs.result import LocalRunsResult
from geoclust.methods.runs.moments import Chances
from geoclust.nulls.labels import ConditionalRuns
from geoclust.prepare.sequences import Sequences

# The rough seconds that the exact law may take: as the answer, and as a check on the draws.
_LONGEST_ANSWER, _LONGEST_CHECK = 30.0, 2.0
_DRAWS_INSTEAD = 99_999


class _Exact(NamedTuple):
    tails: Tails
    smallest: np.ndarray  # the smallest p-value that each unit could have


def local_runs_of(
    sequences: Sequences, index: pd.Index, geometry: Any, settings: Settings, notes: Notes
) -> LocalRunsResult:
    """Run the local test on checked input; ``index`` and ``geometry`` are the whole layer's."""
    found, labels, runs = sequences.neighbours, sequences.labels, sequences.runs()
    tested = np.flatnonzero(runs)
    chances = Chances.of(sequences.counts)
    expected = ((runs > 0) | bool(sequences.compat)) + float(chances.one) * found.degrees
    degrees, which = np.unique(found.degrees[tested], return_inverse=True)
    spread = np.sqrt([float(chances.variance_within(int(degree))) for degree in degrees])[which]
    zscore = (runs - expected)[tested] / spread
    scores, which = np.unique(zscore, return_inverse=True)
    tails = normal = Tails(*(tail[which] for tail in normal_tails(scores)))
    as_spqdep = sequences.compat and not settings.permutations
    exact, draws = None, pd.DataFrame()
    if as_spqdep:
        notes.add(
            "The p-values are spqdep's normal ones, which find clusters on random maps when a "
            f"category is rare. Leave out {option('compat')} for exact ones."
        )
    else:
        exact = _exact_tails(sequences, runs, tested, settings)
        if exact is None and not settings.permutations:
            settings = replace(settings, permutations=_DRAWS_INSTEAD)
            notes.add(
                "Exact p-values would take too long with so many neighbours or categories, so "
                f"they were simulated with {_DRAWS_INSTEAD:,} draws."
            )
        if exact is None or settings.permutations:
            tails, draws = _simulated_tails(sequences, runs, tested, settings)
        else:
            tails = exact.tails

    pvalue, alpha = tails.pvalue(settings.alternative), settings.alpha
    corrected = sensitivity.corrected(pvalue)
    significant = corrected <= alpha
    blind = False
    if exact and not significant.any():
        blind = sensitivity.check_neighbours(
            exact.smallest, found.degrees[tested].mean(), alpha, notes
        )
    if settings.permutations and not blind:
        if not significant.any():
            exactly = None if exact is None else exact.tails.pvalue(settings.alternative)
            sensitivity.check_draws(pvalue, exactly, settings, notes)
        sensitivity.check_margin(pvalue, settings, notes, exact=exact is not None)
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
        smallest_pvalue=None if exact is None else float(exact.smallest.min()),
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
        _blind=blind,
    )


def _exact_tails(
    sequences: Sequences, runs: np.ndarray, tested: np.ndarray, settings: Settings
) -> _Exact | None:
    """Look each unit up in the law of its category, unless that would take too long."""
    counts, codes = sequences.counts, sequences.labels.codes[tested]
    degrees, changes = sequences.neighbours.degrees[tested], runs[tested] - 1
    most = int(degrees.max())
    limit = _LONGEST_CHECK if settings.permutations else _LONGEST_ANSWER
    if exact_cost(len(counts), most) > limit:
        return None
    (laws,) = settings.runner.map(
        lambda _: np.array(list(exact_laws(counts, most))), [0], "Exact p-values"
    )
    low, high = laws.cumsum(axis=2), laws[..., ::-1].cumsum(axis=2)[..., ::-1]
    # The sum of all terms is 1 but for rounding.
    every = Tails(low / low[..., -1:], high / high[..., :1])
    smallest = np.where(laws > 0, every.pvalue(settings.alternative), 1).min(axis=2)
    tails = Tails(*(tail[codes, degrees, changes] for tail in every))
    return _Exact(tails, smallest[codes, degrees])


def _simulated_tails(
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
