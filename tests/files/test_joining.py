import geopandas as gpd
import pandas as pd
import pytest

from geoclust import GeoclustWarning, InputError
from geoclust.files import join


def layer(keys=("01001", "01003", "13005")):
    points = gpd.points_from_xy(range(len(keys)), range(len(keys)), crs=5070)
    return gpd.GeoDataFrame({"fips": list(keys)}, geometry=points, index=["same"] * len(keys))


@pytest.mark.parametrize(
    "keys",
    [
        [13005, 1003, 1001],
        [13005.0, 1003.0, 1001.0],
        ["13005.0", "1003.0", "1001.0"],
        [" 13005", "01003 ", "\u00a01001"],
    ],
)
def test_codes_match_however_they_were_stored(keys):
    units = layer()
    joined = join(units, pd.DataFrame({" FIPS": keys, "v": [3, 2, 1]}), "fips")
    assert joined["v"].tolist() == [1, 2, 3]
    assert joined.drop(columns="v").equals(units)
    assert joined.crs == 5070
    assert "v" not in units


def test_table_can_be_a_file_with_another_key_name(tmp_path):
    (tmp_path / "t.csv").write_text("GEOID;v\n1001;0,5\n1003;1,5\n13005;2,5\n")
    assert join(layer(), tmp_path / "t.csv", "fips=geoid")["v"].tolist() == [0.5, 1.5, 2.5]


def test_unmatched_keys_are_reported_and_never_read_as_no():
    table = pd.DataFrame({"fips": [1001, 1003, 99], "flag": [True, False, True], "n": [1, 2, 3]})
    with pytest.warns(GeoclustWarning) as caught:
        joined = join(layer(), table, "fips")
    assert "'13005'" in str(caught[0].message)
    assert "'99'" in str(caught[1].message)
    assert joined["flag"].array.equals(pd.array([True, False, None]))
    assert joined["n"].array.equals(pd.array([1, 2, None]))


def test_missing_keys_do_not_match_each_other():
    with pytest.warns(GeoclustWarning, match="No match"):
        joined = join(layer(["a", None]), pd.DataFrame({"fips": ["A", None], "v": [1, 2]}), "fips")
    assert joined["v"].isna().tolist() == [False, True]


def test_codes_that_differ_only_by_zeros_stay_apart():
    table = pd.DataFrame({"fips": ["1", "01"], "v": [1, 2]})
    assert join(layer(["01", "1"]), table, "fips")["v"].tolist() == [2, 1]


def test_duplicate_keys_never_multiply_rows():
    table = pd.DataFrame({"fips": ["a", "a", "b"], "v": [1, 1, 2]})
    with pytest.warns(GeoclustWarning, match="identical duplicate.*'a'"):
        assert join(layer("ab"), table, "fips")["v"].tolist() == [1, 2]
    with pytest.raises(InputError, match="different values.*'a'"):
        join(layer("ab"), table.assign(v=[1, 5, 2]), "fips")
    with pytest.warns(GeoclustWarning, match="layer has duplicate keys.*'b'"):
        assert join(layer("abb"), table[1:], "fips")["v"].tolist() == [1, 2, 2]


def test_clashing_column_gets_a_suffix_and_table_geometry_is_left_out():
    with pytest.warns(GeoclustWarning, match="now 'V_table'"):
        joined = join(layer().assign(v=0), layer().assign(V=1), "fips")
    assert list(joined) == ["fips", "geometry", "v", "V_table"]
    assert joined[["v", "V_table"]].sum().tolist() == [0, 3]


@pytest.mark.parametrize(
    ("on", "message"), [("fips", "No key matches.*'01001'.*'x'"), ("fip", "Did you mean 'fips'")]
)
def test_wrong_key_is_an_error(on, message):
    with pytest.raises(InputError, match=message):
        join(layer(), pd.DataFrame({"fips": ["x"], "v": [1]}), on)


