"""Chooses the window in which a layer's units are studied."""

from __future__ import annotations

from typing import Any

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.prepare.shapes import Centroids
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.windows import given
from geoclust.windows.enclosing import enclose
from geoclust.windows.window import Window


def choose_window(units: Centroids, window: Any, notes: Notes) -> tuple[str, Window | None]:
    """Return the window's name, and the window itself unless it encloses centroids."""
    if window is None:
        window = "study_area" if units.are_polygons else "bbox"
    if not isinstance(window, str):
        planar = units.plane.project(given.geometries_of(window), getattr(window, "crs", None))
        fixed = given.polygon_window(planar, notes)
        given.check_units_within(fixed, units.coords, units.index, notes, units.meeting)
        return "polygon", fixed
    if options.choice("window", window, given.WINDOW_NAMES) != "study_area":
        return window, None
    if not units.are_polygons:
        raise InputError(
            f"{option('window', 'study_area')} dissolves polygons, and this layer holds points or "
            f"lines. Pass the boundary as {remedies.OWN_WINDOW()}, or use "
            f"{option('window', 'convex_hull')}."
        )
    fixed = units.dissolved(notes)
    given.note_centroids_outside(len(fixed.outside(units.coords)), notes)
    return window, fixed


def choose_study_area(units: Centroids, window: Any, notes: Notes) -> Window:
    """Return the one fixed window of work that covers several, such as a comparison."""
    if not units.are_polygons and (
        window is None or (isinstance(window, str) and window == "study_area")
    ):
        window = "convex_hull"
    name, fixed = choose_window(units, window, notes)
    if name != "study_area":
        notes.add(f"The study area is the {WINDOW_WORDS[name]}{'' if fixed else ' of all units'}.")
    return fixed or enclose(units.coords, name)
