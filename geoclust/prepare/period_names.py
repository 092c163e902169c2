"""Names of periods whose meaning only the whole column shows, such as 2011/12 or Jan-20."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterator
from itertools import takewhile
from numbers import Real
from typing import Any

import numpy as np

from geoclust.errors import InputError, Notes

MONTHS = "january february march april may june july august september october november december"
_YEAR = r"(?:19|20)\d\d"
YEARS = re.compile(rf"(?:fy ?)?({_YEAR}) ?[-–/_] ?(\d\d|{_YEAR})")

_Reading = tuple[list[str], str] | None  # each value in a plain form, and how it was read


def respelled(values: list[Any], where: str, notes: Notes) -> list[Any]:
    """Write a column's distinct times in forms that can each be read alone."""
    if not all(isinstance(value, str | Real) for value in values):
        return values
    texts = [str(value).strip().casefold().removesuffix(".0") for value in values]
    for form, read in _FORMS:
        parts = [found.groups() for found in takewhile(bool, map(form.fullmatch, texts)) if found]
        if len(parts) == len(texts) and (reading := read(parts, where)):
            plain, how = reading
            notes.add(f"{where} was read as {how}, so {values[0]!r} is {plain[0]}.")
            return plain
    return values


def full_year(digits: str) -> int:
    """Read a year. One of two digits is taken to lie between 1950 and 2049."""
    return 1950 + (int(digits) + 50) % 100 if len(digits) == 2 else int(digits)


def _spans(parts: list[tuple[str, ...]], where: str) -> _Reading:
    """Read financial and school years, and runs of years. Months would not all be as long."""
    lengths = {(int(last) - int(first)) % 100 for first, last in parts}
    firsts = sorted({int(first) for first, _ in parts})
    if len(lengths) > 1 or len(firsts) < 2 or (length := lengths.pop()) > 20:
        return None
    if length > np.diff(firsts).min():
        raise InputError(
            f"{where} has runs of {length + 1} years that overlap, so each case would count "
            "several times. Keep only runs that do not overlap."
        )
    return [first for first, _ in parts], "runs of years, each dated by its first"


def _weeks(parts: list[tuple[str, ...]], where: str) -> _Reading:
    """Tell weeks from months. One number over 12 is more likely a typing error."""
    late = {int(week) for _, week in parts if int(week) > 12}
    if len(late) < 2 and not re.search(r"week(?!end|day)", where, re.IGNORECASE):
        return None
    return [f"{year}-W{int(week):02}" for year, week in parts], "a year followed by a week"


def _months(parts: list[tuple[str, ...]], where: str) -> _Reading:
    """Read a spreadsheet's Jan-20, unless the numbers could be days."""
    names = [month[:3] for month in MONTHS.split()]
    if not {month for month, _ in parts} <= set(names):
        return None
    dates = [(full_year(year), names.index(month) + 1) for month, year in parts]
    steps = np.diff(np.unique([12 * year + month for year, month in dates]))
    if set(steps) not in ({1}, {3}):
        return None
    return [f"{year}-{month:02}" for year, month in dates], "a month followed by a year"


def _quarters(parts: list[tuple[str, ...]], where: str) -> _Reading:
    """Tell 20241 from a workbook's date, whose last digit would not always be 1 to 4."""
    if len(parts) < 3:
        return None
    return [f"{year}Q{quarter}" for year, quarter in parts], "a year followed by a quarter"


def _moments(parts: list[tuple[str, ...]], where: str) -> _Reading:
    return ["{}-{}-{} {}:{}".format(*own) for own in parts], "dates with times"


def _year_last(parts: list[tuple[str, ...]], where: str) -> _Reading:
    if all(_dates(parts, "%Y%m%d")):
        return None
    return ["/".join(own) for own in parts], "dates with the year last"


def _short_years(parts: list[tuple[str, ...]], where: str) -> _Reading:
    """Refuse dates that seem to start with two digits of a year, since nothing proves it."""
    # Read the other way, their days would be years or weeks, and would leave great gaps.
    years, months, of_month = (len({own[at] for own in parts}) for at in range(3))
    if months < 2 or of_month <= max(12, 3 * years):
        return None
    if all(days := list(_dates(parts, "%y%m%d"))):
        raise InputError(
            f"{where} seems to hold dates such as {days[0]:%Y-%m-%d} with only two digits of the "
            "year, which can be read in several ways. Write the years with four digits."
        )
    return None


def _dates(parts: list[tuple[str, ...]], form: str) -> Iterator[dt.datetime | None]:
    for own in parts:
        try:
            yield dt.datetime.strptime("".join(own), form)
        except ValueError:
            yield None


def _numbered(parts: list[tuple[str, ...]], where: str) -> _Reading:
    if len({word for word, _ in parts}) > 1:
        return None
    return [number for _, number in parts], "numbers"


_FORMS: list[tuple[re.Pattern[str], Callable[[list[tuple[str, ...]], str], _Reading]]] = [
    (YEARS, _spans),
    (re.compile(r"(\d{4})[-/_ ](\d\d?)"), _weeks),
    (re.compile(r"([a-z]{3})-(\d\d)"), _months),
    (re.compile(rf"({_YEAR})([1-4])"), _quarters),
    (re.compile(rf"({_YEAR})(0\d|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)(?:[0-5]\d)?"), _moments),
    (re.compile(rf"([0-3]?\d)([0-3]\d)({_YEAR})"), _year_last),
    (re.compile(r"(\d\d)[-/.]?(\d\d)[-/.]?(\d\d)"), _short_years),
    (re.compile(r"(day|week|wk|w|month|quarter|q|period|year|fy)[-_ ]?(\d{1,4})"), _numbered),
]
