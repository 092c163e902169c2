import warnings
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoclust
from geoclust.files.readers import values

CELLS = ["", "0", "-0", "7", "007", "-3", "1.234", "0.5", "12.25", "1,234", "-9999", "9" * 15, "NA"]
COLUMN = st.lists(st.sampled_from(CELLS), min_size=2, max_size=2)


def outcome(columns, delimiter, decimal, missing):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            cells = dict(zip("abc", columns, strict=True))
            frame = values.typed_columns(cells, pd.Index([2, 4]), "t", delimiter, decimal, missing)
        except geoclust.InputError as error:
            return str(error)
    return frame.dtypes.tolist(), frame.to_csv(), [str(one.message) for one in heard]


@given(
    st.lists(st.tuples(COLUMN, COLUMN, COLUMN), min_size=5, max_size=5),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([None, None, ".", ","]),
    st.sampled_from([None, None, ["7"]]),
)
def test_the_short_cut_for_plain_numbers_changes_nothing(tables, delimiter, decimal, missing):
    for columns in tables:
        quick = outcome(columns, delimiter, decimal, missing)
        with mock.patch.object(values, "_plain_numbers", return_value=None):
            assert outcome(columns, delimiter, decimal, missing) == quick


@pytest.mark.parametrize("name", ["cells.gpkg", "cells.parquet"])
def test_markers_of_missing_values_apply_to_layers(tmp_path, name):
    layer = geoclust.simulate.grid(1, 3, crs=32616)[["geometry"]].assign(
        count=[-9999, 1, 2], rate=pd.array([0.5, -99.9, 1], "float32"), use=["a", "b", "? "]
    )
    (layer.to_file if name.endswith("gpkg") else layer.to_parquet)(tmp_path / name)
    found = geoclust.read(tmp_path / name, missing=["-9999", "-99.9", "?"])
    assert found.isna().to_numpy().sum() == 3
    assert [found[column].isna().argmax() for column in ("count", "rate", "use")] == [0, 1, 2]
    assert (found["count"].dtype, found.crs) == ("Int64", layer.crs)


def table(tmp_path, first_row):
    text = f"site,depth,area\n{first_row}\na,1.5,10\nb,2.5,20\nc,3.5,30\n"
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return geoclust.read(tmp_path / "t.csv")


@pytest.mark.parametrize("units", [",m,km2", "-,-,-", "(name),(m),[%]"])
def test_a_row_of_units_is_left_out_with_a_warning(tmp_path, units):
    with pytest.warns(geoclust.GeoclustWarning, match="row 2 .* units of measurement"):
        assert table(tmp_path, units)["area"].tolist() == [10, 20, 30]


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize("row", ["z,dry,unknown", ",NA,NA", ",0.5,-", ",<1,<5"])
def test_a_first_row_of_data_is_not_taken_for_units(tmp_path, row):
    assert len(table(tmp_path, row)) == 4


def test_full_width_digits_are_numbers(tmp_path):
    assert table(tmp_path, "z,－０．５,１２").iloc[0].tolist() == ["z", -0.5, 12]
