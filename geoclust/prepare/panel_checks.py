"""Looks for what often goes wrong in counts over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geoclust.catalogue.spelling import Remedy, option
from geoclust.errors import InputError, Notes, counted, listing

if TYPE_CHECKING:
    from geoclust.prepare.panel import Panel

_PLENTY = 8  # cases or rows in a usual period, with which an empty one is hardly chance
_DIFFERENCES = Remedy(
    "such as with gdf.groupby(unit_id)[{name!r}].diff() on rows in order of time",
    "by taking each period's total from the next one's",
)


def check(panel: Panel, counted_rows: bool, left_out: int, notes: Notes) -> None:
    """Warn of gaps and of running totals. ``left_out`` rows have been warned of already."""
    cases, rows = panel.cases.toarray(), np.zeros(panel.cases.shape, bool)
    rows[panel.cases.row, panel.cases.col] = True
    if not counted_rows and not np.ptp(cases):
        raise InputError(
            "Every unit has as many rows in every period, so this looks like a table of counts. "
            f"Name the column of cases with {option('column')}."
        )
    _doubt_empty_periods(panel, cases, rows, notes)
    absent = ~rows & rows.any(axis=0)
    if panel.exposure is not None and (number := int(absent.sum())) > left_out:
        some = np.sort(panel.units.rows[absent.any(axis=1)])
        notes.warn(
            f"Left out {counted(number, 'period of a unit', 'periods of units')} with no row, in "
            f"{counted(len(some), 'unit')} (those of the rows {listing(panel.units.index[some])}). "
            "If no row means no cases, add those rows with a count of 0 and their population."
        )
    elif panel.exposure is None and left_out:
        notes.add("With no population, a row that was left out counts as no cases.")
    if counted_rows:
        _doubt_running_totals(panel, cases, rows, notes)
    _doubt_last_total(panel, cases, rows, notes)


def _doubt_empty_periods(panel: Panel, cases: np.ndarray, rows: np.ndarray, notes: Notes) -> None:
    present, totals = rows.sum(axis=0), cases.sum(axis=0)
    empty = (totals == 0) & (np.median(totals) >= _PLENTY)
    if panel.exposure is not None or np.mean(present[present > 0]) >= min(_PLENTY, len(rows)):
        empty |= present == 0
    if empty.any():
        line = panel.timeline
        which = listing(line.texts[period] for period in np.flatnonzero(empty))
        lack = "cases" if present[empty].any() else "rows"
        notes.warn(
            f"{counted(empty.sum(), 'period is', 'periods are')} missing for every unit, with no "
            f"{lack} at all: {which}. Check the dates, and whether those cases were reported in "
            "another period."
        )


def _doubt_running_totals(panel: Panel, cases: np.ndarray, rows: np.ndarray, notes: Notes) -> None:
    steps = np.diff(cases, axis=1)[rows[:, 1:] & rows[:, :-1]]
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    # A published total falls now and then, when it is corrected.
    if cases.shape[1] > 2 and rises >= 12 + 20 * falls:
        name = panel.names["column"]
        notes.warn(
            f"The counts in {name!r} {'almost ' * bool(falls)}only ever rise, so they look like "
            f"running totals. If so, turn them into new cases first, {_DIFFERENCES(name=name)}."
        )


def _doubt_last_total(panel: Panel, cases: np.ndarray, rows: np.ndarray, notes: Notes) -> None:
    """Warn if the last period has under half the cases of each of the seven before it."""
    counted_now = rows[:, -1] if panel.exposure is not None else slice(None)
    totals = cases[counted_now].sum(axis=0)
    last, least = totals[-1], totals[-8:-1].min()
    told = any("is not complete" in note for note in notes)
    if len(totals) > 3 and 0 < last < min(least / 2, least - 4 * least**0.5) and not told:
        notes.warn(
            f"The last period, {panel.timeline.texts[-1]}, may not be complete: it has "
            f"{counted(int(last), 'case')}, and those before it at least {least:,.0f}. If reports "
            "are still coming in, places that report early will look high."
        )
