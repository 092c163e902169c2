"""Finds units that lie absurdly far from the rest, as codes for no data and typing errors do."""

from __future__ import annotations

import functools

import numpy as np
import pandas as pd

from geoclust.errors import InputError, Notes, listing

_REMOTE = 20  # widths of the rest of the map; France's overseas departments lie at about 8
_SHARE = 0.02  # of the units, above which remote ones are taken as a part of the map


def magnitudes(bounds: np.ndarray) -> np.ndarray:
    """Return each row's largest absolute coordinate, or NaN if one is missing."""
    return functools.reduce(np.maximum, np.abs(bounds.T))  # NumPy is slow along short rows


def off_the_map(bounds: np.ndarray) -> np.ndarray:
    """Tell which rows of coordinates are so large that, beside them, the others round to one place.

    Those are a million times the others, or a hundred times and also beyond any place on Earth.
    """
    size = magnitudes(bounds)
    if size.max(initial=0) / 100 > max(1e4, size.min(initial=np.inf)):
        steps = np.unique(size)
        below, above = steps[:-1], steps[1:]
        gaps = (above / 1e6 > below.clip(1)) | ((above > 1e9) & (above / 100 > below))
        for step in np.flatnonzero(gaps[1:]) + 1:  # one place, such as the origin, is no map
            far = size > steps[step]
            if far.mean() < 0.5 or len(steps) - step <= 4:  # a minority, or a few codes
                return far
    return np.zeros(len(size), bool)


def refuse_strays(bounds: np.ndarray, labels: pd.Index | np.ndarray) -> None:
    """Refuse units that are `off_the_map`."""
    if (far := off_the_map(bounds)).any():
        raise stray_error(bounds, far, labels, "far beyond all the others")


def stray_error(
    bounds: np.ndarray, far: np.ndarray, labels: pd.Index | np.ndarray, where: str
) -> InputError:
    """Name the rows that are ``far``, and their worst coordinate."""
    worst = max(bounds[far].ravel(), key=abs)
    return InputError(
        f"{_rows(labels[far])} a coordinate {where}, such as {worst:,.8g}. That is often a code "
        "for no data, or a typing error. Correct or drop such rows."
    )


def warn_of_remote(coords: np.ndarray, labels: pd.Index | np.ndarray, notes: Notes) -> None:
    """Warn of a few points that stretch a window so far that the rest look clustered."""
    if len(coords) < 20:
        return
    few = max(1, int(_SHARE * len(coords)))
    low, high = np.partition(coords, [few, -few - 1], axis=0)[[few, -few - 1]]
    width = (high - low).max()
    beyond = np.maximum(*np.maximum(low - coords, coords - high).T)
    far = beyond > _REMOTE * width
    if width and 0 < far.sum() <= few:
        notes.warn(
            f"{_rows(labels[far])} a place far from all the others, up to "
            f"{beyond.max() / width:,.0f} times the width of the rest of the map. That stretches "
            "the window and the distances, and can decide the verdict. If the coordinates are "
            "wrong, correct or drop such rows."
        )


def _rows(labels: pd.Index | np.ndarray) -> str:
    return f"Row {labels[0]} has" if len(labels) == 1 else f"Rows {listing(labels)} have"
