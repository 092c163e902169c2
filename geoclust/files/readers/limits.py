"""How large and how deeply nested a file may be. Beyond that it is refused before it is read."""

from __future__ import annotations

import math
import os
import struct
import sys
from contextlib import suppress

import numpy as np

from geoclust.errors import InputError

# What is counted: its words in a message, its limit, and the bytes of memory that each one takes.
_LIMITS = {
    "text": ("bytes of text", 4 * 10**9, 5),
    "unpacked": ("bytes when unpacked", 50 * 10**9, 0),
    "files": ("files", 100_000, 0),
    "rows": ("rows", 100 * 10**6, 100),
    "columns": ("columns", 50_000, 0),
    "cells": ("cells", 50 * 10**6, 200),
    "values": ("values", 2 * 10**9, 8),
}
DEEPEST = 100  # geometries inside one another
SMALLER = "Split it, or export only the rows and columns that you need."


def check(name: str, **sizes: int) -> None:
    """Refuse a file that has too much of something, or that would not fit in memory."""
    for kind, size in sizes.items():
        words, most, _ = _LIMITS[kind]
        if size > most:
            raise InputError(f"{name} is too large: it has over {most:,} {words}. {SMALLER}")
    if sum(size * _LIMITS[kind][2] for kind, size in sizes.items()) > _memory():
        raise too_large_for_memory(name)


def too_large_for_memory(name: str) -> InputError:
    """Return the error for a file that is within the limits, but not on this computer."""
    return InputError(f"{name} is too large for this computer's memory. {SMALLER}")


def _memory() -> float:
    """Return the most memory that this process can have, where the system tells."""
    most = math.inf
    if sys.platform != "win32":
        with suppress(ImportError, OSError, ValueError):
            import resource

            most = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
            if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
                most = min(most, allowed)
    return most


def too_deep(name: str, row: object) -> InputError:
    """Return the error for a geometry whose nesting would overflow the stack of GEOS."""
    return InputError(
        f"The geometry in row {row} of {name} is nested more than {DEEPEST} levels deep, so it is "
        "probably damaged. Correct it, or delete that row."
    )


def wkt_is_too_deep(text: str) -> bool:
    """Tell whether well-known text has too many brackets open at once."""
    if text.count("(") <= DEEPEST:
        return False
    data = np.frombuffer(text.encode(errors="replace"), np.uint8)
    brackets = data[(data == ord("(")) | (data == ord(")"))]
    return bool(np.where(brackets == ord("("), 1, -1).cumsum().max() > DEEPEST)


def wkb_is_too_deep(wkb: bytes) -> bool:
    """Tell whether well-known binary has too many collections open at once."""
    at, left = 0, [1]  # the parts still to come at each level
    with suppress(struct.error, IndexError):  # GEOS reports what is cut short.
        while left and len(wkb) > 9 * DEEPEST and len(left) <= DEEPEST:
            number = struct.Struct("<I" if wkb[at] else ">I").unpack_from
            (code,) = number(wkb, at + 1)
            extra, kind = divmod(code & 0xFFFF, 1000)
            size = 8 * (2 + (extra in (1, 3) or code >> 31) + (extra in (2, 3) or code >> 30 & 1))
            at += 9 if code & 0x20000000 else 5  # with an SRID
            left[-1] -= 1
            if kind == 1:
                at += size
            elif kind in (2, 8):
                at += 4 + size * number(wkb, at)[0]
            elif kind in (3, 17):
                rings, at = number(wkb, at)[0], at + 4
                for _ in range(rings):
                    at += 4 + size * number(wkb, at)[0]
            else:
                left.append(number(wkb, at)[0])
                at += 4
            while left and not left[-1]:
                left.pop()
    return len(left) > DEEPEST
