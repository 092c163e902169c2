"""With dates, the report says when as well as where."""

import numpy as np
import pytest
from shapely import box

from geoclust import GeoclustWarning, InputError
from tests.methods.space_time.support import QUICK, outbreak

COUNTS = {"population": "people", "time": "when", **QUICK}


def test_the_section_holds_the_space_time_scan_as_it_runs_alone(report):
    table = outbreak()
    alone, made = table.clust.space_time_scan("cases", **COUNTS), report(table, "cases", **COUNTS)
    top = made.text.partition("How the tests")[0]
    assert "clustered, where and when?" in top
    assert "for 3 periods, 6 to 8" in top
    assert f"When {alone.summary().whole_answer}" in made.text
    assert alone.methods().text in made.text
    assert "people, summed over the periods: 12,000" in made.tips()[0]


def test_a_cluster_in_time_alone_is_a_finding(built):
    table = outbreak(risk=1)
    moved = np.where(table["when"].between(6, 8), 6, -2)  # which leaves each unit's total
    table["cases"] = (
        10 + (table["unit"] + table["unit"] // 8) % 2 + moved * table["unit"].isin([0, 1, 8, 9])
    )
    assert built(table, "cases", **COUNTS).opening().lead == "Yes, but only for a time"


def test_an_alarm_comes_first(built):
    opening = built(outbreak(9, 11), "cases", prospective=True, **COUNTS).opening()
    assert opening.lead.startswith("Alarm now")
    assert "began in period 10" in opening.sentences[0]


def test_the_first_figure_of_an_alarm_is_the_alarm(report):
    made = report(outbreak(9, 11), "cases", prospective=True, max_periods=3, **COUNTS)
    top, _, rest = made.text.partition("How the tests")
    assert "observed and expected cases" in top
    assert "hot spot" not in top.lower()
    assert "This map takes all periods together." in rest
    assert "up to the last 3 periods" in rest


def test_the_window_limits_the_events_in_time_too(built):
    table = outbreak()
    events = table.loc[table.index.repeat(table["cases"])].reset_index(drop=True)
    with pytest.warns(GeoclustWarning, match="outside the window") as caught:
        found = built(events, time="when", window=box(-1, -1, 5.5, 9), **QUICK).found
    inside = (events.geometry.x < 5.5).sum()
    assert (found.hot_spots.n_observed, found.space_time.n_observed) == (inside, inside)
    assert len(caught) == 1


@pytest.mark.parametrize("polygons", [False, True])
def test_each_dated_row_is_a_case(built, polygons):
    table = outbreak()
    table = table.set_geometry(table.buffer(0.4)) if polygons else table
    events = table.loc[table.index.repeat(table["cases"]), ["when", "geometry"]]
    events = events.reset_index(drop=True).assign(fatal=np.arange(len(events)) % 2 == 0)
    found = built(events, time="when", **QUICK).found
    assert found.of_events != polygons
    assert found.hot_spots.n_observed == found.space_time.n_observed == len(events)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"period": "week"}, "needs the dates"), ({"time": "when", "strata": "unit"}, "strata=")],
)
def test_options_that_clash_are_refused(built, options, words):
    with pytest.raises(InputError, match=words):
        built(outbreak(), "cases", **options)
