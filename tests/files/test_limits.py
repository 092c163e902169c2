"""Files beyond the limits are refused at once, and a lean pyarrow is enough."""

import gzip
import struct
import zipfile

import pandas as pd
import pyarrow.compute as pc
import pytest

import geoclust
from geoclust import InputError
from geoclust.files import join
from geoclust.files.readers import limits


def test_packed_text_is_refused_when_it_passes_the_limit(tmp_path, monkeypatch):
    monkeypatch.setitem(limits._LIMITS, "text", ("bytes of text", 10**6, 5))
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"id,v\n" + b"1,2\n" * 10**6))
    with pytest.raises(InputError, match="too large: it has over 1,000,000 bytes"):
        geoclust.read(tmp_path / "a.csv.gz")


def test_too_many_columns_are_refused(heard):
    with pytest.raises(InputError, match="over 50,000 columns"):
        heard(["a," * 50_001 + "a", "1," * 50_001 + "1"], delimiter=",")


def test_deeply_nested_text_is_refused(heard):
    nested = "GEOMETRYCOLLECTION(" * 50_000 + "POINT(1 2)" + ")" * 50_000
    with pytest.raises(InputError, match="nested more than 100 levels"):
        heard(["id,wkt", f'1,"{nested}"', "2,POINT(1 1)"])


@pytest.mark.parametrize(("levels", "deep"), [(99, False), (101, True)])
def test_the_nesting_of_binary_geometry_is_counted(levels, deep):
    wkb = struct.pack("<BII", 1, 7, 1) * levels + struct.pack("<BIdd", 1, 1, 0, 0)
    assert limits.wkb_is_too_deep(wkb) == deep


def test_a_stray_cell_a_million_rows_down_is_refused(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    gap = '<table:table-cell table:number-columns-repeated="60"/>'
    rows = row(1, cell) + row(1_048_000, gap) + row(1, gap + cell)
    space = "urn:oasis:names:tc:opendocument:xmlns:"
    spaces = " ".join(f'xmlns:{name}="{space}{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("content.xml", f"<a {spaces}><table:table>{rows}</table:table></a>")
    with pytest.raises(InputError, match="nearly empty, but reaches row 1,048,002"):
        geoclust.read(tmp_path / "a.ods")


def test_pyarrow_needs_no_regular_expressions(heard, monkeypatch):
    for name in dir(pc):
        if "_regex" in name or name == "match_like":  # which QGIS for Windows lacks
            monkeypatch.delattr(pc, name)
    table, _ = heard(["code;rate;name", *(f"{n:04};{n},5;Town {n}" for n in range(3000))])
    assert join(pd.DataFrame({"code": range(3000)}), table, "code")["rate"][7] == 7.5
