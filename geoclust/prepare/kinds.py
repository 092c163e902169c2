"""Reads the rows of a column of any kind: counts, yes/no, categories or numbers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import counts, values

MOST_CODES = 12  # whole numbers with no more values than this may be classes or rare counts


@dataclass(frozen=True)
class RowValues:
    """A value for each row of the layer. Categories are codes from 0, and yes is 1."""

    kind: str
    series: pd.Series  # as given
    values: np.ndarray
    known: np.ndarray
    categories: list[Any] = field(default_factory=list)
    population: np.ndarray | None = None
    exposure: np.ndarray | None = None  # of counts: the population or the expected counts, or 1


def read_rows(
    series: pd.Series, given: dict[str, pd.Series], kind: str | None, notes: Notes
) -> RowValues:
    """Find the kind and check the values. ``given`` may hold a population or expected counts."""
    stated = options.check(shared.KIND, kind)
    roles: list[str] = [role for role in ("population", "expected") if role in given]
    if len(roles) > 1:
        raise InputError(f"Give {option('population')} or {option('expected')}, not both.")
    if roles and stated not in (None, "counts") and (stated, *roles) != ("numbers", "population"):
        raise InputError(f"{option(roles[0])} is for counts. Leave it or {option('kind')} out.")
    kind = stated or ("counts" if roles else _kind_of(series))
    categories: list[Any] = []
    told = np.zeros(len(series), bool)
    if kind == "yes_no":
        found, known = values.yes_no(series)
    elif kind == "categories":
        found, categories = values.categories(series, "column", notes)
        known = found >= 0
    else:
        if kind == "counts":
            found, told = counts.read_cases(series, roles, notes)
        else:
            found = values.numbers(series, "column", notes)
        known = ~np.isnan(found)
    where = "the values" if series.name is None else repr(series.name)
    values.warn_left_out(~known & ~told, series.index, f"a missing value in {where}", notes)
    if kind == "numbers" and not stated:
        _doubt_codes(series, found[known], notes)
    sizes = np.ones(len(series))
    if roles:
        sizes = _read_sizes(given[roles[0]], roles[0], known, notes, zero=kind == "counts")
    return RowValues(
        kind,
        series,
        found.astype(float),
        known & ~np.isnan(sizes),
        categories,
        sizes if "population" in roles else None,
        sizes if kind == "counts" else None,
    )


def _read_sizes(
    series: pd.Series, role: str, known: np.ndarray, notes: Notes, *, zero: bool
) -> np.ndarray:
    """Return a population or expected counts, which may be ``zero`` only for counts."""
    sizes, name = values.numbers(series, role, notes), values.name_of(series, role)
    values.warn_left_out(
        np.isnan(sizes) & known, series.index, f"a missing value in {name!r}", notes
    )
    if (negative := (sizes < 0) & known).any():
        raise InputError(
            f"{values.subject(series, role)} is negative in {counted(negative.sum(), 'unit')} "
            f"(rows {listing(series.index[negative])}). If that is a code for no data, make those "
            "cells empty."
        )
    if not zero:
        values.warn_left_out((sizes == 0) & known, series.index, f"a zero in {name!r}", notes)
        sizes[sizes == 0] = np.nan
    return sizes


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
