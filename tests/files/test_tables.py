import datetime
import gzip
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geoclust import GeoclustWarning, InputError
from geoclust.files import read

CLEAN = "fips,name,lon,lat,rate\n01001,Doña Ana,-86.64,32.53,9.7\n13005,Bacon,-82.45,31.55,13.25\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = gpd.GeoDataFrame(
    {
        "fips": ["01001", "13005"],
        "name": ["Doña Ana", "Bacon"],
        "lon": [-86.64, -82.45],
        "lat": [32.53, 31.55],
        "rate": [9.7, 13.25],
    },
    geometry=gpd.points_from_xy([-86.64, -82.45], [32.53, 31.55], crs=4326),
)
ROWS = [list(EXPECTED.columns[:5]), *EXPECTED.iloc[:, :5].to_numpy().tolist()]


@pytest.fixture
def load(tmp_path):
    def load(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / name, **options)

    return load


def workbook(folder, edit=None, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def cells(column):
    return [None if pd.isna(value) else value for value in column]


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "decimal commas": EUROPEAN,
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "title": "Counties\n\n" + CLEAN,
    "padded title": "Counties, 2009;;;;\n;;;;\n" + EUROPEAN,
    "comment": "# made from a, b, c, d, e\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "excel text": CLEAN.replace("01001", '="01001"'),
    "unicode minus": CLEAN.replace("-", "−"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_form_reads_as_the_clean_table(load, form):
    assert_geodataframe_equal(load(FORMS[form]), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("cp1252"), "cp1252.*Doña.*encoding="),
        ("Exported,Monday\n" + CLEAN, "Row 2.*header_row="),
        (CLEAN + "Source: BLS\n", "footnote.*row 4"),
        (CLEAN + "Total,,,,22.95\n", "row 4.*sum"),
        (CLEAN + CLEAN.splitlines()[0], "repeated header"),
        (CLEAN.replace("9.7", "9.7%").replace("13.25", "13.25 %"), "without the sign '%'"),
    ],
)
def test_doubtful_form_reads_the_same_and_warns(load, content, message):
    with pytest.warns(GeoclustWarning, match=message):
        assert_geodataframe_equal(load(content), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n ,\n", "is empty"),
        ("a,b\n", "no rows of data"),
        ("1.5,2\n3,4\n", "no header.*header_row="),
        ("a,b\n1,2\n3,4,5\n6,7\n", "more cells in row 3"),
        (CLEAN[:-14], "cut short.*3"),
        ('a,b\n1,"x\n2,y\n', "Row 2.*quote"),
        ('a,b\n1,"x\n2,"y"\n3,z\n', "Row 2.*quote"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        ("a,b\né,è\nà,".encode() + b"\x96\n", "not utf-8 text, at row 3"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a text table"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain xlsx"),
        ("<html><table></table></html>", "HTML"),
        ("a\tb\nx\t1,234\n", "'1,234'.*decimal="),
        ("lon,lat\n32.5,-96.1\n", "row 2.*swapped"),
        ("lon,lat\n1,2\n86°W,3\n", "'86°W' .row 3"),
        ("lon,long,lat\n1,2,3\n", "several columns.*x="),
        ("a,b\nPOINT (1 2),POINT (3 4)\n", "several WKT.*wkt="),
        ("id,g\n1,POINT (1 2)\n2,POINT (3\n", "not valid WKT in row 3"),
        ("id,g\n1,SRID=4326;POINT (1 2)\n2,SRID=5070;POINT (1 2)\n", "mixes the SRIDs"),
    ],
)
def test_unreadable_table_names_the_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "lon"}, "Give both"),
        ({"x": "lonn", "y": "lat"}, "Did you mean 'lon'"),
        ({"x": "lat", "y": "lon"}, "must be the longitude"),
        ({"crs": "nowhere"}, "not a known CRS"),
        ({"encoding": "klingon"}, "unknown"),
        ({"encoding": "ascii"}, "not ascii text, at row 2"),
        ({"decimal": ";"}, "must be '.' or ','"),
        ({"delimiter": "ab"}, "one character"),
        ({"header_row": 9}, "is empty"),
    ],
)
def test_bad_option_names_the_cause(load, options, message):
    with pytest.raises(InputError, match=message):
        load(CLEAN, **options)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller", "São Tomé", "Besançon"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург", "Нижний Новгород"]),
        ("cp932", ["東京都", "さいたま市", "横浜市", "つくば市"]),
    ],
)
def test_code_page_is_guessed_aloud_or_given(load, encoding, names):
    content = ("name,n\n" + "".join(f"{name},1\n" for name in names)).encode(encoding)
    assert load(content, encoding=encoding)["name"].tolist() == names
    with pytest.warns(GeoclustWarning, match="encoding="):
        assert load(content)["name"].tolist() == names


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a,v\nx,1.234\n", {}, [1.234]),
        ('a,v\nx,"1,234.5"\n', {}, [1234.5]),
        ("a;v\nx;1.234,5\n", {}, [1234.5]),
        ("a;v\nx;1 234\n", {}, [1234]),
        ("a\tv\n0,5\t1,234\n", {}, [1.234]),
        ('a,v\n0.5,"1,234"\n', {}, [1234]),
        ("a;v\nx;1.234\n", {"decimal": ","}, [1234]),
        ("a;v\nx;1.234\n", {"decimal": "."}, [1.234]),
        ("v\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("a\tv\n\t1\n\t2\n", {}, [1, 2]),
        ("a v\n1  2.5\n3 4\n", {}, [2.5, 4]),
        ("a,v\nx,12345678901234567890\n", {}, ["12345678901234567890"]),
        ("a,v\nx,NA\ny,2\nz,#DIV/0!\n", {}, [None, 2, None]),
        ("a,v\nx,yes\ny,NA\nz,\n", {}, ["yes", None, None]),
        ("a,v\nx,TRUE\ny,\nz,false\n", {}, [True, None, False]),
        ("a,v\nx,None\ny,Mild\n", {}, ["None", "Mild"]),
        ("a,v\nx,-999\ny,2\n", {"missing": -999}, [None, 2]),
        ("a,v\nx,NA\ny,Asia\n", {"missing": []}, ["NA", "Asia"]),
        ("a,b\nu,v\n1,2\n", {"header_row": 2}, [2]),
        (",v\n0,1.5\n1,2.5\n", {}, [1.5, 2.5]),
        ("Title,\na,v\nx,\ny,\nz,\nw,1\n", {}, [None, None, None, 1]),
        ("v,2019,2020\nx,1,2\n", {}, ["x"]),
    ],
)
def test_values_keep_their_meaning(load, content, options, expected):
    assert cells(load(content, **options)["v"]) == expected


