"""Tells a layer of events from a layer of units, and counts it into hexagons for a test."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, MutedNotes, Notes, listing
from geoclust.execution.runner import Runner
from geoclust.prepare import values
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.layer import is_partitioned
from geoclust.prepare.lookup import attribute_names, only_column, per_row
from geoclust.prepare.shapes import geometry_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.prepare.binning import Binned


def events_column(frame: Any, notes: Notes, runner: Runner, **asked: Any) -> Column | None:
    """Return the `counted_events` as a column, whose hexagons are named in ``"name"``."""
    if (hexagons := counted_events(frame, notes, **asked)) is None:
        return None
    column = prepare_column(hexagons, "count", notes, runner, kind="counts", expected="expected")
    return replace(column, of_events=True)


def counted_events(
    frame: Any,
    notes: Notes,
    *,
    cell: Any,
    window: Any,
    name: Any = None,
    kind: str | None = None,
    keeps_window: bool = False,
    dated: bool = False,
    **of_units: Any,
) -> GeoDataFrame | None:
    """Return hexagons with a ``name``, ``count`` and ``expected``, or None for a layer of units.

    ``of_units`` are the caller's arguments that only units can have, such as the column to test
    and the population. A caller that ``keeps_window`` has a use for it with units too. Rows
    that are ``dated`` are events whatever their other columns hold.
    """
    given = [key for key, value in of_units.items() if value is not None]
    given += ["kind"] * (kind not in (None, "counts"))
    if cell is not None and given:
        raise InputError(
            f"{option('cell')} counts the rows as events, which leaves no use for "
            f"{option(given[0])}. Leave one of them out."
        )
    if cell is None and (given or not (dated or _holds_events(frame))):
        if window is not None and not keeps_window:
            notes.warn(
                f"{option('window')} was not used: it is for events, and this layer was tested as "
                f"units with a value each. To count its rows as events, give {option('cell')}."
            )
        return None
    from geoclust.prepare.binning import into_hexagons
    from geoclust.prepare.incidents import Events

    frame = frame.compute() if is_partitioned(frame) else frame
    if cell is None and not dated and (marks := _yes_no_columns(frame)):
        notes.add(f"Took every row as an event. To test {listing(marks)} instead, name one.")
    # The test looks at the hexagons' CRS again, and then says what there is to say of it.
    binned = into_hexagons(Events.of(frame, None, notes), cell, window, notes, MutedNotes())
    hexagons = binned.against_area()
    if name is not None:
        hexagons = hexagons.assign(name=_named(binned, per_row(frame, name, "name", notes)))
    return hexagons


def rows_in_window(frame: pd.DataFrame, window: Any) -> np.ndarray:
    """Tell the rows that are left if the layer is one of points and the window is polygons."""
    from geoclust.prepare.binning import given_window
    from geoclust.prepare.incidents import Events

    if window is None or isinstance(window, str) or not _are_points(frame):
        return np.ones(len(frame), bool)
    muted = MutedNotes()  # counting the events says the same
    _, _, events, _ = given_window(Events.of(frame, None, muted), window, muted, muted)
    return np.bincount(events.rows, minlength=len(frame)) > 0


def _are_points(frame: Any) -> bool:
    try:
        return bool(shapely.get_dimensions(geometry_of(frame)[0]).max(initial=-1) == 0)
    except InputError:
        return False


def _holds_events(frame: Any) -> bool:
    """Tell whether a layer has only points, and no column that is plainly the one to test."""
    if is_partitioned(frame):
        first = frame.partitions[0].compute()
        return (first.empty or _holds_events(first)) and _holds_events(frame.compute())
    if not _are_points(frame):
        return False
    try:
        only_column(frame, values.is_yes_no, "yes/no", "column")
    except InputError:
        return True
    return False


def _yes_no_columns(frame: pd.DataFrame) -> list[str]:
    columns = ((name, frame[name]) for name in attribute_names(frame))
    return [repr(name) for name, found in columns if found.ndim == 1 and values.is_yes_no(found)]


def _named(binned: Binned, names: pd.Series) -> pd.Series:
    """Call each hexagon by the commonest name among its events, if it has any."""
    found = names.astype("string").array[binned.events.rows]
    sizes = pd.DataFrame({"unit": binned.unit, "name": found}).groupby(["unit", "name"]).size()
    best = sizes.sort_values(ascending=False, kind="stable").reset_index().drop_duplicates("unit")
    own = best.set_index("unit")["name"].reindex(binned.units.index)
    return own.fillna(binned.units["name"]).astype(str)
