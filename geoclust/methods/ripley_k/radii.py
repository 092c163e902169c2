"""Checks or chooses the distances at which K is measured."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import shapely

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes
from geoclust.methods.ripley_k.point_index import PointIndex
from geoclust.results.summary import show
from geoclust.windows.enclosing import enclosures
from geoclust.windows.window import Window


def choose_radii(
    radii: Any,
    coords: np.ndarray,
    window: Window,
    unit: str,
    notes: Notes,
    *,
    border: bool = False,
    most_pairs: float | None = None,
) -> np.ndarray:
    """Return ascending radii for the units at ``coords``, from a count or from distances.

    Those from a count stop short where the units would have over ``most_pairs`` pairs in reach.
    """
    left, bottom, right, top = window.bounds
    width, height = right - left, top - bottom
    index = PointIndex(coords)
    closest = index.smallest_distance()
    if not isinstance(radii, numbers.Integral):
        return _checked(radii, closest, float(np.hypot(width, height)), unit, notes)

    count = _count(radii, notes)
    low, high = 2 * closest, width / 4
    if low >= high:
        low, high = closest, max(max(width, height) / 4, 2 * closest)
        notes.add("The units are far apart for this window, so radii start at the closest pair.")
    if border:
        deep = float(np.quantile(window.depth(coords), 0.8))
        if 0 < deep < high:
            low, high = min(low, deep / 2), deep
            notes.add("Radii stop where the border correction still has a fifth of the units.")
    if most_pairs:
        usual = high
        while high > 2 * low and index.estimated_pairs(high**2) > most_pairs:
            high *= 0.9
        if high < usual:
            notes.add(
                f"The map is large, so the radii of K stop at {show(high)} {unit}, not at "
                f"{show(usual)}. To look farther, which takes longer, list the distances in "
                f"{option('radii')}."
            )
    return np.linspace(low, high, count)


def distance_bands(radii: Any, coords: np.ndarray, notes: Notes) -> np.ndarray:
    """Return ArcGIS's radii: equal steps to a quarter of the smallest rectangle's longer side."""
    count = _count(radii, notes)
    corners = shapely.get_coordinates(enclosures(coords[None], "min_rectangle"))
    longer = np.hypot(*np.diff(corners, axis=0).T).max(initial=0.0)
    if not longer:
        raise InputError(
            "The observed units lie in one place, so ArcGIS's distance bands have no length. List "
            f"the distances in {option('radii')}."
        )
    return np.arange(1, count + 1) * (longer / 4 / count)


def _count(radii: Any, notes: Notes) -> int:
    count: int = options.check(shared.RADII, radii)
    if count > 200:
        notes.add(
            f"{option('radii', count)} is a number of radii. For one distance, pass "
            f"{option('radii', [count])}."
        )
    return count


def _checked(radii: Any, closest: float, diagonal: float, unit: str, notes: Notes) -> np.ndarray:
    try:
        given = np.atleast_1d(np.asarray(radii, dtype=float))
    except (TypeError, ValueError):
        given = np.empty(0)
    if given.ndim != 1 or not given.any() or not np.isfinite(given).all() or given.min() < 0:
        raise InputError(
            f"{named('radii')} must be a count, or a list of positive distances in {unit}, not "
            f"{radii!r}."
        )
    options.check(shared.RADII, len(given))
    chosen = np.unique(given)
    if not np.array_equal(chosen, given):
        notes.add("Sorted the radii and used each once.")
    if chosen[-1] < closest * (1 - 1e-6):
        notes.warn(
            f"No two units are within the largest radius; the closest are {show(closest)} apart. "
            f"Radii are in {unit}."
        )
    if chosen[-1] > diagonal:
        notes.warn(
            f"The largest radius is longer than the window, {show(diagonal)} across, so K says "
            f"nothing there. Radii are in {unit}."
        )
    return chosen
