"""The report answers whether and where, for any kind of column."""

import numpy as np
import pytest

import geoclust
from geoclust.study import survey
from tests import twins

QUICK = {"permutations": 99, "seed": 1}


@pytest.fixture(scope="module")
def cells():
    grid, rng = geoclust.simulate.grid(10, crs=32616), np.random.default_rng(0)
    corner = (grid["row"] < 3) & (grid["column"] < 4)
    return grid.assign(
        name=[f"Cell {n}" for n in range(100)],
        code=[f"C{n}" for n in range(100)],
        wet=corner,
        use=np.where(corner, "farm", rng.choice(["town", "wood"], 100)),
        price=(4 * corner + rng.random(100)).round(2),
        cases=rng.poisson(10 + 20 * corner),
        people=1000,
    )


@pytest.mark.parametrize(
    ("column", "more", "tip"),
    [
        ("wet", {}, "wet: yes"),
        ("use", {}, "use: farm"),
        ("price", {}, "price: 4."),
        ("cases", {"population": "people"}, "people: 1,000 cases per 100 people: "),
        ("cases", {"expected": "people"}, "cases divided by people: "),
    ],
)
def test_it_holds_the_answers_of_both_tests_run_alone(cells, report, column, more, tip):
    text = report(cells, column, **more, **QUICK).text
    whether = cells.clust.neighbor_test(column, **more, **QUICK)
    where = cells.clust.scan(column, **more, **QUICK)
    assert whether.verdict == where.verdict == "clustered"
    assert f"Is the map as a whole clustered? Clustered (p = {whether.pvalue:.3f})" in text
    assert f"Does any one area stand out? Clustered (p = {where.pvalue:.3f})" in text
    for part in (
        whether._figure(),
        *where.to_table()["summary"],
        "Kulldorff, M.",
        "Moran, P.",
        tip,
    ):
        assert part in text
    assert ("What the usual tests say" in text) == (column == "wet")
    assert ("Assunção" in text) == (column == "cases")


def test_units_are_named_by_the_given_column(cells, report):
    text = report(cells, "wet", name="code", column="use", **QUICK).text
    assert "C7 wet: no" in text
    assert "C7 use: " in text
    assert "Cell" not in text


def test_a_subset_is_mapped_within_its_universe(cells, report):
    made = report(cells[cells["wet"]], universe=cells, **QUICK)
    assert made.tags.count("path") == 100
    assert "Marked (12)" in made.text


def test_the_window_is_limited_on_a_large_map_and_the_report_says_so(cells, report, monkeypatch):
    assert "was limited" not in report(cells, "price", **QUICK).text
    monkeypatch.setattr(survey, "LARGE_MAP", 99)
    monkeypatch.setattr(survey, "LARGE_WINDOW", 5)
    text = report(cells, "price", **QUICK).text
    assert "over 99 units, so the scan's window was limited to 5 units" in text
    assert "50% of the units and 5 units" in text


def test_one_small_cluster_explains_why_the_two_answers_differ(report):
    rng = np.random.default_rng(0)
    cases = rng.poisson(2, 400) + 14 * (np.arange(400) == 0)
    layer = twins.point_layer(rng.random((400, 2)), cases=cases, people=100)
    with pytest.warns(geoclust.GeoclustWarning, match="window= is used only"):
        text = report(layer, "cases", population="people", window="bbox", **QUICK).text
    assert "clustered? Not significant" in text
    assert "one small cluster adds little to an average" in text


def test_counts_need_their_column(cells, report):
    with pytest.raises(geoclust.InputError, match="with observed="):
        report(cells, population="people")
