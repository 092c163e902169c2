"""Groups a column's cells, so that the rules need look at only one of each group."""

from __future__ import annotations

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geoclust.files.readers.grid import TEXT, as_bytes
from geoclust.prepare import cells

_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_GAPS = ["", *cells.USUALLY_MISSING, *cells.ERRORS, *map(str.upper, cells.ERRORS)]
_UNTIDY = ('="', "\u200b", *"０１２３４５６７８９")


def sample(column: pa.Array) -> list[str]:
    """Return the distinct cells of a few hundred rows from all over a column."""
    return column.take(np.arange(0, len(column), len(column) // 300 | 1)).unique().to_pylist()


def by_value(column: pa.Array | list[Any]) -> tuple[np.ndarray, list[Any]]:
    """Return each row's place among the distinct cells, and those cells."""
    if isinstance(column, list):
        codes, distinct = pd.factorize(np.array(column, dtype=object))
        return codes, list(distinct)
    encoded = column.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


def by_form(column: pa.Array) -> tuple[np.ndarray, list[str]] | None:
    """Group cells that differ only in their digits, as 12.5 and 31.7 do, and give one of each.

    In a column of many different names, all but a sample and the gaps make one group. Cells that
    must be respelt one by one cannot be grouped.
    """
    data, bounds = as_bytes(column)
    text = (raw := data.tobytes()).decode()
    if any(part in text for part in _UNTIDY) or not unicodedata.is_normalized("NFC", text):
        return None
    if "'" in text and pc.starts_with(column, "'").true_count:
        return None
    some = sample(column)
    names = [cell for cell in some if not cells.stands_for_number(cell)]
    if len(names) > max(50, len(some) / 2):
        forms = pc.index_in(column, pa.array([names[0], *_GAPS, *some], TEXT)).fill_null(0)
    else:
        nines = np.frombuffer(raw.translate(_NINES) + b" ", np.uint8).copy()
        # A zero that starts a number tells a code from it, and 0.125 from 1.125.
        starts = np.append(True, nines[:-1] != ord("9"))
        starts[bounds] = True
        nines[:-1][starts[:-1] & (data == ord("0"))] = ord("0")
        forms = pa.Array.from_buffers(
            TEXT, len(column), [None, *map(pa.py_buffer, (bounds, nines))]
        )
    codes = forms.dictionary_encode().indices.to_numpy()
    first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return codes, column.take(first).to_pylist()


def numbers(column: pa.Array, present: np.ndarray, examples: list[str], mark: str) -> np.ndarray:
    """Read the cells that are ``present``, which are all bare numbers like the ``examples``."""
    column = column if present.all() else column.filter(present)
    for old in sorted(set("".join(examples)), key=lambda character: character == mark):
        if (new := "" if old == "+" else cells.plain(old, mark)) != old:
            column = pc.replace_substring(column, old, new)
    found = np.full(len(present), np.nan)
    found[present] = column.cast(pa.float64()).to_numpy()
    return found
