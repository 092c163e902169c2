"""The conventions of single publishers and programs, kept apart from the general rules."""

from __future__ import annotations

import json
import re
from pathlib import PurePath
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, warn
from geoclust.files.names import unused
from geoclust.files.readers.dialect import sample
from geoclust.files.readers.grid import Grid, Row
from geoclust.prepare import cells

CENSUS_ROWS = re.compile(rb'(\xef\xbb\xbf)?\s*\[\s*\[\s*"')
_KEY_LABEL = re.compile(r"((geograph(y|ic|ical)|area|region|name|code|id|label) ?)+", re.IGNORECASE)
_TIME = re.compile(r"(time|years?|(time |reference )?period)?", re.IGNORECASE)
_SATSCAN = {
    ".cas": ("location", "cases", "date"),
    ".ctl": ("location", "controls", "date"),
    ".pop": ("location", "date", "population"),
    ".geo": ("location", "x", "y"),
}


def census_rows(data: bytes, name: str) -> Grid:
    """Read a JSON list of rows, as the US census's data service gives."""
    try:
        rows = [["" if c is None else str(c).strip() for c in row] for row in json.loads(data)]
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{name} is cut short, or is not a list of rows ({error}).") from error
    return Grid(dict(enumerate(rows, 1)))


def is_key_label(text: str) -> bool:
    """Tell what the US census writes under the name of a key, in its second row of names."""
    return bool(_KEY_LABEL.fullmatch(text))


def eurostat_header(header: Row, below: Row) -> Row | None:
    """Where a header's corner says "Time", of the years beside it, the row below names the keys."""
    keys, corner, years = (
        below.cells[: below.filled],
        header.cells[: below.filled],
        header.cells[below.filled :],
    )
    timed = any(corner) and all(map(_TIME.fullmatch, corner)) and any(years)
    dated = all(re.search(r"(19|20)\d\d", text) for text in years if text)
    named = all(keys) and not any(map(cells.is_number, keys))
    return header._replace(cells=keys + years) if timed and dated and named else None


def eurostat_dimensions(content: dict[str, Any]) -> dict[str, Any]:
    r"""Unpack a first column that lists several, as ``unit,sex,geo\time`` does."""
    title, column = next(iter(content.items()))
    if not isinstance(column, pa.Array) or not re.fullmatch(r"\w+(,\w+)+(\\\w+)?|\w+\\\w+", title):
        return {}
    names, parts = title.partition("\\")[0].split(","), pc.split_pattern(column, ",")
    if pc.list_value_length(parts).unique().to_pylist() != [len(names)]:
        return {}
    return {unused(name, content): pc.list_element(parts, at) for at, name in enumerate(names)}


def satscan_names(data: bytes, name: str) -> list[str] | None:
    """Name the columns of SaTScan's own files, which have no header and are parted by spaces."""
    names = _SATSCAN.get(PurePath(name).suffix.lower())
    rows = [line.split() for line in sample(data)] if names else []
    place = 2 if names == _SATSCAN[".pop"] else 1
    if not names or not rows or not all(len(r) > place and cells.is_number(r[place]) for r in rows):
        return None
    width = max(map(len, rows))
    if "x" in names and width == 3 and _are_degrees(rows):
        warn(
            f"{name} was read as SaTScan's latitude and longitude. If its coordinates are "
            f"Cartesian, set {option('crs', 'none')}."
        )
        return ["location", "latitude", "longitude"]
    more = "coordinate_{1}" if "x" in names else "covariate_{0}"
    return [*names, *(more.format(n, n + 2) for n in range(1, width))][:width]


def _are_degrees(rows: list[list[str]]) -> bool:
    number = re.compile(r"[-+]?\d+(\.\d*)?")
    if not all(len(row) == 3 and all(map(number.fullmatch, row[1:])) for row in rows):
        return False
    within = all(abs(float(row[1])) <= 90 and abs(float(row[2])) <= 180 for row in rows)
    return within and any("." in row[1] for row in rows)
