import dataclasses

import numpy as np
import pytest

import geoclust

QUICK = {"permutations": 199, "seed": 1}


@pytest.fixture(scope="module")
def cells():
    grid = geoclust.simulate.grid(12)
    noise = np.random.default_rng(0).random(144)
    levels = {"west": grid["column"] < 3, "spread": (grid["row"] + grid["column"]) % 2 == 0}
    levels["mixed"] = noise < 0.25
    for name, high in levels.items():
        grid[name] = high
        grid[f"{name} use"] = np.where(high, "farm", "town")
        grid[f"{name} price"] = 5 * high + np.random.default_rng(1).random(144)
        grid[f"{name} cases"] = np.random.default_rng(2).poisson(10 + 30 * high)
    return grid.assign(people=1000)


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("kind", "figure"),
    [
        ("", "are marked"),
        (" use", "category"),
        (" price", "are high too"),
        (" cases", "have a high rate too"),
    ],
)
@pytest.mark.parametrize(
    ("layout", "headline", "meaning"),
    [
        ("west", "Clustered (p = 0.010).", "Nearby units are more alike in"),
        ("spread", "Dispersed (p = 0.010).", "Nearby units are less alike in"),
        ("mixed", "Not significant (p = ", "Chance could explain how alike"),
    ],
)
def test_the_sentences_follow_the_pattern(cells, kind, figure, layout, headline, meaning):
    people = "people" if kind == " cases" else None
    result = cells.clust.neighbor_test(layout + kind, population=people, **QUICK)
    text, at = words(result), result.k == result.most_extreme_k
    assert text.startswith(f"Neighbour test {headline}")
    assert meaning in text
    assert f"{figure}; chance gives" in text
    assert result.statistic == result.moran[at][0]
    if layout != "mixed":
        assert (result.alike[at] > result.alike_by_chance[at]) == (layout == "west")
        assert ("above" if layout == "west" else "below") in str(result)


def test_the_figure_gives_what_was_seen_before_what_chance_gives(cells):
    text = words(cells.clust.neighbor_test("west", k=[4], **QUICK))
    assert "Of a marked unit's 4 nearest, 91% are marked; chance gives 24%." in text


def test_clustered_rates_and_marks_are_steered_to_counts(cells):
    for column in ("west", "west price"):
        assert "population= instead" in words(cells.clust.neighbor_test(column, **QUICK))
    assert "instead" not in words(cells.clust.neighbor_test("mixed", **QUICK))


def test_a_one_sided_test_says_what_it_did_not_look_for(cells):
    result = cells.clust.neighbor_test("spread", alternative="clustered", **QUICK)
    assert result.verdict == "not significant"
    assert "Only a clustered pattern was looked for." in words(result)


def test_a_figure_that_goes_against_the_verdict_says_where_the_evidence_is(cells):
    result = cells.clust.neighbor_test("west price", **QUICK)
    assert "evidence lies" not in words(result)
    against = dataclasses.replace(result, alike=result.alike_by_chance / 2)
    assert "So the evidence lies in the low values" in words(against)
