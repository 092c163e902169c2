"""Keeping the rows that meet conditions such as ``year=2020``. Nothing is run as code."""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes, suggestion, warn
from geoclust.files.names import find, folded, quoted
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.retyping import after_selection
from geoclust.prepare import cells, values
from geoclust.prepare.dates import spells_a_date
from geoclust.prepare.periods import in_periods_of

Where = str | Sequence[str] | Mapping[Any, Any] | None

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.ASCII)
_SIGN = re.compile(r"[!<>=]=|[=<>]")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Condition(NamedTuple):
    """A column, a sign, and the values of which any will do."""

    column: Any
    sign: str
    wanted: list[str]

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {' or '.join(self.wanted)}"

    def rows(self, frame: pd.DataFrame) -> np.ndarray:
        """Tell which rows meet the condition. A missing value is unequal to every value."""
        column = frame[self.column]
        if self.sign not in _ORDERS:
            return equal(column, self.wanted)[0] == (self.sign == "=")
        pairs = (self._comparable(column, text) for text in self.wanted)
        return np.all([_ORDERS[self.sign](*pair) for pair in pairs], axis=0)

    def _comparable(self, column: pd.Series, text: str) -> tuple[np.ndarray, float]:
        if _NUMBER.fullmatch(text.lower()) and column.dtype.kind != "M":
            return compared(column), float(text)
        if spells_a_date(text):
            return in_periods_of(column, text)
        raise InputError(
            f"{option('where')} {self} needs a number with a decimal point, or a date such as "
            "2024-03-31."
        )


def conditions(where: Where, columns: Sequence[Any], name: str) -> list[Condition]:
    """Read the user's conditions on some ``columns`` of the table called ``name``."""
    if isinstance(where, Mapping):
        listed = ((key, np.atleast_1d(np.array(one, object))) for key, one in where.items())
        parts = [(key, "=", str(value)) for key, wanted in listed for value in wanted]
    else:
        parts = [
            _parts(text, columns) for text in ([where] if isinstance(where, str) else where or ())
        ]
    grouped: dict[tuple[Any, str], list[str]] = {}
    for column, sign, value in parts:
        grouped.setdefault((find(column, columns, "column", name), sign), []).append(value)
    return [Condition(*key, wanted) for key, wanted in grouped.items()]


def _parts(text: str, columns: Sequence[Any]) -> tuple[str, str, str]:
    known = set(map(folded, columns))
    splits = [
        (_bare(text[: sign.start()]), sign[0].replace("==", "="), _bare(text[sign.end() :]))
        for sign in _SIGN.finditer(str(text))
    ]
    if not splits:
        raise InputError(
            f"{option('where')} takes COLUMN=VALUE, such as year=2020, not {text!r}. The other "
            "signs are !=, <, <=, > and >=."
        )
    return next((split for split in splits if folded(split[0]) in known), splits[0])


def _bare(text: str) -> str:
    return re.sub(r"""^(['"])(.*)\1$""", r"\2", text.strip())


def select(
    frame: pd.DataFrame, asked: Sequence[Condition], name: str, held: ColumnWarnings
) -> pd.DataFrame:
    """Keep the rows that meet all the conditions, under their own labels."""
    if not asked:
        return frame
    kept = frame[np.all([condition.rows(frame) for condition in asked], axis=0)]
    if not len(kept):
        raise InputError(
            f"No row of {name} has {' and '.join(map(str, asked))}. Check {option('where')}."
        )
    return after_selection(kept, frame, ColumnWarnings.of(held))


def compared(column: pd.Series) -> np.ndarray:
    """Return a column's numbers as they print, to compare with one that was typed."""
    endless = column.isin([np.inf, -np.inf]).to_numpy()  # which a threshold can take
    numbers = values.numbers(column.mask(endless), "observed", Notes())
    numbers[endless] = column[endless]
    return numbers.astype(np.float32).astype(str).astype(float) if _is_single(column) else numbers


def _is_single(column: pd.Series) -> bool:
    """Tell float32, whose 0.1 prints, and so must compare, as 0.1."""
    return column.dtype.kind == "f" and column.dtype.itemsize == 4


def _key(text: str, yes_no: bool) -> Any:
    """Reduce a value to what is left without its case, spacing and storage type."""
    word = folded(text).removesuffix(" 00:00:00")
    if yes_no and word in cells.ANSWERS:
        return word in cells.YES
    return Decimal(word) if _NUMBER.fullmatch(word) else word


def equal(column: pd.Series, wanted: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """Tell which rows hold any of the typed values, and how the column spells those."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(f"Column {column.name!r} holds lists, not plain values.") from None
    if _is_single(column):
        distinct = distinct.to_numpy(np.float32)
    texts, yes_no = [str(value).strip() for value in distinct], values.is_yes_no(column)
    keys = [_key(text, yes_no) for text in texts]
    yes, names = np.zeros(len(texts) + 1, bool), []
    for value in wanted:
        target = _key(value, yes_no)
        if column.dtype.kind in "iuf" and isinstance(target, str) and cells.is_value(value):
            target = _key(cells.plain(cells.bare(value), "."), False)  # 12% was read as 12
        found = [place for place, key in enumerate(keys) if key == target]
        if not found:
            hint = "" if isinstance(target, Decimal) else suggestion(value, texts[:10_000])
            present = f"Its values are {quoted(sorted(texts), 20)}." if texts else "It is empty."
            if _SIGN.search(value):
                hint = f" Give each condition on its own, as a further {named('where')}."
            raise InputError(f"Column {column.name!r} has no value {value!r}.{hint} {present}")
        spellings = dict.fromkeys(texts[place] for place in found)
        if isinstance(target, Decimal) and len(spellings) > 1:
            warn(f"{value} matched {quoted(spellings)} in {column.name!r} as one number.")
        yes[found] = True
        names.append(texts[found[0]])
    return yes[codes], list(dict.fromkeys(names))
