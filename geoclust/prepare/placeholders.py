"""Coordinates that stand for an unknown place."""

from __future__ import annotations

import numpy as np

_FEWEST = 10  # other points, to show where the map is


def at_false_origin(xy: np.ndarray) -> np.ndarray:
    """Tell the points at 0, 0, if that is over half the others' extent away from all of them."""
    zero = (xy[:, 0] == 0) & (xy[:, 1] == 0)
    if not zero.any():
        return zero
    others = xy[~zero & np.isfinite(xy).all(axis=1)]
    if len(others) < _FEWEST:
        return np.zeros(len(xy), bool)
    # A few mistyped coordinates must not stretch the map.
    low, high = np.quantile(others, [0.01, 0.99], axis=0, method="nearest")
    nearest = np.quantile(np.hypot(*others.T), 0.001, method="lower")
    return zero & (nearest > np.hypot(*(high - low)) / 2)