@pytest.mark.parametrize(
    ("content", "expected", "message"),
    [
        ("a;v\nx;1.234\n", [1.234], "read as decimals.*decimal="),
        ("a;v\nx;1,234\n", [1.234], "read as decimals"),
        ("a;v\n0,5;1.234\n", [1234], "read as thousands"),
        ('a,v\nx,"1,234"\n', [1234], "read as thousands"),
        ("a;v\nx;1.5\ny;2,5\n", ["1.5", "2,5"], "decimal mark"),
        ("a,v\nx,1\ny,2\nz,<5\n", ["1", "2", "<5"], "'<5' .row 4"),
        ("a,v\nx,NA\ny,ZA\n", ["NA", "ZA"], "kept as a code.*missing="),
        ("a,v\nx,NA\ny,urban\n", [None, "urban"], "read as missing"),
        ("a,v\nx,-\ny,2\n", [None, 2], "read as missing"),
        ("a,v\nx,-9999\ny,2\n", [-9999, 2], "read as a number"),
        ("a,v\nx\ny,2\nz,3\n", [None, 2, 3], "fewer cells.*row 2"),
        ("v,v\n1,2\n", [1], "now 'v_2'"),
    ],
)
def test_ambiguous_values_warn(load, content, expected, message):
    with pytest.warns(GeoclustWarning, match=message):
        assert cells(load(content)["v"]) == expected


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    values=st.lists(st.floats(0, 1e30), min_size=1, max_size=5),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("|", ".")]),
)
@example(values=[0.0, 0.0, 1e-05, 0.0, 0.0], style=(";", ","))  # its commas give two equal runs
def test_floats_survive_each_dialect_exactly(tmp_path_factory, values, style):
    path = tmp_path_factory.mktemp("floats") / "table.csv"
    table = pd.DataFrame({"half": 0.5, "v": values})
    table.to_csv(path, sep=style[0], decimal=style[1], index=False)
    assert read(path)["v"].tolist() == values


