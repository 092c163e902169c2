"""Turns the arguments of a call into a checked `Column`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.nulls import adjustment
from geoclust.nulls.scores import rank_scores
from geoclust.nulls.strata import Strata
from geoclust.prepare import counts, values
from geoclust.prepare.column import FEWEST_UNITS, Column
from geoclust.prepare.coordinates import check_coincident
from geoclust.prepare.covariates import Covariates, crossed, listed, read_strata, varies_within
from geoclust.prepare.kinds import RowValues, read_rows
from geoclust.prepare.layer import Layer
from geoclust.prepare.lookup import only_column
from geoclust.prepare.marked import check_risk
from geoclust.prepare.units import Units
from geoclust.prepare.universe import checked_universe, within_universe

_LIKE_FITS = 30  # units in a stratum


def prepare_column(
    frame: pd.DataFrame | Layer,
    column: Any,
    notes: Notes,
    runner: Runner,
    *,
    kind: str | None = None,
    model: str | None = None,
    adjust: Any = None,
    universe: Any = None,
    argument: str = "column",
    **columns: Any,
) -> Column:
    """Read a column onto its units. ``columns`` are population, expected, risk and strata.

    ``argument`` is what the caller calls the column. Pass a `Layer` to share its map.
    """
    columns = {name: value for name, value in columns.items() if value is not None}
    wanted = None if column is None else [column, *columns.values(), *listed(adjust)]
    layer = Layer.of(frame, wanted, notes, runner)
    if column is None and (
        columns.keys() & {"population", "expected"} or kind not in (None, "yes_no")
    ):
        raise InputError(f"Name the column to test with {option(argument)}.")
    if column is None and universe is None:
        column = only_column(layer.table, values.is_yes_no, "yes/no", argument)
    series = (
        pd.Series(True, layer.table.index) if column is None else layer.per_row(column, argument)
    )
    if universe is not None:
        own = read_rows(series, {}, kind, notes)
        _require(own, "yes_no", "universe")
        subset, layer = layer, Layer.of(checked_universe(universe), None, notes, runner)
        every, marks = layer.centroids(), np.zeros(len(layer.table), bool)
        marks[every.rows] = within_universe(subset, own.values > 0, every)
        series = pd.Series(marks, layer.table.index, name=series.name)

    given = {name: layer.per_row(value, name) for name, value in columns.items()}
    if model is not None and kind is None:
        kind = "counts"
    read = read_rows(series, given, kind, notes)
    for name, value in (("universe", universe), ("risk", given.get("risk"))):
        if value is not None:
            _require(read, "yes_no", name)
    if model is not None:
        _require(read, "counts", "model")
    covariates = Covariates.read(layer, adjust, notes)
    if isinstance(column, str) and str(series.name) in covariates.names:
        raise InputError(f"{option('adjust')} names {series.name!r}, the column under test.")
    units = layer.units(read.known & covariates.known, merge=read.kind == "counts")
    if len(units) < FEWEST_UNITS:
        raise InputError(
            f"There {'is' if len(units) == 1 else 'are'} only {counted(len(units), 'unit')} with a "
            f"value, and the test needs at least {FEWEST_UNITS}. Check the file, and any filter "
            "on it."
        )

    names = {name: values.name_of(own, name) for name, own in given.items()}
    names["column"] = values.name_of(series, None)
    rows = units.rows if units.first is None else np.flatnonzero(units.of_row >= 0)
    found = Column(read.kind, units, read.values[units.rows], names, adjust=covariates.names)
    if "strata" in given:
        found = replace(
            found, strata=read_strata(given["strata"].iloc[rows], notes, adjustable=True)
        )
    covariates = covariates.at(rows, None if units.first is None else units.of_row[rows])
    if read.kind == "counts":
        found = _counts(found, read, rows, covariates, model, kind is not None, notes)
    else:
        found = _checked(found, read, given.get("risk"), notes)
        found = _adjusted(found, covariates, notes)
    # Points often share an address, and ties are shared out. Polygons are then duplicates.
    if units.are_polygons or not np.ptp(units.coords, axis=0).any():
        check_coincident(units.coords, units.are_polygons, notes)
    return found.in_order()


def _require(read: RowValues, kind: str, argument: str) -> None:
    """Refuse an argument that only one kind of column has."""
    if read.kind != kind:
        needed, hint = "counts", ""
        if kind == "yes_no":
            needed, hint = "a yes/no column", f"; counts of cases take {option('population')}"
        raise InputError(
            f"{option(argument)} is for {needed}, and this one holds {read.kind}. Leave it "
            f"out{hint}."
        )


def _counts(
    column: Column,
    read: RowValues,
    rows: np.ndarray,
    covariates: Covariates,
    model: str | None,
    stated: bool,
    notes: Notes,
) -> Column:
    """Work out the expected cases on the ``rows``, and then sum the rows of each unit."""
    assert read.exposure is not None
    units, strata, exposure = column.units, column.strata, read.exposure
    role = next((name for name in ("population", "expected") if name in column.names), None)
    if role is None:  # each unit expects the same, however many rows it has
        exposure = exposure / units.summed(exposure)[units.of_row]
    order = np.argsort(units.rows)
    labels, cases = units.index[units.rows[order]], units.summed(read.values)
    counts.check_totals(
        pd.Series(cases[order], labels, name=read.series.name),
        pd.Series(units.summed(exposure)[order], labels, name=column.names.get(role or "")),
        role,
        stated,
        notes,
    )
    own = pd.Series(read.values[rows], units.index[rows])
    model = counts.choose_model(model, own, None if read.population is None else exposure[rows])

    # Classes that hold whole units are strata of the draws. Those of a unit's rows cannot be.
    covariates, owners = covariates.with_strata(strata), units.of_row[rows]
    whole = {k: c for k, c in covariates.classes.items() if not varies_within(c, owners)}
    if column.adjust or len(whole) < len(covariates.classes):
        sizes, exposure = exposure[rows], np.zeros(len(exposure))
        exposure[rows] = covariates.expected_cases(own.to_numpy(), sizes, model)
        if ((units.summed(exposure) == 0) & (cases > 0)).any():
            raise InputError(
                "Some units have cases only in classes where nobody is at risk. Check the rows "
                f"whose {column.names[role or 'column']!r} is zero."
            )
    if (kept := _strata(replace(covariates, classes=whole))) is not None:
        strata = np.empty(len(units), np.int64)
        strata[owners] = kept
    if units.first is not None:
        _note_sums(units, len(rows), role and column.names[role], notes)
    return replace(
        column,
        values=cases,
        population=None if read.population is None else units.summed(read.population),
        exposure=units.summed(exposure),
        model=model,
        strata=None if kept is None else strata,
    )


def _note_sums(units: Units, n_rows: int, sizes: str | None, notes: Notes) -> None:
    summed = f"cases and {sizes!r}" if sizes else "cases"
    notes.add(
        f"Rows with the same geometry are one unit, so the {summed} of {n_rows:,} rows were summed "
        f"into {counted(len(units), 'unit')}."
    )


def _strata(covariates: Covariates) -> np.ndarray | None:
    """Return the crossed classes, or where those are too fine the user's own strata."""
    together = covariates.crossed()
    return covariates.classes.get("") if together is None else together


