"""A long table is read in bulk, with just the result and the warnings of the careful path."""

import random
import warnings
from unittest import mock

import pytest

import geoclust
from geoclust.files.readers import bulk, plain_columns
from geoclust.files.readers.columns import Style

COLUMNS = {
    "whole": lambda r: str(r.randint(-50, 900)),
    "sparse": lambda r: r.choice(["", "NA", "7", "12"]),
    "decimal": lambda r: f"{r.uniform(-9, 99):.2f}",
    "thousandths": lambda r: f"{r.uniform(1, 99):.3f}",
    "code": lambda r: f"{r.randint(1, 60000):05}",
    "class": lambda r: r.choice(["urban", "rural", ""]),
    "name": lambda r: f"{r.choice(['Saint', 'Doña', 'Tract'])} {r.randint(0, 999):03}",
    "sex": lambda r: r.choice(["Male", "Female", "Total"]),
    "date": lambda r: f"{r.randint(1990, 2030)}-{r.randint(1, 12):02}-{r.randint(1, 28):02}",
    "answer": lambda r: r.choice(["True", "False"]),
}
ODD_CELLS = [
    *("", " ", "007", " 07", '"08"', "0x1F", "1.0", "1.", ".5", "+5", "-0", "1e3", "1e999", "inf"),
    *("nan", "NAN", "NA", "N/A", "null", "#N/A", "-999", "-999.00", "9" * 16, "9" * 20, "1 234"),
    *("6.4 u", "x", ":", "12%", "Total", "----", "true", "１２", "e\u0301", "\u00a0a", '="01"'),
    *('"a, b"', '"1,5"', '"open', 'a "b"', '"a\nb"', ' "a"', "1\r2", "\n", "a\tb", "c0", "\\N"),
]


def made_up(seed):
    r = random.Random(seed)
    delimiter, kinds = r.choice(",,;\t"), r.choices(list(COLUMNS), k=r.randint(1, 4))
    rows = [[COLUMNS[kind](r) for kind in kinds] for _ in range(540)]
    if delimiter == ";" and r.random() < 0.7:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    for _ in range(r.choice([0, 1, 1, 1, 2])):
        row = rows[r.choice([5, 299, 310, 320, 339, 530])]
        row[r.randrange(len(kinds))] = r.choice(ODD_CELLS)
    lines = [delimiter.join(row) for row in ([f"c{n}" for n in range(len(kinds))], *rows)]
    lines += r.choice([[], [], ["", "Source: made up"]])
    options = r.choice([{}, {}, {}, {"missing": [-999, "x"]}, {"missing": 7}, {"decimal": ","}])
    return r.choice(["\n", "\r\n"]).join(lines).encode(), options


def outcome(path, options):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            frame = geoclust.read(path, **options)
        except geoclust.InputError as error:
            return str(error)
    return frame.dtypes.tolist(), frame.to_csv(), [str(one.message) for one in heard]


def assert_same_both_ways(path, seed):
    content, options = made_up(seed)
    path.write_bytes(content)
    quick = outcome(path, options)
    with (
        mock.patch.object(bulk, "read", return_value=None),
        mock.patch.object(plain_columns, "read", return_value=None),
    ):
        assert outcome(path, options) == quick


@pytest.mark.parametrize("seed", range(60))
def test_the_short_cuts_change_nothing(tmp_path, seed):
    assert_same_both_ways(tmp_path / "t.csv", seed)


def test_a_clean_table_is_not_read_cell_by_cell(tmp_path):
    rows = "".join(f"{n},{n:05},Tract {n:03},{n / 8}\n" for n in range(2000))
    (tmp_path / "t.csv").write_text(f"id,fips,name,rate\n{rows}")
    with mock.patch("geoclust.files.readers.columns._Column", side_effect=AssertionError):
        table = geoclust.read(tmp_path / "t.csv")
    assert table.iloc[1001].tolist() == [1001, "01001", "Tract 1001", 125.125]


def test_a_class_called_total_does_not_leave_the_short_cut():
    rows = "".join(
        f"{'Total' if n % 2 else 'Male'},{'u' * (n % 9 == 0)},{n}\n" for n in range(2000)
    )
    found = bulk.read(f"sex,flag,v\n{rows}".encode(), ",", Style("t.csv"), None)
    assert len(found[2]) == 2000
