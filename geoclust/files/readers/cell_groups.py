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
_UNTIDY = ("\u200b", *"０１２３４５６７８９")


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
    if not _is_tidy(column, raw := data.tobytes()):
        return None
    some = sample(column)
    names = [cell for cell in some if not cells.stands_for_number(cell)]
    if len(names) > max(50, len(some) / 2):
        forms = pc.index_in(column, pa.array([names[0], *_GAPS, *some], TEXT)).fill_null(0)
    elif len(some) < 50:  # so few values that each is a group
        return None
    elif raw.isdigit():
        sizes, zeros = np.diff(bounds), data.take(bounds[:-1], mode="clip") == ord("0")
        if sizes.min() and sizes.max() < 16 and sizes[zeros].max(initial=1) == 1:  # and no codes
            return np.zeros(len(column), np.intp), some[:1]
        forms = pa.array(2 * sizes + zeros)
    else:
        nines = np.frombuffer(bytearray(raw.translate(_NINES) + b" "), np.uint8)
        # A zero that starts a number tells a code from it, and 0.125 from 1.125.
        starts = np.append(True, nines[:-1] != ord("9"))
        starts[bounds] = True
        nines[:-1] -= 9 * (starts[:-1] & (data == ord("0"))).view(np.uint8)
        buffers = [None, *map(pa.py_buffer, (bounds, nines))]
        forms = pa.Array.from_buffers(TEXT, len(column), buffers)
    encoded = forms.dictionary_encode()
    codes = encoded.indices.to_numpy()
    # Forms are numbered as they appear, and there are few, so most appear at once.
    head = codes[: 1 + np.argmax(codes == len(encoded.dictionary) - 1)]
    first = np.flatnonzero(np.diff(np.maximum.accumulate(head), prepend=-1))
    return codes, column.take(first).to_pylist()


def _is_tidy(column: pa.Array, raw: bytes) -> bool:
    if (b"=" in raw and b'="' in raw) or (b"'" in raw and pc.starts_with(column, "'").true_count):
        return False
    text = "" if raw.isascii() else raw.decode()
    return not any(part in text for part in _UNTIDY) and unicodedata.is_normalized("NFC", text)


def digits(column: pa.Array) -> np.ndarray | None:
    """Return a column's numbers if every cell is a few digits and nothing else."""
    data, bounds = as_bytes(column)
    sizes = np.diff(bounds)
    if data.tobytes().isdigit() and sizes.min() > 0 and sizes.max() < 16:
        return np.asarray(column.cast(pa.int64()), float)
    return None


def numbers(column: pa.Array, present: np.ndarray, examples: list[str], mark: str) -> np.ndarray:
    """Read the cells that are ``present``, which are all bare numbers like the ``examples``."""
    column = column if present.all() else column.filter(present)
    for old in sorted(set("".join(examples)), key=lambda character: character == mark):
        if (new := "" if old == "+" else cells.plain(old, mark)) != old:
            column = pc.replace_substring(column, old, new)
    short = all(len(text) < 16 and text.isdigit() for text in examples)  # which are parsed sooner
    read = column.cast(pa.int64() if short else pa.float64()).to_numpy()
    if len(read) == len(present):
        return read.astype(float)
    found = np.full(len(present), np.nan)
    found[present] = read
    return found
