"""Cuts time into periods that follow one another, and gives each row its period."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare.dates import DAY, Dates, read_dates
from geoclust.prepare.timeline import Timeline
from geoclust.prepare.values import subject

_MOST_PERIODS = 20_000
_SENSIBLE = 120  # periods, at most, when we choose their length
_STRAY_SHARE, _STRAY_SPANS = 0.01, 3  # of the rows at each end; of the time that the rest cover
_ENDING = re.compile(r"(?<![a-z])(week)?end(ing|ed|date)?(?![a-z])")


class _Step(NamedTuple):
    """Periods of ``size`` seconds or months, one of which begins at ``origin``."""

    size: int
    origin: int = 0
    in_months: bool = False

    def number(self, moments: np.ndarray) -> np.ndarray:
        return ((_months(moments) if self.in_months else moments) - self.origin) // self.size

    def edge(self, numbers: np.ndarray) -> np.ndarray:
        edges = numbers * self.size + self.origin
        return edges.astype("M8[M]").astype("M8[s]").astype(np.int64) if self.in_months else edges

    @property
    def seconds(self) -> int:
        return self.size * (30 * DAY if self.in_months else 1)

    @property
    def name(self) -> tuple[str, int]:
        """The largest calendar unit that a period is a whole number of, and that number."""
        sizes = {"week": 7 * DAY, "day": DAY, "hour": 3600}
        if self.in_months:
            sizes = {"year": 12, "quarter": 3, "month": 1}
        return next((unit, self.size // n) for unit, n in sizes.items() if self.size % n == 0)


_STEPS = {
    "day": _Step(DAY),
    "week": _Step(7 * DAY, 4 * DAY),  # from Monday, 5 January 1970
    "month": _Step(1, in_months=True),
    "quarter": _Step(3, in_months=True),
    "year": _Step(12, in_months=True),
}


@dataclass(frozen=True)
class Periods:
    """Every period from a column's first time to its last, and each row's."""

    timeline: Timeline
    of_row: np.ndarray  # -1 for a row with no time
    row_days: np.ndarray  # the days that each row stands for, or 1 if there is no calendar


def prepare_periods(series: pd.Series, period: str | None, notes: Notes) -> Periods:
    """Return the periods of a column of times; ``period`` is a calendar unit, if one is wanted."""
    period = options.choice("period", period, [None, *_STEPS])
    dates, where = read_dates(series, notes), subject(series, "time")
    if (lost := dates.codes < 0).any():
        notes.warn(
            f"Left out {counted(lost.sum(), 'row')} with no time "
            f"(rows {listing(series.index[lost])})."
        )
    dates, numbered = _without_strays(dates, series, notes), dates.grain == "number"
    if numbered and period:
        raise InputError(
            f"{where} holds plain numbers, such as {dates.values[0]}, which have no {period}s. "
            f"Leave out {option('period')}, or use dates."
        )
    own = _own_step(dates, str(series.name))
    step = _STEPS[period] if period else own or _sensible_step(dates, where, notes)
    if own and period and own.seconds > step.seconds:
        if dates.grain != "day" or len(dates.moments) > 3:
            unit, size = own.name
            raise InputError(
                f"{where} has one time every {counted(size, unit).removeprefix('1 ')}, which "
                f"cannot be cut into {period}s. Leave out {option('period')}."
            )
        own = None
    moments = dates.moments
    if dates.grain == "week" and period:  # as in ISO 8601, a week belongs where its Thursday does
        moments = moments + 3 * DAY
    numbers = step.number(moments)
    first, count = numbers.min(), int(np.ptp(numbers)) + 1
    if count > _MOST_PERIODS:
        ends = (dates.values[at] for at in (numbers.argmin(), numbers.argmax()))
        raise InputError(
            f"{where} runs from {' to '.join(map(str, ends))}, which makes {count:,} periods. "
            f"Check those two times, or choose a longer {option('period')}."
        )
    edges, numbers = step.edge(first + np.arange(count + 1)), numbers - first
    single = len(np.unique(numbers)) == len(np.unique(moments))  # no period has two times
    as_given = own is not None and (period is None or period == dates.grain != "day")
    timeline = _timeline(dates, step, edges, numbers if as_given else None)
    days = np.diff(edges)[numbers] / (step.size if numbered else DAY)
    if not single:
        days = np.ones(len(numbers))
        if own:
            days = (own.edge(own.number(moments) + 1) - own.edge(own.number(moments))) / DAY
        if not numbered:
            _doubt_last(dates, own, timeline, notes)
    return Periods(timeline, np.append(numbers, -1)[dates.codes], np.append(days, 0)[dates.codes])


def in_periods_of(series: pd.Series, text: str) -> tuple[np.ndarray, float]:
    """Number a column's times and a typed one alike, in periods as long as the typed one names."""
    own = read_dates(series, Notes())
    if text in own.values:  # such as 2011/12, which alone would be a month
        typed = own._replace(moments=own.moments[[own.values.index(text)]])
    else:
        typed = read_dates(pd.Series([text], name=series.name), Notes())
    if "number" in (own.grain, typed.grain):
        raise InputError(f"{subject(series, 'time')} holds no dates to compare with {text}.")
    step = _Step(1) if ":" in text else _STEPS[typed.grain]
    return np.append(step.number(own.moments), np.nan)[own.codes], step.number(typed.moments)[0]


