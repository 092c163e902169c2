"""Finds what a reader can know a unit by: its name and region, its code, or where it lies."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geoclust.prepare.lookup import attribute_names, caseless
from geoclust.results.alike import distinct

# Each list goes from the surest sign of such a column to the weakest.
_NAMES = (
    r"name|naam|nom|nome|nombre|navn|namn|nazwa",
    r".*name.*|.*(naam|[\d_ ]nm)|nom(bre|e)?[_ ].*",
    r"county|municipality|district|parish|ward|city|town|place|region|province|state|country|label",
    r"precinct|borough|neighbou?rhood|suburb|village|commune|gemeinde|gemeente|municipio|address",
)
_REGIONS = tuple(
    rf"(.*[_ .])?({words})([_ .].*|name|abbr|fp\d*)?"
    for words in (
        "state|stusps|stabbr|st|province|prov|provincie|provincia|estado|uf|bundesland|canton",
        "county|d[eé]partement|department|prefecture|district|borough|kreis|name_1|adm1",
        "region|country|nation|municipality|city|town|name_0|adm0",
    )
)
_CODES = (
    r"(.*[_ ])?(fips|geoid|gisjoin|ags|insee|nuts_id|zip|zcta\w*|postcode|tract\w*)\d*",
    r".*code|.*\d\dcd|(.*[_ ])?(cd|id|key)|parcel|apn|pin|beat|zone|precinct|ward|district",
)
_US_STATES = dict(  # by the first two digits of a FIPS code
    re.findall(
        r"(\d\d)(\w\w)",
        "01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL 18IN 19IA 20KS 21KY "
        "22LA 23ME 24MD 25MA 26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC 38ND 39OH "
        "40OK 41OR 42PA 44RI 45SC 46SD 47TN 48TX 49UT 50VT 51VA 53WA 54WV 55WI 56WY 60AS 66GU 69MP "
        "72PR 78VI",
    )
)
_COMPASS = (
    *("south-west", "south", "south-east"),
    *("west", "centre", "east"),
    *("north-west", "north", "north-east"),
)
_PAGE = (  # where the top of the map need not be north
    *("lower left", "lower middle", "lower right"),
    *("middle left", "centre", "middle right"),
    *("upper left", "upper middle", "upper right"),
)


def name_columns(table: pd.DataFrame, given: pd.Series | None = None) -> dict[str, Any]:
    """Return the ``names``, ``regions`` and ``codes`` of the rows, each a Series or ``None``."""
    rows = np.arange(len(table))
    if any(_fits(name, _NAMES + _REGIONS + _CODES) for name in attribute_names(table)):
        with suppress(AttributeError):  # the table has no geometry
            rows = distinct(np.asarray(table.geometry.array, dtype=object))
    names = _most_varied(table, rows, _NAMES, ("string",)) if given is None else given
    codes = None
    if names is None or names.isna().any():
        codes = _most_varied(table, rows, _CODES, ("string", "integer"))
    found = {"names": names, "regions": _regions(table, rows, names), "codes": codes}
    return {key: None if column is None else column.copy() for key, column in found.items()}


def _fits(name: Any, patterns: Sequence[str]) -> bool:
    return any(re.fullmatch(pattern, caseless(name)) for pattern in patterns)


def _columns(table: pd.DataFrame, pattern: str, kinds: Sequence[str]) -> Iterator[pd.Series]:
    for name in attribute_names(table):
        if _fits(name, [pattern]) and (column := table[name]).ndim == 1:
            values = column.cat.categories if column.dtype == "category" else column
            if pd.api.types.infer_dtype(values) in kinds:
                yield column


def _most_varied(
    table: pd.DataFrame, rows: np.ndarray, patterns: Sequence[str], kinds: Sequence[str]
) -> pd.Series | None:
    """Return a column that mostly differs from unit to unit."""
    for pattern in patterns:
        found = [(one.iloc[rows].nunique(), one) for one in _columns(table, pattern, kinds)]
        count, best = max(found, key=lambda pair: pair[0], default=(0, None))
        if 2 * count > len(rows):
            return best
    return None


def _regions(table: pd.DataFrame, rows: np.ndarray, names: pd.Series | None) -> pd.Series | None:
    """Return the column of states, or the like, that best tells units of one name apart."""
    own = np.zeros(len(rows), int) if names is None else pd.factorize(names.iloc[rows].map(str))[0]
    best, most = None, (0, False)
    for column in (one for words in _REGIONS for one in _columns(table, words, ("string",))):
        codes, regions = pd.factorize(column.iloc[rows])
        if 1 < len(regions) <= 0.75 * len(rows) and column.name != getattr(names, "name", None):
            told_apart = 1 if names is None else len(pd.unique(own * (len(regions) + 1) + codes))
            in_words = not all(region.isdigit() for region in regions)
            if (told_apart, in_words) > most:
                best = column if in_words else f"{column.name} " + column.astype("string")
                most = told_apart, in_words
    return _us_states(table) if best is None else best


def _us_states(table: pd.DataFrame) -> pd.Series | None:
    """Return the states of US counties that have only their FIPS code."""
    for column in _columns(table, r"(.*[_ ])?fips(_?code)?", ("string", "integer")):
        codes = [text_of(code) for code in column.dropna().unique()]
        states = {code: _US_STATES.get(code.zfill(5)[:2]) for code in codes}
        if (
            all(len(code) in (4, 5) and states[code] for code in codes)
            and len({*states.values()}) > 1
        ):
            return column.astype(object).map(text_of).map(states)
    return None


def text_of(value: Any) -> str:
    """Return a name on one line, or nothing if it is missing."""
    missing = pd.api.types.is_scalar(value) and pd.isna(value)
    return "" if missing else " ".join(str(value).split())


def label_text(index: pd.Index, row: int) -> str:
    """Return an index label that says something, as text or a named number does."""
    label = index[row]
    if isinstance(label, tuple):
        return f"({', '.join(map(str, label))})"
    if isinstance(label, str):
        return text_of(label)
    return "" if index.name is None else f"{index.name} {label}"


def locations(
    coords: np.ndarray, crs: CRS | None, extent: np.ndarray, n: int
) -> tuple[list[str], list[str]]:
    """Return planar points as coordinates that tell ``n`` units apart, and their parts of the map.

    Latitude comes first, so that a reader can paste the coordinates into a web map.
    """
    size = extent[2:] - extent[:2]
    size = np.maximum(size, size.max() / 3) if size.any() else np.ones(2)  # a strip has no sides
    thirds = np.clip(3 * (coords - (extent[:2] + extent[2:] - size) / 2) // size, 0, 2)
    ninths = (np.nan_to_num(thirds) @ [1, 3]).astype(int).tolist()
    step = size.max() / np.sqrt(n)
    if crs is not None:
        with suppress(ProjError):  # a local grid has no place on the globe
            lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*coords.T.tolist())
            if np.isfinite([lon, lat]).all():
                metres = step * crs.axis_info[0].unit_conversion_factor
                digits = int(np.clip(np.ceil(np.log10(3e5 / metres)), 1, 6))
                return [
                    f"{abs(y):.{digits}f}°{'NS'[y < 0]} {abs(x):.{digits}f}°{'EW'[x < 0]}"
                    for x, y in zip(lon, lat, strict=True)
                ], [
                    (_COMPASS if abs(y) < 75 else _PAGE)[ninth]
                    for y, ninth in zip(lat, ninths, strict=True)
                ]
    digits = int(np.clip(np.ceil(np.log10(3 / step)), 0, 12))
    texts = [f"({x:z.{digits}f}, {y:z.{digits}f})" for x, y in coords.tolist()]
    return texts, [_PAGE[ninth] for ninth in ninths]
