"""Reads weights that the user made: a matrix, or a libpysal ``W`` or ``Graph``."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.inputs.neighbours import owners

BYTES_PER_LINK = 64  # the peak while neighbours are read, ordered and paired
_REBUILD = "Build the weights again from this very frame, with use_index=True."


def read_weights(
    weights: Any, table: pd.DataFrame, rows: np.ndarray, notes: Notes, *, labelled: bool = True
) -> sparse.csr_array:
    """Return the positive weights among ``rows`` of the table, without self-neighbours.

    Rows that are not ``labelled`` come from a plain array, and follow the order of the ids.
    """
    ids, matrix = _unpack(weights)
    size = matrix.shape[0]
    if ids is not None and labelled:
        rows_in_matrix = _match(ids, table, notes)[rows]
    elif size == len(table):
        rows_in_matrix = rows
    else:
        raise InputError(
            f"The weights are for {counted(size, 'unit')}, and the data has "
            f"{counted(len(table), 'row')}. They are matched by position, so build them again "
            "after any filter or sort."
        )
    if isinstance(weights, pd.DataFrame) and labelled:
        _check_labels(weights, table.index)
    if len(rows) < size or (rows_in_matrix != np.arange(size)).any():
        matrix = matrix[rows_in_matrix][:, rows_in_matrix]
    return _cleaned(matrix, table.index[rows], notes)


def _unpack(weights: Any) -> tuple[pd.Index | None, sparse.csr_array]:
    """Return the ids, if there are any, and a matrix in their order that is ours to change."""
    if hasattr(weights, "id_order") and hasattr(weights, "neighbors"):
        order = weights.id_order
        ids, lists = pd.Index(order), [weights.neighbors[name] for name in order]
        focal = np.repeat(np.arange(len(ids)), [len(found) for found in lists])
        others = pd.Index(list(chain.from_iterable(lists)))
        values = np.fromiter(chain.from_iterable(map(weights.weights.get, order)), float)
    elif hasattr(weights, "unique_ids") and hasattr(weights, "adjacency"):
        ids, table = pd.Index(weights.unique_ids), weights.adjacency
        focal = ids.get_indexer(table.index.get_level_values(0))
        others, values = table.index.get_level_values(1), table.to_numpy(float)
    else:
        return None, _matrix(getattr(weights, "sparse", weights) if _is_wsp(weights) else weights)
    columns = ids.get_indexer(others) if len(others) else focal
    if (columns < 0).any():
        raise InputError(
            f"The weights name neighbours that are not among their own ids "
            f"({listing(others[columns < 0].unique())}). {_REBUILD}"
        )
    return ids, sparse.csr_array((values, (focal, columns)), shape=(len(ids), len(ids)))


def _is_wsp(weights: Any) -> bool:
    return hasattr(weights, "to_W") and hasattr(weights, "id_order")


def _matrix(weights: Any) -> sparse.csr_array:
    matrix = weights
    if not sparse.issparse(weights):
        try:
            matrix = np.asarray(weights, dtype=float)
        except (TypeError, ValueError):
            matrix = np.empty(())
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        got = f"an array of shape {matrix.shape}" if matrix.ndim else f"{weights!r:.60}"
        raise InputError(
            "weights must be a libpysal W or Graph, a square matrix of numbers or, with "
            f"geometry, 'queen', 'rook' or a whole number of nearest neighbours; not {got}."
        )
    links = int(matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix))
    options.require_memory(
        links * BYTES_PER_LINK, f"Weights with {links:,} links", "Set distant pairs to zero."
    )
    return sparse.csr_array(matrix, dtype=float, copy=True)


def _check_labels(weights: pd.DataFrame, index: pd.Index) -> None:
    for labels in (weights.index, weights.columns):
        numbered = isinstance(labels, pd.RangeIndex)
        if not numbered and not labels.equals(index) and set(labels) == set(index):
            raise InputError(
                "A matrix is matched by position, and this one has the rows' labels in another "
                "order. Pass weights.loc[gdf.index, gdf.index]."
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


def _match(ids: pd.Index, table: pd.DataFrame, notes: Notes) -> np.ndarray:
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
                f"labels. {_REBUILD} If it was sorted after they were built, sort_index() also "
                "undoes that."
            )
    elif numbered and _counts_from_zero(index):
        raise InputError(
            f"The weights are for {counted(len(ids), 'unit')} and the frame has "
            f"{counted(len(index), 'row')}, both numbered from 0, so they do not match. {_REBUILD}"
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
                f"column, so the match is ambiguous. {_REBUILD}"
            )
    if not usable:
        fault = (
            f"the index has duplicates ({listing(index[index.duplicated()].unique())})"
            if (found >= 0).all()
            else f"lack {counted((found < 0).sum(), 'row')} of it ({listing(index[found < 0])})"
        )
        raise InputError(
            f"The weights do not match the index: they have {counted(len(ids), 'id')} "
            f"({listing(map(repr, ids[:3].tolist()))}, ...), and {fault}. {_REBUILD}"
        )
    if len(found) < len(ids):
        absent = ids.delete(found)
        notes.warn(
            f"The weights hold {counted(len(absent), 'id')} that the frame lacks "
            f"({listing(absent)}). The rest were matched by id, and links to these were left out."
        )
    return found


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


def _cleaned(matrix: sparse.csr_array, index: pd.Index, notes: Notes) -> sparse.csr_array:
    matrix.sum_duplicates()
    focal, values = owners(matrix.indptr), matrix.data
    own = (focal == matrix.indices) & (values != 0)
    if own.any():
        notes.add(f"Ignored the self-neighbour of {counted(own.sum(), 'unit')}.")
        values[own] = 0
    for bad, fault in ((np.isnan(values), "missing"), (values < 0, "negative")):
        if bad.any():
            raise InputError(
                f"The weights are {fault} in rows {listing(index[np.unique(focal[bad])])}. Use a "
                "positive weight for neighbours and 0 for other pairs."
            )
    infinite = np.isinf(values)
    if infinite.any():
        notes.add(
            f"Took {counted(infinite.sum(), 'infinite weight')}, as the inverse distance of "
            "coincident points is, to be twice the largest finite one."
        )
        values[infinite] = 2 * values[~infinite].max(initial=0) or 1.0
    matrix.eliminate_zeros()
    return matrix
