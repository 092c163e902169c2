"""Reads a column's values as yes/no, categories or numbers, and never guesses."""

from __future__ import annotations

from collections import defaultdict
from numbers import Number, Real
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import Remedy, analysis, option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import cells

_FEW_WORDS = 5
_AS_NUMBERS = Remedy(
    "convert it first, such as with pd.to_numeric",
    "correct those cells in the file, or check {decimal}",
    "convert it first with the field calculator",
)


def subject(series: pd.Series, argument: str) -> str:
    """Name values at the start of a message: their column, else the argument they came in."""
    return f"The {argument} array" if series.name is None else f"Column {series.name!r}"


def name_of(series: pd.Series | None, unnamed: str | None) -> str | None:
    """Return the name of a column that may be absent or have none."""
    if series is None:
        return None
    return unnamed if series.name is None else str(series.name)


def aligned(values: Any, index: pd.Index, argument: str, *, by_index: bool = True) -> pd.Series:
    """Return one value for each row of ``index``: a Series by its labels, all else by position."""
    if by_index and isinstance(values, pd.Series) and not values.index.equals(index):
        comparable = values.index.is_unique and values.index.nlevels == index.nlevels
        positions = values.index.get_indexer(index) if comparable else np.full(len(index), -1)
        if (positions < 0).any():
            fault = f"lacks the rows {listing(index[positions < 0])}"
            raise InputError(
                f"The {argument} Series is aligned by index, and its index "
                f"{fault if values.index.is_unique else 'has duplicates in another order'}. Make "
                "it from this frame, or pass its .to_numpy() if it is in the order of the rows."
            )
        values = values.iloc[positions]
    if isinstance(values, list | tuple):
        values = pd.Series(values)
    if np.ndim(values) != 1 or len(values) != len(index):
        got = f"shape {np.shape(values)}" if np.ndim(values) else repr(values)
        raise InputError(
            f"{argument} needs one value for each of the {len(index):,} rows, but has {got}."
        )
    return pd.Series(values).set_axis(index)


def warn_left_out(lost: np.ndarray, index: pd.Index, reason: str, notes: Notes) -> None:
    """Count and name the rows that leave the analysis, if there are any."""
    if lost.any():
        notes.warn(
            f"Left out {counted(lost.sum(), 'unit')} with {reason} (rows {listing(index[lost])})."
        )


def _distinct(series: pd.Series, argument: str) -> tuple[np.ndarray, list[Any]]:
    try:
        codes, uniques = pd.factorize(series)
    except TypeError:
        raise InputError(
            f"{subject(series, argument)} holds lists or other compound values. "
            "Pass a column with one plain value for each row."
        ) from None
    return codes, uniques.tolist()


def _answer(value: Any) -> int | None:
    """Return 1 for yes, 0 for no, -1 for missing and None for anything else."""
    if isinstance(value, Number | np.bool_):
        return 1 if value == 1 else 0 if value == 0 else None
    word = str(value).strip().casefold()
    return 1 if word in cells.YES else 0 if word in cells.NO else -1 if cells.is_gap(word) else None


def is_yes_no(series: pd.Series) -> bool:
    """Tell whether a column is boolean, or holds both yes and no and nothing else."""
    if pd.api.types.is_bool_dtype(series):
        return True
    try:
        if None in map(_answer, _distinct(series.iloc[:100], "")[1]):
            return False
        return {_answer(value) for value in _distinct(series, "")[1]} - {-1} == {0, 1}
    except InputError:
        return False


def mask_advice(series: pd.Series, relation: str, value: Any, argument: str = "observed") -> str:
    """Show how to mark the rows whose value is equal to (``==``) or above (``>``) this one."""
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    return remedies.MASK(
        argument=argument,
        source="values" if series.name is None else f"gdf[{series.name!r}]",
        relation=relation,
        value=value,
        condition=option("above" if relation == ">" else "equals", value),
        expression=f'"{series.name}" {relation[0]} {value!r}',
    )


