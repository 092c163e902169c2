"""Finds the rows that have one geometry, as those of a long table do."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely


def first_alike(shapes: np.ndarray) -> np.ndarray:
    """Return for each geometry the position of the first that is the same, as in a long table."""
    first = np.arange(len(shapes))
    key = shapely.bounds(shapes) @ np.sqrt([2, 3, 5, 7]).round(9)
    doubtful = np.flatnonzero(pd.Series(key).round(3).duplicated(keep=False) & np.isfinite(key))
    if len(doubtful):
        # A merge repeats the very objects, and those need comparing only once.
        objects = pd.factorize(np.fromiter(map(id, shapes[doubtful]), np.uint64))[0]
        once = shapes[doubtful[np.unique(objects, return_index=True)[1]]]
        codes = pd.factorize(shapely.to_wkb(once))[0][objects]
        first[doubtful] = doubtful[np.unique(codes, return_index=True)[1]][codes]
    return first


def distinct(shapes: np.ndarray) -> np.ndarray:
    """Return the position of the first of each different geometry."""
    return np.flatnonzero(first_alike(shapes) == np.arange(len(shapes)))
