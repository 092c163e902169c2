"""The table is found among titles, labels, totals and notes. All the figures are made up."""

import csv
import io
import json
import random
import shutil
import zipfile

import openpyxl
import pandas as pd
import pyogrio
import pytest

from tests.reference import DATA

TITLES = {
    "none": [],
    "title": [["Deaths by county, 2020"]],
    "lines": [["Population 1 2"], ["Frequency: Annual"], ["Geography: Canada, Province"], []],
    "pairs": [["Dataset:", "Unemployment [t10]"], ["Last updated:", "27/04/2023"], []],
    "choices": [["Deaths"], ["Year", 2020], ["Sex", "Total"], []],
}
NUMBERED = [[n, f'The class "Other", which is small, holds {n}, and more.'] for n in range(1, 60)]
NOTES = {
    "none": [],
    "source": [["Source: Office of statistics, 2021"]],
    "settings": [["---"], ["Query Parameters:"], *([f"Item {n}: All, 2020"] for n in range(70))],
    "numbered": [[], ["Footnotes:"], *NUMBERED],
    "numbered, with no heading": NUMBERED,
    "sentences": [['Rates are per 100,000 people, and are "age-adjusted".']] * 80,
    "legend": [[], ["Special value"], [":", "not available"], ["u", "low reliability"]],
    "legend with a header": [[], ["Symbol", "Meaning"], ["x", "suppressed"]],
    "stars": [["* Provisional"], ["** Revised, 2020"]],
    "symbols": [["- Represents zero"], ["(X) Not applicable"], ["N.A. = not available"]],
    "date": [[], ["SOURCE: Office"], ["April 21, 2017"]],
    "pairs": [[], ["Extracted on", "2024-01-03"], ["Version", 2]],
    "link": [["https://example.org/t?years=2019,a,b,c,d,e,f,g"]],
}
KEYS = ("{:05}", "1{:03}", "0500000US{:05}", "AT{:03}", "Saint John {}")
FORMS = ("commas", "quoted", "padded", "unquoted notes", "tabs", "semicolons", "xlsx")


def download(r):
    """Return the rows down to the notes, the header, and the values that the table holds."""
    key, width, named = r.choice(KEYS), r.choice([1, 2, 4]), r.choice([[], ["Ada County, ID"]])
    gap = r.choice(["", "Suppressed", ":", "..", "x", "(X)", "-", "NA"])
    flag = r.choice(["", " u", " (Unreliable)", "E", "*"])
    number = r.choice([lambda: r.randint(10, 900), lambda: r.randint(10, 900) / 4])
    values = [[number() if r.random() < 0.8 else None for _ in range(width)] for _ in range(25)]
    rows = [
        [key.format(n), *named, *(r.choice([v, v, f"{v}{flag}"]) if v else gap for v in row)]
        for n, row in enumerate(values, 1)
    ]
    blank = [""] * len(named)
    header = ["code", *["name"] * len(named), *(f"{2018 + n}" for n in range(width))]
    labels = ["Geography", *["Area Name"] * len(named), *["Estimate!!Total"] * width]
    labels = r.choice([[], [labels], [["", *blank, *["Percent"] * width]]])
    sums = [sum(filter(None, column)) for column in zip(*values, strict=True)]
    total = r.choice([[], [["Total", *blank, *sums]]])
    title = r.choice(list(TITLES.values()))
    return [*title, header, *labels, *rows, *total], header, values


def save(folder, form, rows, notes, width):
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows + notes:
            book.active.append(row)
        book.save(folder / "t.xlsx")
        return "t.xlsx"
    text = io.StringIO()
    delimiter = {"tabs": "\t", "semicolons": ";"}.get(form, ",")
    writer = csv.writer(text, delimiter=delimiter, quoting=int(form == "quoted"))
    for row in rows if form == "unquoted notes" else rows + notes:
        writer.writerow(row + [""] * (width - len(row)) * (form == "padded"))
    if form == "unquoted notes":
        text.writelines(",".join(map(str, row)) + "\r\n" for row in notes)
    (folder / "t.csv").write_bytes(text.getvalue().encode())
    return "t.csv"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("notes", NOTES)
def test_the_values_survive_whatever_stands_round_them(tmp_path, heard, notes, form):
    r = random.Random(notes + form)
    for _ in range(3):
        rows, header, values = download(r)
        table, said = heard(None, save(tmp_path, form, rows, NOTES[notes], len(header)))
        assert list(table) == header
        found = table.iloc[:, -len(values[0]) :].astype(float).reset_index(drop=True)
        assert found.equals(pd.DataFrame(values, columns=found.columns, dtype=float))
        assert said.count("as not data") == (
            len(rows) - rows.index(header) + len(NOTES[notes]) > 26
        )


def test_subtotals_and_notes_that_outnumber_the_data_get_one_warning(heard):
    lines = ['"Notes"\t"State"\t"Year"\tDeaths']
    for state in "AB":
        lines += [f'\t"{state}"\t"{year}"\t{year - 2000}' for year in (2019, 2020)]
        lines += [f'"Total"\t"{state}"\t\t39']
    table, said = heard([*lines, '"Total"\t\t\t78', '"---"', *['"Setting: All"'] * 60], "t.xls")
    assert table["Deaths"].tolist() == [19, 20, 19, 20]
    assert said.startswith("Left out 64 rows")
    assert "\n" not in said


def test_a_category_called_total_is_data(heard):
    rows = [f"{sex},AT1{n},{n}" for sex in ("Male", "Female", "Total") for n in range(5)]
    table, said = heard(["sex,geo,v", *rows])
    assert (len(table), said) == (15, "")


