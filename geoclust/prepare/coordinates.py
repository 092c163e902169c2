"""Checks of plain coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from geoclust.catalogue.spelling import analysis
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare.strays import refuse_strays

PLAIN_UNIT = "coordinate units"


def coordinates(coords: Any) -> np.ndarray:
    """Return finite x and y, a row for each unit."""
    if hasattr(coords, "geom_type"):
        raise InputError("This function takes x and y. For a layer, use its gdf.clust method.")
    try:
        xy = np.asarray(coords, dtype=float)
    except (TypeError, ValueError):
        raise InputError("coords must hold numbers only: one row of x and y a unit.") from None
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise InputError(f"coords must have one row of x and y a unit; its shape is {xy.shape}.")
    if not np.isfinite(xy).all():
        rows = np.flatnonzero(~np.isfinite(xy).all(axis=1))
        raise InputError(
            f"coords has missing or infinite values in rows {listing(rows)}. Drop those rows."
        )
    refuse_strays(xy, np.arange(len(xy)))
    return xy


def check_coincident(coords: np.ndarray, polygons: bool, notes: Notes) -> None:
    """Warn of units in one place, which are adjacent in ``coords``."""
    same = (coords[1:, 0] == coords[:-1, 0]) & (coords[1:, 1] == coords[:-1, 1])
    if same.all():
        raise InputError(
            f"All {len(coords):,} units lie in one place, so there are no distances to test. "
            "Check the coordinates."
        )
    if same.any():
        what = "the same centroid as" if polygons else "coordinates coincident with"
        notes.warn(
            f"Kept {counted(same.sum(), 'unit')} with {what} another. Their distance of zero "
            "looks like clustering; if they are duplicates, drop them first."
        )


def check_stacked(points: np.ndarray, k: int, test: str, say: Callable[[str], None]) -> None:
    """Say so if most points have their k-th nearest in the same place. Such points are adjacent."""
    starts = np.flatnonzero(np.r_[True, np.diff(points, axis=0).any(axis=1), True])
    sizes = np.diff(starts)
    if (stacked := sizes[sizes > k].sum()) > len(points) / 2:
        say(
            f"{stacked:,} of the {len(points):,} observed units share their place with others, as "
            "when addresses are geocoded to postcodes. Their nearest distance is 0 however they "
            f"cluster, so {test} can miss a cluster, or call it dispersed. Rely on "
            f"{analysis('neighbor_test')}."
        )