def yes_no(series: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Return which rows say yes, and which say anything at all."""
    codes, distinct = _distinct(series, "observed")
    answers = [_answer(value) for value in distinct]
    if None in answers:
        others = [value for value, answer in zip(distinct, answers, strict=True) if answer is None]
        if cells.no_data_codes(found := _as_floats([str(value) for value in others])).all():
            raise InputError(
                f"{subject(series, 'observed')} is not yes/no: it also has {listing(others)}. If "
                f"that means no value, {cells.no_data_remedy(found)}."
            )
        relation, value = "==", distinct[answers.index(1) if 1 in answers else 0]
        if pd.api.types.is_numeric_dtype(series) and len(distinct) > 10:
            relation, value = ">", float(f"{series.median():g}")
        raise InputError(
            f"{subject(series, 'observed')} is not yes/no: it has "
            f"{counted(len(distinct), 'value')} ({listing(distinct)}). "
            f"{mask_advice(series, relation, value)}. To test numbers or categories as they are, "
            f"run {analysis('neighbor_test')}."
        )
    state = np.array([*answers, -1])[codes]
    return state == 1, state >= 0


def _as_floats(distinct: list[Any]) -> np.ndarray:
    """Return the plain numbers among some values, and NaN for the others."""
    return pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce").to_numpy(float)


def warn_of_no_data(series: pd.Series, argument: str, read_as: str, notes: Notes) -> None:
    """Warn of codes for no data in a column whose values are used as labels."""
    codes, distinct = _distinct(series, argument)
    found = np.append(_as_floats([str(value) for value in distinct]), np.nan)[codes]
    if doubt := cells.no_data_doubt(subject(series, argument), found, read_as):
        notes.warn(doubt)


def categories(series: pd.Series, argument: str, notes: Notes) -> tuple[np.ndarray, list[Any]]:
    """Return each row's code, -1 where it is missing or blank, and the categories in order.

    Words such as N/A are missing too in the column under test, unless they are declared categories.
    """
    codes, distinct = _distinct(series, argument)
    declared = isinstance(series.dtype, pd.CategoricalDtype)
    if not declared and any(isinstance(v, float) and not v.is_integer() for v in distinct):
        raise InputError(
            f"{subject(series, argument)} is continuous ({listing(distinct, 3)}), not categories. "
            f"Cut it into classes first, {remedies.CLASSES()}."
        )
    warn_of_no_data(series, argument, "read as a category", notes)
    gaps = {value for value in distinct if isinstance(value, str) and not value.strip()}
    if not declared and argument not in ("strata", "by"):
        gaps |= _gaps_among(distinct)
    kept = [i for i, value in enumerate(distinct) if value not in gaps]
    if declared:
        kept.sort(key=lambda i: series.cat.categories.get_loc(distinct[i]))
    elif all(isinstance(distinct[i], Real) for i in kept):
        kept.sort(key=distinct.__getitem__)
    else:
        kept.sort(key=lambda i: str(distinct[i]))
    renumbered = np.full(len(distinct) + 1, -1)
    renumbered[kept] = np.arange(len(kept))
    labels = [distinct[i] for i in kept]

    spellings = defaultdict(list)
    for label in labels:
        spellings[" ".join(str(label).casefold().split())].append(repr(label))
    alike = [" / ".join(group) for group in spellings.values() if len(group) > 1]
    if alike:
        notes.warn(
            f"{subject(series, argument)} has categories that differ only by case or spaces, and "
            f"they were kept apart: {listing(alike)}. To merge them, {remedies.TIDY()}."
        )
    return renumbered[codes], labels


def _gaps_among(distinct: list[Any]) -> set[Any]:
    texts = [value for value in distinct if isinstance(value, str)]
    if all(_answer(text) is not None or cells.is_value(text) for text in texts):
        return set(filter(cells.is_gap, texts))
    return cells.gap_words(texts)


def missing(series: pd.Series) -> np.ndarray:
    """Tell which rows have no value, or a word that means none in this column."""
    codes, distinct = _distinct(series, "column")
    gaps = _gaps_among(distinct)
    return np.array([*(value in gaps for value in distinct), True])[codes]


def sorted_cells(series: pd.Series, argument: str) -> tuple[np.ndarray, list[Any], cells.Sorted]:
    """Return each row's place among the distinct values, those values, and what each one is.

    With no file to go by, a point marks decimals. Commas must speak for themselves: 1,200 alone
    could be either number, and counts as a word.
    """
    codes, distinct = _distinct(series, argument)
    found = cells.sort_cells(dict(enumerate(distinct)))
    if len(found.marks()) != 1:
        found.refuse(key for key, value in found.numbers.items() if "," in str(value))
    return codes, distinct, found


def is_marked_numbers(series: pd.Series) -> bool:
    """Tell numbers that are text only for their flags or gaps. Other digits may be codes."""
    if pd.api.types.infer_dtype(series) not in ("string", "mixed", "mixed-integer"):
        return False
    if not all(cells.stands_for_number(str(text).strip()) for text in series.dropna().head(20)):
        return False
    _, distinct, found = sorted_cells(series, "column")
    marked = found.flags or found.suppressed or any(distinct[key].strip() for key in found.gaps)
    coded = any(map(cells.CODE.fullmatch, found.texts))
    return bool(found.numbers and marked and not found.words and not coded)


def _parsed(series: pd.Series, argument: str, notes: Notes) -> tuple[np.ndarray, list[Any]]:
    """Return each row's number or NaN, and the words that are neither numbers nor missing."""
    if series.dtype.kind in "biuf":
        return series.to_numpy(float, na_value=np.nan, copy=True), []
    codes, distinct, found = sorted_cells(series, argument)
    mark, parsed = (found.marks() or ".")[0], np.full(len(distinct) + 1, np.nan)
    for key, value in found.numbers.items():
        parsed[key] = float(cells.plain(value, mark) if isinstance(value, str) else value)
    name = subject(series, argument)
    if found.flags and not found.words:
        notes.warn(f"{name} has {found.flag_counts(np.bincount(codes[codes >= 0]))}")
    if found.suppressed and not found.words:
        marks, rows = [distinct[key] for key in found.suppressed], np.isin(codes, found.suppressed)
        notes.warn(
            f"{name} has {listing(map(repr, marks))} in {counted(rows.sum(), 'row')}, read as "
            f"missing. {cells.zero_advice(marks)}".rstrip()
        )
    if found.signs:
        notes.add(f"{name} was read without the sign {next(iter(found.signs.values()))!r}.")
    return parsed[codes], [distinct[key] for key in sorted(found.words)]


def numbers(series: pd.Series, argument: str, notes: Notes) -> np.ndarray:
    """Return each row's number, and NaN where it is missing or suppressed.

    Flags, suppressed cells and codes for no data each draw a warning.
    """
    name = subject(series, argument)
    if series.dtype.kind in "mMc":
        raise InputError(f"{name} holds dates, times or complex numbers. Name a column of numbers.")
    found, words = _parsed(series, argument, notes)
    if words:
        remedy = f"If those mean that a value is missing or suppressed, {remedies.AS_MISSING()}."
        if any(map(cells.holds_number, words)) or len(words) > _FEW_WORDS:
            remedy = f"If it stands for numbers, {_AS_NUMBERS()}."
        raise InputError(
            f"{name} needs numbers, and it holds {listing(map(repr, words))}. {remedy}"
        )
    if doubt := cells.no_data_doubt(name, found):
        notes.warn(doubt)
    if np.isinf(found).any():
        raise InputError(
            f"{name} has infinite values (rows {listing(series.index[np.isinf(found)])}). They "
            f"often come from a division by zero: {remedies.AS_MISSING()}, or drop those rows."
        )
    return found


def risks(series: pd.Series, observed: np.ndarray, notes: Notes) -> np.ndarray:
    """Return a risk for every unit: finite, not negative, and positive where observed."""
    name = subject(series, "risk")
    if series.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or times. Pass a count, such as population.")
    risk, words = _parsed(series, "risk", notes)
    missing = np.isnan(risk) & ~series.isin(words).to_numpy()
    for bad, fault, remedy in (
        (missing, "missing", "Fill those values in, or leave the units out."),
        (~np.isfinite(risk), "not a finite number", "Pass a count, such as population."),
        (risk < 0, "negative", "If that is a code for no data, leave those units out."),
        (
            (risk == 0) & observed,
            "zero though the characteristic is present",
            "This null could never draw them: give them a positive risk, or leave them out.",
        ),
    ):
        if bad.any():
            raise InputError(
                f"{name} cannot serve as risk: it is {fault} for {counted(bad.sum(), 'unit')} "
                f"(rows {listing(series.index[bad])}). {remedy}"
            )
    if (risk == 0).any():
        notes.add(f"The null never draws the {counted((risk == 0).sum(), 'unit')} with zero risk.")
    return risk


def event_counts(series: pd.Series, observed: np.ndarray | None, notes: Notes) -> pd.Series:
    """Return each row's number of events: 0 if it is not observed, and NaN if it is left out."""
    found = numbers(series, "counts", notes)
    if observed is not None:
        found[~observed] = 0
    if (negative := found < 0).any():
        raise InputError(
            f"{subject(series, 'counts')} cannot be numbers of events: it is negative for "
            f"{counted(negative.sum(), 'unit')} (rows {listing(series.index[negative])}). If that "
            f"is a code for no data, {remedies.AS_MISSING()}."
        )
    warn_left_out(np.isnan(found), series.index, "a missing count", notes)
    return pd.Series(found, series.index, name=series.name)


def strata_codes(series: pd.Series, notes: Notes) -> np.ndarray:
    """Return a stratum number for every unit."""
    codes, _ = categories(series, "strata", notes)
    if (codes < 0).any():
        raise InputError(
            f"{subject(series, 'strata')} is missing for {counted((codes < 0).sum(), 'unit')} "
            f"(rows {listing(series.index[codes < 0])}). Give them one, or leave them out."
        )
    return codes
