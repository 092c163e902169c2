"""Forms in which agencies and other programs write their files."""

import io
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.files import join

VALUES = np.random.default_rng(0).integers(100, 900, 30).tolist()
CODES = [f"{1001 + n:05}" for n in range(30)]


def lines(cells=VALUES, header="code,cases"):
    return [header, *(f"{code},{cell}" for code, cell in zip(CODES, cells, strict=True))]


def changed(cell):
    return lines([cell.format(value) if n % 7 == 3 else value for n, value in enumerate(VALUES)])


@pytest.mark.parametrize(
    "flagged",
    [
        "{}(10)",
        "{} #",
        "{}[a]",
        "{}†",
        "{} ps",
        "*{}",
        "{}²",
        "{} [note 3]",
        "{} a/",
        "{} *)",
        "{}＊",
        "{} ※1",
        "{} ✝",
    ],
)
def test_a_flag_is_known_by_its_form(heard, flagged):
    table, said = heard(changed(flagged))
    assert table["cases"].tolist() == VALUES
    assert "4 flagged numbers" in said


@pytest.mark.parametrize(("cell", "advised"), [("3 or fewer", True), ("about {}", False)])
def test_only_a_cell_with_no_real_number_is_offered_as_missing(heard, cell, advised):
    assert ("missing=" in heard(changed(cell))[1]) == advised


@pytest.mark.parametrize("bound", ["3 or fewer", "under 5", "menos de 5", "<5", "1-4"])
def test_a_count_that_is_only_a_bound_takes_its_unit_out(bound):
    counts = [bound if n in (3, 9) else str(5 + n % 7) for n in range(25)]
    layer = geoclust.simulate.grid(5, crs=32616).assign(cases=counts, people=1000)
    with pytest.warns(GeoclustWarning, match=f"Left out 2 units .* written as '{bound}'"):
        assert layer.clust.hot_spots("cases", population="people").n_units == 23


def test_classes_that_look_like_numbers_draw_no_warning(heard):
    ages = ["Under.40", "40.59", "60.69"] * 10
    table, said = heard(lines(ages, "code,age"))
    assert (table["age"].tolist(), said) == (ages, "")


@pytest.mark.parametrize("total", [True, False])
def test_a_dash_may_be_zero_and_a_total_proves_it(heard, total):
    kept = sum(value for n, value in enumerate(VALUES) if n % 7 != 3)
    table, said = heard(changed("-") + [f"Total,{kept}"] * total)
    assert table["cases"].isna().sum() == 4
    assert "zero='-'" in said
    assert ("add up to the table's own total" in said) == total


@pytest.mark.parametrize("name", ["Razem", "合計", "Brasil", ""])
def test_a_row_of_sums_is_a_total_whatever_it_is_called(heard, name):
    table, said = heard([*lines(), f"{name},{sum(VALUES)}"])
    assert table["cases"].tolist() == VALUES
    assert "the sum of other rows" in said


@pytest.mark.parametrize("place", [15, 29])
def test_a_row_with_a_long_remark_is_data_wherever_it_stands(heard, place):
    remarks = [
        "the count was revised after the clinic had moved to a new site" * (n == place)
        for n in range(30)
    ]
    cells = [f"{value},{remark}" for value, remark in zip(VALUES, remarks, strict=True)]
    table, said = heard(lines(cells, "code,cases,remark"))
    assert (table["cases"].tolist(), said) == (VALUES, "")


def test_the_rule_of_a_markdown_table_is_not_a_unit(heard):
    rows = [f"| {line.replace(',', ' | ')} |" for line in lines()]
    assert heard([rows[0], "|---|---|", *rows[1:]])[0]["cases"].tolist() == VALUES


def test_the_last_row_of_a_header_is_not_a_unit(heard):
    rows = [f"Lugar {chr(65 + n % 26)}{chr(97 + n // 26)},{v}" for n, v in enumerate(VALUES)]
    table, _ = heard(["Tabela 1", "Estado,Ano", "Estado,2020", *rows])
    assert table.iloc[:, 1].tolist() == VALUES


@pytest.mark.parametrize("code", ["-99997", "-8888", "99999", "-32768", "1e20"])
def test_a_row_of_one_digit_far_from_the_rest_is_doubted(heard, code):
    assert "code for no data" in heard(changed(code))[1]


@pytest.mark.parametrize(
    ("ours", "theirs", "extra"),
    [
        ("{}", "{} Villa, La", "name"),
        ("{}", "Villa ({})", "name"),
        ("{}7", "{}", "check digit"),
        ("{}", "{} 25 de Mayo", "name"),
        ("{}", "{}札幌市", "name"),
        ("GM{}", "{}", "letters"),
        ("33{}", "33-{}", "spaces and marks"),
        ("AB {}", "AB{}", "spaces and marks"),
        ("{}", "{}000", "final zeros"),
    ],
)
def test_a_key_may_hold_more_than_its_code(ours, theirs, extra):
    codes = [str(990000 + 5 * n) for n in range(30)]
    layer = pd.DataFrame({"code": map(ours.format, codes)})
    table = pd.DataFrame({"code": map(theirs.format, codes), "cases": VALUES})
    with pytest.warns(GeoclustWarning, match=f"without their {extra}"):
        assert join(layer, table[::-1], "code")["cases"].tolist() == VALUES