def _without_strays(dates: Dates, series: pd.Series, notes: Notes) -> Dates:
    """Leave out a few rows far from all others in time, as typing errors and 1900-01-01 are."""
    times = np.sort(dates.moments[dates.codes[dates.codes >= 0]])
    few = max(int(_STRAY_SHARE * len(times)), 1)
    if len(times) < 20 or not (span := times[-few - 1] - times[few]):
        return dates
    gaps = np.diff(times) > max(_STRAY_SPANS * span, 300 * DAY * (dates.grain != "number"))
    early, late = np.flatnonzero(gaps[:few]), np.flatnonzero(gaps[-few:])
    first, last = times[early.max(initial=-1) + 1], times[late.min(initial=few) - few - 1]
    if (kept := (first <= dates.moments) & (dates.moments <= last)).all():
        return dates
    codes = np.append(np.where(kept, kept.cumsum() - 1, -1), -1)[dates.codes]
    rows = series.index[(codes < 0) & (dates.codes >= 0)]
    notes.warn(
        f"Left out {counted(len(rows), 'row')} with a time far from all others, such as "
        f"{str(dates.values[kept.argmin()]).removesuffix(' 00:00:00')} (rows {listing(rows)}). "
        "That is often a typing error, or stands for an unknown date. Correct such rows."
    )
    return Dates(codes, list(compress(dates.values, kept)), dates.moments[kept], dates.grain)


def _months(moments: np.ndarray) -> np.ndarray:
    return moments.astype("M8[s]").astype("M8[M]").astype(np.int64)


