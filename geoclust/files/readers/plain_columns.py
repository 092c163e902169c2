"""Short cuts through the usual columns, which raise no question: plain numbers, codes and names.

Each looks at a column as a whole, and gives what `columns` would find cell by cell.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from itertools import filterfalse, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geoclust.prepare import cells

_WHOLE = r"-?(?:0|[1-9][0-9]{0,14})"
_SPECIAL = pa.array(
    sorted({*cells.ERRORS, *map(str.lower, cells.USUALLY_MISSING), "true", "false", "inf"})
)
# A name starts with a letter or holds one early on; a date or a time has its own separators.
_SURELY_WORD = r"^(?:[A-Za-z]|[0-9]+(?:[-/:][0-9]|[ -]?[A-Za-z]{4}|[a-f][0-9a-f]{5}))"


class Plain(NamedTuple):
    """A typed column, and the decimal mark that it proves, if any."""

    series: pd.Series
    mark: str = ""


def read(column: Any, decimal: str | None, markers: cells.Markers) -> Plain | None:
    """Return the typed column, or None if it needs a closer look."""
    if not isinstance(column, pa.Array):
        return column if isinstance(column, Plain) else None
    head = column.slice(0, 300).to_pylist()
    if any(map(cells.CODE.fullmatch, head)) and not pc.ascii_is_decimal(column).false_count:
        return None if markers.texts else Plain(column.to_pandas())
    if mark_of(head, ".", markers) is None and mark_of(head, ",", markers) is None:
        return None if markers.texts else _words(column, head)
    others = column.filter(pc.invert(pc.ascii_is_decimal(column))).slice(0, 300).to_pylist()
    if (mark := mark_of(head + others, decimal, markers)) is None:
        return None
    texts = pc.if_else(pc.is_in(column, pa.array(gaps(markers))), None, column)
    if pc.match_substring_regex(texts, _pattern(mark)).false_count:
        return None
    texts = pc.replace_substring(texts, ",", ".") if mark == "," else texts
    return numbers(texts.cast(pa.float64() if mark else pa.int64()), mark, markers)


def gaps(markers: cells.Markers) -> list[str]:
    """Return the cells that are missing among numbers, and draw no warning."""
    return ["", *cells.USUALLY_MISSING, *markers.texts]


def _pattern(mark: str) -> str:
    return rf"^{_WHOLE}(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]{{1,3}})?$" if mark else f"^{_WHOLE}$"


def mark_of(sample: Iterable[str], decimal: str | None, markers: cells.Markers) -> str | None:
    """Return the decimal mark that some plain numbers prove, "" if they are whole, or None."""
    texts = [text for text in set(sample).difference(gaps(markers)) if not markers.match(text)]
    written = "".join(texts)
    mark = "," if "," in written else "." if "." in written else ""
    column = pa.array(texts, pa.string())
    if not texts or pc.match_substring_regex(column, _pattern(mark)).false_count:
        return None
    if mark and decimal:
        return mark if mark == decimal else None
    other = cells.NUMBER["." if mark == "," else ","]
    return None if mark and all(map(other.fullmatch, texts)) else mark


def numbers(values: Any, mark: str, markers: cells.Markers) -> Plain | None:
    """Finish a column that Arrow has read as numbers, unless it holds long codes or infinities."""
    found = (values.fill_null(0) if values.null_count else values).to_numpy(zero_copy_only=False)
    if not -1e15 < found.min() <= found.max() < 1e15:
        return None
    if not values.null_count and not markers.numbers:
        return Plain(pd.Series(np.require(found, requirements="W"), copy=False), mark)
    missing = values.is_null().to_numpy(zero_copy_only=False) | np.isin(found, markers.numbers)
    if mark:
        return Plain(pd.Series(np.where(missing, np.nan, found)), mark)
    return Plain(
        pd.Series(pd.arrays.IntegerArray(found.copy(), missing) if missing.any() else found)
    )


def as_bytes(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells of a column of text as one run of bytes, and the offsets of their ends."""
    _, offsets, data = column.buffers()
    ends = np.frombuffer(offsets, np.int32)[column.offset :][: len(column) + 1]
    run = np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]
    return run, ends - ends[0] if ends[0] else ends


def first_bytes(column: pa.Array) -> np.ndarray:
    """Return the first byte of each cell, and 0 for an empty one."""
    data, ends = as_bytes(column)
    filled = ends[1:] > ends[:-1]
    return data.take(ends[:-1], mode="clip") * filled if len(data) else filled.view(np.uint8)


def among(values: np.ndarray, wanted: bytes) -> np.ndarray:
    """Tell which bytes are among those wanted, far more quickly than `numpy.isin`."""
    table = bytes(byte in wanted for byte in range(256))
    return np.frombuffer(values.tobytes().translate(table), bool)


def _separated(data: np.ndarray, ends: np.ndarray, place: int) -> np.ndarray:
    """Tell the cells that start with digits and have a date's separator at this place."""
    starts, digits = ends[:-1].astype(np.intp), b"0123456789"
    found = np.diff(ends) > place + 1
    for at, wanted in ((0, digits), (place - 1, digits), (place, b"-/:"), (place + 1, digits)):
        found &= among(data[at:].take(starts, mode="clip"), wanted)
    return found


def _words(column: pa.Array, head: list[str]) -> Plain | None:
    if len(list(islice(filterfalse(cells.stands_for_number, set(head)), 50))) < 50:
        return None  # Few distinct words are quickly read with care.
    data, ends = as_bytes(column)
    if data.max() > 127:
        text = "\n".join(column.filter(pc.invert(pc.string_is_ascii(column))).unique().to_pylist())
        wide = any(chr(digit) in text for digit in range(0xFF10, 0xFF1A))
        if wide or "\u200b" in text or not unicodedata.is_normalized("NFC", text):
            return None
    # Only cells that could be numbers, gaps or booleans need a look, and only the distinct ones.
    first, lengths = first_bytes(column) | 32, np.diff(ends)
    short = column.filter((lengths <= 7) & among(first, b"#<|ntfi"))
    if pc.is_in(pc.ascii_lower(short), _SPECIAL).true_count:
        return None
    unsure = ((first < ord("a")) | (first > ord("z"))) & (lengths > 0)
    if dated := re.match(r"[0-9]+(?=[-/:][0-9])", head[0]):
        unsure &= ~_separated(data, ends, dated.end())
    rest = column.filter(unsure)
    rest = rest.filter(pc.invert(pc.match_substring_regex(rest, _SURELY_WORD)))
    if any(text[0] in "='" or cells.is_value(text) for text in rest.unique().to_pylist()):
        return None
    return Plain((column if lengths.all() else pc.if_else(lengths > 0, column, None)).to_pandas())
