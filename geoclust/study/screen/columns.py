"""Chooses the columns to screen when none are named."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, listing
from geoclust.prepare import values
from geoclust.prepare.lookup import attribute_names, caseless

# Codes and coordinates follow the map by design, so a test of them would only mislead.
_NOT_DATA = re.compile(
    r"(.*[_ .])?(f?id|gid|oid|objectid|geoid|fips|zip|zcta|postcode|code|key|index|\w*fp)\d*"
    r"|(.*[_ .])?(lon|long|lng|lat|longitude|latitude|easting|northing)|x|y|intptl(at|on)\d*"
    r"|shape[_ .]\w+"
)
_MOST_CATEGORIES = 30


def testable(frame: pd.DataFrame, taken: Collection[Any], counts: bool, notes: Notes) -> list[Any]:
    """Return the columns that hold data and are not ``taken`` for another role."""
    names = [name for name in attribute_names(frame) if name not in taken]
    chosen = [name for name in names if _holds_data(frame[name], counts)]
    if not chosen:
        raise InputError(
            f"No column looks like {'counts' if counts else 'data'} to test. Name some with "
            f"{option('columns')}; the layer has {listing(map(repr, names), 15) or 'no others'}."
        )
    if others := [name for name in names if name not in chosen]:
        reason = "are not counts" if counts else "never vary"
        notes.add(
            f"Left out the columns that hold codes, names, dates or coordinates, or that {reason}: "
            f"{listing(map(repr, others), 15)}. To test one, name it with {option('columns')}."
        )
    return chosen


def _holds_data(series: Any, counts: bool) -> bool:
    if series.ndim > 1 or _NOT_DATA.fullmatch(caseless(series.name)):
        return False
    present = series.dropna()
    if present.dtype.kind in "iuf":
        return present.nunique() > 1 and not (counts and (present % 1 > 0).any())
    if present.dtype.kind in "mM":
        return False
    text = present.astype(str)
    distinct = text.nunique()
    if values.is_marked_numbers(series) or _are_numbers(text):
        return distinct > 1
    return not counts and 1 < distinct <= min(_MOST_CATEGORIES, len(present) / 2)


def _are_numbers(text: pd.Series) -> bool:
    """Tell numbers that a join brought as text from codes, some of which start with a zero."""
    cells = text.unique()
    coded = any(re.match(r"0\d", cell) for cell in cells)
    return not coded and pd.notna(pd.to_numeric(cells, errors="coerce")).mean() > 0.5
