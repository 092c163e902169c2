"""Each unit's neighbours, in order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust.errors import InputError, Notes, counted, listing


@dataclass(frozen=True)
class Neighbours:
    """Ordered neighbours among the units that stay in the analysis, which are numbered from 0.

    Unit ``i`` has the neighbours ``indices[indptr[i]:indptr[i + 1]]``, nearest first.
    """

    indptr: np.ndarray
    indices: np.ndarray
    values: np.ndarray  # the weights: positive and finite, and 1 where geoclust built them
    rows: np.ndarray  # each unit's position in the frame
    index: pd.Index  # each unit's label
    rank: np.ndarray  # a numbering that ignores the order of the rows, where geometry allows
    rule: str  # how the neighbours were found, in words

    @property
    def degrees(self) -> np.ndarray:
        return np.diff(self.indptr)

    def matrix(self) -> sparse.csr_array:
        """Return the weights as a sparse matrix of its own."""
        size = len(self.rows)
        return sparse.csr_array((self.values, self.indices, self.indptr), (size, size), copy=True)

    def graph(self, index: pd.Index) -> Any:
        """Return a libpysal ``Graph`` on the ``index`` of all rows."""
        from libpysal.graph import Graph

        if not index.is_unique:
            raise InputError(
                f"A Graph needs a label of its own for each row, and the index repeats "
                f"{listing(index[index.duplicated()].unique())}. Use gdf.reset_index() first."
            )
        focal, others = self.rows[owners(self.indptr)], self.rows[self.indices]
        alone = np.setdiff1d(np.arange(len(index)), focal)  # a Graph links these to themselves by 0
        focal, others = np.r_[focal, alone], np.r_[others, alone]
        order, labels = np.lexsort((others, focal)), index.to_flat_index()
        pairs = pd.MultiIndex(
            [labels, labels], [focal[order], others[order]], names=["focal", "neighbor"]
        )
        values = np.r_[self.values, np.zeros(len(alone))][order]
        return Graph(pd.Series(values, pairs, name="weight"), is_sorted=True)

    def check_islands(self, notes: Notes, remedy: str = "") -> None:
        """Name the units that have no neighbours; refuse a map of nothing else."""
        alone = self.degrees == 0
        if alone.all():
            raise InputError(
                f"No unit has a neighbour ({self.rule}). "
                + (remedy or "Build the weights again so that they link nearby units.")
            )
        if alone.any():
            notes.warn(
                f"Found {counted(alone.sum(), 'island')}, with no neighbours "
                f"(rows {listing(self.index[alone], 10)}). {remedy}".strip()
            )


def by_weight(matrix: sparse.csr_array, rows: np.ndarray, index: pd.Index) -> Neighbours:
    """Order the neighbours without geometry: by descending weight, then by position."""
    matrix.sort_indices()
    indices, values = matrix.indices, matrix.data
    if len(values) and values.min() < values.max():
        order = np.lexsort((-values, owners(matrix.indptr)))
        indices, values = indices[order], values[order]
    return Neighbours(
        matrix.indptr.astype(np.int64),
        indices.astype(np.int32),
        values,
        rows,
        index,
        np.arange(len(rows), dtype=np.int32),
        "given weights, strongest first",
    )


def owners(indptr: np.ndarray) -> np.ndarray:
    """Return the row of each entry of a compressed sparse matrix."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
