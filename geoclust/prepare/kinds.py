"""Reads a column of any kind: counts, yes/no, categories or numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import values

MOST_CODES = 12  # whole numbers with no more values than this may be classes or rare counts
_SUPPRESSED = r"\D+|(?:<=?|≤)\s*\d+|\d+\s*(?:-|–|to)\s*\d+"


@dataclass(frozen=True)
class Column:
    """A value for each row. Categories are codes from 0, and yes is 1."""

    kind: str
    series: pd.Series  # as given
    values: np.ndarray
    known: np.ndarray
    categories: list[Any]
    base: np.ndarray | None = None  # of counts: the population, or the expected counts
    base_role: str | None = None  # "population" or "expected"
    base_name: str | None = None


def read_column(
    series: pd.Series, given: dict[str, pd.Series], kind: str | None, notes: Notes
) -> Column:
    """Find the kind and check the values. ``given`` may hold a population or expected counts."""
    stated = options.check(shared.KIND, kind)
    roles = [role for role in ("population", "expected") if role in given]
    if len(roles) > 1:
        raise InputError(f"Give {option('population')} or {option('expected')}, not both.")
    if roles and stated not in (None, "counts"):
        raise InputError(f"{option(roles[0])} is for counts. Leave it or {option('kind')} out.")
    if stated == "counts" and not roles:
        raise InputError(
            f"Counts need {option('population')} or {option('expected')}, which say how many "
            "cases each unit would have by chance."
        )
    kind = "counts" if roles else stated or _kind_of(series)
    categories: list[Any] = []
    hidden = np.zeros(len(series), bool)
    if kind == "yes_no":
        found, known = values.yes_no(series)
    elif kind == "categories":
        found, categories = values.categories(series, "column", notes)
        known = found >= 0
    else:
        if kind == "counts":
            hidden = _suppressed(series, notes)
        found = values.numbers(series.mask(hidden), "column", notes)
        known = ~np.isnan(found)
    where = "the values" if series.name is None else repr(series.name)
    values.warn_left_out(~known & ~hidden, series.index, f"a missing value in {where}", notes)
    if kind == "counts":
        return _counts(series, found, given[roles[0]], roles[0], bool(stated), notes)
    if kind == "numbers" and not stated:
        _doubt_codes(series, found[known], notes)
    return Column(kind, series, found.astype(float), known, categories)


def _kind_of(series: pd.Series) -> str:
    if values.is_yes_no(series):
        return "yes_no"
    if isinstance(series.dtype, pd.CategoricalDtype):
        return "categories"
    if values.is_marked_numbers(series):
        return "numbers"
    present = series.dropna()
    if pd.api.types.infer_dtype(present) not in ("string", "mixed", "mixed-integer"):
        return "numbers"
    text = present.astype(str).str.strip()
    text = text[text != ""]
    numeric = text.str.fullmatch(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?\s*%?")
    if 2 * numeric.sum() <= len(text):
        return "categories"
    words = text[~numeric].unique()
    held = (
        f"mostly numbers, but also {listing(map(repr, words))}" if len(words) else "numbers as text"
    )
    raise InputError(
        f"{values.subject(series, 'column')} holds {held}. To test them as numbers, correct or "
        f"empty any words and set {option('kind', 'numbers')}. If they are codes, set "
        f"{option('kind', 'categories')}."
    )


def _doubt_codes(series: pd.Series, found: np.ndarray, notes: Notes) -> None:
    if (found % 1).any() or (distinct := len(np.unique(found))) < 2:
        return
    name = values.subject(series, "column")
    counts = f"If they are counts of cases, give {option('population')}."
    if distinct <= MOST_CODES:
        notes.warn(
            f"{name} has only {distinct} whole numbers, and was tested as measurements. If they "
            f"are classes, set {option('kind', 'categories')}. {counts}"
        )
    elif found.min() >= 0:
        notes.add(
            f"{name} has whole numbers, and was tested as measurements. {counts} Otherwise the "
            "test mostly finds where people live."
        )


def _suppressed(series: pd.Series, notes: Notes) -> np.ndarray:
    """Find the counts that their publisher has replaced by a mark, such as '<5' or '*'."""
    if pd.api.types.is_numeric_dtype(series):
        return np.zeros(len(series), bool)
    text = series.astype(object).fillna("").map(str).str.strip()
    hidden = text.str.fullmatch(_SUPPRESSED).to_numpy(bool)
    marks = text[hidden].unique()
    if not 0 < len(marks) <= 5 or not text.str.fullmatch(r"[\d.]*\d").any():
        return np.zeros(len(series), bool)  # then it is no column of counts, and the error says so
    notes.warn(
        f"Left out {counted(hidden.sum(), 'unit')} whose count is suppressed or missing, written "
        f"as {listing(map(repr, sorted(marks)))} (rows {listing(series.index[hidden])}). Such "
        "counts are mostly small, so the small units that remain may look high. If a mark means "
        "zero, replace it with 0."
    )
    return hidden


def _counts(
    series: pd.Series, cases: np.ndarray, given: pd.Series, role: str, stated: bool, notes: Notes
) -> Column:
    base, name = values.numbers(given, role, notes), values.subject(series, "column")
    base_name, whose = role if given.name is None else str(given.name), values.subject(given, role)
    lost = np.isnan(base) & ~np.isnan(cases)
    values.warn_left_out(lost, series.index, f"a missing value in {base_name!r}", notes)
    known = ~np.isnan(base) & ~np.isnan(cases)
    no_data = "If that is a code for no data, make those cells empty."
    raw = f"Give the number of cases, or test a rate as numbers, without {option(role)}."
    swapped = role == "population" and known.any() and (cases > base)[known].mean() > 0.9
    for bad, fault, remedy in (
        (cases < 0, f"{name} has negative counts", no_data),
        (base < 0, f"{whose} is negative", no_data),
        (
            np.abs(cases - np.round(cases)) > 1e-6,
            f"{name} looks like rates or percentages, not counts: it has fractions",
            f"{raw} Round cases that were shared out among units.",
        ),
        (
            (cases > 0) & (base == 0),
            f"{name} has cases where {base_name!r} is zero",
            "It is the larger in nearly every unit, so check that the two are not swapped."
            if swapped
            else "Correct those units, merge them with a neighbour, or leave them out.",
        ),
    ):
        if (bad := bad & known).any():
            rows = listing(series.index[bad])
            raise InputError(f"{fault} in {counted(bad.sum(), 'unit')} (rows {rows}). {remedy}")
    if not cases[known].any():
        raise InputError(f"{name} has no cases, so there is nothing to test. Check the column.")
    if _ignores_size(cases[known], base[known]):
        problem = (
            f"{name} looks like rates or percentages, not counts: it is about as high in units "
            f"with little {base_name!r} as in those with many times more. {raw}"
        )
        if not stated:
            raise InputError(f"{problem} If they are counts, set {option('kind', 'counts')}.")
        notes.warn(problem)
    if swapped:
        notes.warn(
            f"{name} is above {base_name!r} in nearly every unit. If the two are swapped, swap "
            "them back. If the population is in thousands, or one person can have many cases, all "
            "is well."
        )
    return Column("counts", series, np.round(cases), known, [], base, role, base_name)


def _ignores_size(cases: np.ndarray, base: np.ndarray) -> bool:
    """Tell whether the largest quarter of the units has hardly more cases than the smallest."""
    order = np.lexsort((cases, base))
    order = order[base[order] > 0]
    if (quarter := len(order) // 4) < 5:
        return False
    small, large = order[:quarter], order[-quarter:]
    uneven = base[large].sum() > 4 * base[small].sum()
    return bool(
        uneven and cases[small].sum() >= 50 and cases[large].sum() < 1.4 * cases[small].sum()
    )
