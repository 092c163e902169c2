"""Reads a column's values as yes/no, categories or numbers, and never guesses."""

from __future__ import annotations

from collections import defaultdict
from numbers import Number, Real
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import InputError, Notes, counted, listing

_YES = frozenset({"1", "1.0", "yes", "y", "true", "t"})
_NO = frozenset({"0", "0.0", "no", "n", "false", "f"})
_BLANK = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>"})


def subject(series: pd.Series, argument: str) -> str:
    """Name values at the start of a message: their column, else the argument they came in."""
    return f"The {argument} array" if series.name is None else f"Column {series.name!r}"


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
    return 1 if word in _YES else 0 if word in _NO else -1 if word in _BLANK else None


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


def categories(series: pd.Series, argument: str, notes: Notes) -> tuple[np.ndarray, list[Any]]:
    """Return each row's code, -1 where it is missing or blank, and the categories in order."""
    codes, distinct = _distinct(series, argument)
    declared = isinstance(series.dtype, pd.CategoricalDtype)
    if not declared and any(isinstance(v, float) and not v.is_integer() for v in distinct):
        raise InputError(
            f"{subject(series, argument)} is continuous ({listing(distinct, 3)}), not categories. "
            f"Cut it into classes first, {remedies.CLASSES()}."
        )
    kept = [i for i, v in enumerate(distinct) if not (isinstance(v, str) and not v.strip())]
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


def numbers(series: pd.Series, argument: str, notes: Notes) -> np.ndarray:
    """Return each row's number, and NaN where it is missing."""
    name = subject(series, argument)
    if series.dtype.kind in "mMc":
        raise InputError(f"{name} holds dates, times or complex numbers. Name a column of numbers.")
    codes, distinct = _distinct(series, argument)
    parsed = pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce").to_numpy(float)
    words = [v for v, x in zip(distinct, parsed, strict=True) if x != x and _answer(v) != -1]
    if words:
        raise InputError(
            f"{name} needs numbers, and it holds {listing(map(repr, words))}. If it stands for "
            f"numbers, {remedies.AS_NUMBERS()}."
        )
    found = np.append(parsed, np.nan)[codes]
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
    risk = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    for bad, fault, remedy in (
        (series.isna().to_numpy(), "missing", "Fill those values in, or leave the units out."),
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


def strata_codes(series: pd.Series, notes: Notes) -> np.ndarray:
    """Return a stratum number for every unit."""
    codes, _ = categories(series, "strata", notes)
    if (codes < 0).any():
        raise InputError(
            f"{subject(series, 'strata')} is missing for {counted((codes < 0).sum(), 'unit')} "
            f"(rows {listing(series.index[codes < 0])}). Give them one, or leave them out."
        )
    return codes
