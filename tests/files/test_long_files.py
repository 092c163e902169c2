"""Judging one cell of each form gives just the result and the warnings of judging them all."""

import random
import warnings
from unittest import mock

import pytest

import geoclust
from geoclust.files.readers import cell_groups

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


@pytest.mark.parametrize("seed", range(60))
def test_grouping_cells_by_their_form_changes_nothing(tmp_path, seed):
    path, (content, options) = tmp_path / "t.csv", made_up(seed)
    path.write_bytes(content)
    quick = outcome(path, options)
    with mock.patch.object(cell_groups, "by_form", return_value=None):
        assert outcome(path, options) == quick


def test_a_long_table_with_a_total_is_not_read_cell_by_cell(tmp_path):
    rows = "".join(f"{n:05},Tract {n:03},{n}\n" for n in range(2000))
    (tmp_path / "t.csv").write_text(f"fips,name,cases\n{rows}Total,,{sum(range(2000))}\n")
    with (
        mock.patch.object(cell_groups, "by_value", side_effect=AssertionError),
        pytest.warns(geoclust.GeoclustWarning, match="the sum of other rows"),
    ):
        table = geoclust.read(tmp_path / "t.csv")
    assert (len(table), table.iloc[1001].tolist()) == (2000, ["01001", "Tract 1001", 1001])
