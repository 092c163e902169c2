from functools import partial

import numpy as np
import pytest

from geoclust import hopkins
from tests.sentences import CLOSE, at_and_below, said

RANDOM = np.random.default_rng(0).random((225, 2))
TABLES = {
    "clustered": RANDOM + 3 * (np.arange(225) % 2)[:, None],
    "dispersed": np.indices((15, 15)).reshape(2, -1).T + RANDOM / 10,
    "random": RANDOM,
}


def run(table, **options):
    return hopkins(TABLES[table], **{"permutations": 199, "seed": 1} | options)


@pytest.mark.parametrize(
    ("table", "alternative", "opening", "meaning"),
    [
        ("clustered", "two-sided", "Clustered", "lie closer together than"),
        ("dispersed", "two-sided", "Dispersed", "are more evenly spaced than"),
        ("random", "two-sided", "Not significant", "cannot be told apart from"),
        ("dispersed", "clustered", "Not significant", "are not clearly more clustered than"),
        ("clustered", "dispersed", "Not significant", "are not clearly more dispersed than"),
    ],
)
def test_the_result_says_what_it_found(table, alternative, opening, meaning):
    result = run(table, alternative=alternative)
    text = said(result)
    assert text.startswith(
        f"Hopkins statistic {opening} (p = {result.pvalue:.3f}). The 225 rows {meaning} points "
        "thrown at random in the bounding box."
    )
    assert f"H {result.statistic:.3f} (near 1 is clustered, near 0 regular)" in text
    assert f"H by chance {result.null_distribution.mean():.3f}" in text
    assert "p-value, Beta" in text
    assert "enough rows? yes" in text
    assert "edge effects ruled out? take care" in text
    assert "fill the frame evenly, not whether they form groups" in text
    assert "repeats=100 gives a steadier" in text
    assert CLOSE not in text


def test_the_areal_test_names_its_null(counties):
    counties["alabama"] = counties["fips"].str.startswith("01")
    text = said(counties.clust.hopkins("alabama", repeats=5, permutations=99, seed=1))
    assert text.startswith("Hopkins statistic, areal Clustered (p = 0.020).")
    assert "67 units marked by 'alabama' lie closer together than random sets of 67" in text
    assert "Beta" not in text


def test_a_mean_of_repeats_never_gets_its_verdict_from_the_beta_law():
    result = run("clustered", repeats=20, permutations=0)
    assert (result.verdict, result.pvalue, result.pvalue_asymptotic) == ("not tested", None, None)
    text = said(result)
    assert "Not tested: no formula gives the p-value of a mean of repeats, so set perm" in text
    assert "rows were not compared with points" in text
    assert "100% above the Beta limit" in text
    assert "p-value, Beta" not in said(run("clustered", repeats=2))
    assert run("clustered", permutations=0).verdict == "clustered"


@pytest.mark.parametrize("permutations", [0, 199])
def test_a_pvalue_equal_to_alpha_is_significant_and_a_simulated_one_hangs_on_the_seed(permutations):
    test = partial(run, "random", alternative="clustered", permutations=permutations)
    at, below = at_and_below(test, test().pvalue)
    assert (at.verdict, below.verdict) == ("clustered", "not significant")
    assert (CLOSE in said(at)) == (CLOSE in said(below)) == bool(permutations)


def test_the_advice_says_which_way_each_doubt_leans():
    text = said(run("clustered", permutations=0))
    assert "so they cannot fill a box, and H is high even without groups" in text
    assert "its empty corners raise H" in text
    assert "Edges distort the Beta p-value, but not the simulated one" in text


def test_repeats_come_with_their_spread_and_a_plot_that_says_which_side_is_clustered():
    result = run("random", repeats=20, permutations=0)
    assert f"Repeats 20, standard deviation {result.statistics.std(ddof=1):.2g}," in said(result)
    assert result.plot(kind="repeats").get_xlabel() == "H (0 regular, 0.5 random, 1 clustered)"
