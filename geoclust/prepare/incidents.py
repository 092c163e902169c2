"""A layer's rows as events: where each happened, and how many it stands for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoclust.catalogue import remedies
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import values
from geoclust.prepare.lookup import per_row
from geoclust.prepare.shapes import geometry_of
from geoclust.prepare.transforms import converted


@dataclass(frozen=True)
class Events:
    """Points in the layer's own CRS."""

    coords: np.ndarray
    counts: np.ndarray
    rows: np.ndarray  # each point's position in the frame
    index: pd.Index  # of all rows
    crs: CRS | None

    @classmethod
    def of(cls, frame: pd.DataFrame, counts: Any, notes: Notes) -> Events:
        """Read a layer. ``counts`` may give the number of events in each row."""
        geometry, crs = geometry_of(frame)
        many = np.ones(len(frame)) if counts is None else _counts(frame, counts, notes)
        kind = shapely.get_type_id(geometry)
        if (shaped := (kind > 0) & (kind != shapely.GeometryType.MULTIPOINT)).any():
            notes.add(f"Took {counted(shaped.sum(), 'line or polygon', 'shapes')} as centroids.")
            geometry = geometry.copy()
            geometry[shaped] = shapely.centroid(geometry[shaped])
        coords, rows = shapely.get_coordinates(geometry, return_index=True)
        if (np.diff(rows) == 0).any():
            notes.add("Took each point of a multi-point as an event.")
        found = cls(coords, np.nan_to_num(many[rows]).astype(np.int64), rows, frame.index, crs)
        found = found.at(np.isfinite(coords).all(axis=1))
        placed = np.bincount(found.rows, minlength=len(frame)) > 0
        for lost, reason in ((~placed, "no location"), (placed & np.isnan(many), "no count")):
            if lost.any():
                notes.warn(
                    f"Left out {counted(lost.sum(), 'row')} with {reason} (rows "
                    f"{listing(frame.index[lost])})."
                )
        return found

    def at(self, chosen: np.ndarray) -> Events:
        """Keep these points."""
        return replace(
            self, coords=self.coords[chosen], counts=self.counts[chosen], rows=self.rows[chosen]
        )

    def without(self, lost: np.ndarray, reason: str, advice: str, notes: Notes) -> Events:
        """Leave out some points, with a warning."""
        if (named := lost & (self.counts > 0)).any():
            notes.warn(
                f"Left out {self.counts[lost].sum():,} of the {self.counts.sum():,} events, "
                f"{reason} (rows {listing(self.index[np.unique(self.rows[named])])}). "
                f"{advice}".strip()
            )
        return self.at(~lost)

    def coords_in(self, crs: CRS | None) -> np.ndarray:
        """Return the coordinates in another CRS. Events that have none are taken to be in it."""
        if self.crs is None or self.crs == crs or not len(self.coords):
            return self.coords
        if crs is None:
            raise InputError(
                f"The events have the CRS {self.crs.name!r} and the units have none, so they "
                f"cannot be aligned. Give the units their CRS with {remedies.SET_CRS()}."
            )
        return converted(self.coords, self.crs, crs)


def _counts(frame: pd.DataFrame, given: Any, notes: Notes) -> np.ndarray:
    series = per_row(frame, given, "counts", notes)
    found = values.numbers(series, "counts", notes)
    if (bad := (found < 0) | (np.abs(found - found.round()) > 1e-6)).any():
        raise InputError(
            f"{values.subject(series, 'counts')} must hold whole numbers of events, and has "
            f"{listing(pd.unique(found[bad]))} (rows {listing(frame.index[bad])}). Correct those "
            "rows, or empty them if the number is not known."
        )
    return found.round()
