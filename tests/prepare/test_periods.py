import datetime as dt

import numpy as np
import pandas as pd
import pytest

from geoclust.errors import GeoclustWarning, InputError, Notes
from geoclust.prepare.periods import prepare_periods


def periods_of(values, period=None, name="when", notes=None):
    return prepare_periods(
        pd.Series(values, name=name), period, Notes() if notes is None else notes
    )


@pytest.mark.parametrize(
    ("values", "unit", "begins", "days"),
    [
        (["2020-02-28", "2020-02-29", "2020-03-01"], "day", "2020-02-28", [1, 1, 1]),
        (["2020-W52", "2020-W53", "2021-W01"], "week", "2020-12-21", [7, 7, 7]),
        ([202052, 202053, 202101], "week", "2020-12-21", [7, 7, 7]),
        (["2020Q4", "2021Q1", "2021Q2"], "quarter", "2020-10-01", [92, 90, 91]),
        (["2020-01", "2020-02", "2020-03"], "month", "2020-01-01", [31, 29, 31]),
        (["2020-01-31", "2020-02-29", "2020-03-31"], "month", "2020-01-01", [31, 29, 31]),
        ([201912, 202001, 202002], "month", "2019-12-01", [31, 31, 29]),
        ([2019, 2020, 2021], "year", "2019-01-01", [365, 366, 365]),
        ([2019.0, 2020.0, 2021.0], "year", "2019-01-01", [365, 366, 365]),
        (["2019", "2020", "2021"], "year", "2019-01-01", [365, 366, 365]),
        (["2019-12-31", "2020-12-31", "2021-12-31"], "year", "2019-01-01", [365, 366, 365]),
        ([20200131, 20200201, 20200202], "day", "2020-01-31", [1, 1, 1]),
        ([45292, 45299, 45306], "week", "2024-01-01", [7, 7, 7]),
        ([dt.date(2020, 1, d) for d in (1, 2, 3)], "day", "2020-01-01", [1, 1, 1]),
        (pd.period_range("2020-01", periods=3, freq="M"), "month", "2020-01-01", [31, 29, 31]),
        (pd.date_range("2020-01-01", periods=3, freq="6h"), "hour", "2020-01-01", [0.25] * 3),
    ],
)
def test_evenly_spaced_values_are_the_periods_and_name_them(values, unit, begins, days):
    found = periods_of(list(values)[::-1])
    assert found.of_row.tolist() == [2, 1, 0]
    assert found.timeline.labels.tolist() == list(values)
    assert (found.timeline.unit, found.timeline.edges[0]) == (unit, np.datetime64(begins))
    assert found.row_days[::-1].tolist() == days


@pytest.mark.parametrize(
    "text",
    [
        "13/03/2020",
        "3/13/20",
        "13.03.2020 23:10",
        "03/13/2020 11:30:00 PM",
        "13 March 2020",
        "Fri, Mar 13th, 2020",
        "13-Mar-20",
        "13MAR2020",
        "2020/03/13 00:00:00+00",
        "2020-03-13T23:30:00.123-08:00",
        "2020-03-13T00:30:00Z",
        "20200313T1200",
        1584100800000,
    ],
)
def test_one_day_in_many_spellings(text):
    assert periods_of([text], "day").timeline.labels.tolist() == [pd.Timestamp("2020-03-13")]


def test_times_with_a_zone_keep_their_local_day():
    times = pd.date_range("2020-03-07 23:30", periods=3, freq="D", tz="America/Chicago")
    assert periods_of(times, "day").timeline.texts == ("2020-03-07", "2020-03-08", "2020-03-09")


def test_a_column_of_week_endings_ends_its_weeks():
    line = periods_of(["2020-03-22", "2020-03-29"], name="week_ending").timeline
    assert line.edges[0] == np.datetime64("2020-03-16")
    assert line.texts == ("2020-03-22", "2020-03-29")


def test_a_period_with_no_row_is_still_a_period():
    found = periods_of(["2020-01", "2020-02", "2020-04"])
    assert found.timeline.labels.tolist() == ["2020-01", "2020-02", "2020-03", "2020-04"]
    assert periods_of([10, 20, 40]).timeline.labels.tolist() == [10, 20, 30, 40]
    assert periods_of([2001, 2002, 2004]).timeline.labels.tolist() == [2001, 2002, 2003, 2004]


def test_uneven_dates_get_a_sensible_period_with_a_note():
    notes = Notes()
    found = periods_of(["2020-01-01", "2020-01-02", "2020-05-07", "2020-12-27"], notes=notes)
    assert found.timeline.labels[0] == pd.Timestamp("2019-12-30")
    assert found.of_row.tolist() == [0, 0, 18, 51]
    assert "cut into weeks" in next(iter(notes))


def test_rows_gathered_into_longer_periods_keep_their_own_days():
    found = periods_of([f"2020-0{month}" for month in range(1, 7)], "quarter")
    assert found.timeline.texts == ("2020Q1", "2020Q2")
    assert np.bincount(found.of_row, found.row_days).tolist() == [91, 91]


def test_an_incomplete_last_period_and_rows_with_no_time_are_warned_of():
    with pytest.warns(GeoclustWarning, match="last week, 2024-01-15, is not complete.* 4 days"):
        periods_of(pd.date_range("2024-01-01", "2024-01-17"), "week")
    with pytest.warns(GeoclustWarning, match=r"Left out 2 rows with no time \(rows 1, 2\)"):
        assert periods_of(["2020", None, " ", "2021"]).of_row.tolist() == [0, -1, -1, 1]


@pytest.mark.parametrize(
    ("values", "period", "message"),
    [
        (["01/02/2020", "01/03/2020"], None, "either the day or the month.*dayfirst=True"),
        (["13/02/2020", "02/13/2020"], None, "day first in '13/02/2020'"),
        (["2020-02-30", "soon", "2020-01-01"], None, "2 values that are no date: '2020-02-30'"),
        (["2020-01", "2020-01-05"], None, "mixes months"),
        (["2020-01", "2020-02"], "week", "one time every month, which cannot be cut into weeks"),
        ([1, 2, 3], "week", "plain numbers"),
        ([1.5, 2], None, "such as 1.5"),
        ([True, False], None, "no date"),
        ([None, None], None, "is empty"),
        (["1900-01-01", "2020-01-01", "2020-01-02"], "day", "runs from 1900-01-01 to 2020-01-02"),
        (["2020-01-01"], "weekly", "Did you mean 'week'"),
    ],
)
def test_times_that_cannot_be_read_are_refused(values, period, message):
    with pytest.raises(InputError, match=message):
        periods_of(values, period)


@pytest.mark.parametrize("stray", ["1900-01-01", "2002-03-05", "2200-03-05"])
def test_a_date_far_from_all_others_costs_its_row_and_not_the_periods(stray):
    days = [f"2020-03-{day:02}" for day in range(1, 21)] * 3
    with pytest.warns(GeoclustWarning, match=rf"1 row with a time far .* {stray} \(rows 60\)"):
        found = periods_of([*days, stray])
    assert found.timeline.labels.tolist() == days[:20]
    assert found.of_row.tolist() == [*range(20)] * 3 + [-1]


def test_an_early_case_and_an_early_census_are_no_strays():
    assert periods_of(["2020-01-05", *["2020-03-01", "2020-03-09"] * 20]).of_row.min() == 0
    assert periods_of([1950, 2018, 2019, 2020] * 20).of_row.min() == 0
