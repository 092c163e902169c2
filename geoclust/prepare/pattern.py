"""Builds the input of the tests on locations from a GeoDataFrame."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inputs import values
from geoclust.inputs.pattern import Pattern
from geoclust.prepare.columns import only_column, per_row
from geoclust.prepare.crs import Plane
from geoclust.prepare.units import Centroids, Units, prepare_units
from geoclust.prepare.universe import match_units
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
) -> Pattern:
    """Check the accessor's arguments and return the pattern they describe.

    ``with_study_area`` is for work that covers several windows: the pattern's own is then always
    a fixed one that stands for the study area.
    """
    fair = risk is not None or strata is not None
    unnamed = observed is None and universe is None and (areal or (areal is None and fair))
    named = [observed] if universe is not None else [observed, risk, strata]
    layer = _Layer(frame, None if unnamed else named, notes, runner)
    if unnamed:
        observed = only_column(layer.table, values.is_yes_no, "yes/no", "observed")
    mask = known = column = None
    if observed is not None:
        series = layer.per_row(observed, "observed")
        column = None if series.name is None else str(series.name)
        mask, known = values.yes_no(series)
        where = "observed" if column is None else repr(column)
        values.warn_left_out(~known, layer.table.index, f"a missing value in {where}", notes)

    if universe is None:
        units = layer.units(known)
        mask = None if mask is None else mask[units.rows]
    else:
        subset, layer = layer, _Layer(_checked_universe(universe), [risk, strata], notes, runner)
        units = layer.units()
        if len(subset.table) and (mask is None or mask.any()):
            mask = match_units(subset.units(mask, units.plane), units)
        else:
            mask = np.zeros(len(units.rows), bool)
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
    return Pattern.of(
        units.coords,
        mask,
        notes,
        window_name=name,
        fixed_window=fixed,
        column=column,
        unit=units.plane.unit,
        are_polygons=units.are_polygons,
        polygons=units.geometry if units.are_polygons and isinstance(units, Units) else None,
        **null_columns,
    )


class _Layer:
    """A frame in memory or in partitions, of which only the ``wanted`` columns are read."""

    def __init__(self, frame: Any, wanted: list[Any] | None, notes: Notes, runner: Runner) -> None:
        self.table, self._partitions, self._notes, self._runner = frame, None, notes, runner
        if _is_partitioned(frame):
            from geoclust.prepare.partitions import Partitioned

            names = None if wanted is None else [name for name in wanted if name is not None]
            self._partitions = Partitioned(frame, names, runner.executor)
            self.table = self._partitions.table

    def per_row(self, given: Any, argument: str) -> pd.Series:
        if self._partitions and _is_partitioned(given):
            given = self._partitions.compute(given)
        return per_row(self.table, given, argument, self._notes)

    def units(self, keep: np.ndarray | None = None, plane: Plane | None = None) -> Centroids:
        if self._partitions:
            return self._partitions.units(self._notes, keep, plane)
        return prepare_units(self.table, self._notes, self._runner, keep=keep, plane=plane)


def _is_partitioned(value: Any) -> bool:
    return hasattr(type(value), "__dask_graph__")


def _checked_universe(universe: Any) -> Any:
    if isinstance(universe, pd.Series) and hasattr(universe, "geom_type"):
        return universe.to_frame("geometry")
    if isinstance(universe, pd.DataFrame) or _is_partitioned(universe):
        return universe
    raise InputError(
        f"universe must be the GeoDataFrame of all units, not {type(universe).__name__}."
    )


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
