from functools import partial

import numpy as np
import pandas as pd
import pytest

from geoclust import hoeffding, hoeffding_matrix
from tests.sentences import CLOSE, at_and_below, said

X, NOISE = np.linspace(-1, 1, 60), np.random.default_rng(0).random(60)
TABLE = pd.DataFrame({"x": X, "noise": NOISE, "curve": (X + 0.01) ** 2, "falling": -X})


def pair(name, **options):
    return hoeffding(TABLE["x"], TABLE[name], seed=1, **options)


def matrix(*names, **options):
    return hoeffding_matrix(TABLE[["x", *names]], seed=1, **options)


@pytest.mark.parametrize(
    ("name", "opening", "meaning"),
    [
        ("curve", "Dependent", "'x' and 'curve' are related in some way"),
        ("falling", "Dependent", "'x' and 'falling' are related in some way"),
        ("noise", "Not significant", "These rows give no clear sign of a relation between 'x' and"),
    ],
)
def test_a_pair_says_what_it_found(name, opening, meaning):
    result = pair(name)
    text = said(result)
    assert text.startswith(f"Hoeffding's D {opening} (p = {result.pvalue:.3f}). {meaning}")
    assert f"D {result.statistic:#.4g} Rows 60 p-value" in text
    assert "near 0 for unrelated values and 1 for a perfect" in text
    assert "calls them dependent too often" in text
    assert CLOSE not in text


def test_a_matrix_counts_its_dependent_pairs_and_lists_the_strongest_first():
    text = said(matrix("noise", "curve", "falling"))
    assert "Dependent in 3 of 6 pairs. The strongest is 'x' with 'falling' (D = 1.00)." in text
    assert "D Rows p-value Verdict x falling 1.00 60 0.001 dependent" in text
    assert "999 permutations, seed 1" in text
    assert "takes the rows as independent" in text
    assert CLOSE not in text


def test_a_matrix_of_unrelated_columns_names_no_strongest_pair():
    text = said(matrix("noise", permutations=0))
    assert "Dependent in 0 of 1 pair. p-values from the limit law" in text


def test_many_tests_come_with_the_count_that_chance_gives():
    table = np.random.default_rng(0).random((30, 9))
    text = said(hoeffding_matrix(table, permutations=99, seed=1))
    assert "Among 36 tests, chance makes about 2 significant." in text
    assert "These are the 20 strongest" in text


def test_the_lag_test_names_patches_and_a_chequerboard_but_not_noise(grid):
    rows, noise = np.arange(400), np.random.default_rng(0).random((2, 400))
    layer = grid.assign(patch=rows, board=(rows + rows // 20) % 2 + noise[0] / 2, noise=noise[1])
    run = partial(layer.clust.hoeffding, ["patch", "board", "noise"], weights="rook")
    text = said(run(permutations=99, seed=1))
    assert text.startswith("Hoeffding's D against the spatial lag Spatially dependent")
    assert "in 2 of 3 columns: 'patch', 'board'." in text
    assert "takes the rows as independent" not in text
    assert "Not tested: a lag has no closed-form p-value" in said(run(permutations=0))


def test_the_heat_map_stars_the_dependent_pairs():
    ax = matrix("noise", "falling").plot()
    assert {text.get_position() for text in ax.texts if "*" in text.get_text()} == {(0, 2), (2, 0)}


def test_a_pvalue_equal_to_alpha_is_significant_and_said_to_hang_on_the_seed():
    pvalue = pair("noise").pvalue
    pairs, matrices = (at_and_below(partial(test, "noise"), pvalue) for test in (pair, matrix))
    assert [result.verdict for result in pairs] == ["dependent", "not significant"]
    assert [result.verdict.x.noise for result in matrices] == ["dependent", "not significant"]
    assert all(CLOSE in said(result) for result in (*pairs, *matrices))
