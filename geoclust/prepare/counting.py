"""The table of events in each unit, or in each unit and period."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted
from geoclust.prepare.binning import Binned, into_hexagons, into_polygons
from geoclust.prepare.incidents import Events
from geoclust.prepare.lookup import caseless, per_row
from geoclust.prepare.periods import Periods, prepare_periods


def count_events(
    frame: pd.DataFrame, units: Any, *, cell: Any, window: Any, counts: Any, time: Any, period: Any
) -> gpd.GeoDataFrame:
    """Do the work of ``gdf.clust.count``."""
    if units is not None and (cell is not None or window is not None):
        raise InputError(
            f"{option('cell')} and {option('window')} make hexagons, which {option('units')} "
            "replaces. Give one or the other."
        )
    if period is not None and time is None:
        raise InputError(f"{option('period')} needs {option('time')}, the column of dates.")
    notes = Notes()
    events = Events.of(frame, counts, notes)
    if units is None:
        binned = into_hexagons(events, cell, window, notes, notes)
    else:
        binned = into_polygons(events, units, notes)
    if time is None and units is None:
        table = binned.against_area()
    elif time is None:
        table = _with(binned.units, {"count": binned.totals()}, notes)
    else:
        times = per_row(frame, time, "time", notes)
        name = "period" if times.name in (None, "count") else times.name
        table = _by_period(binned, prepare_periods(times, period, notes), name, notes)
    table.attrs = {**table.attrs, "notes": list(notes)}
    return table


def _by_period(binned: Binned, periods: Periods, name: Any, notes: Notes) -> gpd.GeoDataFrame:
    """Return each unit's rows, one for every period. An index with names becomes columns."""
    units, labels = binned.units, periods.timeline.labels
    size = len(units) * len(labels)
    options.require_memory(
        size * 16 * (units.shape[1] + 3),
        f"A table of {counted(len(units), 'unit')} in {counted(len(labels), 'period')}",
        f"Choose a longer {option('period')} or larger units.",
    )
    when = periods.of_row[binned.events.rows]
    place = binned.unit * len(labels) + when
    totals = np.bincount(place[when >= 0], binned.events.counts[when >= 0], size)
    unit, step = np.divmod(np.arange(size), len(labels))
    keeps = any(units.index.names) and not set(units.index.names) & set(units.columns)
    rows = units.iloc[unit].reset_index(drop=not keeps)
    return _with(rows, {name: labels[step], "count": totals.astype(np.int64)}, notes)


def _with(units: gpd.GeoDataFrame, columns: dict[Any, Any], notes: Notes) -> gpd.GeoDataFrame:
    """Return a copy with further columns. Those of the same names are kept, renamed."""
    table = units.copy()
    for name, values in columns.items():
        for old in [old for old in table.columns if caseless(old) == caseless(name)]:
            new = f"{old}_old"
            while new in table.columns:
                new += "_old"
            notes.add(f"The units had a column {old!r}, which is now {new!r}.")
            table = table.rename(columns={old: new})
        table[name] = values
    return table