@pytest.mark.parametrize("prefix", ["0500000US", "860Z200US", "05000US", "2021A0003"])
def test_the_prefix_of_a_level_is_ignored(prefix):
    table = pd.DataFrame({"id": [prefix + key for key in layer()["fips"]], "v": [1, 2, 3]})
    assert join(layer(), table[::-1], "fips=id")["v"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("on", [["st=state", "county"], "st=state,county", "fips=state+county"])
def test_several_keys_must_all_match(on):
    units = layer(["01001", "01003", "13001"]).assign(st=["01", "01", "13"], county=[1, 3, 1])
    table = pd.DataFrame({"state": [13, 1, 1], "county": [1, 3, 1], "v": [3, 2, 1]})
    if "+" in on:
        units = units.drop(columns="county")
    assert join(units, table, on)["v"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("written", ["3.60050E+11", "3,6005E+11", "360050000000"])
def test_keys_that_excel_has_rounded_are_recognised(tmp_path, written):
    (tmp_path / "t.csv").write_text(f"fips;v\n{written};1\n{written};2\n")
    with pytest.raises(InputError, match="lost their last digits.*Excel"):
        join(layer(["360050001001", "360050002002"]), tmp_path / "t.csv", "fips")


def test_a_word_in_a_row_that_is_dropped_leaves_the_numbers_numbers(tmp_path):
    (tmp_path / "t.csv").write_text("fips;v\n1001;12.500,5\n1003;900\n13005;1.200\n9;see note\n")
    with pytest.warns(GeoclustWarning, match="No match in the layer") as caught:
        assert join(layer(), tmp_path / "t.csv", "fips")["v"].tolist() == [12500.5, 900, 1200]
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_a_wide_table_is_joined_without_advice_from_pandas():
    table = pd.DataFrame({"fips": [1001, 1003, 13005], **{f"v{n}": n for n in range(120)}})
    assert join(layer(), table, "fips").assign(more=1).shape == (3, 123)


LONG = pd.DataFrame(
    {"fips": list("ababab"), "year": [2019] * 2 + [2020] * 4, "sex": list("TTTTFF"), "v": range(6)}
)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("year=2019", [0, 1]),
        (["Year == 2020.0", "sex='t'"], [2, 3]),
        ({"year": 2020, "sex": "F"}, [4, 5]),
        (["year>2019", "sex!=F"], [2, 3]),
        (["v=0", "v=5"], [0, 5]),
    ],
)
def test_a_filter_picks_the_rows_of_a_long_table(where, expected):
    assert join(layer("ab"), LONG, "fips", where=where)["v"].tolist() == expected


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (None, "differ in 'year', 'sex', 'v'.*where='year=2020'"),
        ("year=2021", "no value '2021'.*'2019', '2020'"),
        ("yeer=2020", "Did you mean 'year'"),
        ("year", "COLUMN=VALUE"),
        ("year=2020,sex=T", "each condition on its own"),
        ("year>2000+19", "needs a number"),
        ("len(sex)==1", "no column 'len.sex.'"),
    ],
)
def test_a_filter_that_does_not_serve_says_why_and_is_never_run(where, message):
    with pytest.raises(InputError, match=message):
        join(layer("ab"), LONG, "fips", where=where)


@pytest.mark.parametrize("parsed", [False, True])
@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("day<=2020-06-28", [0, 1]),
        ("day>2020-06-28", [2, 3]),
        ("day<2020-06-28 12:00", [0]),
        (["day>=2020-06", "day<=2020-06"], [1, 2]),
        ("day>2020Q2", [3]),
    ],
)
def test_a_filter_compares_dates_by_the_period_that_was_typed(where, expected, parsed):
    days = pd.Series(
        ["31/05/2020 09:00", "28/06/2020 23:10", "29/06/2020 00:00", "01/07/2020 08:00", None]
    )
    table = pd.DataFrame({"fips": "a", "v": range(5)})
    table["day"] = pd.to_datetime(days, dayfirst=True) if parsed else days
    assert join(layer("a"), table, "fips", where=where, rows="all")["v"].tolist() == expected
