"""``--equals``, ``--above`` and ``--below``: a column becomes yes, no or missing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geoclust.errors import InputError, Notes, counted, warn
from geoclust.files.names import quoted
from geoclust.files.readers import filters
from geoclust.prepare import values


def marked(
    column: pd.Series, equals: Sequence[str], above: float | None, below: float | None
) -> pd.Series:
    """Return the answer for each row, named after the condition. A missing value has none."""
    if equals:
        yes, spellings = filters.equal(column, equals)
        known, name = yes | ~values.missing(column), f"{column.name} = {' or '.join(spellings)}"
        values.warn_of_no_data(column[~yes], "observed", "read as no", Notes())
    else:
        yes, known, name = _between(column, above, below)
    return pd.Series(pd.arrays.BooleanArray(yes, ~known), index=column.index, name=name)


def _between(
    column: pd.Series, above: float | None, below: float | None
) -> tuple[np.ndarray, np.ndarray, str]:
    if column.dtype.kind not in "iuf":
        _, distinct, found = values.sorted_cells(column.astype(object), "observed")
        if words := [distinct[key] for key in sorted(found.words)]:
            raise InputError(
                f"--above and --below need numbers, and column {column.name!r} has "
                f"{counted(len(words), 'other value')}: {quoted(words, 8)}. For categories use "
                "--equals; words that mean no value can be listed in --missing, and --decimal "
                "says what a comma is."
            )
    numbers = filters.compared(column)
    if np.isnan(numbers).all():
        raise InputError(f"Column {column.name!r} is empty.")
    yes, name = ~np.isnan(numbers), str(column.name)
    if below is not None:
        yes &= numbers < below
        name = f"{name} < {_plain(below)}"
    if above is not None:
        yes &= numbers > above
        name = f"{name} > {_plain(above)}" if below is None else f"{_plain(above)} < {name}"
    span = f"the column runs from {_plain(np.nanmin(numbers))} to {_plain(np.nanmax(numbers))}"
    if not yes.any():
        raise InputError(f"No row has {name}: {span}.")
    if yes[~np.isnan(numbers)].all():
        warn(f"Every row with a value has {name}: {span}.")
    return yes, ~np.isnan(numbers), name


def _plain(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
