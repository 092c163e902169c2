"""A panel: the cases of each unit in each period, from a long table, a wide one, or events."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.nulls.tables import DealtTables, Levels, PermutedTables, TableNull
from geoclust.prepare import counts, panel_checks, values, wide
from geoclust.prepare.column import FEWEST_UNITS
from geoclust.prepare.coordinates import check_coincident
from geoclust.prepare.covariates import Covariates, crossed
from geoclust.prepare.kinds import read_rows
from geoclust.prepare.layer import Layer
from geoclust.prepare.lookup import caseless
from geoclust.prepare.periods import prepare_periods
from geoclust.prepare.timeline import Timeline
from geoclust.prepare.units import Units

_BYTES_PER_CELL = 500  # while the draws are made


class _Entries(NamedTuple):
    """Counts with their times. A wide table has several for each of the layer's ``rows``."""

    rows: np.ndarray
    times: pd.Series
    cases: pd.Series | None
    sizes: dict[str, pd.Series]  # the population or the expected counts


@dataclass(frozen=True)
class Panel:
    """Tables of units × periods. A cell with no ``exposure`` is left out."""

    units: Units
    timeline: Timeline
    cases: sparse.coo_array  # with an entry for each row
    exposure: np.ndarray | None  # what cases are in proportion to by chance, if that is known
    classes: np.ndarray  # of the entries, where there is no exposure to allow for them in
    period_of_row: np.ndarray | None  # -1 for a row left out; None if rows hold all periods
    names: dict[str, str | None]  # of the columns, by their argument
    adjust: tuple[str, ...]

    def null(self, baseline: str, weekday: bool) -> TableNull:
        """Return what chance means, if the ``baseline`` is normal."""
        line, cases = self.timeline, self.cases
        if weekday and (line.unit, line.size) != ("day", 1):
            raise InputError(
                f"{option('weekday', True)} is for periods of one day, and these last "
                f"{line.length(1)}. Leave it out, or set {option('period', 'day')}."
            )
        days = np.arange(len(line)) % (7 if weekday else 1)
        levels = Levels(baseline == "place_and_period", baseline != "constant", days)
        if self.exposure is not None:
            return DealtTables(cases.toarray(), self.exposure, levels)
        if not levels.units:
            raise InputError(
                f"{option('baseline', baseline)} compares places with one another, so it needs "
                f"{option('population')} or {option('expected')}. Give one, or leave it out."
            )
        codes = crossed([self.classes, days[cases.col]])
        parts = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
        strata = [
            sparse.csr_array((cases.data[own], (cases.row[own], cases.col[own])), cases.shape)
            for own in parts
        ]
        return PermutedTables.of(strata, levels)


def prepare_panel(
    layer: Layer,
    column: Any,
    time: Any,
    period: str | None,
    adjust: Any,
    within: np.ndarray | bool = True,
    **sizes: Any,
) -> Panel:
    """Read the rows ``within`` onto units and periods. ``sizes`` are population and expected."""
    notes, sizes = layer.notes, {role: own for role, own in sizes.items() if own is not None}
    entries = _wide(layer, column, sizes) if time is None else _long(layer, column, time, sizes)
    if entries.cases is None and sizes:
        raise InputError(f"Name the column of cases with {option('column')}.")
    series = pd.Series(1, entries.times.index) if entries.cases is None else entries.cases
    read = read_rows(series, entries.sizes, "counts", notes)
    covariates = Covariates.read(layer, adjust, notes)
    known = read.known & np.broadcast_to(covariates.known & within, len(layer.table))[entries.rows]
    if not read.values[known].any():
        raise InputError("The layer has no cases, so there is nothing to test. Check the input.")
    periods = prepare_periods(entries.times[known], period, notes)
    line, when = periods.timeline, np.full(len(known), -1)
    when[known] = periods.of_row
    days = periods.row_days[periods.of_row >= 0]
    keep = np.bincount(entries.rows[when >= 0], minlength=len(layer.table)) > 0
    units = layer.units(keep, merge=True)
    _check_size(units, line, entries.times, notes)

    kept = (when >= 0) & (units.of_row[entries.rows] >= 0)
    cell, days = (units.of_row[entries.rows[kept]], when[kept]), days[kept[when >= 0]]
    cases = sparse.coo_array((read.values[kept], cell), (len(units), len(line)))
    names = {role: values.name_of(own, role) for role, own in entries.sizes.items()}
    names |= {"column": values.name_of(entries.cases, "cases")}
    names |= {"time": values.name_of(entries.times, "time")}
    covariates = covariates.at(entries.rows[kept], cell[0])
    exposure, classes = None, np.zeros(kept.sum(), np.int64)
    if sizes:
        assert read.exposure is not None
        each, (role,) = read.exposure[kept], sizes
        _check_cells(cases, each, series[kept], names[role], role, notes)
        each = each * days if role == "population" else each
        if covariates.names:
            each = covariates.expected_cases(cases.data, each, "poisson")
        exposure = sparse.coo_array((each, cell), cases.shape).toarray()
    elif covariates.numbers:
        raise InputError(
            f"With no population, {option('adjust')} takes only classes, and "
            f"{listing(map(repr, covariates.numbers))} holds numbers. Cut them into a few classes."
        )
    elif covariates.names:
        classes = crossed(list(covariates.classes.values()))
    of_row = None if time is None else np.where(kept, when, -1)
    panel = Panel(units, line, cases, exposure, classes, of_row, names, covariates.names)
    panel_checks.check(panel, entries.cases is not None, int((~read.known).sum()), notes)
    return panel


