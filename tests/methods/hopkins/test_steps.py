import numpy as np
import pandas as pd
import pytest
import shapely

from geoclust import GeoclustWarning, hopkins
from geoclust.methods.hopkins.steps import Rounding
from tests import reference
from tests.sentences import said

STEPS = pytest.mark.filterwarnings("ignore:.*only a few different values", "ignore:The spread")


def table(levels, rng, rows=120):
    columns = {
        "a": rng.random(rows),
        "b": rng.random(rows),
        "code": rng.integers(levels, size=rows),
    }
    return pd.DataFrame(columns)


@STEPS
@pytest.mark.parametrize(("levels", "scale"), [(2, False), (2, True), (5, False), (20, False)])
@pytest.mark.slow
def test_five_percent_of_uniform_tables_with_a_column_in_steps_are_rejected(levels, scale):
    rng = np.random.default_rng(0)
    results = (
        hopkins(table(levels, rng), scale=scale, permutations=39, seed=rng) for _ in range(150)
    )
    low, high = reference.binomial_range(150)
    assert low <= sum(result.verdict != "not significant" for result in results) <= high


@pytest.mark.parametrize(
    "options", [{}, {"frame": "convex_hull"}, {"frame": (0, 1), "torus": True}, {"scale": True}]
)
def test_a_yes_no_column_is_named_and_does_not_raise_h(options):
    data = table(2, np.random.default_rng(0), 400)
    with pytest.warns(GeoclustWarning, match="Column 'code' has only a few.*do not count as clu"):
        result = hopkins(data, repeats=10, permutations=39, seed=1, **options)
    assert result.statistic == pytest.approx(0.5, abs=0.06)
    assert set(result._first.queries[:, 2]) == set(result._first.points[:, 2])
    assert result.pvalue_asymptotic is None
    assert "Beta limit" not in said(result)


@pytest.mark.parametrize("frame", ["min_rectangle", shapely.box(0, 0, 1, 1)])
def test_a_frame_that_cannot_allow_for_steps_says_so(frame):
    data = table(2, np.random.default_rng(0))[["a", "code"]]
    with pytest.warns(GeoclustWarning, match="'code' has only.*count as clustering. Use frame='bb"):
        hopkins(data, frame=frame, permutations=0, seed=1)


@STEPS
def test_real_groups_are_still_found_beside_a_yes_no_column():
    data = table(2, np.random.default_rng(0))
    data.loc[:59, ["a", "b"]] += 2
    assert hopkins(data, permutations=99, seed=1).verdict == "clustered"


def test_a_yes_no_column_alone_is_not_tested():
    with pytest.warns(GeoclustWarning, match="nothing to test"):
        result = hopkins(table(2, np.random.default_rng(0))[["code"]], seed=1)
    assert (result.verdict, result.pvalue) == ("not tested", None)
    assert "Not tested: the only column has too few different values." in said(result)


@STEPS
def test_coarse_rounding_is_in_the_null_and_keeps_the_beta_law_from_the_verdict():
    data = table(20, np.random.default_rng(0), 400)
    drawn = hopkins(data, permutations=39, seed=1)
    assert drawn.null_distribution.mean() > 0.8
    assert "values of 'code' are rounded coarsely enough to raise H" in said(drawn)
    undrawn = hopkins(data, permutations=0, seed=1)
    assert undrawn.verdict == "not tested"
    assert "set permutations above 0" in said(undrawn)


def test_fine_rounding_is_left_alone():
    assert Rounding.of(reference.table("iris").to_numpy(), scale=False) is None
    data = table(20, np.random.default_rng(0)).to_numpy()
    assert Rounding.of(data, scale=True) is None
    assert Rounding.of(data, scale=False).steps.tolist() == [1]
