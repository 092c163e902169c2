"""The report holds the same results as the tests run alone, for any kind of column."""

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust.prepare import layer as layers
from geoclust.study import findings
from tests import twins

QUICK = {"permutations": 99, "seed": 1, "n_jobs": 1}


@pytest.fixture(scope="module")
def cells():
    grid, rng = geoclust.simulate.grid(14, crs=32616), np.random.default_rng(0)
    corner = (grid["row"] < 5) & (grid["column"] < 6)
    return grid.assign(
        name=[f"Cell {n}" for n in range(196)],
        code=[f"C{n}" for n in range(196)],
        wet=corner,
        use=np.where(corner, "farm", rng.choice(["town", "wood"], 196)),
        price=(4 * corner + rng.random(196)).round(2),
        cases=rng.poisson(10 + 20 * corner),
        people=1000,
        noise=rng.random(196),
    )


def same(ours, alone):
    return ours.to_dict() | {"notes": []} == alone.to_dict() | {"notes": []}


@pytest.mark.parametrize(
    ("column", "more", "tip"),
    [
        ("wet", {}, "wet: yes"),
        ("use", {}, "use: farm"),
        ("price", {}, "price: 4."),
        ("cases", {"population": "people"}, "cases per 100 people: "),
        ("cases", {"expected": "people"}, "cases over those expected: "),
    ],
)
def test_it_holds_the_answers_of_the_tests_run_alone(cells, report, column, more, tip):
    made = report(cells, column, **more, **QUICK)
    alone = [
        test(column, **more, **QUICK) for test in (cells.clust.scan, cells.clust.neighbor_test)
    ]
    if column != "use":
        alone.insert(0, cells.clust.hot_spots(column, **more))
    places = [made.text.index(one.summary().whole_answer) for one in alone]
    assert places == sorted(places)
    assert all(one.methods().text in made.text for one in alone)
    assert (
        f"Yes: {'strongly' if alone[-1].strength >= 0.35 else 'moderately'} clustered" in made.text
    )
    assert tip in made.tips()[0]
    assert made.maps[0]["views"][0]["labels"][0] == "1"
    assert ("What the usual tests say" in made.text) == (column == "wet")
    assert ("have no hot spots" in made.text) == (column == "use")


@pytest.mark.parametrize(
    ("of_both", "of_scan", "of_spots"),
    [
        ({"adjust": "noise", "model": "binomial"}, {"max_share": 0.1}, {"radius": 2.0}),
        ({"direction": "low"}, {"max_radius": 3.0, "overdispersion": False}, {}),
        ({"direction": "high", "weights": "rook"}, {"shape": "flexible", "max_units": 8}, {}),
    ],
)
def test_the_scan_and_the_hot_spots_take_their_options(cells, built, of_both, of_scan, of_spots):
    counts = {"population": "people", **of_both}
    found = built(cells, "cases", **counts, **of_scan, **of_spots, **QUICK).found
    assert same(found.scan, cells.clust.scan("cases", **counts, **of_scan, **QUICK))
    assert same(found.hot_spots, cells.clust.hot_spots("cases", **counts, **of_spots))


def test_the_weights_of_a_runs_test_are_not_those_of_the_hot_spots(cells, built):
    made = built(cells, "price", column="use", weights="rook", **QUICK)
    assert same(made.found.hot_spots, cells.clust.hot_spots("price"))


def test_an_adjusted_mark_is_tested_as_such(cells, built):
    found = built(cells, "wet", adjust="noise", **QUICK).found
    assert same(found.neighbors, cells.clust.neighbor_test("wet", adjust="noise", **QUICK))


def test_the_frame_is_prepared_once(cells, report, monkeypatch):
    calls, prepare = [], layers.prepare_shapes
    monkeypatch.setattr(
        layers, "prepare_shapes", lambda *a, **k: calls.append(1) or prepare(*a, **k)
    )
    report(cells, "wet", **QUICK)
    assert len(calls) == 1


def test_a_long_table_is_mapped_once(cells, report):
    made = report(pd.concat([cells] * 3), "cases", population="people", **QUICK)
    assert len(made.tips()) == 196
    assert "people: 3,000" in made.tips()[0]


def test_events_are_counted_and_the_opening_says_how(report):
    rng = np.random.default_rng(0)
    xy = np.r_[rng.random((500, 2)), rng.normal(0.8, 0.03, (150, 2))] * 5000
    made = report(twins.point_layer(xy).set_crs(32616), cell=300, **QUICK)
    top = made.text.partition("How the tests")[0]
    for part in ("Are the events clustered", "650 events", "300 metres wide", "of the ground"):
        assert part in top
    assert "in the north-east" in top


def test_numbers_named_as_the_column_are_tested_as_numbers(cells, built):
    made = built(cells, column="price", **QUICK)
    assert made.runs is None
    assert same(made.found.neighbors, cells.clust.neighbor_test("price", **QUICK))


def test_units_are_named_by_the_given_column(cells, report):
    made = report(cells, "wet", name="code", column="use", **QUICK)
    assert "C7\nwet: no" in made.tips(0)
    assert any(tip.startswith("C7\nuse: ") for tip in made.tips(1))
    assert "Cell" not in made.text


def test_a_subset_is_mapped_within_its_universe(cells, report):
    made = report(cells[cells["wet"]], universe=cells, **QUICK)
    assert len(made.tips()) == 196
    assert "Marked (30)" in made.text


def test_the_window_is_limited_on_a_large_map_and_the_report_says_so(cells, built, monkeypatch):
    assert not built(cells, "price", **QUICK).found.limit
    monkeypatch.setattr(findings, "LARGE_MAP", 99)
    monkeypatch.setattr(findings, "LARGE_WINDOW", 5)
    page = built(cells, "price", **QUICK).html()
    assert "over 99 units, so the scan&#39;s window was limited to 5 units" in page
    assert "50% of the units and 5 units" in page
    assert built(cells, "price", max_units=9, **QUICK).found.scan.max_units == 9


def test_a_window_that_has_no_use_is_reported(cells, built):
    with pytest.warns(geoclust.GeoclustWarning, match="window= is used only"):
        built(cells, "price", window="bbox", **QUICK)


def test_counts_need_their_column(cells, report):
    with pytest.raises(geoclust.InputError, match="with observed="):
        report(cells, population="people")
