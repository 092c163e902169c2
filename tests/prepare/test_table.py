from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.errors import Notes
from geoclust.prepare.numeric import NumericTable, canonical_order

STATISTICS = {
    "hopkins": lambda data: geoclust.hopkins(data, seed=1, permutations=0).statistic,
    "hoeffding": lambda data: geoclust.hoeffding_matrix(
        data, missing="listwise", permutations=0
    ).statistic.iloc[0, 1],
    "homogeneity": lambda data: geoclust.homogeneity(data).homogeneity[3],
}
each = pytest.mark.parametrize("statistic", STATISTICS.values(), ids=STATISTICS)


@pytest.fixture
def table():
    rows = np.random.default_rng(0).random((60, 2))
    return pd.DataFrame(rows, [f"r{i}" for i in range(60)], ["a", "b"])


@each
def test_rows_with_a_missing_value_are_named_and_left_out(statistic, table):
    clean = statistic(table.drop("r7"))
    table.loc["r7", "b"] = np.nan
    with pytest.warns(GeoclustWarning, match=r"1 unit with a missing value in column 'b'.*r7"):
        assert statistic(table) == clean


@each
@pytest.mark.parametrize("value", [np.inf, -np.inf, -1.797e308])
def test_infinite_values_are_refused(statistic, table, value):
    table.loc["r3", "a"] = value
    with pytest.raises(InputError, match=r"infinite.*'a'.*r3"):
        statistic(table)


@each
@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (["01001"] * 60, "text"),
        (pd.Categorical([1, 2] * 30), "categories"),
        (pd.date_range("2020", periods=60), "dates"),
    ],
)
def test_columns_that_are_not_numbers_are_refused(statistic, table, column, kind):
    with pytest.raises(InputError, match=f"'odd' is not numeric: it holds {kind}"):
        statistic(table.assign(odd=column))


@each
@pytest.mark.parametrize("rows", [0, 1, 2])
def test_too_few_rows_are_refused(statistic, table, rows):
    with pytest.raises(InputError, match="needs at least"):
        statistic(table.head(rows))


@each
def test_a_constant_column_warns_and_changes_nothing(statistic, table):
    with pytest.warns(GeoclustWarning, match="constant"):
        assert statistic(table.assign(same=4)) == statistic(table)


@each
def test_the_callers_table_is_not_changed(statistic, table):
    array = table.to_numpy().copy()
    array.flags.writeable = False
    assert statistic(array) == statistic(table)


@pytest.mark.parametrize("function", [geoclust.hopkins, geoclust.homogeneity])
def test_uneven_spreads_warn_unless_scaled(function, table):
    table["b"] *= 50
    with pytest.warns(GeoclustWarning, match=r"spread of column 'b'.*scale=True"):
        function(table)
    assert function(table, scale=True).notes == ()


@pytest.mark.parametrize("function", [geoclust.hopkins, geoclust.homogeneity])
def test_identical_rows_are_refused(function):
    with pytest.raises(InputError, match="identical"):
        function(np.ones((20, 2)))


def test_numbers_are_read_from_any_storage():
    data = pd.DataFrame(
        {
            "nullable": pd.array([1, None], "Int64"),
            "flag": pd.array([True, None], "boolean"),
            "decimal": [Decimal(1), None],
        }
    )
    np.testing.assert_array_equal(NumericTable.of(data, Notes()).values, [[1] * 3, [np.nan] * 3])
    masked = np.ma.masked_equal([1, -9999], -9999)
    np.testing.assert_array_equal(NumericTable.of(masked, Notes()).values, [[1], [np.nan]])


@pytest.mark.parametrize("outlier", [0, 1e40])
def test_the_canonical_order_ignores_the_given_one(outlier):
    rng = np.random.default_rng(1)
    rows = np.vstack([rng.integers(6, size=(300, 3)), [[-outlier, outlier, 0.0]]])
    shuffled = rng.permutation(rows)
    order, copies = canonical_order(rows)
    assert np.array_equal(rows[order], shuffled[canonical_order(shuffled)[0]])
    assert copies == len(rows) - len(np.unique(rows, axis=0))
