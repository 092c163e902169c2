"""The user's choice of neighbours among a column's units, with each unit's weights summing to 1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.execution.threads import checkpoint
from geoclust.prepare.column import Column
from geoclust.prepare.crs import Plane
from geoclust.prepare.given_weights import table_for
from geoclust.prepare.neighbours import owners
from geoclust.prepare.shapes import Shapes
from geoclust.prepare.units import Units
from geoclust.prepare.weights import prepare_neighbours


@dataclass(frozen=True)
class RowWeights:
    """Stands in for a `Ranking` with one scale, which is the mean number of neighbours."""

    matrix: sparse.csr_array  # scaled to sum to the number of units, islands included
    scales: np.ndarray
    distances: np.ndarray  # the median distance to the farthest neighbour
    rule: str

    @classmethod
    def of(cls, column: Column, weights: Any, notes: Notes, runner: Runner) -> RowWeights:
        units, order = column.units, np.argsort(column.units.rows)
        table, rows = table_for(weights, units.table, units.rows[order], units.first)
        keep, ties = np.zeros(len(table), bool), np.zeros(len(table))
        keep[rows], ties[rows] = True, column.values[order]
        shapes = _shapes(units, order, rows)
        found = prepare_neighbours(
            table,
            weights,
            notes,
            runner,
            keep=keep,
            ties=ties,
            shapes=shapes,
            labelled=units.labelled,
        )
        focal, other, n = order[owners(found.indptr)], order[found.indices], len(units)
        sums = np.bincount(focal, found.values, n)
        shares = found.values / sums[focal] * (n / np.count_nonzero(sums))
        reach = np.zeros(n)
        np.maximum.at(reach, focal, np.hypot(*(units.coords[focal] - units.coords[other]).T))
        matrix = sparse.csr_array((shares, (focal, other)), (n, n))
        matrix.sort_indices()
        return cls(
            matrix,
            np.array([max(round(len(focal) / n), 1)]),
            np.array([np.nan if shapes is None else np.median(reach[sums > 0])]),
            found.rule.removesuffix(", strongest first"),
        )

    def products(self, rows: np.ndarray, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With z = row − centre, return each row's Σ wᵢⱼ zᵢ zⱼ and its Σ zᵢ², as columns."""
        checkpoint()
        z = np.ascontiguousarray((rows - centre).T)
        return np.einsum("ij,ij->j", z, self.matrix @ z)[:, None], (z * z).sum(axis=0)[:, None]


def _shapes(units: Units, order: np.ndarray, rows: np.ndarray) -> Shapes | None:
    """Return the units' shapes in the layer's order, or None for a table with no geometry."""
    found, index, coords = units.centroids, units.index[units.rows[order]], units.coords[order]
    if isinstance(found, Shapes):
        at = np.searchsorted(found.rows, units.rows[order])
        both = found.original[at], found.geometry[at]
        return Shapes(rows, index, coords, found.are_polygons, found.plane, *both)
    if units.points is None:
        return None
    points = np.asarray(shapely.points(coords))
    return Shapes(rows, index, coords, False, Plane(None, None), points, points)
