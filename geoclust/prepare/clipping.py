"""Leaves out the units that lie outside a window."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoclust.errors import InputError, MutedNotes, counted, listing, warn
from geoclust.execution.runner import Runner
from geoclust.prepare.shapes import prepare_shapes
from geoclust.windows import given


def clipped(frame: pd.DataFrame, window: Any, name: str) -> pd.DataFrame:
    """Keep the whole units that have their centroid or most of their area in the window."""
    keep, notes, runner = np.ones(len(frame), bool), MutedNotes(), Runner.of(0, None, None, False)
    while True:  # The plane is centred on the units that are left, and so shifts the window's edge.
        units = prepare_shapes(frame, notes, runner, keep=keep)
        planar = units.plane.project(given.geometries_of(window), getattr(window, "crs", None))
        fixed = given.polygon_window(planar, notes)
        outside = fixed.outside(units.coords)
        astride = outside[units.meeting(fixed.polygon, outside)]
        shapes = units.geometry[astride]
        within = 2 * shapely.area(shapely.intersection(shapes, fixed.polygon)) > shapely.area(
            shapes
        )
        lost = np.setdiff1d(outside, astride[within])
        if len(lost) == len(units.rows):
            raise InputError(
                f"No unit of {name} lies in the window. Check that it is the right polygon in the "
                "right CRS."
            )
        keep[units.rows[lost]] = False
        if not len(lost) or units.plane.crs is units.plane.source:
            break
    if not keep.all():
        warn(
            f"Left out {counted((~keep).sum(), 'unit')} of {name}'s {len(frame):,}, outside the "
            f"window (rows {listing(frame.index[~keep])})."
        )
    return frame[keep]
