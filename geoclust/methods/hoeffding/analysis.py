"""Hoeffding's test for one pair, for every pair of columns, and against the spatial lag."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.analyses.hoeffding import MISSING
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, listing
from geoclust.inference.pvalues import verdict
from geoclust.inference.settings import Settings
from geoclust.methods.hoeffding.pairs import (
    FEWEST_ROWS,
    PairTest,
    PairTester,
    Ranked,
    against_lag,
    d_value,
)
from geoclust.methods.hoeffding.result import HoeffdingMatrixResult, HoeffdingResult
from geoclust.methods.hoeffding.smoothness import Smoothness
from geoclust.prepare import values
from geoclust.prepare.numeric import NumericTable

if TYPE_CHECKING:
    from geoclust.prepare.neighbours import Neighbours

_Cells = dict[tuple[int, int], PairTest]


def upper_tail(
    permutations: int,
    alpha: float,
    seed: options.Seed,
    n_jobs: int | None,
    executor: Any,
    progress: options.Progress,
) -> Settings:
    """Check the arguments of a test whose only alternative is dependence."""
    settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
    return replace(settings, alternative="dependent")


@documented
def hoeffding(
    x: Any,
    y: Any,
    *,
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> HoeffdingResult:
    """Test whether two variables are related in any way, with Hoeffding's D.

    Parameters
    ----------
    x, y : Series or array_like of numbers
        Two Series are aligned by index, all else by position. Rows with a missing value are left
        out, with a warning; at least five must remain.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> x = np.linspace(-1, 1, 50)
    >>> geoclust.hoeffding(x, x**2, seed=1).verdict
    'dependent'
    """
    settings, notes = upper_tail(permutations, alpha, seed, n_jobs, executor, progress), Notes()
    table, _ = NumericTable.of(_pair(x, y), notes).complete(notes)
    table.require_rows(FEWEST_ROWS, "Hoeffding's D")
    ranked = settings.runner.map(Ranked.of, list(table.values.T), "Ranking")
    for name, column in zip(table.columns, ranked, strict=True):
        if column.levels < 2:
            raise InputError(
                f"{name!r} is constant, so it cannot depend on anything. Pass values that vary."
            )
    outcome = PairTester(settings).test(*ranked)
    _note_reliability([outcome], settings, notes)
    return HoeffdingResult(
        statistic=outcome.statistic,
        n=outcome.n,
        x=table.columns[0],
        y=table.columns[1],
        null="permutation",
        **settings.fields(
            outcome.pvalue, "dependent", outcome.draws, notes, outcome.pvalue_asymptotic
        ),
    )


def _pair(x: Any, y: Any) -> pd.DataFrame:
    if np.ndim(x) != 1:
        raise InputError(
            f"x must be one column of numbers, but has shape {np.shape(x)}. For a table, use "
            "hoeffding_matrix."
        )
    if np.ndim(y) == 1 and len(x) != len(y):
        raise InputError(
            f"x has {len(x):,} values and y has {len(y):,}. Pass two columns of the same rows."
        )
    labelled = [given.index for given in (x, y) if isinstance(given, pd.Series)]
    index = labelled[0] if labelled else pd.RangeIndex(len(x))
    pair = [values.aligned(given, index, name) for name, given in (("x", x), ("y", y))]
    names = [
        default if s.name is None else str(s.name) for s, default in zip(pair, "xy", strict=True)
    ]
    frame = pd.DataFrame({i: series.array for i, series in enumerate(pair)}, index, copy=False)
    frame.columns = pd.Index(names)
    return frame


@documented
def hoeffding_matrix(
    data: Any,
    *,
    missing: Literal["pairwise", "listwise"] = "pairwise",
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> HoeffdingMatrixResult:
    """Test every pair of columns for a relation of any shape, with Hoeffding's D.

    Parameters
    ----------
    data : DataFrame or array_like of shape (n, d)
        Two or more columns of numbers. A pair with under five complete rows or a constant column
        gets NaN, with a warning.

    Examples
    --------
    >>> import pandas as pd, geoclust
    >>> table = pd.DataFrame({"a": range(10), "b": range(10, 0, -1)})
    >>> float(geoclust.hoeffding_matrix(table, seed=1).statistic.loc["a", "b"])
    1.0
    """
    settings = upper_tail(permutations, alpha, seed, n_jobs, executor, progress)
    notes = Notes()
    return hoeffding_of_table(NumericTable.of(data, notes), missing, settings, notes)


def hoeffding_of_table(
    table: NumericTable,
    missing: str,
    settings: Settings,
    notes: Notes,
    path: np.ndarray | None = None,
) -> HoeffdingMatrixResult:
    """Test every pair of columns; on a map, ``path`` visits nearby rows in turn."""
    size = len(table.columns)
    if size < 2:
        raise InputError(
            "Hoeffding's D needs at least two columns of numbers. To test one column against its "
            f"neighbours on a map, give the layer {option('weights')}."
        )
    smooth = None if path is None else Smoothness.of(table.values[path], settings.runner)
    table = _checked(table, missing, size * (size - 1) // 2, settings, notes)
    columns, tester = table.values.T, PairTester(settings)
    present = ~np.isnan(columns)
    ranked = settings.runner.map(
        lambda i: Ranked.of(columns[i, present[i]]), range(size), "Ranking"
    )
    cells: _Cells = {}
    for pair in combinations(range(size), 2):
        both = present[pair[0]] & present[pair[1]]
        x, y = (
            ranked[i] if np.array_equal(both, present[i]) else Ranked.of(columns[i, both])
            for i in pair
        )
        inflation = smooth.inflation(*pair, int(both.sum())) if smooth else None
        cells[pair] = tester.test(x, y, inflation)
    tests = dict(cells)
    if smooth:
        _note_smoothness(tests, smooth, table.columns.tolist(), settings.alpha, notes)
    for i, column in enumerate(ranked):
        usable = len(column.codes) >= FEWEST_ROWS and column.levels > 1
        cells[i, i] = PairTest(len(column.codes), d_value(column, column) if usable else math.nan)
    cells |= {(j, i): outcome for (i, j), outcome in tests.items()}
    return _result(cells, tests, table.columns, None, missing, settings, notes)


def hoeffding_of_lags(
    table: NumericTable, neighbours: Neighbours, missing: str, settings: Settings, notes: Notes
) -> HoeffdingMatrixResult:
    """Test each column against its spatial lag; ``table`` holds the rows of ``neighbours``."""
    table = _checked(table, missing, len(table.columns), settings, notes)
    order = np.argsort(neighbours.rank)
    weights = neighbours.matrix()[order][:, order]
    tests = {
        (i, 0): against_lag(column[order], weights, settings)
        for i, column in enumerate(table.values.T)
    }
    counts = (~np.isnan(table.values)).sum(axis=0)
    if any(outcome.n < count for outcome, count in zip(tests.values(), counts, strict=True)):
        notes.add("A unit with no neighbour that has a value has no lag, and is not counted in n.")
    return _result(tests, tests, table.columns, neighbours.rule, missing, settings, notes)


def _checked(
    table: NumericTable, missing: str, tests: int, settings: Settings, notes: Notes
) -> NumericTable:
    if not table.columns.is_unique:
        twice = table.columns[table.columns.duplicated()].unique().tolist()
        raise InputError(
            f"Several columns are named {listing(map(repr, twice))}. Keep one of each."
        )
    options.require_memory(
        tests * (16.0 * settings.permutations + 500),
        f"{tests:,} tests of {settings.permutations:,} permutations",
        f"Pass fewer columns, or {option('permutations', 0)}.",
    )
    if options.check(MISSING, missing) == "listwise":
        table, _ = table.complete(notes)
    table.require_rows(FEWEST_ROWS, "Hoeffding's D")
    gaps = np.isnan(table.values).sum(axis=0).tolist()
    if any(gaps):
        where = (
            f"{gap:,} in {name!r}" for name, gap in zip(table.columns, gaps, strict=True) if gap
        )
        notes.warn(
            f"Left missing values out of the tests they belong to ({listing(where)}); n counts "
            "the rows that each test used."
        )
    return table


def _note_reliability(outcomes: list[PairTest], settings: Settings, notes: Notes) -> None:
    if settings.permutations:
        settings.check_reach(notes, doubled=False)
    if any(outcome.rough for outcome in outcomes):
        remedy = (
            "Rely on the permutations."
            if settings.permutations
            else f"Use {option('permutations', 999)}."
        )
        (notes.add if settings.permutations else notes.warn)(
            f"With many ties or under 30 rows, the limit law's p-value is unreliable. {remedy}"
        )


def _note_smoothness(
    tests: _Cells, smooth: Smoothness, names: list[Any], alpha: float, notes: Notes
) -> None:
    """Name the pairs whose plain p-value is significant, and too small."""
    pairs = {
        pair: outcome
        for pair, outcome in tests.items()
        if outcome.pvalue <= alpha and smooth.inflation(*pair, outcome.n) > 1
    }
    if not pairs:
        return
    columns = (
        f"{names[i]!r} ({smooth.nearest[i]:.2f})" for i in sorted({i for p in pairs for i in p})
    )
    lost = [
        f"{names[i]!r} with {names[j]!r}"
        for (i, j), outcome in pairs.items()
        if outcome.pvalue_spatial > alpha
    ]
    notes.warn(
        "Some columns vary smoothly over the map. Their spatial autocorrelation, from 0 for none "
        f"to 1, is: {listing(columns, 8)}. Two such columns often look related by chance, so their "
        "plain p-value is too small. The verdicts follow pvalue_spatial, which allows for this."
        + (f" That leaves no clear relation for {listing(lost)}." if lost else "")
    )


def _result(
    cells: _Cells,
    tests: _Cells,
    names: pd.Index,
    weights: str | None,
    missing: str,
    settings: Settings,
    notes: Notes,
) -> HoeffdingMatrixResult:
    against = names if weights is None else pd.Index(["lag"])
    faults, left, right = defaultdict(list), names.tolist(), against.tolist()
    draws = np.full((settings.permutations, len(tests)), np.nan)
    for place, ((i, j), outcome) in enumerate(tests.items()):
        if outcome.fault:
            faults[outcome.fault].append(f"{left[i]!r} with {right[j]!r}")
        else:
            draws[:, place] = outcome.draws
    for fault, pairs in faults.items():
        notes.warn(f"D is undefined, and given as NaN, for {listing(pairs)}: {fault}.")
    _note_reliability(list(tests.values()), settings, notes)

    def frame(field: str) -> pd.DataFrame:
        rows = [[getattr(cells[i, j], field) for j in range(len(right))] for i in range(len(left))]
        return pd.DataFrame(rows, index=names, columns=against)

    pvalue, spatial = frame("pvalue"), frame("pvalue_spatial")
    on_map = bool(spatial.notna().any(axis=None))
    deciding = [outcome.pvalue_spatial if on_map else outcome.pvalue for outcome in tests.values()]
    settings.check_margin(deciding, notes, doubled=False)
    return HoeffdingMatrixResult(
        statistic=frame("statistic"),
        pvalue=pvalue,
        pvalue_asymptotic=frame("pvalue_asymptotic") if weights is None else None,
        pvalue_spatial=spatial if on_map else None,
        n=frame("n"),
        verdict=(spatial if on_map else pvalue).map(
            lambda p: verdict(None if math.isnan(p) else p, "dependent", settings.alpha)
        ),
        null="permutation",
        null_distribution=draws,
        weights=weights,
        missing=missing,
        permutations=settings.permutations,
        alpha=settings.alpha,
        seed=settings.runner.seed,
        notes=tuple(notes),
    )
