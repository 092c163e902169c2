"""Finds the rows that repeat another's geometry, as those of a long table do."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely


def first_alike(
    bounds: np.ndarray, keep: np.ndarray, digest: Callable[[np.ndarray], np.ndarray] | None = None
) -> np.ndarray | None:
    """Return the first kept row that is like each row, or -1; or None if all rows differ.

    Only the rows that share their ``bounds`` are asked for a ``digest``, and points need none.
    """
    rows = np.flatnonzero(keep & np.isfinite(bounds).all(axis=1))
    ordered = np.sort(sum(np.e**i * bounds[rows, i] for i in range(bounds.shape[1])))
    if np.diff(ordered).all():
        return None
    keys = pd.DataFrame(bounds[rows] + 0.0)  # which turns -0.0 into 0.0
    shaped = keys.duplicated(keep=False).to_numpy() & (bounds[rows, 0:2] != bounds[rows, -2:]).any(
        1
    )
    if digest and shaped.any():
        found = np.zeros(len(rows), np.uint64)
        found[shaped] = digest(rows[shaped])
        keys["digest"] = found
    groups = keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy()
    if groups.max() + 1 == len(rows):
        return None
    first = np.where(keep, np.arange(len(keep)), -1)
    first[rows] = rows[np.unique(groups, return_index=True)[1]][groups]
    return first


def digests(geometry: np.ndarray) -> np.ndarray:
    """Return a number that equal shapes share. Rows that hold one object are read once."""
    addresses = np.fromiter(map(id, geometry), np.int64, len(geometry))
    _, first, place = np.unique(addresses, return_index=True, return_inverse=True)
    written = shapely.to_wkb(shapely.normalize(geometry[first]), output_dimension=2)
    return pd.util.hash_array(written, categorize=False)[place]
