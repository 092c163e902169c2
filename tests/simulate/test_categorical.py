import numpy as np
import pandas as pd
import pytest
from libpysal import weights

from geoclust import InputError
from geoclust.execution.runner import Runner
from geoclust.simulate import categorical_map
from tests import reference


@pytest.mark.parametrize("rho", [-0.99, 0, 0.6, 0.999])
def test_the_map_is_the_autoregressive_field_cut_at_the_shares(rho):
    matrix = weights.lat2W(10, 12).full()[0] * np.random.default_rng(0).random((120, 120))
    noise = Runner.of(5).rng().standard_normal(120)
    field = np.linalg.solve(np.eye(120) - rho * matrix / matrix.sum(axis=1)[:, None], noise)
    expected = pd.qcut(field, [0, 1 / 6, 4 / 6, 1], labels=list("ABC"))
    table = pd.DataFrame(index=range(120))
    made = categorical_map(table, matrix, rho=rho, shares=[1 / 6, 3 / 6, 2 / 6], seed=5)
    assert made.tolist() == expected.tolist()


@pytest.mark.slow
def test_the_power_of_the_runs_test_rises_with_rho(grid):
    def rejections(rho):
        maps = (categorical_map(grid, rho=rho, seed=seed) for seed in range(60))
        tests = (grid.clust.runs_test(column=m, permutations=199, seed=0) for m in maps)
        return sum(result.verdict != "not significant" for result in tests)

    none, weak, strong = map(rejections, (0, 0.4, 0.8))
    assert none <= reference.binomial_range(60)[1] < weak < strong
    assert strong > 54


def test_one_seed_gives_one_map_whatever_the_rows_order(counties):
    layer, shares = counties.set_index("fips"), {"wood": 0.25, "farm": 0.75}
    made = categorical_map(layer, 6, shares=shares, seed=1)
    assert made.value_counts(sort=False).to_dict() == {"wood": 137, "farm": 412}
    assert categorical_map(layer.iloc[::-1], 6, shares=shares, seed=1).iloc[::-1].equals(made)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rho": 1}, "between -1 and 1"),
        ({"shares": [0.5, 0.6]}, "add up to 1"),
        ({"shares": [1.0]}, "two or more"),
        ({"shares": "ab"}, "positive numbers"),
        ({"shares": [0.9999, 0.0001]}, "'B' is less than one"),
    ],
)
def test_impossible_requests_are_refused(grid, options, message):
    with pytest.raises(InputError, match=message):
        categorical_map(grid, **options)
