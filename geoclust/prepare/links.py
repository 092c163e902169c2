"""Which units are linked, where their order as neighbours does not matter."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from scipy import sparse

from geoclust import options
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.prepare.given_weights import BYTES_PER_LINK, read_weights, table_for
from geoclust.prepare.shapes import Shapes
from geoclust.prepare.touching import touching_units
from geoclust.prepare.units import Units
from geoclust.prepare.weights import SNAP


def links_among(units: Units, weights: Any, notes: Notes, runner: Runner) -> sparse.csr_array:
    """Link the units that touch, or the nearest, or those that the user's weights link."""
    if isinstance(weights, numbers.Integral):
        return _nearest(units, options.whole_number("weights", weights, 1))
    if not isinstance(weights, str):
        rows = np.sort(units.rows)
        table, places = table_for(weights, units.table, rows, units.first)
        matrix = read_weights(weights, table, places, notes, labelled=units.labelled)
        return _arranged(matrix, rows, units, notes)
    options.choice("weights", weights, CONTIGUITY)
    if not units.are_polygons or not isinstance(shapes := units.centroids, Shapes):
        raise InputError(
            f"{option('weights', weights)} finds polygons that touch, and these units are not "
            f"polygons. Pass a number of nearest neighbours, such as {option('weights', 6)}."
        )
    crs, n = shapes.plane.source, len(shapes.rows)
    wrap = crs is not None and crs.is_geographic
    indptr, indices = touching_units(shapes, weights, SNAP, notes, runner, wrap=wrap)
    matrix = sparse.csr_array((np.ones(len(indices)), indices, indptr), (n, n))
    return _arranged(matrix, shapes.rows, units, notes)


def _arranged(
    matrix: sparse.csr_array, rows: np.ndarray, units: Units, notes: Notes
) -> sparse.csr_array:
    """Bring links from the layer's order into the units', and name the units that have none."""
    order = np.searchsorted(rows, units.rows)
    matrix = sparse.csr_array(matrix[order][:, order])
    alone = np.diff(sparse.csr_array(matrix + matrix.T).indptr) == 0
    remedy = f"To link every unit to its nearest neighbours, set {option('weights', 6)}."
    if alone.all():
        raise InputError(
            f"No unit has a neighbour, so no unit can be grouped with another. {remedy}"
        )
    if alone.any():
        notes.warn(
            f"Found {counted(alone.sum(), 'island')} (rows "
            f"{listing(units.index[np.sort(units.rows[alone])], 10)}). A unit with no "
            f"neighbours can only be a cluster on its own. {remedy}"
        )
    return matrix


def _nearest(units: Units, k: int) -> sparse.csr_array:
    """Link each unit to its k nearest, and to any others as near as the last."""
    from scipy.spatial import cKDTree

    coords, n = units.coords, len(units.coords)
    if k >= n:
        raise InputError(
            f"{option('weights', k)} asks for more neighbours than the {n - 1:,} other units. "
            "Ask for fewer, such as 6."
        )
    tree = cKDTree(coords)
    reach = tree.query(coords, [k + 1])[0][:, 0] + units.noise
    counts = tree.query_ball_point(coords, reach, return_length=True)
    options.require_memory(
        counts.sum() * BYTES_PER_LINK, "The neighbours", "Ask for fewer, or merge coincident units."
    )
    indices = np.concatenate(tree.query_ball_point(coords, reach))
    return sparse.csr_array((np.ones(len(indices)), indices, np.r_[0, counts.cumsum()]), (n, n))
