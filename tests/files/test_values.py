import numpy as np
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


def column(heard, *texts, **options):
    table, said = heard(["code\tv", *(f"{n}\t{v}" for n, v in enumerate(texts))], **options)
    return [None if pd.isna(value) else value for value in table["v"]], said


@pytest.mark.parametrize("marker", ["-999", -999, "-999.00"])
def test_markers_match_by_value(heard, marker):
    assert column(heard, "-999.0000", "-999", "0.25", missing=marker) == ([None, None, 0.25], "")


def test_a_listed_marker_leaves_the_others_as_they_were(heard):
    found, said = column(heard, "-999", "NA", "#N/A", ":", "-666666666", "-5", missing=-999)
    assert found == [None, None, None, None, -666666666, -5]
    assert "':' (row 5), read as missing" in said
    assert "missing=-666666666" in said


def test_the_advice_names_every_code_for_no_data(heard):
    assert "missing=[-999, -888888888]" in column(heard, "-888888888", "-999", "-1200.5")[1]


@pytest.mark.parametrize("number", ["6.4", "1234", "-2"])
@pytest.mark.parametrize("flag", [" u", " bep", " (Unreliable)", "E", "*", " [u]", " (1)", "+"])
def test_a_flagged_number_is_a_number_and_the_flags_are_counted(heard, number, flag):
    found, said = column(heard, number + flag, "750", number + flag, "8")
    assert found == [float(number), 750, float(number), 8]
    assert f"2 flagged numbers (2 with {flag.strip()!r})" in said


@pytest.mark.parametrize("gap", [":", ": c", "Suppressed", "(X)", "..", "x", "F", "**", "#", "[c]"])
def test_a_suppressed_cell_is_missing(heard, gap):
    found, said = column(heard, "12", gap, "7")
    assert found == [12, None, 7]
    assert "read as missing" in said


@pytest.mark.parametrize(
    "texts", [("5 km", "300 m", "7"), ("2A", "2B", "3"), ("1 (low)", "2 (high)"), ("1", "2", "5+")]
)
def test_measures_and_classes_are_not_flagged_numbers(heard, texts):
    assert column(heard, *texts)[0] == list(texts)


def test_a_dash_marks_one_floor_but_is_never_dropped_from_negative_numbers(heard):
    assert column(heard, "2500-", "41000", "2500-")[0] == [2500, 41000, 2500]
    assert column(heard, "2.5-", "4.1", "8.25-")[0] == ["2.5-", "4.1", "8.25-"]


def test_a_word_never_changes_how_the_numbers_are_read(heard):
    assert column(heard, "12.500", "900", "total", decimal=",")[0] == ["12500", "900", "total"]


@pytest.mark.parametrize(
    "run",
    [
        lambda layer: layer.clust.neighbor_test("v", permutations=19),
        lambda layer: layer.clust.scan("v", permutations=19),
        lambda layer: layer.clust.ann(layer["v"] > 0, permutations=19),
        lambda layer: layer.clust.hoeffding(["v", "w"], permutations=19),
        lambda layer: layer.clust.homogeneity(["v", "w"], scale=True),
    ],
)
def test_a_test_warns_of_codes_for_no_data_in_a_frame(run):
    layer = geoclust.simulate.grid(6, crs=32616)
    values = np.random.default_rng(0).normal(0, 2000, (2, 36))
    values[0, :3] = -666666666
    with pytest.warns(geoclust.GeoclustWarning, match="'v' has -666666666 in 3 rows"):
        run(layer.assign(v=values[0], w=values[1]))


def test_a_frame_with_flags_gives_the_answer_of_its_numbers():
    layer, numbers = geoclust.simulate.grid(6, crs=32616), np.arange(36.0) * 17 % 101
    texts = [f"{number:g}{' u' * (n % 5 == 0)}" for n, number in enumerate(numbers)]
    texts[1], numbers[1] = "Suppressed", np.nan
    with pytest.warns(geoclust.GeoclustWarning) as caught:
        flagged, plain = (layer.assign(v=v).clust.neighbor_test("v") for v in (texts, numbers))
    assert flagged.moran.tolist() == plain.moran.tolist()
    assert "8 flagged numbers" in str(caught[0].message)


def test_labels_that_look_like_numbers_do_not_settle_the_decimal_mark(heard):
    ages = ["Under.40", "40.59", "60.69", "70+"] * 10
    table, said = heard(["people;age;share", *(f"1.492;{age};0,234" for age in ages)])
    assert table.iloc[1].tolist() == [1492, "40.59", 0.234]
    assert "It was read as thousands" in said
