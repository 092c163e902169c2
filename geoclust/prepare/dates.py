"""Reads dates as people have them: as dates, as text, or as numbers that spell them."""

from __future__ import annotations

import datetime as dt
import math
import re
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import Remedy
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import cells
from geoclust.prepare.period_names import MONTHS, YEARS, full_year, respelled
from geoclust.prepare.values import subject

DAY = 86_400  # seconds

_CLOCK = re.compile(
    r"[t\s,]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[+-]\d\d?:?(?:\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,\s]+")
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_FORMS = [
    (grain, re.compile(pattern.replace("~", r"[-/.,_\s]")))
    for grain, pattern in (
        ("day", r"(?P<y>\d{4})~(?P<m>\d\d?)~(?P<d>\d\d?)"),
        ("day", r"(?P<a>\d\d?)~ ?(?P<b>\d\d?)~ ?(?P<y>\d{4}|\d\d)"),
        ("day", rf"(?P<d>\d\d?)(?:st|nd|rd|th)?~*{_NAME}~*(?P<y>\d{{4}}|\d\d)"),
        ("day", rf"{_NAME}~*(?P<d>\d\d?)(?:st|nd|rd|th)?~+(?P<y>\d{{4}})"),
        ("day", rf"(?P<y>\d{{4}})~{_NAME}~(?P<d>\d\d?)"),
        ("day", r"(?P<y>\d{4})[年년] ?(?P<m>\d\d?)[月월] ?(?P<d>\d\d?)[日일]"),
        ("week", r"(?P<y>\d{4})~?(?:w|wk|week) ?(?P<w>\d\d?)"),
        ("week", r"(?:w|wk|week) ?(?P<w>\d\d?)~+(?P<y>\d{4})"),
        ("month", r"(?P<y>\d{4})(?:[-/_\s]|~?mm?)(?P<m>\d\d?)"),
        ("month", r"(?P<y>\d{4})[年년] ?(?P<m>\d\d?)[月월]"),
        ("month", r"(?P<m>\d\d?)[-/](?P<y>\d{4})"),
        ("month", rf"{_NAME}~*(?P<y>\d{{4}})"),
        ("month", rf"(?P<y>\d{{4}})~+{_NAME}"),
        ("quarter", r"(?P<y>\d{4})~?q(?P<q>[1-4])"),
        ("quarter", r"q(?P<q>[1-4])~*(?P<y>\d{4})"),
        ("year", r"(?P<y>\d{4})(?:年度?|년|jj00)"),
    )
]
_PERIOD_GRAINS = {"W": "week", "M": "month", "Q": "quarter", "Y": "year", "A": "year"}
_WORKBOOK_ZERO = -25_569  # 30 December 1899, in days from 1970
_WHICH_FIRST = Remedy(
    "Say which with pd.to_datetime(gdf[{name!r}], dayfirst=True), or dayfirst=False",
    "Write the dates in the file with the year first, such as 2024-03-31",
    "Make a date field with the field calculator, such as to_date(\"{name}\", 'dd/MM/yyyy')",
)


class Dates(NamedTuple):
    """A column's distinct times.

    ``grain`` is what one value names: a ``"day"`` (or a moment in it), a ``"week"``, ``"month"``,
    ``"quarter"`` or ``"year"``, or with no calendar a ``"number"``.
    """

    codes: np.ndarray  # each row's place among the values, or -1
    values: list[Any]  # as they were given
    moments: np.ndarray  # when each begins, in seconds from 1970 on the local clock, or its number
    grain: str


def read_dates(series: pd.Series, notes: Notes) -> Dates:
    """Return the times in a column. A row with none has the code -1."""
    where = subject(series, "time")
    try:
        codes, distinct = pd.factorize(series)
    except TypeError:
        raise InputError(f"{where} holds lists. Pass one date for each row.") from None
    if isinstance(distinct, pd.DatetimeIndex) and len(distinct):
        moments = distinct.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64)
        return Dates(codes, distinct.tolist(), moments, "day")
    values = distinct.tolist()
    known = np.array([not _is_blank(value) for value in values], bool)
    if not known.any():
        raise InputError(f"{where} is empty. Name a column of dates or of numbered periods.")
    codes = np.append(np.where(known, known.cumsum() - 1, -1), -1)[codes]
    values = [value for value, kept in zip(values, known, strict=True) if kept]
    plain = respelled(values, where, notes)
    if not any(_number(value) is None for value in plain):
        numbers = np.array([_number(value) for value in plain], float)
        return Dates(codes, values, *_from_numbers(numbers, where, notes))
    return Dates(codes, values, *_from_text(plain, series, notes))


def spells_a_date(text: str) -> bool:
    """Tell whether a text, such as a column's name, has the form of a date or a year."""
    parts = (_fields(text) or ("", {}))[1]
    month = any(name.startswith(parts.get("name", "")) for name in MONTHS.split())
    digits = re.fullmatch(r"(?:19|20)\d\d(?:[0-5]\d(?:[0-3]\d)?)?", text)
    return bool((parts and month) or digits or YEARS.fullmatch(text))


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and (
        (word := value.strip().casefold()) == "nat" or cells.is_gap(word)
    )


def _number(value: Any) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real | str) or "_" in str(value):
        return None
    try:
        return number if math.isfinite(number := float(value)) else None
    except ValueError:
        return None


def _seconds(day: dt.date) -> int:
    clock = day.hour * 3600 + day.minute * 60 + day.second if isinstance(day, dt.datetime) else 0
    return (day.toordinal() - 719_163) * DAY + clock


def _week(year: int, week: int) -> dt.date:
    """Return the Monday of an ISO week, or fail if the year has no such week."""
    return dt.date.fromisocalendar(year, week, 1)


