"""Tables with several rows for a unit, or with none."""

import numpy as np
import pandas as pd
import pytest

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.files import join
from tests.reference import external

UNITS = geoclust.simulate.grid(1, 3, crs=32616)[["geometry"]].assign(code=["01", "02", "03"])
LONG = pd.DataFrame(
    {
        "code": [2, 1, 2, 1, 3],
        "state": list("BABAB"),
        "year": [2019, 2019, 2020, 2020, 2019],
        "cases": [1, 2, 3, 4, 5],
    }
)


def test_all_rows_are_what_a_merge_gives():
    expected = UNITS.assign(key=[1, 2, 3]).merge(LONG.rename(columns={"code": "key"}))
    pd.testing.assert_frame_equal(
        join(UNITS, LONG, "code", rows="all"), expected.drop(columns="key")
    )


def test_a_named_index_survives_all_rows():
    joined = join(UNITS.rename_axis("id"), LONG, "code", rows="all")
    assert joined["id"].tolist() == [0, 0, 1, 1, 2]


def test_rows_are_summed_and_text_that_differs_is_left_out():
    with pytest.warns(GeoclustWarning, match="'year' was left out"):
        joined = join(UNITS, LONG.astype({"year": str}), "code", rows="sum")
    assert joined.iloc[:, 2:].to_dict("list") == {"state": list("ABB"), "cases": [6, 4, 5]}


def test_a_line_for_each_case_is_counted():
    table = LONG[["code"]].assign(cases=1)
    assert join(UNITS, table, "code", rows="sum")["cases"].tolist() == [2, 2, 1]
    with pytest.warns(GeoclustWarning, match="rows='sum'"):
        join(UNITS, table, "code")


def test_a_sum_with_a_gap_is_missing_and_a_code_is_never_added():
    table = LONG[["code"]].assign(cases=[1, 2, None, 4, 5])
    with pytest.warns(GeoclustWarning, match="missing for 1 unit"):
        assert join(UNITS, table, "code", rows="sum")["cases"].fillna(-1).tolist() == [6, -1, 5]
    with pytest.raises(InputError, match="missing=-999"):
        join(UNITS, table.fillna(-999), "code", rows="sum")


def test_a_population_that_every_row_repeats_draws_a_warning():
    with pytest.warns(GeoclustWarning, match="'people' is the same in all of a unit's rows"):
        join(UNITS, LONG[["code"]].assign(people=LONG["code"] * 100), "code", rows="sum")


@pytest.mark.parametrize("rows", ["all", "sum"])
def test_a_class_of_totals_is_not_counted_twice_in_silence(rows):
    table = pd.DataFrame({"code": np.repeat([1, 2, 3], 3), "sex": list("MFT") * 3})
    with pytest.warns(GeoclustWarning) as caught:
        join(UNITS, table.assign(n=[20, 30, 50, 1, 2, 3, 8, 9, 17]), "code", rows=rows)
    assert "where='sex!=T'" in str(caught[0].message)


@pytest.mark.parametrize(("fill", "dtype"), [(0, "int64"), ("0", "int64"), (0.5, "float64")])
def test_fill_goes_to_units_with_no_row_and_not_to_gaps(fill, dtype):
    joined = join(UNITS, LONG[:2].assign(rate=[None, 0.5]), "code", fill=fill)
    assert (joined["cases"].tolist(), joined["cases"].dtype) == ([2, 1, float(fill)], dtype)
    assert joined["rate"].isna().tolist() == [False, True, False]
    assert joined["state"].isna().tolist() == [False, False, True]


def test_fill_invents_no_year():
    last = join(UNITS, LONG[:4], "code", rows="all", fill=0).iloc[-1]
    assert (last["cases"], pd.isna(last["year"])) == (0, True)


def test_units_with_no_row_may_be_zeros():
    with pytest.warns(GeoclustWarning, match="zeros.*fill=0"):
        join(UNITS, LONG[:2], "code")


@pytest.mark.parametrize("options", [{"rows": "any"}, {"fill": [0]}])
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
        join(UNITS, LONG, "code", **options)


@pytest.mark.parametrize("marker", ["-", "", "nil"])
def test_a_marker_of_zero_is_zero_only_among_numbers(heard, marker):
    lines = ["code,use,n", "1,farm,4", f"2,{marker},{marker}", "3,town,NA"]
    table, said = heard(lines, zero=marker)
    assert (table["n"].fillna(-1).tolist(), said) == ([4, 0, -1], "")
    assert table["use"].fillna("").tolist() == ["farm", marker, "town"]


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize(
    ("layer", "table", "on"),
    [
        ("real/penn_counties.gpkg", "real/penn_strata.csv", "county"),
        ("layers/conus.gpkg", "real/covid_weeks.csv", "fips"),
    ],
)
def test_real_long_tables_join_as_they_come(layer, table, on):
    layer, table = geoclust.read(external(layer)), external(table)
    rows = pd.read_csv(table, dtype={on: str})
    assert len(join(layer, table, on, rows="all")) == len(rows)
    sums = join(layer, table, on, rows="sum").set_index(on)["cases"]
    assert sums.to_dict() == rows.groupby(on)["cases"].sum().to_dict()
