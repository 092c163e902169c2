import pandas as pd
import pytest

import geoclust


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
