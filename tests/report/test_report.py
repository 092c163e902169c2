import sys

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust.report import page
from geoclust.results.summary import percent


@pytest.fixture
def towns():
    layer = geoclust.simulate.grid(8)
    return layer.assign(wet=layer["row"] < 3, side=np.where(layer["column"] < 4, "west", "east"))


def test_the_report_leads_with_the_verdict_and_holds_every_part(counties, report):
    made = report(counties, "hotspot25", column="kind", seed=4)
    compared = counties.clust.compare("hotspot25", seed=4)
    parts = [
        "Yes: ",
        "Hot spot (",
        "fit together",
        "the scan",
        compared.to_dict()["advice"],
        "Notes",
        "Methods",
        "References",
    ]
    places = [made.text.index(part) for part in parts]
    assert places == sorted(places)
    assert made.tags.count("img") == 7
    runs = counties.clust.runs_test("queen", "kind", seed=4)
    rates = map(percent, compared.to_frame()["false_alarm_rate"])
    for text in (*compared.notes, *rates, f"{runs.statistic:,} runs", "seed 4", "Ecology 35"):
        assert text in made.text


def test_a_page_asks_for_nothing_outside_itself(towns, tmp_path, parsed):
    written = towns.clust.report(tmp_path / "r.html", "wet", permutations=39)
    for html in (written.read_text(encoding="utf-8"), page(towns.clust.ann("wet"))):
        made = parsed(html)
        addresses = [value for name, value in made.attributes if name in ("src", "href")]
        assert addresses
        assert all(address.startswith(("data:image/png", "#")) for address in addresses)
        assert not {"link", "iframe", "object"} & set(made.tags)
        assert not any(mark in html for mark in ("url(", "@import", "://"))


def test_categories_alone_give_a_report_of_the_runs_test(towns, report):
    text = report(towns, column="side", weights="rook", title="Land use").text
    assert all(part in text for part in ("Land use", "Clustered (p = 0.002)", "rook", "Ruiz"))
    assert "Ripley" not in text


def test_both_tests_share_one_seed_drawn_from_a_generator(towns, report):
    seed = towns.clust.ann("wet", seed=np.random.default_rng(0)).seed
    text = report(towns, "wet", column="side", seed=np.random.default_rng(0), permutations=39).text
    assert text.count(f"random seed {seed}.") == 3  # the scan, the neighbour test and the runs


def test_without_draws_the_report_claims_none(towns, report):
    text = report(towns, "wet", permutations=0, radii=[2.0]).text
    assert "Not tested" in text
    assert "No random draws were made" in text
    assert "Myllymäki" not in text


def test_the_legend_of_a_map_is_text_of_any_length_and_alphabet(towns, report):
    names = [f"住宅地, detached and semi-detached, $class$ {row}" for row in towns["row"]]
    text = report(towns.assign(use=names), column="use", permutations=39).text
    assert all(f"{name} (8)" in text for name in names)


def test_too_few_draws_are_not_passed_off_as_chance(towns, report):
    text = report(towns, "wet", permutations=9).text
    assert "Too few draws" in text.partition("Notes")[0]
    assert "could look like this" not in text


@pytest.mark.filterwarnings("ignore:The marked units have clearly less")
def test_the_methods_describe_the_null_that_was_used(towns, report):
    points = towns.set_geometry(towns.centroid).assign(people=1 + towns["row"])
    made = report(points, "wet", risk="people", strata="side", alternative="dispersed", alpha=0.1)
    methods = made.text.partition("Methods")[2]
    for part in ("in proportion to 'people'", "stratum of 'side'", "one-sided", "level of 0.1"):
        assert part in methods
    assert "centroid" not in methods


def test_a_failure_leaves_the_old_report_and_no_figure_open(towns, tmp_path):
    path = towns.clust.report(tmp_path / "r.html", "wet", permutations=39)
    before = path.read_bytes()
    with pytest.raises(geoclust.InputError, match="no column"):
        towns.clust.report(path, "dry")
    assert path.read_bytes() == before
    pyplot = sys.modules.get("matplotlib.pyplot")
    assert pyplot is None or not pyplot.get_fignums()


def test_a_column_in_place_of_the_path_is_refused(towns, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(geoclust.InputError, match="file to write"):
        towns.clust.report("wet")


@pytest.mark.filterwarnings("ignore:Nothing can be found")
def test_a_result_with_nothing_to_draw_still_gets_its_page(parsed):
    chain = np.eye(20, k=1) + np.eye(20, k=-1)
    table = pd.DataFrame({"kind": ["a"] * 10 + ["b"] * 10})
    made = parsed(page(table.clust.local_runs_test(chain, "kind", permutations=0)))
    assert "Local spatial runs test" in made.text
    assert "img" not in made.tags


def test_page_refuses_what_is_not_a_result(towns):
    with pytest.raises(geoclust.InputError, match="not a GeoDataFrame"):
        page(towns)


def test_a_window_beside_a_runs_test_starts_no_comparison(tmp_path):
    counties = geoclust.datasets.load("southeast_counties")
    with pytest.warns(geoclust.GeoclustWarning, match="does not use window="):
        path = counties.clust.report(tmp_path / "r.html", column="state", window="bbox")
    assert "high_unemployment" not in path.read_text(encoding="utf-8")


def test_counts_named_as_the_column_are_not_taken_for_categories(tmp_path):
    clust, quick = geoclust.datasets.load("nc_sids").clust, {"permutations": 99, "seed": 1}
    named = clust.report(tmp_path / "a.html", column="deaths", population="births", **quick)
    usual = clust.report(tmp_path / "b.html", "deaths", population="births", **quick)
    assert named.read_bytes() == usual.read_bytes()
    with pytest.warns(geoclust.GeoclustWarning, match="each of the 37 different numbers"):
        clust.report(tmp_path / "c.html", column="deaths", **quick)
