"""Which units are neighbours, for flexible windows, where no polygons say so."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare.given_weights import BYTES_PER_LINK, read_weights
from geoclust.prepare.variable import Variable


def given_links(
    weights: Any, variable: Variable, table: pd.DataFrame, notes: Notes, labelled: bool = True
) -> sparse.csr_array:
    """Link the variable's units by a number of nearest neighbours, or by the user's weights."""
    if isinstance(weights, str):
        options.choice("weights", weights, CONTIGUITY)
        raise InputError(
            f"{option('weights', weights)} finds polygons that touch, and these units are not "
            f"polygons. Pass a number of nearest neighbours, such as {option('weights', 6)}."
        )
    if isinstance(weights, numbers.Integral):
        return _nearest(variable, options.whole_number("weights", weights, 1))
    matrix = read_weights(weights, table, np.sort(variable.rows), notes, labelled=labelled)
    return arranged(matrix, variable, notes)


def arranged(matrix: sparse.csr_array, variable: Variable, notes: Notes) -> sparse.csr_array:
    """Bring links from the layer's order into the variable's, and name the units that have none."""
    order = np.searchsorted(np.sort(variable.rows), variable.rows)
    matrix = sparse.csr_array(matrix[order][:, order])
    alone = np.diff(sparse.csr_array(matrix + matrix.T).indptr) == 0
    remedy = f"To link every unit to its nearest neighbours, set {option('weights', 6)}."
    if alone.all():
        raise InputError(f"No unit has a neighbour, so there are no flexible windows. {remedy}")
    if alone.any():
        notes.warn(
            f"Found {counted(alone.sum(), 'island')} (rows "
            f"{listing(variable.index[np.sort(variable.rows[alone])], 10)}). A unit with no "
            f"neighbours can only be a cluster on its own. {remedy}"
        )
    return matrix


def _nearest(variable: Variable, k: int) -> sparse.csr_array:
    """Link each unit to its k nearest, and to any others as near as the last."""
    from scipy.spatial import cKDTree

    coords, n = variable.coords, len(variable.coords)
    if k >= n:
        raise InputError(
            f"{option('weights', k)} asks for more neighbours than the {n - 1:,} other units. "
            "Ask for fewer, such as 6."
        )
    tree = cKDTree(coords)
    reach = tree.query(coords, [k + 1])[0][:, 0] + variable.noise
    counts = tree.query_ball_point(coords, reach, return_length=True)
    options.require_memory(
        counts.sum() * BYTES_PER_LINK, "The neighbours", "Ask for fewer, or merge coincident units."
    )
    indices = np.concatenate(tree.query_ball_point(coords, reach))
    return sparse.csr_array((np.ones(len(indices)), indices, np.r_[0, counts.cumsum()]), (n, n))
