"""Stata's files, and the names of other statistical packages' formats."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from geoclust.errors import InputError
from geoclust.files.gdal import reported

_START = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00")
_OTHERS = {
    **dict.fromkeys((".sav", ".zsav", ".por"), "SPSS"),
    **dict.fromkeys((".sas7bdat", ".xpt"), "SAS"),
    **dict.fromkeys((".rds", ".rdata", ".rda"), "R"),
}


def is_stata(path: Path, head: bytes) -> bool:
    """Tell Stata's format by its first bytes, and refuse those of the other packages by name."""
    if package := _OTHERS.get(path.suffix.lower()):
        raise InputError(
            f"{path.name} is a file of {package}, which geoclust does not read. Export it as CSV."
        )
    return bool(_START.match(head))


def read(path: Path) -> pd.DataFrame:
    """Read a .dta file. A column whose values all have labels becomes those labels."""
    advice = "Copy it again, or export it from Stata as CSV."
    with reported(path.name, "could not be read as a Stata file", advice):
        with pd.read_stata(
            path, convert_categoricals=False, preserve_dtypes=False, iterator=True
        ) as reader:
            frame = reader.read()
        for name, column in frame.items():
            if column.dtype.kind == "O":
                frame[name] = column.mask(column == "")
        return frame.assign(**_labelled(path))


def _labelled(path: Path) -> dict[str, pd.Series]:
    try:
        labelled = pd.read_stata(path).select_dtypes("category")
    except ValueError:  # Two values share a label.
        return {}
    return {
        name: column.cat.as_unordered()
        for name, column in labelled.items()
        if all(isinstance(label, str) for label in column.cat.categories)
    }