def _from_numbers(numbers: np.ndarray, where: str, notes: Notes) -> tuple[np.ndarray, str]:
    least, most = numbers.min(), numbers.max()
    if least >= 15_000 and most < 75_000:  # 1941 to 2105
        notes.add(f"{where} was read as a workbook's dates, in which 45292 is 1 January 2024.")
        return np.round((numbers + _WORKBOOK_ZERO) * DAY).astype(np.int64), "day"
    for size, name in ((1, "seconds"), (1000, "milliseconds")):
        if least >= 1e8 * size and most < 5e9 * size:
            notes.add(f"{where} was read as {name} since 1970, in UTC.")
            return (numbers // size).astype(np.int64), "day"
    if (odd := numbers[(numbers % 1 != 0) | (np.abs(numbers) > 2**53)]).size:
        raise InputError(
            f"{where} has numbers that are neither dates nor numbered periods, such as "
            f"{odd[0]:g}. Use dates, or whole numbers."
        )
    whole = numbers.astype(np.int64).tolist()
    try:
        if least >= 1600 and most <= 2200:
            days, grain = [dt.date(n, 1, 1) for n in whole], "year"
        elif least >= 1600_01_01 and most <= 2200_12_31:
            days, grain = [dt.date(n // 10_000, n // 100 % 100, n % 100) for n in whole], "day"
        elif least >= 1600_01 and most <= 2200_53:
            grain = "month" if (numbers % 100).max() <= 12 else "week"
            pairs = [divmod(n, 100) for n in whole]
            days = [dt.date(y, n, 1) if grain == "month" else _week(y, n) for y, n in pairs]
            notes.add(f"{where} was read as a year followed by a {grain}.")
        else:
            return np.array(whole), "number"
    except ValueError as problem:
        raise InputError(
            f"{where} looks like dates written as numbers, but one of them is no date "
            f"({problem}). Correct it, or number the periods from 1."
        ) from None
    return np.array([_seconds(day) for day in days]), grain


def _fields(text: str) -> tuple[str, dict[str, str], int] | None:
    """Return the grain of a text, its named parts, and the seconds on its clock."""
    text, seconds = _WEEKDAY.sub("", text.strip().casefold()), 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        seconds = min(hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0), DAY - 1)
        text = text[: clock.start()]
    for grain, form in _FORMS:
        if found := form.fullmatch(text):
            return grain, found.groupdict(), seconds
    return None


def _day(parts: dict[str, str], day_first: bool) -> dt.date:
    year = full_year(parts["y"])
    if "w" in parts:
        return _week(year, int(parts["w"]))
    if "a" in parts:
        return dt.date(year, *(int(parts[key]) for key in ("ba" if day_first else "ab")))
    month = 3 * int(parts["q"]) - 2 if "q" in parts else int(parts.get("m", 1))
    if "name" in parts:
        month = [name.startswith(parts["name"]) for name in MONTHS.split()].index(True) + 1
    return dt.date(year, month, int(parts.get("d", 1)))


def _day_comes_first(pairs: dict[str, dict[str, str]], series: pd.Series, notes: Notes) -> bool:
    """Tell the order of day and month from dates that can be read only one way."""
    where = subject(series, "time")
    first, second = ([text for text, parts in pairs.items() if int(parts[k]) > 12] for k in "ab")
    if first and second:
        raise InputError(
            f"{where} has the day first in {first[0]!r}, and the month first in {second[0]!r}. "
            "Write all dates one way, best with the year first, such as 2024-03-31."
        )
    if first or second:
        which = "day" if first else "month"
        notes.add(f"{where} was read with the {which} first, as in {(first or second)[0]!r}.")
    elif doubtful := [text for text, parts in pairs.items() if int(parts["a"]) != int(parts["b"])]:
        raise InputError(
            f"{where} has dates such as {doubtful[0]!r}, in which either the day or the month "
            f"could come first. {_WHICH_FIRST(name=series.name or 'date')}."
        )
    return bool(first)


def _from_text(values: list[Any], series: pd.Series, notes: Notes) -> tuple[np.ndarray, str]:
    """Read text, and the date objects that a workbook's column may have among it."""
    where = subject(series, "time")
    texts = {value: _fields(value) for value in values if isinstance(value, str)}
    parsed = {text: found[1] for text, found in texts.items() if found}
    day_first = _day_comes_first({t: p for t, p in parsed.items() if "a" in p}, series, notes)
    if any(len(parts["y"]) == 2 for parts in parsed.values()):
        notes.add(f"{where} has years of two digits, which were read as 1950 to 2049.")
    moments, grains, unread = [], {}, []
    for value in values:
        try:
            if isinstance(value, pd.Period):
                grain, moment = (
                    _PERIOD_GRAINS.get(value.freqstr[0], "day"),
                    _seconds(value.start_time),
                )
            elif isinstance(value, dt.date | np.datetime64):
                grain, moment = "day", _seconds(pd.Timestamp(value))
            elif found := texts.get(value):
                grain, moment = found[0], _seconds(_day(found[1], day_first)) + found[2]
            else:
                grain, moment = "day", _seconds(dt.datetime.fromisoformat(str(value).strip()))
        except ValueError:
            unread.append(repr(value))
        else:
            moments.append(moment)
            grains[grain] = value
    if unread:
        raise InputError(
            f"{where} has {counted(len(unread), 'value that is', 'values that are')} no date: "
            f"{listing(unread)}. Write times like 2024-03-31, 2024-W13, 2024-03, 2024Q1 or 2024, "
            "or number the periods."
        )
    if len(grains) > 1:
        mixed = " with ".join(f"{grain}s, such as {value!r}," for grain, value in grains.items())
        raise InputError(f"{where} mixes {mixed[:-1]}. Write all times in one way.")
    return np.array(moments), next(iter(grains))
