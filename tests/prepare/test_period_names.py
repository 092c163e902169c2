"""Names of periods whose meaning only the whole column shows."""

import pandas as pd
import pytest

import geoclust
from geoclust.errors import InputError, Notes
from geoclust.prepare.periods import prepare_periods


def timeline(values, name="when"):
    found = prepare_periods(pd.Series(values.split(", ")[::-1], name=name), None, Notes())
    assert found.of_row.tolist() == [2, 1, 0]
    return found.timeline


@pytest.mark.parametrize(
    ("values", "length", "span"),
    [
        ("2002/03, 2003/04, 2004/05", "1 year", "2002/03 to 2004/05"),
        ("1998-99, 1999-00, 2000-01", "1 year", "1998-99 to 2000-01"),
        ("2012-2013, 2013-2014, 2014-2015", "1 year", "2012-2013 to 2014-2015"),
        ("1980-1984, 1985-1989, 1990-1994", "5 years", "1980-1984 to 1990-1994"),
        ("FY2012, FY2013, FY2014", "1 year", "FY2012 to FY2014"),
        ("2012JJ00, 2013JJ00, 2014JJ00", "1 year", "2012JJ00 to 2014JJ00"),
        ("2010-11, 2010-12, 2011-01", "1 month", "2010-11 to 2011-01"),
        ("2020-52, 2020-53, 2021-01", "1 week", "2020-W52 to 2021-W01"),
        ("Nov-99, Dec-99, Jan-00", "1 month", "1999-11 to 2000-01"),
        ("2020年11月, 2020年12月, 2021年1月", "1 month", "2020-11 to 2021-01"),
        ("2020年1月9日, 2020年1月10日, 2020年1月11日", "1 day", "2020-01-09 to 2020-01-11"),
        ("20204, 20211, 20212", "1 quarter", "2020Q4 to 2021Q2"),
        ("202001301200, 202001311200, 202002011200", "1 day", "2020-01-30 to 2020-02-01"),
        ("30012020, 31012020, 1022020", "1 day", "2020-01-30 to 2020-02-01"),
        ("Week 9, Week 10, Week 11", "1 period", "9 to 11"),
    ],
)
def test_the_column_shows_what_its_names_mean(values, length, span):
    found = timeline(values)
    assert (found.length(1), found.span(0, 2)) == (length, span)


def test_a_column_called_week_holds_no_months():
    assert timeline("2020-01, 2020-02, 2020-03", "year_week").unit == "week"


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("2010-2014, 2011-2015, 2012-2016", "runs of 5 years that overlap"),
        ("2020-11, 2020-12, 2020-13", "no date: '2020-13'"),
        ("Jan-30, Jan-31, Feb-01", "no date"),
    ],
)
def test_names_that_leave_a_doubt_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        timeline(values)


def test_a_filter_reads_a_financial_year_as_its_column_does(tmp_path):
    (tmp_path / "t.csv").write_text("year,cases\n2009/10,1\n2010/11,2\n2011/12,3\n2012/13,4\n")
    assert geoclust.read(tmp_path / "t.csv", where="year>=2011/12")["cases"].tolist() == [3, 4]


@pytest.mark.parametrize("form", ["%y%m%d", "%y-%m-%d"])
def test_dates_that_start_with_a_short_year_are_not_guessed(form):
    days = pd.Series(pd.date_range("2020-01-01", periods=90), name="when")
    with pytest.raises(InputError, match="only two digits of the year"):
        prepare_periods(days.dt.strftime(form), None, Notes())
    assert len(prepare_periods(days.dt.strftime("%d-%m-%y"), None, Notes()).timeline) == 90
