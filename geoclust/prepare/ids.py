"""Matches the ids of weights to a frame's rows: by its index, or by one of its columns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import Remedy
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import keys

REBUILD = Remedy(
    "Build the weights again from this very frame, with use_index=True.",
    "Build the weights again from this very file, and name its id column in their first line.",
)


def _counts_from_zero(labels: pd.Index) -> bool:
    """Tell whether the labels are 0 to n - 1, in any order."""
    if labels.inferred_type != "integer" or not labels.is_unique:
        return False
    return bool(labels.min() == 0 and labels.max() == len(labels) - 1)


def _positions(ids: pd.Index, labels: pd.Index) -> np.ndarray:
    if labels.nlevels != ids.nlevels:
        ids, labels = ids.to_flat_index(), labels.to_flat_index()
    return ids.get_indexer(labels)


def match(ids: pd.Index, table: pd.DataFrame, notes: Notes) -> np.ndarray:
    """Return the place among the ids of each row of the table."""
    index, numbered = table.index, _counts_from_zero(ids)
    if ids.equals(index):
        return np.arange(len(ids))
    if numbered and len(ids) == len(index):
        if not _counts_from_zero(index):
            notes.add("The weights' ids are row numbers, and were matched to the rows by position.")
            return np.argsort(ids.to_numpy())
        if ids.is_monotonic_increasing:
            raise InputError(
                f"The weights have the ids 0 to {len(ids) - 1:,}, and the index holds the same "
                "numbers in another order, so it is ambiguous whether the ids are positions or "
                f"labels. {REBUILD()} If it was sorted after they were built, sort_index() also "
                "undoes that."
            )
    elif numbered and _counts_from_zero(index):
        raise InputError(
            f"The weights are for {counted(len(ids), 'unit')} and the frame has "
            f"{counted(len(index), 'row')}, both numbered from 0, so they do not match. {REBUILD()}"
        )

    found = _positions(ids, index)
    usable = index.is_unique and (found >= 0).all()
    if usable and len(ids) == len(index):
        return found
    # libpysal's ids= takes the ids from a column, which need not be the index.
    for name, places in () if numbered else _id_columns(ids, table):
        if not usable:
            notes.add(f"Matched the weights' ids to the column {name!r}.")
            found, usable = places, True
        elif (places != found).any():
            raise InputError(
                f"The weights' ids fit the column {name!r}, but also the index or another "
                f"column, so the match is ambiguous. {REBUILD()}"
            )
    if not usable and not numbered and (loose := _by_spelling(ids, table, notes)) is not None:
        found, usable = loose, True
    if not usable:
        fault = (
            f"the index has duplicates ({listing(index[index.duplicated()].unique())})"
            if (found >= 0).all()
            else f"lack {counted((found < 0).sum(), 'row')} of it ({listing(index[found < 0])})"
        )
        raise InputError(
            f"The weights do not match the index: they have {counted(len(ids), 'id')} "
            f"({listing(map(repr, ids[:3].tolist()))}, ...), and {fault}. {REBUILD()}"
        )
    _warn_of_spare(ids, found, notes)
    return found


def match_listed(
    ids: pd.Index, column: str | None, islands: int, table: pd.DataFrame, notes: Notes
) -> np.ndarray:
    """Match the ids of a file, which may name their ``column`` and leave ``islands`` unlisted.

    Those get the place -1.
    """
    named = [name for name in table.columns if column and keys.folded(name) == keys.folded(column)]
    found = _by_spelling(ids, table, notes, islands, named)
    if found is None:
        tried = f"the column {named[0]!r}" if named else "any column, or the row numbers"
        raise InputError(
            f"The weights' {counted(len(ids), 'id')} ({listing(ids, 3)}) do not match {tried}: "
            f"each of the {len(table):,} rows needs an id of its own among them. {REBUILD()}"
        )
    _warn_of_spare(ids, found, notes)
    return found


def _warn_of_spare(ids: pd.Index, found: np.ndarray, notes: Notes) -> None:
    if len(absent := ids.delete(found[found >= 0])):
        notes.warn(
            f"The weights hold {counted(len(absent), 'id')} that the frame lacks "
            f"({listing(absent)}). The rest were matched by id, and links to these were left out."
        )


def _by_spelling(
    ids: pd.Index, table: pd.DataFrame, notes: Notes, islands: int = 0, named: Any = ()
) -> np.ndarray | None:
    """Match ids as a join matches keys, so that the text "1001" of a file is the number 1001."""
    theirs, size = keys.spelled(ids), len(ids) + islands

    def places(values: Any) -> np.ndarray | None:
        texts = pd.Index(keys.spelled(values))
        if not texts.is_unique:
            return None
        ours, known = map(pd.Index, keys.comparable(list(texts), theirs))
        found = known.get_indexer(ours) if known.is_unique else np.full(len(ours), -1)
        return found if (found < 0).sum() <= min(islands, len(found) - 1) else None

    def could_be(column: pd.Series) -> bool:
        plain = column.dtype.name != "geometry" and column.dtype.kind in "iufO"
        return plain and not (column.dtype.kind == "f" and (column.head(50) % 1 > 0).any())

    candidates = {
        f"the column {name!r}": column
        for name, column in table.items()
        if (name in named if named else could_be(column))
    }
    # Files without an id column number the rows, from 0 or from 1.
    numbers = [int(text) for text in theirs if text.isdecimal()]
    by_row = len(numbers) == len(ids) and max(numbers, default=size + 1) <= size
    by_row = by_row and table.index.inferred_type == "integer"
    from_one = by_row and min(numbers) > 0
    if not named and not (from_one and table.index.max() < size):
        candidates["the index"] = table.index
    fits = {name: found for name, one in candidates.items() if (found := places(one)) is not None}
    if not fits and not named and from_one and (found := places(table.index + 1)) is not None:
        fits["the row numbers, from 1"] = found
    # Weights list their units in the order of the rows that they were built from.
    ordered = {name: at for name, at in fits.items() if (np.diff(at[at >= 0]) > 0).all()}
    fits = ordered or fits
    if len({found.tobytes() for found in fits.values()}) > 1:
        raise InputError(
            f"The weights' ids fit {' and '.join(fits)}, so the match is ambiguous. {REBUILD()}"
        )
    for name, found in fits.items():
        notes.add(f"Matched the weights' ids to {name}.")
        return found
    return None


def _id_columns(ids: pd.Index, table: pd.DataFrame) -> list[tuple[Any, np.ndarray]]:
    found = []
    for name, column in table.items():
        if column.dtype.name == "geometry":
            continue
        try:
            if column.is_unique and (places := _positions(ids, pd.Index(column))).min() >= 0:
                found.append((name, places))
        except TypeError:  # lists and other compound values
            continue
    return found