def _checked(column: Column, read: RowValues, risk: pd.Series | None, notes: Notes) -> Column:
    """Refuse values that leave nothing to test, and add what only some kinds have."""
    found, rows, name = column.values, column.units.rows, values.subject(read.series, "column")
    if read.kind == "yes_no" and not 2 <= found.sum() < len(found):
        raise InputError(
            f"{name} marks {found.sum():,.0f} of the {len(found):,} units, and a test needs at "
            "least two that are marked and one that is not. Check the column or the filter that "
            "picks them."
        )
    if not np.ptp(found):
        blanks = read.kind == "categories" and not read.known.all()
        raise InputError(
            f"{name} has the same value in every unit, so there is nothing to test."
            + " If an empty cell means no, write yes or no in every cell." * blanks
        )
    if read.kind == "categories":
        present, codes = np.unique(found, return_inverse=True)
        categories = tuple(read.categories[int(code)] for code in present)
        if len(categories) == len(found):
            raise InputError(
                f"{name} has a different value in every row ({listing(categories, 3)}), so no two "
                "neighbours can be alike. Group the values into categories first."
            )
        return replace(column, values=codes.astype(float), categories=categories)
    if risk is not None:
        order = np.argsort(rows)
        risks = np.empty(len(rows))
        risks[order] = values.risks(risk.iloc[rows[order]], found[order] > 0, notes)
        check_risk(found, risks, column.strata, column.names["risk"], notes)
        return replace(column, risk=risks)
    return column if read.population is None else replace(column, population=read.population[rows])


def _adjusted(column: Column, covariates: Covariates, notes: Notes) -> Column:
    """Let classes be strata, and allow for smooth effects and for the sizes behind means."""
    design = None
    if column.adjust:
        covariates = covariates.with_strata(column.strata)
        column, design = replace(column, strata=_strata(covariates)), covariates.design()
    if column.kind == "numbers":
        column = column.with_fit(design)
        return column if design is None else _with_even_residuals(column, design, notes)
    if design is None:
        return column
    if column.kind == "categories":
        raise InputError(
            f"For categories, {option('adjust')} takes only a few classes. Test one category as "
            "yes/no, or cut the numbers into classes."
        )
    fitted = adjustment.fitted_chances(design, column.values, np.ones(len(column)))
    matched = adjustment.matched_strata(
        special.logit(fitted), Strata.of(column.strata, len(column))
    )
    return replace(column, strata=crossed([matched]))


def _with_even_residuals(column: Column, design: Any, notes: Notes) -> Column:
    """Fit the ranks instead if the residuals' spread follows the fit, and would look clustered."""
    assert column.fitted is not None
    assert column.residuals is not None
    if not adjustment.spread_follows_fit(column.fitted, column.residuals):
        return column
    ranked = replace(column, values=rank_scores(column.values)).with_fit(design)
    assert ranked.fitted is not None
    assert ranked.residuals is not None
    how, strata = "their ranks were adjusted and tested", column.strata
    if adjustment.spread_follows_fit(ranked.fitted, ranked.residuals):
        within = Strata.of(strata, len(column))
        strata = crossed([adjustment.matched_strata(ranked.fitted, within, _LIKE_FITS)])
        how += ", among units with a like fit"
    notes.add(
        f"The values vary more at some levels of {option('adjust')} than at others, so {how}."
    )
    return replace(column, residuals=ranked.residuals, strata=strata)
