"""Runs the neighbour test on each column of each group, and corrects for their number."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.progress import reporting
from geoclust.inference.settings import Settings
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.prepare import values
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.covariates import listed
from geoclust.prepare.groups import group_rows
from geoclust.prepare.layer import Layer
from geoclust.prepare.lookup import per_row
from geoclust.prepare.shapes import geometry_of
from geoclust.study.screen.columns import testable
from geoclust.study.screen.notes import HeldNotes, pass_on
from geoclust.study.screen.result import ScreenResult
from geoclust.study.screen.shared_draws import drawn_together, share_shuffles

_MOST_AT_ONCE = 2_000_000  # values of the columns that are drawn together
_TYPES = {"n_units": "Int64", "strength": float, "pvalue": float, "qvalue": float}
_FIELDS = ("kind", "n_units", "strength", "pvalue", "verdict", "adjust", "weights")
_COLUMNS = ("column", "group", "kind", *_TYPES, "verdict", "error")


@dataclass(frozen=True)
class _OneOfMany(Settings):
    """The settings of a test whose verdict comes from its q-value, and not from ``alpha``."""

    def check_reach(self, *arguments: Any, **keywords: Any) -> None:
        return

    check_margin = check_reach


def screen(
    frame: pd.DataFrame,
    columns: Any,
    by: Any,
    adjust: Any,
    roles: dict[str, Any],
    choices: dict[str, Any],
    settings: Settings,
) -> ScreenResult:
    """Screen a layer. ``roles`` are population, expected and strata; ``choices`` the rest."""
    notes = Notes()
    geometry_of(frame)
    options.check(shared.KIND, choices["kind"])
    given = {
        role: per_row(frame, one, role, notes) for role, one in roles.items() if one is not None
    }
    covariates = [per_row(frame, one, "adjust", notes) for one in listed(adjust, len(frame))]
    labels = None if by is None else per_row(frame, by, "by", notes)
    groups: dict[Any, Any] = {None: slice(None)} if labels is None else group_rows(labels, notes)
    if columns is None:
        taken = [one.name for one in (*given.values(), *covariates, labels) if one is not None]
        counts = choices["kind"] == "counts" or (not choices["kind"] and given.keys() - {"strata"})
        columns = testable(frame, taken, bool(counts), notes)
    names = _names(columns)

    rows: list[dict[str, Any]] = []
    held: dict[tuple[Any, Any], HeldNotes] = {}
    with reporting(settings.runner.progress, "Screen") as report:
        runner = replace(settings.runner, progress=lambda _: report(len(rows) / n_tests))
        n_tests = len(names) * len(groups)
        each = _OneOfMany(**vars(replace(settings, runner=runner)))
        for group, at in groups.items():
            part, own = frame.iloc[at], {role: one.iloc[at] for role, one in given.items()}
            own |= choices | {"adjust": [one.iloc[at] for one in covariates] or None}
            for name, row, said in _test_columns(part, names, own, each, len(frame) / len(part)):
                rows.append({"column": name, "group": group, **row})
                held[name, group] = said

    tested = [row for row in rows if "error" not in row]
    made = {(row["column"], row["group"]) for row in tested}
    if not tested:
        raise InputError(_nothing_tested(rows))
    pass_on({test: held[test] for test in held if test in made}, notes)
    rows.sort(key=lambda row: names.index(row["column"]))
    table = _corrected(pd.DataFrame(rows, columns=_COLUMNS, dtype=object), settings)
    _check_draws(table, settings, notes)
    if failed := len(rows) - len(tested):
        notes.warn(
            f"{failed:,} of {len(rows):,} tests could not be made. The column 'error' says why."
        )
    return ScreenResult(
        by=values.name_of(labels, "group"),
        **{role: values.name_of(given.get(role), role) for role in roles},
        adjust=next(row["adjust"] for row in tested),
        weights=next(row["weights"] for row in tested),
        alternative=settings.alternative,
        permutations=settings.permutations,
        alpha=settings.alpha,
        seed=settings.runner.seed,
        notes=tuple(notes),
        _table=table,
    )


def _names(columns: Any) -> list[Any]:
    several = isinstance(columns, Iterable) and not isinstance(columns, str | pd.Series)
    names = list(columns) if several else [columns]
    if not names or not all(map(pd.api.types.is_hashable, names)) or None in names:
        raise InputError("columns must be a list of column names, such as ['income', 'rent'].")
    if twice := dict.fromkeys(name for name in names if names.count(name) > 1):
        raise InputError(
            f"{option('columns')} names {listing(map(repr, twice))} twice. Name each once."
        )
    return names


def _test_columns(
    frame: pd.DataFrame,
    names: list[Any],
    arguments: dict[str, Any],
    settings: Settings,
    scale: float,
) -> Iterator[tuple[Any, dict[str, Any], HeldNotes]]:
    """Test the columns of one map, which is one ``scale``-th of the whole."""
    of_map, runner = HeldNotes(), settings.runner
    layer = Layer(frame, None, of_map, runner)
    k, weights = arguments.pop("k"), arguments.pop("weights")

    def likeness(name: Any) -> tuple[bytes, str]:
        if name not in frame.columns or (series := frame[name]).ndim > 1:
            return b"", ""
        return series.isna().to_numpy().tobytes(), series.dtype.kind

    def finished() -> Iterator[tuple[Any, dict[str, Any], HeldNotes]]:
        tests = drawn_together([test for *_, test in waiting], settings.permutations, runner)
        for (name, notes, _), test in zip(waiting, tests, strict=True):
            found = test.run(settings, notes)
            yield name, {field: getattr(found, field) for field in _FIELDS}, notes
        waiting.clear()

    waiting: list[tuple[Any, HeldNotes, NeighborTest]] = []
    # Columns of one type with the same missing rows come together, since they share the most.
    for name in sorted(names, key=likeness):
        notes = HeldNotes(of_map)
        try:
            column = prepare_column(layer, name, notes, runner, **arguments)
            test = NeighborTest.of(column, k, settings, notes, weights=weights)
        except InputError as error:
            yield name, {"error": str(error), "verdict": "not tested"}, HeldNotes()
            continue
        seconds = test.cost * settings.permutations * len(names) * scale
        settings.announce(seconds, f"Fewer {option('permutations')} or {option('columns')}")
        full = len(waiting) * len(frame) > _MOST_AT_ONCE
        if waiting and (full or not share_shuffles(waiting[0][2], test)):
            yield from finished()
        waiting.append((name, notes, test))
    if waiting:
        yield from finished()


def _nothing_tested(rows: list[dict[str, Any]]) -> str:
    first = rows[0]
    if all(row["error"] == first["error"] for row in rows):
        return str(first["error"])
    where = "" if first["group"] is None else f" in {first['group']}"
    return (
        f"None of the {len(rows):,} tests could be made. For {first['column']!r}{where}: "
        f"{first['error']}"
    )


def _corrected(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Add Benjamini and Hochberg's q-values, and withdraw the verdicts that they do not bear."""
    table = table.where(table.notna(), None).astype(_TYPES)
    if (known := table["pvalue"].notna()).any():
        table.loc[known, "qvalue"] = false_discovery_control(table.loc[known, "pvalue"].to_numpy())
        table.loc[table["qvalue"] > settings.alpha * (1 + 1e-12), "verdict"] = "not significant"
    return table


