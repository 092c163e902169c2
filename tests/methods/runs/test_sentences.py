from functools import partial

import numpy as np
import pytest

from geoclust import runs_test
from tests.sentences import CLOSE, at_and_below, said

CHAIN = np.eye(60, k=1) + np.eye(60, k=-1)
MAPS = {
    "clustered": np.arange(60) < 20,
    "dispersed": np.arange(60) % 3 == 0,
    "not significant": np.random.default_rng(0).permutation(60) < 20,
}


def runs(pattern, **options):
    return runs_test(np.where(MAPS[pattern], "wood", "farm"), CHAIN, seed=1, **options)


def joins(pattern, **options):
    return runs(pattern, **options).join_counts()


@pytest.mark.parametrize(
    ("pattern", "alternative", "opening", "meaning"),
    [
        ("clustered", "two-sided", "Clustered (p = 0.002).", "changes less often than chance"),
        ("dispersed", "dispersed", "Dispersed (p = 0.001).", "changes more often than chance"),
        ("not significant", "two-sided", "Not significant (p = ", "Chance could explain how"),
        ("dispersed", "clustered", "Not significant (p = 1.000).", "not change clearly less often"),
        ("clustered", "dispersed", "Not significant (p = 1.000).", "not change clearly more often"),
    ],
)
def test_the_runs_test_says_what_it_found(pattern, alternative, opening, meaning):
    result = runs(pattern, alternative=alternative)
    text = said(result)
    assert text.startswith(f"Spatial runs test {opening}")
    assert meaning in text
    assert f"has {result.statistic} runs, where shuffled maps have about 113.3." in text
    assert f"Total runs {result.statistic} Expected 113.3 (variance {result.variance:.2f})" in text
    sides = "two-sided" if alternative == "two-sided" else f"one-sided, {alternative}"
    assert f"p-value {result.pvalue:.3f} ({sides}; 999 draws, seed 1) p-value, normal" in text
    assert f"z-score {result.zscore:#.4g} p-value" in text
    assert "Few runs mean clustering" in text
    assert CLOSE not in text


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("clustered", "farm with farm 39 26.00 wood with wood 19 6.333 farm with wood 1 26.67"),
        ("dispersed", "farm with farm 20 26.00 wood with wood 0 6.333 farm with wood 39 26.67"),
        ("not significant", "Joins Observed Expected"),
    ],
)
def test_join_counts_say_what_they_found(pattern, rows):
    result = joins(pattern)
    text = said(result)
    assert text.startswith(f"Join counts {pattern.capitalize()} (p = ")
    assert f"{result.bw:g} join" in text
    assert "between unlike neighbours, where shuffled maps have about 26.67." in text
    assert rows in text
    assert f"z-score {result.zscore:#.4g} p-value" in text


def test_the_table_counts_the_units_by_their_runs():
    # Only the lists of the two units at the border hold both categories.
    assert "Runs 1 2 3 Units 58 1 1" in said(runs("clustered"))


def test_the_plots_say_which_side_is_clustered():
    result = runs("clustered")
    for ax in (result.plot(), result.plot(kind="null"), result.join_counts().plot()):
        assert "(fewer is more clustered)" in ax.get_xlabel()
        assert "Clustered (p = 0.002)." in " ".join(ax.get_title("left").split())


@pytest.mark.parametrize("test", [runs, joins])
def test_a_pvalue_equal_to_alpha_is_significant_and_said_to_hang_on_the_seed(test):
    run = partial(test, "not significant", alternative="clustered")
    at, below = at_and_below(run, run().pvalue)
    assert (at.verdict, below.verdict) == ("clustered", "not significant")
    assert said(at).count(CLOSE) == said(below).count(CLOSE) == 1


def test_join_counts_do_not_inherit_the_doubts_of_the_runs_test(grid):
    board = (np.arange(400) + np.arange(400) // 20) % 2 == 0
    result = grid.clust.runs_test("rook", board, compat="spqdep", permutations=99, seed=1)
    assert len(result.notes) == 2
    assert result.join_counts().notes == ()