def _long(layer: Layer, column: Any, time: Any, sizes: dict[str, Any]) -> _Entries:
    try:
        times = layer.per_row(time, "time")
    except InputError as problem:
        if not wide.dated_columns(layer.table):
            raise
        raise InputError(
            f"{problem} To use its columns that are named by dates, leave {option('time')} out."
        ) from None
    cases = None if column is None else layer.per_row(column, "column")
    given = {role: layer.per_row(own, role) for role, own in sizes.items()}
    return _Entries(np.arange(len(times)), times, cases, given)


def _wide(layer: Layer, column: Any, sizes: dict[str, Any]) -> _Entries:
    """Read a table with one column for each date. Their names may share a stem."""
    table, stems = layer.table, wide.dated_columns(layer.table)
    stem_of = {
        role: caseless(own)
        for role, own in {**sizes, "column": column}.items()
        if isinstance(own, str) and caseless(own) in stems
    }
    free = [stem for stem in stems if stem not in stem_of.values()]
    if column is None and len(free) > 1:
        raise InputError(
            f"The layer has several series of dated columns: {listing(map(repr, free))}. Name the "
            f"one with the cases, such as {option('column', free[-1])}."
        )
    stem = free[0] if column is None and free else stem_of.get("column")
    if stem is None:
        raise InputError(
            f"Name the column of dates or periods with {option('time')}. A table with one column "
            "for each date, named like 2024-03 or cases_2024, needs neither that nor "
            f"{option('column')}."
        )
    dates, rows = list(stems[stem]), np.tile(np.arange(len(table)), len(stems[stem]))
    given = {}
    for role, own in sizes.items():
        if role not in stem_of:
            given[role] = layer.per_row(own, role).iloc[rows]
        elif lacking := [date for date in dates if date not in stems[stem_of[role]]]:
            raise InputError(f"There is no {own!r} column for {listing(lacking)}. Add them.")
        else:
            given[role] = wide.stacked(table, [stems[stem_of[role]][date] for date in dates], own)
    cases = wide.stacked(table, list(stems[stem].values()), stem or "cases")
    layer.notes.add(
        f"The {len(dates):,} columns from {stems[stem][dates[0]]!r} to {stems[stem][dates[-1]]!r} "
        "were read as the cases of one period each."
    )
    times = pd.Series(np.repeat(np.array(dates, object), len(table)), cases.index, name="dates")
    return _Entries(rows, times, cases, given)


def _check_size(units: Units, line: Timeline, times: pd.Series, notes: Notes) -> None:
    if len(units) < FEWEST_UNITS:
        raise InputError(
            f"The rows lie in only {counted(len(units), 'place')}, and the scan needs at least "
            f"{FEWEST_UNITS}. Check the file, and any filter on it."
        )
    if len(line) < 2:
        raise InputError(
            f"{values.subject(times, 'time')} has only one period, {line.texts[0]}. Use more of "
            f"the data or a shorter {option('period')}, or run the spatial scan."
        )
    options.require_memory(
        len(units) * len(line) * _BYTES_PER_CELL,
        f"{len(units):,} units in {len(line):,} periods",
        f"Choose a longer {option('period')}, or count the events into areas first.",
    )
    if units.are_polygons or not np.ptp(units.coords, axis=0).any():
        check_coincident(units.coords, units.are_polygons, notes)


def _check_cells(
    cases: sparse.coo_array,
    sizes: np.ndarray,
    given: pd.Series,
    name: str | None,
    role: str,
    notes: Notes,
) -> None:
    """Check the cases of each unit and period against its population or expected counts."""
    keys = cases.row.astype(np.int64) * cases.shape[1] + cases.col
    _, firsts, cells = np.unique(keys, return_index=True, return_inverse=True)
    counts.check_totals(
        pd.Series(np.bincount(cells, cases.data), given.index[firsts], name=given.name),
        pd.Series(np.bincount(cells, sizes), given.index[firsts], name=name),
        role,
        True,
        notes,
    )
    if len(firsts) < len(keys):
        notes.add(
            f"Rows with the same geometry and period were summed: the cases and {name!r} of "
            f"{len(keys):,} rows into {len(firsts):,}."
        )