def _check_draws(table: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    """Say when the number of draws, and not the data, may have decided a verdict."""
    tails, alpha = 2 if settings.alternative == "two-sided" else 1, settings.alpha
    n_tests, passed = table["pvalue"].count(), table["verdict"] == "not significant"
    smallest = tails / (settings.permutations + 1)
    needed = math.ceil(tails * n_tests / alpha - 1e-9) - 1
    remedy = f"Set {option('permutations', 10 ** len(str(needed)) - 1)}"
    if stopped := int((passed & np.isclose(table["pvalue"], smallest)).sum()):
        notes.warn(
            f"Too few draws: {counted(stopped, 'test has', 'tests have')} the smallest p-value "
            f"that {settings.permutations:,} permutations can give, and among "
            f"{counted(n_tests, 'test')} that is not small enough. {remedy} to settle it."
        )
    elif passed.any() and settings.permutations < needed and passed.sum() == n_tests:
        notes.add(
            f"With {settings.permutations:,} permutations, one clustered column alone could not "
            f"have been significant among {counted(n_tests, 'test')}. "
            f"That takes at least {needed:,}."
        )
    elif close := int(table["qvalue"].between(alpha / 1.3, alpha * 1.3).sum()):
        notes.add(
            f"{counted(close, 'q-value is', 'q-values are')} so close to {alpha:g} that another "
            "seed could change the verdict. More permutations make it steadier."
        )
