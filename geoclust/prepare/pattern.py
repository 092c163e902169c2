"""Builds the input of the tests on locations from a GeoDataFrame."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inputs import values
from geoclust.inputs.pattern import Pattern
from geoclust.prepare.columns import only_column
from geoclust.prepare.crs import note_world_map, world_map_plane
from geoclust.prepare.layer import Layer
from geoclust.prepare.units import Centroids, Units
from geoclust.prepare.universe import checked_universe, within_universe
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.windows import given
from geoclust.windows.enclosing import enclose
from geoclust.windows.window import Window


def prepare_pattern(
    frame: pd.DataFrame,
    notes: Notes,
    runner: Runner,
    observed: Any = None,
    areal: bool | None = None,
    universe: pd.DataFrame | None = None,
    window: Any = None,
    risk: Any = None,
    strata: Any = None,
    *,
    with_study_area: bool = False,
    as_drawn: bool = False,
    counts: Any = None,
) -> Pattern:
    """Check the accessor's arguments and return the pattern they describe.

    ``with_study_area`` is for work that covers several windows: the pattern's own is then always
    a fixed one that stands for the study area. ``as_drawn`` leaves a world map unprojected.
    """
    fair = risk is not None or strata is not None
    if counts is not None and universe is not None:
        raise InputError(
            f"{option('counts')} needs no {option('universe')}. Test the layer of all units, with "
            "a count of 0 in those that have no events."
        )
    unmarked = observed is None and universe is None and counts is None
    unnamed = unmarked and (areal or (areal is None and fair))
    named = [observed] if universe is not None else [observed, risk, strata, counts]
    layer = Layer(frame, None if unnamed else named, notes, runner)
    if unnamed:
        observed = only_column(layer.table, values.is_yes_no, "yes/no", "observed")
    mask = known = column = None
    if observed is not None:
        series = layer.per_row(observed, "observed")
        column = None if series.name is None else str(series.name)
        mask, known = values.yes_no(series)
        where = "observed" if column is None else repr(column)
        values.warn_left_out(~known, layer.table.index, f"a missing value in {where}", notes)
    if counts is not None:
        counts = values.event_counts(layer.per_row(counts, "counts"), mask, notes)
        known = counts.notna().to_numpy() & (True if known is None else known)

    crs = getattr(frame if universe is None else universe, "crs", None)
    plane = world_map_plane(crs) if as_drawn else None
    if universe is None:
        units = layer.units(known, plane)
        mask = None if mask is None else mask[units.rows]
    else:
        subset, layer = layer, Layer(checked_universe(universe), [risk, strata], notes, runner)
        units = layer.units(plane=plane)
        mask = within_universe(subset, mask, units)
    if plane:
        note_world_map(plane, units.coords, notes)
    null_columns = {
        name: layer.per_row(value, name).iloc[units.rows]
        for name, value in (("risk", risk), ("strata", strata))
        if value is not None
    }
    fixed: Window | None
    if with_study_area:
        name, fixed = "study_area", choose_study_area(units, window, notes)
    else:
        name, fixed = choose_window(units, window, notes)
    pattern = Pattern.of(
        units.coords,
        mask,
        notes,
        window_name=name,
        fixed_window=fixed,
        counts=None if counts is None else counts.iloc[units.rows],
        column=column,
        unit=units.plane.unit,
        are_polygons=units.are_polygons,
        polygons=units.geometry if units.are_polygons and isinstance(units, Units) else None,
        **null_columns,
    )
    return replace(pattern, reprojected=units.plane.crs is not units.plane.source)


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
