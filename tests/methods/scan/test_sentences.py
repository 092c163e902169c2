"""What the scan says and draws."""

import numpy as np
import pytest

import geoclust
from tests.sentences import CLOSE, at_and_below, said

LINE = np.column_stack([np.arange(40.0), np.zeros(40)])
MIDDLE = abs(LINE[:, 0] - 12) <= 2
PEOPLE = {"population": np.full(40, 1000)}
QUICK = {"permutations": 199, "seed": 1}


def sids(**options):
    layer = geoclust.datasets.load("nc_sids")
    return layer.clust.scan("deaths", population="births", seed=1, **options)


@pytest.mark.parametrize(
    ("values", "options", "sentence"),
    [
        (
            np.where(MIDDLE, 50, 10),
            PEOPLE,
            "Cluster 1: 5 units round (12, 0) in the middle left, with 250 cases where 75.0 were",
        ),
        (
            np.where(MIDDLE, 2, 42),
            {**PEOPLE, "direction": "low", "name": [f"Ward {i}" for i in range(40)]},
            "Cluster 1 (low): 5 units round Ward 12, with 10 cases where 185 were expected",
        ),
        (MIDDLE, {}, "with 5 marked where 0.62 were expected"),
        (np.where(MIDDLE, 9.5, 1.5), {}, "with a mean of 9.500 against 1.500 elsewhere"),
        (
            np.where(MIDDLE, "oak", ["ash", "ash", "ash", "elm"] * 10),
            {},
            "with 5 of 'oak' where 0.62 were expected, and 0 of 'ash' where 3.2 were expected",
        ),
    ],
    ids=["counts", "low", "yes/no", "numbers", "categories"],
)
def test_a_cluster_is_told_in_the_columns_own_terms(values, options, sentence):
    result = geoclust.scan(LINE, values, **options, **QUICK)
    assert "The scan found 1 significant cluster" in said(result)
    assert sentence in said(result)
    assert [text.get_text() for text in result.plot().texts] == ["1"]


def test_a_best_window_that_is_not_significant_is_not_called_a_cluster():
    result = geoclust.scan(LINE, np.where(MIDDLE, 12, 10), **PEOPLE, **QUICK)
    assert "Not significant" in said(result)
    assert "Only high values were looked for." in said(result)
    assert "Best candidate: 5 units round (12, 0) in the middle left" in said(result)
    assert "Extra variation none found" in said(result)
    assert not result.labels.any()
    assert [text.get_text() for text in result.plot().texts] == ["Best candidate"]


def test_no_draws_give_no_verdict():
    text = said(sids(permutations=0))
    assert "Not tested" in text
    assert "Best candidate: 4 units round Robeson" in text
    assert "p =" not in text


def test_the_verdict_turns_on_the_check_and_the_text_says_how_close_it_is():
    pvalue = sids().clusters["pvalue_adjusted"][0]
    clustered, uneven = at_and_below(sids, pvalue)
    assert (clustered.verdict, uneven.verdict) == ("clustered", "uneven")
    assert f"Uneven (p = 0.001, but p = {pvalue:.3f} allowing for extra variation)" in said(uneven)
    assert "a real excess in the rate of 'deaths', but it comes from single units" in said(uneven)
    assert "above all Scotland (24 cases where 9.7 were expected), Robeson (57" in said(uneven)
    held = (clustered.clusters["pvalue_adjusted"] <= pvalue).sum()
    assert f"The scan found {held} significant cluster" in said(clustered)
    for result in (clustered, uneven):
        assert "close call between clustered and uneven" in said(result)
        assert said(result).count(CLOSE) == 1
        assert "4 units round Robeson, with 107 cases where 57.7 were expected" in said(result)
    assert "close call" not in said(sids(alpha=0.01))
    assert set(uneven.clusters["verdict"]) == {"uneven"}


def test_the_tables_that_people_save_carry_each_clusters_name_and_verdict():
    result = sids()
    assert result.clusters["center_name"].tolist() == ["Robeson", "Northampton", "Anson"]
    assert result.to_frame()["verdict"].value_counts().to_dict() == {"uneven": 9}
    assert sids(permutations=0).clusters["verdict"].tolist() == ["not tested"]
    weak = geoclust.scan(LINE, np.where(MIDDLE, 12, 10), **PEOPLE, **QUICK)
    assert weak.clusters["verdict"].tolist() == ["not significant"]


@pytest.mark.parametrize("test", ["scan", "neighbor_test"])
def test_counts_without_a_population_get_a_note_whatever_the_verdict(test):
    run = getattr(geoclust.datasets.load("nc_sids").clust, test)
    assert "If they are counts of cases, give population=" in said(run("deaths", **QUICK))
    assert "counts of cases" not in said(run("deaths", kind="numbers", **QUICK))


def test_swapped_columns_and_ticks_among_blanks_are_recognised():
    with pytest.raises(geoclust.InputError, match="check that the two are not swapped"):
        geoclust.datasets.load("nc_sids").clust.scan("births", population="deaths")
    with (
        pytest.warns(geoclust.GeoclustWarning, match="Left out 35 units"),
        pytest.raises(geoclust.InputError, match="If an empty cell means no"),
    ):
        geoclust.scan(LINE, np.where(MIDDLE, "x", None))


@pytest.mark.parametrize(
    ("width", "limit", "note"),
    [
        (19, {}, "nearly as large as max_share=0.5 allows. That suggests a broad trend"),
        (10, {"max_units": 5}, "nearly as large as max_units=5 allows. The true cluster may be"),
        (10, {}, None),
    ],
)
def test_a_cluster_that_fills_its_limit_gets_a_note(width, limit, note):
    result = geoclust.scan(LINE, LINE[:, 0] < width, **limit, **QUICK)
    assert note in said(result) if note else "nearly as large" not in said(result)


@pytest.mark.parametrize("shape", ["circle", "flexible"])
def test_a_unit_too_large_for_any_window_is_named(shape):
    assert "No cluster can hold 2 units (Cumberland, Mecklenburg), since each is larger" in (
        said(sids(max_share=0.06, shape=shape, permutations=0))
    )


def test_a_radius_in_the_wrong_unit_is_doubted():
    with pytest.warns(geoclust.GeoclustWarning, match="max_radius=50.* is in met.*no unit to"):
        sids(max_radius=50, permutations=0)
    assert "no unit to another" not in said(sids(max_radius=50_000, permutations=0))


def test_one_case_is_too_few():
    assert "needs at least two cases" in said(geoclust.scan(LINE, LINE[:, 0] == 3, **PEOPLE))


def test_names_stay_text_in_the_notebook_and_on_the_map():
    names = [f"<b>{i}</b>" for i in range(40)]
    result = geoclust.scan(LINE, np.where(MIDDLE, r"$\x$", "b"), name=names, **QUICK)
    assert "&lt;b&gt;12&lt;/b&gt;" in result._repr_html_()
    result.plot().figure.canvas.draw()