@pytest.fixture
def withheld():
    xy = np.random.default_rng(0).random((40, 2)) * 1e4 + [4.8e5, 5.45e6]
    xy[:5] = 0
    return gpd.GeoDataFrame({"violent": np.arange(40) < 9}, geometry=shapely.points(xy), crs=26910)


@pytest.mark.parametrize("name", ["t.gpkg", "t.shp", "t.parquet"])
def test_points_at_the_origin_lose_their_place(withheld, heard, tmp_path, name):
    geoclust.files.write_layer(withheld, tmp_path / name)
    layer, said = heard(None, name)
    assert layer.geometry.isna().tolist() == [True] * 5 + [False] * 35
    assert "5 points at 0, 0" in said


def test_points_at_the_origin_of_a_frame_are_doubted(withheld):
    with pytest.warns(GeoclustWarning, match="5 points at 0, 0"):
        withheld.clust.scan("violent", permutations=19, seed=1)


def test_one_impossible_latitude_costs_one_place(heard):
    layer, said = heard(["lat,lon", *(f"{425.2 if n == 3 else 42.5},-95.{n}" for n in range(30))])
    assert np.flatnonzero(layer.geometry.isna()).tolist() == [3]
    assert "425.2" in said


def test_latitude_and_longitude_may_share_a_column(heard):
    layer, said = heard(["id,Location", *(f'{n},"(37.7{n}, -122.4{n})"' for n in range(9))])
    assert (layer.geometry[2].coords[0], layer.crs, said) == ((-122.42, 37.72), "EPSG:4326", "")


def test_satscans_files_are_read_with_their_names(heard):
    cases, _ = heard(["Bernalillo\t\t1 1973 5", "Taos 2\t1974 7"], "nm.cas")
    assert cases.to_dict("list") == {
        "location": ["Bernalillo", "Taos"],
        "cases": [1, 2],
        "date": [1973, 1974],
        "covariate_1": [5, 7],
    }
    places, _ = heard(["Bernalillo\t35.05\t-106.67", "Taos\t\t36.58\t-105.63"], "nm.geo")
    assert places.geometry[1].coords[0] == (-105.63, 36.58)


def test_a_stata_file_is_read_with_its_labels(heard, tmp_path):
    table = pd.DataFrame({"cases": VALUES, "sex": pd.Categorical(["f", "m"] * 15)})
    table.to_stata(tmp_path / "t.dta", write_index=False)
    assert heard(None, "t.dta")[0].to_dict("list") == table.to_dict("list")


@pytest.mark.parametrize(
    ("encoding", "label", "name"),
    [
        ("cp1250", "ANSI 1250", "Łódź"),
        ("utf-8", "65001", "Łódź"),
        ("cp1252", "ISO 88591", "Doña"),
        ("cp1252", "28591", "Doña"),
    ],
)
def test_arcgis_has_its_own_names_for_code_pages(heard, tmp_path, encoding, label, name):
    layer = geoclust.simulate.grid(2, crs=32616).assign(name=name)
    layer.to_file(tmp_path / "t.shp", encoding=encoding)
    (tmp_path / "t.cpg").write_text(label)
    assert set(heard(None, "t.shp")[0]["name"]) == {name}


@pytest.mark.parametrize("encoding", ["latin-1", "iso8859_1", "windows-1252"])
def test_a_shapefile_takes_any_of_pythons_names_for_its_encoding(heard, tmp_path, encoding):
    layer = geoclust.simulate.grid(2, crs=32616).assign(name="Doña")
    layer.to_file(tmp_path / "t.shp", encoding="cp1252")
    assert set(heard(None, "t.shp", encoding=encoding)[0]["name"]) == {"Doña"}


USUAL, STRICT = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
MERGED = b'</sheetData><mergeCells count="1"><mergeCell ref="D1:H1048576"/></mergeCells>'


@pytest.mark.parametrize(
    "changes",
    [
        {b"</sheetData>": MERGED},
        {
            USUAL + b"spreadsheetml/2006/": STRICT + b"spreadsheetml/",
            USUAL + b"officeDocument/2006/rel": STRICT + b"officeDocument/rel",
        },
    ],
    ids=["whole columns merged", "strict"],
)
def test_unusual_workbooks_are_read(heard, tmp_path, changes):
    pd.DataFrame({"code": CODES, "cases": VALUES}).to_excel(book := io.BytesIO(), index=False)
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name)
            for pair in changes.items():
                text = text.replace(*pair)
            new.writestr(name, text)
    assert heard(None, "t.xlsx")[0]["cases"].tolist() == VALUES


def test_the_formats_of_other_packages_are_named(heard):
    with pytest.raises(InputError, match="SPSS"):
        heard(["$FL2"], "t.sav")
