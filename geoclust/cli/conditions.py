"""``--equals``, ``--above`` and ``--below``: a column becomes yes, no or missing."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from geoclust.errors import InputError, counted, suggestion, warn
from geoclust.files.names import folded, quoted
from geoclust.files.readers.values import SENTINELS, gap_words
from geoclust.inputs import values

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.ASCII)


def marked(
    column: pd.Series,
    equals: Sequence[str],
    above: float | None,
    below: float | None,
    *,
    own_gaps: bool,
) -> pd.Series:
    """Return the answer for each row, named after the condition.

    Words such as ``N/A`` are missing values, unless the user has listed their ``own_gaps``.
    """
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(f"Column {column.name!r} holds lists, not plain values.") from None
    if column.dtype.kind == "f" and column.dtype.itemsize == 4:
        distinct = distinct.to_numpy(np.float32)  # whose 0.1 prints, and so compares, as 0.1
    texts = [str(value).strip() for value in distinct]
    gaps = {""} | (set() if own_gaps else gap_words(texts))
    if equals:
        yes, name = _equal(column, texts, equals)
    else:
        yes, name = _between(column, texts, gaps, above, below)
    known = yes | np.array([text not in gaps for text in texts], bool)
    answers = pd.arrays.BooleanArray(np.append(yes, False)[codes], np.append(~known, True)[codes])
    return pd.Series(answers, index=column.index, name=name)


def _key(text: str, yes_no: bool) -> Any:
    """Reduce a value to what is left without its case, spacing and storage type."""
    word = folded(text).removesuffix(" 00:00:00")
    if yes_no and values.is_yes_no(pd.Series([word, "yes", "no"])):
        (yes,), (known,) = values.yes_no(pd.Series([word]))
        return bool(yes) if known else word
    return Decimal(word) if _NUMBER.fullmatch(word) else word


def _equal(column: pd.Series, texts: list[str], wanted: Sequence[str]) -> tuple[np.ndarray, str]:
    yes_no = values.is_yes_no(column)
    keys = [_key(text, yes_no) for text in texts]
    yes, names = np.zeros(len(texts), bool), []
    for value in wanted:
        target = _key(value, yes_no)
        found = [place for place, key in enumerate(keys) if key == target]
        if not found:
            hint = "" if isinstance(target, Decimal) else suggestion(value, texts[:10_000])
            present = f"Its values are {quoted(sorted(texts), 20)}." if texts else "It is empty."
            raise InputError(f"Column {column.name!r} has no value {value!r}.{hint} {present}")
        spellings = dict.fromkeys(texts[place] for place in found)
        if isinstance(target, Decimal) and len(spellings) > 1:
            warn(f"--equals {value} matched {quoted(spellings)} in {column.name!r} as one number.")
        yes[found] = True
        names.append(texts[found[0]])
    return yes, f"{column.name} = {' or '.join(dict.fromkeys(names))}"


def _between(
    column: pd.Series, texts: list[str], gaps: set[str], above: float | None, below: float | None
) -> tuple[np.ndarray, str]:
    if column.dtype.kind not in "iuf":
        words = [t for t in texts if t not in gaps and not _NUMBER.fullmatch(t.lower())]
        if words:
            raise InputError(
                f"--above and --below need numbers, and column {column.name!r} has "
                f"{counted(len(words), 'other value')}: {quoted(words, 8)}. For categories use "
                "--equals; words that mean no value can be listed in --missing."
            )
    numbers = np.array([np.nan if text in gaps else float(text) for text in texts])
    if np.isnan(numbers).all():
        raise InputError(f"Column {column.name!r} is empty.")
    negative = numbers[numbers < 0]
    if len(negative) and SENTINELS.issuperset(negative):
        warn(
            f"Column {column.name!r} has {_plain(negative[0])}, which was compared as a number. "
            f"If it means no value, add --missing {_plain(negative[0])}."
        )
    yes, name = ~np.isnan(numbers), str(column.name)
    if below is not None:
        yes &= numbers < below
        name = f"{name} < {_plain(below)}"
    if above is not None:
        yes &= numbers > above
        name = f"{name} > {_plain(above)}" if below is None else f"{_plain(above)} < {name}"
    span = f"the column runs from {_plain(np.nanmin(numbers))} to {_plain(np.nanmax(numbers))}"
    if not yes.any():
        raise InputError(f"No row has {name}: {span}.")
    if yes[~np.isnan(numbers)].all():
        warn(f"Every row with a value has {name}: {span}.")
    return yes, name


def _plain(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