def test_table_without_header_gets_numbered_columns(load):
    assert load("1,2\n", header_row=0).to_dict("list") == {"column_1": [1], "column_2": [2]}


def test_table_without_coordinates_is_a_plain_frame(load):
    assert type(load("a,b\n1,2\n")) is pd.DataFrame
    assert type(load(CLEAN, geometry=False)) is pd.DataFrame


@pytest.mark.parametrize(
    ("header", "options", "crs"),
    [
        ("LONGITUDE, Latitude ", {}, 4326),
        ("X,Y", {}, None),
        ("POINT_X,POINT_Y", {"crs": 5070}, 5070),
        ("e,n", {"x": "E", "y": "N"}, None),
    ],
)
def test_coordinates_are_found_and_rows_without_them_kept(load, header, options, crs):
    layer = load(f"{header},id\n1.5,2,a\n,3,b\n", **options)
    assert layer.geometry.tolist() == [shapely.Point(1.5, 2), None]
    assert layer.crs == crs


def test_two_pairs_of_coordinates_are_settled_by_the_crs(load):
    content = "x,y,lon,lat\n500,600,5,6\n"
    assert load(content, crs=5070).geometry[0] == shapely.Point(500, 600)
    with pytest.warns(GeoclustWarning, match="two pairs"):
        assert load(content).geometry[0] == shapely.Point(5, 6)


def test_wkt_of_any_length_is_read_with_its_srid(load):
    circle = shapely.Point(0, 0).buffer(1, quad_segs=2000)
    layer = load(f'id,Shape\n1,"SRID=5070;{shapely.to_wkt(circle, -1)}"\n2,\n')
    assert layer.geometry[0].equals_exact(circle, 1e-12)
    assert layer.geometry[1] is None
    assert layer.crs == 5070


def test_zipped_table_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "table.zip", "w") as archive:
        archive.writestr("table.csv", CLEAN)
        archive.writestr("readme.txt", "About")
    assert_geodataframe_equal(read(tmp_path / "table.zip"), EXPECTED)


def test_sheet_with_title_and_margins_reads_as_the_clean_table(tmp_path):
    rows = [["Counties"], [], *([None, *row] for row in ROWS)]
    assert_geodataframe_equal(read(workbook(tmp_path, data=rows)), EXPECTED)


def test_several_sheets_are_listed_or_chosen(tmp_path):
    path = workbook(tmp_path, old=[["a"], [1]], new=ROWS)
    with pytest.raises(InputError, match="'old', 'new'.*layer="):
        read(path)
    assert_geodataframe_equal(read(path, layer="NEW"), EXPECTED)


def test_sheet_of_notes_is_passed_over(tmp_path):
    with pytest.warns(GeoclustWarning, match="Sheet 'data'"):
        assert len(read(workbook(tmp_path, about=[["Made in May"]], data=ROWS))) == 2


def test_sheet_is_read_as_excel_shows_it(tmp_path):
    def edit(sheet):
        sheet["B2"].number_format = "00000"
        sheet.merge_cells("A2:A3")

    day = datetime.datetime(2024, 2, 1)
    rows = [
        ["state", "fips", "flag", "n", "day"],
        ["AL", 1001, True, 1, day],
        [None, 13005, None, "2"],
    ]
    table = read(workbook(tmp_path, edit, data=rows))
    expected = [["AL", "AL"], ["01001", "13005"], [True, None], [1, 2], [day, None]]
    assert [cells(table[column]) for column in table] == expected


def test_hidden_rows_are_read_with_a_warning(tmp_path):
    path = workbook(tmp_path, lambda s: setattr(s.row_dimensions[2], "hidden", True), data=ROWS)
    with pytest.warns(GeoclustWarning, match="1 hidden row"):
        assert len(read(path)) == 2


def test_formula_without_a_result_is_not_taken_for_missing(tmp_path):
    with pytest.raises(InputError, match="no saved result, in B2"):
        read(workbook(tmp_path, data=[["a", "b"], [1, "=A2+1"]]))


def test_truncated_workbook_is_refused(tmp_path, load):
    with pytest.raises(InputError, match="not a readable xlsx"):
        load(workbook(tmp_path, data=ROWS).read_bytes()[:2000], "cut.xlsx")
