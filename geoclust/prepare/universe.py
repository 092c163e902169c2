"""Finds the rows of a subset among all units, by geometry."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing
from geoclust.prepare.layer import Layer, is_partitioned
from geoclust.prepare.shapes import Centroids


def match_units(subset: Centroids, universe: Centroids) -> np.ndarray:
    """Return which units of the universe are in the subset.

    Two units match when centroid and size agree to within what a reprojection or a trip through
    a text format changes. Among identical units, the one with the same index label goes first.
    """
    from scipy.spatial import KDTree

    tree = KDTree(universe.coords, balanced_tree=False)
    size, sizes = np.sqrt(subset.areas()), np.sqrt(universe.areas())
    slack = 1e-3 * size + 1e-6 * np.ptp(universe.coords, axis=0).max()
    distance, nearest = tree.query(subset.coords, k=2)
    match = nearest[:, 0].copy()
    found = (distance[:, 0] <= slack) & (np.abs(sizes[match] - size) <= slack)
    doubtful = np.flatnonzero((distance[:, 1] <= slack) | (np.bincount(match)[match] > 1))
    found[doubtful] = False
    taken = np.zeros(len(sizes), bool)
    taken[match[found]] = True
    for row in doubtful:
        near = np.array(tree.query_ball_point(subset.coords[row], slack[row]), int)
        misfit = np.abs(sizes[near] - size[row])
        free = ~taken[near] & (misfit <= slack[row])
        if free.any():
            near = near[free]
            misfit = misfit[free] + np.hypot(*(universe.coords[near] - subset.coords[row]).T)
            other_label = [label != subset.index[row] for label in universe.index[near]]
            taken[near[np.lexsort((near, other_label, misfit))[0]]] = found[row] = True
    if not found.all():
        raise InputError(
            f"{(~found).sum():,} of the {len(found):,} observed rows match no unit of the "
            f"universe by geometry, or repeat one (rows {listing(subset.index[~found])}). Take "
            "both from the same layer, or pass the layer of all units with a yes/no column as "
            f"{option('observed')}."
        )
    return taken


def checked_universe(universe: Any) -> Any:
    """Return the universe as a frame."""
    if isinstance(universe, pd.Series) and hasattr(universe, "geom_type"):
        return universe.to_frame("geometry")
    if isinstance(universe, pd.DataFrame | Layer) or is_partitioned(universe):
        return universe
    raise InputError(
        f"universe must be the GeoDataFrame of all units, not {type(universe).__name__}."
    )


def within_universe(subset: Layer, mask: np.ndarray | None, units: Centroids) -> np.ndarray:
    """Tell which units are among the rows of ``subset`` in ``mask``, or among any of its rows."""
    if len(subset.table) and (mask is None or mask.any()):
        return match_units(subset.centroids(mask, units.plane), units)
    return np.zeros(len(units.rows), bool)