@pytest.mark.parametrize(
    "last",
    [
        "Prince of Wales-Hyder Census Area,,",
        "Lake of the Woods County,Suppressed,Suppressed",
        "All other counties,45,3",
        "Total Lake,45,3",
    ],
)
@pytest.mark.parametrize("key", ["Ada {}", "0100{}"])
def test_an_odd_last_row_of_data_is_kept(heard, key, last):
    rows = [f"{key.format(n)},{n}.5,{n}" for n in range(8)]
    assert len(heard(["unit,a,b", *rows, last])[0]) == 9


@pytest.mark.parametrize("key", ["https://example.org/{}", "urn:x:{}", "12:0{}"])
def test_keys_may_hold_what_notes_do(heard, key):
    rows = [f"{key.format(n)},{2000 if n == 2 else n if n % 3 else ''}" for n in range(10)]
    table, said = heard(["id,v", *rows])
    assert (len(table), said) == (10, "")


def test_data_goes_on_after_an_empty_row(heard):
    table, said = heard(["name,v", "A,1", "B,2", "C,3", "D,4", "", "E,5", "", "F,6"])
    assert (table["v"].sum(), said) == (21, "")


def test_labels_above_codes_are_left_out_of_a_table_with_no_numbers(heard):
    rows = [f"0500000US0100{n},{'urban' if n % 2 else 'rural'}" for n in range(9)]
    assert set(heard(["GEO_ID,class", "Geography,Urban class", *rows])[0]["class"]) == {
        "urban",
        "rural",
    }


@pytest.mark.parametrize(
    ("top", "header"),
    [
        ([",State,County,", "Code,Code,Code,Rate"], ["Code", "State Code", "County Code", "Rate"]),
        ([",Canada,Canada,Canada", "Place,2021,2022,2023"], ["Place", "2021", "2022", "2023"]),
        (["Title,,,", ",2021,2022,2023", "Alabama,,,"], ["column_1", "2021", "2022", "2023"]),
        (["TIME,2021,2022,2023", "GEO,,,"], ["GEO", "2021", "2022", "2023"]),
    ],
)
def test_a_header_of_several_rows_names_each_column(heard, top, header):
    table, _ = heard([*top, *(f"Ada {n},{n},{n},{n}.5" for n in range(9))])
    assert (list(table), table.iloc[:, 3].sum()) == (header, 40.5)


def test_a_printed_table_is_read_between_its_rules(heard):
    rows = [f" CN0100{n} |  01 | Ada County, AL | 2.{n}" for n in range(9)]
    table, _ = heard(["By county", "-" * 40, "Code|State|Name|Rate", "-" * 40, *rows, "-" * 40])
    assert table["Rate"].tolist() == [(20 + n) / 10 for n in range(9)]


@pytest.mark.parametrize("size", [60, 900])
@pytest.mark.parametrize(
    "places",
    [
        {5: '"North wood', 45: 'pool depth 12"'},
        {5: '"North wood', 6: 'pool 12"'},
        {5: '"Big" farm', 30: '"', 31: '"', 40: "12°30'15\"S"},
    ],
)
def test_a_stray_quote_among_tabs_is_a_character(heard, places, size):
    expected = [places.get(n - size // 2 + 30, "meadow") for n in range(size)]
    rows = [f"{n}\t{place}\t{n}.5" for n, place in enumerate(expected)]
    table, said = heard(["id\tlocality\tdepth", *rows])
    assert (table["locality"].tolist(), said) == (expected, "")


def test_a_first_column_of_several_dimensions_is_unpacked(heard):
    table, _ = heard(["unit,geo\\time\t2019 ", "PC,AT11\t6.4 ", "PC,AT12\t5.1 "], where="geo=AT12")
    assert table[["unit", "2019"]].to_numpy().tolist() == [["PC", 5.1]]


def test_a_json_list_of_rows_is_a_table(heard):
    rows = [["NAME", "B1", "state"], ["Ada", "50", "01"], ["Bacon", None, "02"]]
    table, _ = heard([json.dumps(rows)], "t.json")
    assert (table["B1"].sum(), table["state"].tolist()) == (50, ["01", "02"])


def test_a_download_is_read_without_the_files_that_describe_it(tmp_path, heard):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("B1-Data.csv", "code,v\n1,2\n")
        archive.writestr("B1-Column-Metadata.csv", "a,b\nc,d\n")
    assert list(heard(None, "t.zip")[0]) == ["code", "v"]


def test_xls_is_read_as_text_would_be(tmp_path, heard):
    shutil.copy(DATA / "rates.xls", tmp_path)
    table, said = heard(None, "rates.xls")
    assert table.iloc[0].tolist() == ["01001", "Doña Ana", 12, 9.7, pd.Timestamp("2020-01-31")]
    assert (table["rate"].tolist(), table["count"].dtype) == ([9.7, 6.4, 13.25], "Int64")
    assert "footnotes in row 8" in said


def test_ods_is_read_as_text_would_be(tmp_path, heard):
    written = pd.DataFrame({"fips": ["01001", "01003"], "count": [3, -999], "rate": ["6.4 u", "2"]})
    pyogrio.write_dataframe(written, tmp_path / "t.ods", driver="ODS")
    table, _ = heard(None, "t.ods", missing=-999)
    assert table.fillna(0).to_numpy().tolist() == [["01001", 3, 6.4], ["01003", 0, 2]]
