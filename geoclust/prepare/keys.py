"""The one place that decides when two keys name the same unit, for joins and for weights."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# Statistical offices put the level of geography before a unit's code: 0500000US, 2021A0003.
_PREFIX = re.compile(r"(?:(\d{3})[0-9A-Z]{2,4}US|(?:19|20)\d\d([ASZ]\d{4}))(?=\w)")
_SCIENTIFIC = re.compile(r"\d[.,]\d+E\+\d\d", re.IGNORECASE)
_NUMBER = re.compile(r"'?0*(\d+)(?:\.(\d*?)0*)?")
_CODE = r"([A-Za-z]{0,4}\d\w*?)"
# What a key may hold besides its code, which is the pattern's groups.
_EXTRAS = (
    ("name", re.compile(rf"[(\[]?{_CODE}[-–—:.,;_|/)\] ]+.*[^\W\d_].*")),
    ("name", re.compile(r"(\d{3,})[^\W\d_]{2}.*")),
    ("name", re.compile(rf".*[^\W\d_].*?[-–—:,;_|/(\[ ]{_CODE}[)\]]?")),
    ("check digit", re.compile(r"(\d{4,})[-./ ]?\d")),
    ("letters", re.compile(r"[A-Za-z]{1,4}(\d{3,})")),
    ("spaces and marks", re.compile(r"(\w+)[-./ ](\w+)(?:[-./ ](\w+))?(?:[-./ ](\w+))?")),
    *(("final zeros", re.compile(rf"(\d{{2,}})0{{{count}}}")) for count in range(2, 8)),
)


def folded(name: object) -> str:
    """Reduce a name to what is left when case and spacing are ignored."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def spelled(keys: Iterable[Any]) -> list[str]:
    """Write keys as text. A missing key is empty."""
    if isinstance(keys, pd.Series) and keys.dtype != object:
        codes, distinct = pd.factorize(keys)
        write = str if keys.dtype.kind in "iu" else _text
        return np.array([*map(write, distinct.tolist()), ""], object)[codes].tolist()
    return [_text(key) for key in keys]


def _text(key: Any) -> str:
    if isinstance(key, str) and key.isascii() and key.isalnum():
        return key
    if pd.isna(key) is True:
        return ""
    if isinstance(key, str) and _SCIENTIFIC.fullmatch(key):
        key = int(Decimal(key.replace(",", ".")))
    elif isinstance(key, float | np.floating) and float(key).is_integer():
        key = int(key)
    return " ".join(unicodedata.normalize("NFC", str(key)).split())


def comparable(ours: list[str], theirs: list[str]) -> tuple[list[str], list[str]]:
    """Respell two lists of keys so that those of one unit are equal.

    Leading zeros, case and a prefix are ignored, except where one list tells keys apart by them.
    """
    places, sides = zip(*(pd.factorize(np.array(s, object)) for s in (ours, theirs)), strict=True)
    both = all(any(map(_PREFIX.match, side)) for side in sides)

    def bare(key: str) -> str:
        prefix = _PREFIX.match(key)
        level = f"{prefix[1] or prefix[2]}:" if prefix and both else ""
        return level + key[prefix.end() :] if prefix else key

    def loose(key: str) -> str:
        if key.isascii() and key.isdigit():
            return f"{key.lstrip('0') or 0}."
        number = _NUMBER.fullmatch(key := bare(key))
        return f"{number[1]}.{number[2] or ''}" if number else folded(key)

    forms: tuple[Callable[[str], str], ...] = (loose, bare, str)
    codes, unsettled = [side.copy() for side in sides], [side != "" for side in sides]
    for number, form in enumerate(forms):
        shared = []
        for side, own, left in zip(sides, codes, unsettled, strict=True):
            own[left] = [f"{number}{form(key)}" for key in side[left]]
            shared += own[left][pd.Index(own[left], object).duplicated()].tolist()
        if not shared:
            break
        unsettled = [pd.Index(own, object).isin(shared) for own in codes]
    return codes[0][places[0]].tolist(), codes[1][places[1]].tolist()


def mostly_match(ours: list[str], theirs: list[str]) -> bool:
    """Tell whether over half of the shorter list's `comparable` keys are in the other."""
    codes, distinct = pd.factorize(np.array([*ours, *theirs], object))
    sides = [
        np.bincount(own, minlength=len(distinct)) * (distinct != "") > 0
        for own in np.split(codes, [len(ours)])
    ]
    return bool(2 * (sides[0] & sides[1]).sum() > min(map(np.sum, sides)))


class CodesWithin(NamedTuple):
    """The code in each key, and what else the keys hold."""

    codes: dict[str, str]
    extra: str


def codes_within(keys: list[str], others: list[str]) -> CodesWithin | None:
    """Find the ``others`` inside keys that also hold one of the `_EXTRAS`, if one to one."""
    distinct, others = list(dict.fromkeys(keys)), list(set(others))
    for extra, pattern in _EXTRAS:
        matches = filter(None, map(pattern.fullmatch, distinct))
        codes = {parts.string: "".join(parts.groups("")) for parts in matches}
        if not codes:
            continue
        ours, theirs = comparable(list(codes.values()), others)
        wanted = set(theirs)
        found = [code for code in ours if code in wanted]
        if mostly_match(ours, theirs) and len(set(found)) == len(found):
            return CodesWithin(codes, extra)
    return None


def rounded(keys: list[str], others: list[str]) -> str | None:
    """Return a key that a spreadsheet has rounded, if the ``others`` show that it did."""

    def is_round(key: str) -> bool:
        return not key[15 if len(key) > 15 else -4 :].strip("0") or len(key.rstrip("0")) <= 6

    def long(side: list[str]) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for key in dict.fromkeys(key for key in side if len(key) > 9):
            digits = _PREFIX.sub("", key).lstrip("0")
            if len(digits) > 9 and digits.isdigit():
                found.setdefault(len(digits), []).append(digits)
        return found

    whole = long(others)
    for length, alike in long(keys).items():
        theirs = whole.get(length, [])
        if all(map(is_round, alike)) and 2 * sum(map(is_round, theirs)) < len(theirs):
            return alike[0]
    return None
