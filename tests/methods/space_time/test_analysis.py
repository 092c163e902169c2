"""What the space-time scan takes, returns and says."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.methods.space_time.clusters import Course
from tests.methods.space_time.support import COLUMNS, QUICK, outbreak
from tests.sentences import said

MONTHS = pd.period_range("2023-01", periods=12, freq="M")


def scan(table, **options):
    return table.clust.space_time_scan(**COLUMNS | QUICK | options)


def found(table, result):
    best = result.clusters.iloc[0]
    return sorted(set(table.loc[best["members"], "unit"])), best["start"], best["end"]


@pytest.mark.parametrize("population", ["people", None])
def test_an_outbreak_is_found_and_put_in_words(population):
    table = outbreak()
    result = scan(table, population=population)
    inside = table["unit"].isin([0, 1, 8, 9]) & table["when"].between(6, 8)
    assert found(table, result) == ([0, 1, 8, 9], 6, 8)
    assert ((result.labels == 1) == inside).all()
    assert "Clustered (p = 0.010)" in said(result)
    assert f"for 3 periods, 6 to 8, with {table.loc[inside, 'cases'].sum()} cases" in said(result)
    assert result.alarm is None
    assert len(result.plot().figure.axes) == 1 + len(result.clusters)


@pytest.mark.parametrize(
    "times",
    [
        MONTHS.strftime("%Y-%m"),
        MONTHS.to_timestamp(),
        MONTHS.to_timestamp().tz_localize("America/Chicago"),
        [f"2020-W{week:02}" for week in range(1, 13)],
        [f"{2020 + n // 4}Q{n % 4 + 1}" for n in range(12)],
        range(2001, 2013),
    ],
)
def test_dates_are_taken_as_people_have_them(times):
    table = outbreak(times=list(times)).sample(frac=1, random_state=0)
    result = scan(table)
    assert found(table, result) == ([0, 1, 8, 9], times[5], times[7])
    outlines = result.layers()["outlines"]
    first, last = outlines.table[list(outlines.period)].iloc[0]
    assert first < last


def test_a_column_for_each_date_gives_the_same_clusters():
    table = outbreak(times=MONTHS.strftime("%Y-%m"))
    wide = table.drop_duplicates("unit").set_index("unit")[["people", "geometry"]]
    wide = wide.join(table.pivot(index="unit", columns="when", values="cases"))
    result = wide.clust.space_time_scan(population="people", **QUICK)
    assert result.statistic == pytest.approx(scan(table).statistic)
    assert result.clusters["members"][0] == [0, 1, 8, 9]


def test_a_row_for_each_case_gives_the_same_clusters():
    table = outbreak()
    events = table.loc[table.index.repeat(table["cases"])].reset_index()
    result = scan(events, column=None, population=None)
    assert result.statistic == pytest.approx(scan(table, population=None).statistic)


def test_a_daily_job_can_act_on_the_json():
    days = pd.date_range("2024-03-01", periods=12).strftime("%Y-%m-%d")
    result = scan(outbreak(9, 11, days), prospective=True)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (stored["alarm"], stored["alarm_since"]) == (True, "2024-03-10")
    assert stored["recurrence_days"] == pytest.approx(100)
    assert "Alarm (p = 0.010)" in said(result)
    told = "began on 2024-03-10. Chance would give so strong a signal at most once in 100"
    assert told in said(result)
    assert stored["recurrence_interval"] == pytest.approx(100)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize(
    ("risk", "direction", "last", "subsided"),
    [(4, "high", 8, True), (4, "high", 25, False), (0.1, "low", 14, True), (0.1, "low", 2, False)],
)
def test_a_cluster_that_has_subsided_is_not_said_to_be_going_on(risk, direction, last, subsided):
    table = outbreak(7, 11, risk=risk)
    table.loc[table["unit"].isin([0, 1, 8, 9]) & (table["when"] == 12), "cases"] = last
    result = scan(table, prospective=True, direction=direction)
    assert (result.alarm, result.clusters["subsided"][0]) == (True, subsided)
    assert ("still going on" in said(result)) != subsided
    cases = result.clusters["n_units"][0] * last
    assert (f"It may be over: the last period had {cases} cases" in said(result)) == subsided


def test_one_quiet_day_of_a_rare_event_is_no_sign_that_it_is_over():
    course = Course(7, 11, np.array([0] * 7 + [2, 3, 2, 3, 0]), np.full(12, 0.2), [], np.zeros(1))
    assert not course.has_subsided


def test_an_outbreak_that_is_over_raises_no_alarm():
    result = scan(outbreak(1, 2), prospective=True)
    assert (result.alarm, result.alarm_since) == (False, None)
    assert "No alarm" in said(result)


def test_ups_and_downs_of_single_units_are_uneven():
    table, rng = outbreak(risk=1), np.random.default_rng(0)
    table["cases"] = rng.poisson(rng.gamma(4, 10, len(table)))
    result, plain = scan(table), scan(table, overdispersion=False)
    assert (result.verdict, plain.verdict) == ("uneven", "clustered")
    assert result.clusters["llr"].tolist() == plain.clusters["llr"].tolist()
    assert result.extra_variance == pytest.approx(0.25, rel=0.25)
    assert "rotated in time" in result.methods().text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t[t["when"] != 3], "missing for every unit"),
        (lambda t: t.drop(index=[100, 200]), "Left out 2 periods of units with no row"),
        (lambda t: t.assign(cases=t.groupby("unit")["cases"].cumsum()), "running totals"),
        (lambda t: t.assign(cases=t["cases"] // (1 + 3 * (t["when"] == 12))), "not be complete"),
    ],
)
def test_doubtful_tables_get_a_warning(change, words):
    with pytest.warns(GeoclustWarning, match=words):
        scan(change(outbreak()))


def test_with_no_population_a_missing_row_is_a_zero():
    table = outbreak()
    zeroed = table.assign(cases=table["cases"].mask(table.index == 100, 0))
    results = [scan(one, population=None) for one in (table.drop(index=100), zeroed)]
    assert results[0].statistic == pytest.approx(results[1].statistic)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": np.tile([f"{day:02}/03/2024" for day in range(1, 13)], 64)}, "day"),
        ({"baseline": "constant", "population": None}, "needs population="),
        ({"max_periods": 13}, "more than the 12 periods"),
        ({"weekday": True}, "periods of one day"),
        ({"time": None}, "Name the column of dates"),
    ],
)
def test_impossible_requests_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        scan(outbreak(), **options)


def test_threads_and_dask_give_the_same_bits():
    distributed, table = pytest.importorskip("dask.distributed"), outbreak()
    table["cases"] *= 3  # so that the check for extra variation runs too
    first = scan(table, permutations=299).to_dict()
    with (
        ThreadPoolExecutor(2) as pool,
        distributed.Client(processes=False, dashboard_address=None) as client,
    ):
        for executor in (pool, client):
            assert scan(table, permutations=299, n_jobs=None, executor=executor).to_dict() == first


def test_the_burkitt_cases_are_from_the_sixties_and_seventies():
    dates = pd.to_datetime(geoclust.datasets.load("burkitt")["date"])
    assert (len(dates), dates.min().year, dates.max().year) == (188, 1961, 1975)
