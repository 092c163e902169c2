"""Tests places in place of rows, where the rows at one place are not independent."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoclust.errors import Notes
from geoclust.nulls import adjustment
from geoclust.nulls.columns import Categories, Null
from geoclust.prepare.column import FEWEST_UNITS, Column
from geoclust.prepare.covariates import varies_within

_LEVEL = 0.025  # agreement that is weaker than this is too weak to mislead a test
_VALUES = 4e6  # in all the draws that judge it


def by_place(column: Column, notes: Notes) -> Column:
    """Return a value for each place if coincident units agree beyond chance, or else the column."""
    units = column.units
    if not agree_by_place(column):
        return column
    sizes = np.bincount(places := units.places)
    problem = "Rows at the same place agree more than chance explains, as people of one home do"
    if len(sizes) < FEWEST_UNITS:
        notes.warn(f"{problem}. There are only {len(sizes)} places, and that alone is the pattern.")
        return column
    notes.add(
        f"{problem}. So the test is of the {len(sizes):,} places, not the {len(column):,} rows."
    )
    chosen = sizes.cumsum() - 1 - np.random.default_rng(0).integers(sizes)  # one row of each
    first = np.append(units.rows[chosen][places], -1)[units.of_row]
    merged = column.at(chosen)
    merged = replace(merged, units=merged.units.standing_for(first))
    whole = column.strata is None or not varies_within(column.strata, places)
    unanimous = whole and column.risk is None and not varies_within(column.values, places)
    if column.kind == "categories" or (column.kind == "yes_no" and unanimous):
        return merged

    weights = np.ones(len(column)) if column.population is None else column.population
    people = np.bincount(places, weights)
    means, fitted = (
        np.bincount(places, weights * own) / people for own in (column.values, column.expected())
    )
    spread = adjustment.spread_of_means(means - fitted, people)
    fitted += np.average(means - fitted, weights=spread**-2)
    return replace(
        merged,
        kind="numbers",
        values=means,
        population=people,
        risk=None,
        strata=merged.strata if whole else None,
        fitted=fitted,
        residuals=(means - fitted) / spread,
    )


def agree_by_place(column: Column) -> bool:
    """Tell whether coincident units agree beyond chance."""
    return column.units.are_stacked and _agree(column.null(), column.units.places)


def _agree(null: Null, places: np.ndarray) -> bool:
    """Rank the agreement within places among that of the null's maps."""

    def agreement(values: np.ndarray) -> float:
        if isinstance(null, Categories):
            cells = places * null.expected.shape[1] + values.astype(int)
            return float((np.unique(cells, return_counts=True)[1] ** 2).sum())
        deviations = values - null.expected
        return float((np.bincount(places, deviations) ** 2).sum() - (deviations**2).sum())

    rng, seen = np.random.default_rng(0), agreement(null.observed)
    draws = int(np.clip(_VALUES / len(places), 39, 399))
    allowed = int(_LEVEL * (draws + 1)) - 1
    for _ in range(draws):
        allowed -= agreement(null.maps(rng, 1)[0]) >= seen - 1e-9 * abs(seen)
        if allowed < 0:
            return False
    return True
