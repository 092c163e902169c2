"""Checks counts of cases: first row by row, and then as the sums of their units."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import cells, values

_SUPPRESSED = re.compile(r"\D+|(?:<=?|≤)\s*\d+|\d+\s*(?:-|–|to)\s*\d+")
_COMMON = 0.1  # with a larger share of people as cases, the Poisson law is too wide


def read_cases(series: pd.Series, roles: list[str], notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's cases or NaN, and the rows that a warning has already left out."""
    hidden, name = _suppressed(series, notes), values.subject(series, "column")
    cases = values.numbers(series.mask(hidden), "column", notes)
    if (broken := (np.abs(cases - np.round(cases)) > 1e-6) & (cases > 0)).any():
        raise InputError(
            f"{name} looks like rates or percentages, not counts: it has fractions in "
            f"{counted(broken.sum(), 'unit')} (rows {listing(series.index[broken])}). "
            f"{_rate_advice(roles)} Round cases that were shared out among units."
        )
    if (negative := cases < 0).any():
        notes.warn(
            f"{name} has {counted(negative.sum(), 'negative count')} (rows "
            f"{listing(series.index[negative])}), as where a total was corrected. Those rows were "
            "left out. To keep them, set their counts to 0."
        )
    return np.where(negative, np.nan, np.round(cases)), hidden | negative


def _rate_advice(roles: list[str]) -> str:
    how = f"without {option('expected')}" if "expected" in roles else ""
    return (
        f"Give the number of cases, or test a rate as it is, with {option('kind', 'numbers')}"
        f"{' and ' * bool(how)}{how}."
    )


def _suppressed(series: pd.Series, notes: Notes) -> np.ndarray:
    """Find the counts that their publisher has replaced by a mark, such as '<5' or '*'."""
    none = np.zeros(len(series), bool)
    if pd.api.types.is_numeric_dtype(series):
        return none
    codes, distinct = pd.factorize(series.astype(object).fillna("").map(str).to_numpy(object))
    texts = [text.strip() for text in distinct]
    marks = {text for text in texts if _SUPPRESSED.fullmatch(text) or cells.is_bound(text)}
    hidden = np.array([text in marks for text in texts], bool)[codes]
    if not 0 < len(marks) <= 5 or not any(re.fullmatch(r"[\d.]*\d", text) for text in texts):
        return none  # then it is no column of counts, and the error says so
    notes.warn(
        f"Left out {counted(hidden.sum(), 'unit')} whose count is suppressed or missing, written "
        f"as {listing(map(repr, sorted(marks)))} (rows {listing(series.index[hidden])}). Such "
        "counts are mostly small, so the small units that remain may look high. If a mark means "
        "zero, replace it with 0."
    )
    return hidden


def check_totals(
    cases: pd.Series, exposure: pd.Series, role: str | None, stated: bool, notes: Notes
) -> None:
    """Check each unit's cases against its population or expected counts, as ``role`` says."""
    name, c, e = values.subject(cases, "column"), cases.to_numpy(), exposure.to_numpy()
    swapped = role == "population" and (c > e).mean() > 0.9
    if (bad := (c > 0) & (e == 0)).any():
        raise InputError(
            f"{name} has cases where {exposure.name!r} is zero in {counted(bad.sum(), 'unit')} "
            f"(rows {listing(cases.index[bad])}). "
            + (
                "It is the larger in nearly every unit, so check that the two are not swapped."
                if swapped
                else "Correct those units, merge them with a neighbour, or leave them out."
            )
        )
    if not c.any():
        raise InputError(f"{name} has no cases, so there is nothing to test. Check the column.")
    if role and _ignores_size(c, e):
        problem = (
            f"{name} looks like rates or percentages, not counts: it is about as high in units "
            f"with little {exposure.name!r} as in those with many times more. "
            f"{_rate_advice([role])}"
        )
        if not stated:
            raise InputError(f"{problem} If they are counts, set {option('kind', 'counts')}.")
        notes.warn(problem)
    if swapped:
        notes.warn(
            f"{name} is above {exposure.name!r} in nearly every unit. If the two are swapped, swap "
            "them back. If the population is in thousands, or one person can have many cases, all "
            "is well."
        )


def choose_model(model: str | None, cases: pd.Series, population: np.ndarray | None) -> str:
    """Return the law of the counts, which is binomial by default for a common outcome."""
    model, c = options.check(shared.MODEL, model), cases.to_numpy()
    if model == "poisson" or (model is None and population is None):
        return "poisson"
    asked = option("model", "binomial")
    if population is None:
        raise InputError(f"{asked} needs {option('population')}: how many could have been cases.")
    broken, over = np.abs(population - np.round(population)) > 1e-6, c > population + 1e-6
    if model is None:
        common = _COMMON * population.sum() < c.sum()
        return "binomial" if common and not (broken | over).any() else "poisson"
    for bad, fault in ((broken, "is not a whole number"), (over, "is less than the cases")):
        if bad.any():
            raise InputError(
                f"{asked} counts people, and the population {fault} in "
                f"{counted(bad.sum(), 'row')} ({listing(cases.index[bad])}). Correct them, or set "
                f"{option('model', 'poisson')}."
            )
    return "binomial"


def _ignores_size(cases: np.ndarray, exposure: np.ndarray) -> bool:
    """Tell whether the largest quarter of the units has hardly more cases than the smallest."""
    order = np.lexsort((cases, exposure))
    order = order[exposure[order] > 0]
    if (quarter := len(order) // 4) < 5:
        return False
    small, large = order[:quarter], order[-quarter:]
    uneven = exposure[large].sum() > 4 * exposure[small].sum()
    return bool(
        uneven and cases[small].sum() >= 50 and cases[large].sum() < 1.4 * cases[small].sum()
    )
