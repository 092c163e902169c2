import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geoclust import GeoclustWarning, InputError, hoeffding, hoeffding_matrix
from tests import reference

tied = pytest.mark.filterwarnings("ignore:With many ties")


def exact(x, y):
    """D by SAS's formula in whole numbers: r = 2R, s = 2S and q = 4Q."""
    n = len(x)
    u, v = (1 + np.sign(values[:, None] - values).astype(int) for values in (x, y))
    r, s, q = (a.astype(object) for a in (u.sum(1) + 1, v.sum(1) + 1, (u * v).sum(1) + 3))
    d1 = ((q - 4) * (q - 8)).sum()
    d2 = ((r - 2) * (r - 4) * (s - 2) * (s - 4)).sum()
    d3 = ((r - 4) * (s - 4) * (q - 4)).sum()
    return Fraction(30 * ((n - 2) * (n - 3) * d1 + d2 - 2 * (n - 2) * d3), 16 * math.perm(n, 5))


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize("name", ["parabola33", "airquality", "USArrests", "iris"])
def test_agrees_with_hmisc(name):
    expected = reference.expected("hoeffding")[name]
    result = hoeffding_matrix(reference.table(name)[expected["columns"]], permutations=0)
    d, p = (np.array(expected[key], float) for key in "dp")
    apart = ~np.eye(len(d), dtype=bool)
    np.testing.assert_allclose(result.statistic.to_numpy()[apart], d[apart], rtol=1e-9)
    np.testing.assert_allclose(result.pvalue, p, atol=0.01)
    assert result.n.to_numpy().tolist() == expected["n"]
    assert list(result.statistic.columns) == list(result.n.index) == expected["columns"]
    if name == "parabola33":
        np.testing.assert_allclose(np.diag(result.statistic), np.diag(d), atol=5e-8)


@tied
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(5, 600),
    levels=st.tuples(*[st.sampled_from([2, 3, 16, 17, 257, 10**6])] * 2),
)
def test_agrees_with_exact_integers_on_tied_data(seed, n, levels):
    rng = np.random.default_rng(seed)
    x = rng.integers(levels[0], size=n)
    y = np.where(rng.random(n) < 0.3, x, rng.integers(levels[1], size=n))
    assume(np.ptp(x) and np.ptp(y))
    found = hoeffding(x, y, permutations=0).statistic
    assert found == pytest.approx(float(exact(x, y)), rel=1e-13, abs=1e-16)


def test_ten_million_monotone_rows_give_one():
    x = np.arange(10_000_000.0)
    assert hoeffding(x, x[::-1], permutations=0).statistic == 1


def test_a_curve_without_correlation_is_dependent():
    table = reference.table("parabola33")
    result = hoeffding(table["x"], table["y"], seed=1)
    assert abs(table["x"].corr(table["y"])) < 0.01
    assert (result.verdict, result.n, result.null) == ("dependent", 33, "permutation")


@pytest.mark.slow
def test_the_permutation_test_rejects_five_percent_of_tied_random_data():
    rng = np.random.default_rng(0)
    pairs = rng.integers(4, size=(500, 2, 40))
    rejected = sum(hoeffding(x, y, permutations=39, seed=rng).pvalue <= 0.05 for x, y in pairs)
    low, high = reference.binomial_range(500)
    assert low <= rejected <= high


@pytest.mark.slow
def test_the_limit_law_rejects_five_percent_of_random_data():
    result = hoeffding_matrix(np.random.default_rng(0).random((300, 40)), permutations=0)
    low, high = reference.binomial_range(780)
    assert low <= (result.to_frame()["verdict"] == "dependent").sum() <= high


def test_the_limit_law_warns_when_it_is_the_only_pvalue_for_tied_data():
    with pytest.warns(GeoclustWarning, match="many ties"):
        hoeffding([0, 1] * 50, range(100), permutations=0)


def test_order_of_rows_and_of_arguments_changes_nothing():
    table = reference.table("USArrests")
    shuffled = table.sample(frac=1, random_state=0)
    one = hoeffding(table["UrbanPop"], table["Assault"], seed=2)
    two = hoeffding(shuffled["Assault"], table["UrbanPop"], seed=2)
    matrix = hoeffding_matrix(shuffled, seed=2)
    assert one.statistic == two.statistic == matrix.statistic.loc["UrbanPop", "Assault"]
    assert one.pvalue == two.pvalue == matrix.pvalue.loc["UrbanPop", "Assault"]
    assert matrix.null_distribution.shape == (999, 6)


def test_listwise_deletion_uses_the_same_rows_for_every_pair():
    table = reference.table("airquality")
    with pytest.warns(GeoclustWarning, match="Left out 42 units"):
        result = hoeffding_matrix(table, missing="listwise", permutations=19)
    assert (result.n == 111).all(axis=None)
    assert result.statistic.equals(hoeffding_matrix(table.dropna(), permutations=19).statistic)


def test_a_pair_with_under_five_rows_is_nan_with_a_reason():
    table = pd.DataFrame({"a": range(40), "b": range(40), "c": [1, 2, 3, 4] + [None] * 36})
    with pytest.warns(GeoclustWarning):
        result = hoeffding_matrix(table, seed=1)
    assert "'a' with 'c', 'b' with 'c': fewer than 5" in " ".join(result.notes)
    assert result.statistic["c"].isna().all()
    assert result.verdict.loc["a"].tolist() == ["not tested", "dependent", "not tested"]
    assert result.n.loc["a", "c"] == 4


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (range(4), range(4), "at least 5"),
        (range(6), range(7), "x has 6 values and y has 7"),
        (range(6), [1] * 6, "'y' is constant"),
        (np.eye(6), range(6), "one column"),
        (range(6), list("abcdef"), "not numeric"),
        (pd.Series(range(6)), pd.Series(range(6), range(1, 7)), "aligned by index"),
    ],
)
def test_a_bad_pair_is_refused(x, y, message):
    with pytest.raises(InputError, match=message):
        hoeffding(x, y)


def test_draws_that_cannot_fit_in_memory_are_refused_at_once():
    with pytest.raises(InputError, match="GB of memory"):
        hoeffding_matrix(np.zeros((5, 2000)), permutations=10**7)
