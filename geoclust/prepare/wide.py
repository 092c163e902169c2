"""Finds the counts of a table that has one column for each date."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import pandas as pd

from geoclust.prepare.dates import spells_a_date
from geoclust.prepare.lookup import attribute_names, caseless

_FEWEST = 3
_STEM_ENDS = re.compile(r"^|(?<=[^\W\d])(?=\d)|(?<=[\W_])")


def dated_columns(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return the columns named by dates, such as ``cases_2019``, by their stem and their date."""
    stems: dict[str, dict[str, Any]] = defaultdict(dict)
    for name in attribute_names(table):
        text = str(name).strip()
        cuts = (found.start() for found in _STEM_ENDS.finditer(text))
        if (cut := next((cut for cut in cuts if spells_a_date(text[cut:])), None)) is not None:
            stems[caseless(text[:cut].rstrip("_-. "))][text[cut:]] = name
    return {stem: own for stem, own in stems.items() if len(own) >= _FEWEST}


def stacked(table: pd.DataFrame, columns: list[Any], name: str) -> pd.Series:
    """Return these columns one after another. Each value keeps the label of its row."""
    return pd.concat([table[column] for column in columns]).rename(name)