def _own_step(dates: Dates, name: str) -> _Step | None:
    """Return the step of values that are evenly spaced, though a few may be missing."""
    moments = np.unique(dates.moments)
    days, months = np.unique(moments // DAY), _months(moments)
    into = moments // DAY - _STEPS["month"].edge(months) // DAY
    month_ends = bool((_months(moments + DAY) != months).all())
    ending = bool(_ENDING.search(re.sub("(?<=[a-z])E", " e", name).casefold()))
    if len(moments) == 1:
        return _STEPS.get(dates.grain, _Step(1))
    if dates.grain == "number":
        step = _Step(int(np.gcd.reduce(np.diff(moments))), moments[0])
    elif len(days) < len(moments):
        step = _Step(int(np.gcd.reduce(np.diff(moments))), moments[0])
        complete = np.ptp(moments) // step.size + 1 == len(moments)
        return step if complete and step.size % 3600 == 0 else None
    elif dates.grain != "week" and (month_ends or not np.ptp(into)):
        size = int(np.gcd.reduce(np.diff(months)))
        size = size if dates.grain == "day" or len(moments) > 2 else _STEPS[dates.grain].size
        return _Step(size, months[0] + (month_ends or ending) * (1 - size), in_months=True)
    else:
        size = int(np.gcd.reduce(np.diff(days)))
        step = _Step(size * DAY, (days[0] + (ending and dates.grain == "day") * (1 - size)) * DAY)
        if size % 7 == 0:
            return step
    count = np.ptp(step.number(moments)) + 1
    few = count <= (_SENSIBLE if dates.grain == "number" else 0)
    return step if few or 3 * len(moments) >= 2 * count else None


def _sensible_step(dates: Dates, where: str, notes: Notes) -> _Step:
    """Return the shortest usual period of which there are not too many."""
    span = int(np.ptp(dates.moments))
    if dates.grain == "number":
        sizes = (size * 10**power for power in range(17) for size in (1, 2, 5))
        step = _Step(next(size for size in sizes if span < _SENSIBLE * size), dates.moments.min())
        notes.add(f"{where} is not evenly spaced, so each period holds {step.size:,} numbers.")
        return step
    name = next((name for name, step in _STEPS.items() if span < _SENSIBLE * step.seconds), "year")
    notes.add(
        f"{where} is not evenly spaced, so it was cut into {name}s. {option('period')} chooses "
        "another length."
    )
    return _STEPS[name]


def _timeline(dates: Dates, step: _Step, edges: np.ndarray, numbers: np.ndarray | None) -> Timeline:
    """Name the periods: by their first days, or by the values with these ``numbers``."""
    if dates.grain == "number":
        names: list[Any] = edges[:-1].tolist()
        return Timeline(pd.Index(names), tuple(map(str, names)), "period", 1, None)
    (unit, size), firsts = step.name, edges[:-1]
    if numbers is not None:  # a date may lie anywhere in its period, such as on the last day
        known = dates.moments.argmin()
        if dates.moments[known] - edges[0] >= edges[1] - edges[0] - DAY and unit != "hour":
            firsts = edges[1:] - DAY
        elif not step.in_months:
            firsts = firsts + (dates.moments[known] - edges[0]) // DAY * DAY
    days = pd.DatetimeIndex(firsts.astype("M8[s]"))
    style = dates.grain if numbers is not None and dates.grain != "day" else unit
    if step.in_months and step.origin % _STEPS[style].size:  # such as years from July
        style = "month"
    texts = tuple(_spelled(day, style, iso_weeks=dates.grain == "week") for day in days)
    labels: pd.Index = days
    if numbers is not None:
        given = dict(zip(numbers.tolist(), dates.values, strict=True))
        sample = dates.values[0]
        if len(given) == len(days) == len(dates.values) and _sorts(given):
            labels = pd.Index([given[number] for number in range(len(days))])
            if dates.grain == "year" and isinstance(sample, str):  # such as 2012/13
                texts = tuple(map(str.strip, labels))
        elif isinstance(sample, str) and sample == texts[numbers[0]]:
            labels = pd.Index(texts)
        elif dates.grain == "year":
            labels = pd.Index(days.year, dtype=np.int64)
    return Timeline(labels, texts, unit, size, edges.astype("M8[s]"))


def _sorts(given: dict[int, Any]) -> bool:
    """Tell whether the values sort as their times do, which text such as 31/01/2024 does not."""
    kinds = {type(value) for value in given.values()}
    return len(kinds) == 1 and sorted(given, key=given.__getitem__) == sorted(given)


def _spelled(day: pd.Timestamp, unit: str, *, iso_weeks: bool) -> str:
    if unit == "quarter":
        return f"{day.year}Q{day.quarter}"
    if unit == "week" and iso_weeks:
        return "{}-W{:02}".format(*day.isocalendar())
    return day.isoformat(" ")[: {"year": 4, "month": 7, "hour": 16}.get(unit, 10)]


def _doubt_last(dates: Dates, own: _Step | None, timeline: Timeline, notes: Notes) -> None:
    """Warn if the rows stop well before the last period does."""
    assert timeline.edges is not None
    own = own or _STEPS["day"]
    reached = own.edge(own.number(dates.moments.max(keepdims=True)) + 1)[0]
    missing = timeline.edges[-1].astype(np.int64) - reached
    # Rare events often leave the last days empty by chance.
    lacking = (dates.codes >= 0).sum() * missing / (reached - dates.moments.min())
    if missing >= own.seconds * 0.9 and lacking >= 3:
        notes.warn(
            f"The last {timeline.unit}, {timeline.texts[-1]}, is not complete: the dates stop on "
            f"{str((reached - 1).astype('M8[s]'))[:10]}, {counted(missing // DAY, 'day')} before "
            "its end. Its counts are too low, most of all where reports come late."
        )
