"""Reads weights that the user made: a matrix, a libpysal object, or the lists of a file."""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare.ids import REBUILD, match, match_listed
from geoclust.prepare.neighbours import owners

BYTES_PER_LINK = 64  # the peak while neighbours are read, ordered and paired


class Listed(NamedTuple):
    """The neighbours in a .gal or .gwt file."""

    ids: list[str]
    links: sparse.coo_array
    column: str | None  # that holds the ids, if the file says
    islands: int  # units that the file counts but does not list


def read_weights(
    weights: Any, table: pd.DataFrame, rows: np.ndarray, notes: Notes, *, labelled: bool = True
) -> sparse.csr_array:
    """Return the positive weights among ``rows`` of the table, without self-neighbours.

    Rows that are not ``labelled`` come from a plain array, and follow the order of the ids.
    """
    if isinstance(weights, Listed):
        return _cleaned(_of_file(weights, table, rows, notes), table.index[rows], notes)
    ids, matrix = _unpack(weights)
    size = matrix.shape[0]
    if ids is not None and labelled:
        rows_in_matrix = match(ids, table, notes)[rows]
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


def table_for(
    weights: Any, table: pd.DataFrame, rows: np.ndarray, first: np.ndarray | None
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the table that the weights describe, and the places of these ``rows`` in it.

    Those of a long table may be for its units, as they were before the table was merged onto them.
    """
    size = len(weights.ids) if isinstance(weights, Listed) else getattr(weights, "n", None)
    if size is None and np.ndim(weights) == 2:
        size = np.shape(weights)[0]
    if first is None or size in (None, len(table)):
        return table, rows
    own = np.unique(first[first >= 0])
    numbered = isinstance(table.index, pd.RangeIndex)
    return table.iloc[own].reset_index(drop=True) if numbered else table.iloc[own], np.searchsorted(
        own, rows
    )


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
    elif hasattr(weights, "to_W") and hasattr(weights, "sparse"):  # a WSP
        order = getattr(weights, "id_order", None)
        ids = getattr(weights, "index", None) if order is None else pd.Index(order)
        return None if isinstance(ids, pd.RangeIndex) else ids, _matrix(weights.sparse)
    else:
        return None, _matrix(weights)
    columns = ids.get_indexer(others) if len(others) else focal
    if (columns < 0).any():
        raise InputError(
            f"The weights name neighbours that are not among their own ids "
            f"({listing(others[columns < 0].unique())}). {REBUILD()}"
        )
    return ids, sparse.csr_array((values, (focal, columns)), shape=(len(ids), len(ids)))


def _of_file(listed: Listed, table: pd.DataFrame, rows: np.ndarray, notes: Notes) -> Any:
    ids, links = pd.Index(listed.ids), listed.links
    places = match_listed(ids, listed.column, listed.islands, table, notes)[rows]
    unit = np.full(len(ids), -1)
    unit[places[places >= 0]] = np.flatnonzero(places >= 0)
    focal, other = unit[links.row], unit[links.col]
    kept = (focal >= 0) & (other >= 0)
    return sparse.csr_array((links.data[kept], (focal[kept], other[kept])), (len(rows),) * 2)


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
