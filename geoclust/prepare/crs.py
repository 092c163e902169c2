"""Chooses the plane on which distances are measured, and brings geometry onto it."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Proj
from pyproj.exceptions import ProjError

from geoclust.catalogue import remedies
from geoclust.errors import InputError, Notes
from geoclust.prepare.coordinates import PLAIN_UNIT
from geoclust.prepare.globe import equal_area, on_world_map
from geoclust.prepare.strays import stray_error
from geoclust.prepare.transforms import converted, reprojected
from geoclust.windows.window import is_valid

# Projections for world maps, whose scale is far from true over most of the globe.
_WORLD_METHODS = (
    "Popular Visualisation",
    "Mercator (variant",
    "Mercator (1SP",
    "Mercator (2SP",
    "Mercator (Spherical",
    "Equidistant Cylindrical",
)
_UNIT_WORDS = {"metre": "metres", "foot": "feet", "US survey foot": "US survey feet"}


@dataclass(frozen=True)
class Plane:
    """The layer's own CRS, and the planar one that is used; often they are the same."""

    source: CRS | None
    crs: CRS | None
    meridian: float | None = None  # the middle of the map, if it is one of the whole world

    @property
    def unit(self) -> str:
        """The unit of distance, in words."""
        if self.crs is None or self.crs.is_geographic or not self.crs.axis_info:
            return PLAIN_UNIT
        name = self.crs.axis_info[0].unit_name
        return _UNIT_WORDS.get(name, name)

    def project(self, geometries: np.ndarray, crs: CRS | None = None) -> np.ndarray:
        """Bring geometries from ``crs``, by default the layer's own, onto the plane."""
        _refuse_geocentric(crs)
        if crs is None or (self.source is not None and crs.equals(self.source)):
            if self.source is None or self.crs is self.source:
                return geometries
            crs, geometries = self.source, _densified(geometries, self.source)
        if self.crs is None:
            raise InputError(
                f"One layer has the CRS {crs.name!r} and the other has none, so they cannot be "
                f"aligned. Give it its CRS with {remedies.SET_CRS()}."
            )
        if self.meridian is not None:
            return on_world_map(geometries, crs, self.crs, self.meridian)
        return reprojected(geometries, crs, self.crs)


def choose_plane(
    crs: CRS | None, bounds: np.ndarray, notes: Notes, index: pd.Index | None = None
) -> Plane:
    """Return the plane for units with these ``bounds``, one row each, labelled by ``index``."""
    _refuse_geocentric(crs)
    extent = np.concatenate([bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)])
    if crs is not None and crs.is_geographic:
        left, bottom, right, top = extent / _per_degree(crs)
        if max(-left, right) > 360.001 or max(-bottom, top) > 90.001:
            far = (np.abs(bounds) / _per_degree(crs) > [360.001, 90.001] * 2).any(axis=1)
            if index is not None and far.mean() <= 0.1:
                raise stray_error(bounds, far, index, "that is no longitude or latitude")
            swapped = max(-left, right) <= 90 and max(-bottom, top) <= 180
            raise InputError(
                f"The CRS {crs.name!r} is longitude/latitude, but x runs from {left:,.6g} to "
                f"{right:,.6g} and y from {bottom:,.6g} to {top:,.6g}. "
                + ("If x and y are swapped, swap them back. " if swapped else "")
                + f"Give the layer its true CRS with {remedies.SET_CRS()}. For pixels or other "
                f"local coordinates, use {remedies.NO_CRS()}."
            )
    else:
        _check_for_degrees(crs, extent, notes)
        if crs is None or not _is_world_map(crs):
            _check_scale(crs, extent, notes)
            return Plane(crs, crs)
    return _equal_area(crs, bounds, notes)


def world_map_plane(crs: object) -> Plane | None:
    """Return the plane of a world map such as Web Mercator as it is drawn, or else None."""
    return Plane(crs, crs) if isinstance(crs, CRS) and _is_world_map(crs) else None


def note_world_map(plane: Plane, coords: np.ndarray, notes: Notes) -> None:
    """Say what it means to measure these coordinates on such a plane, as ArcGIS does."""
    _check_for_degrees(plane.crs, np.concatenate([coords.min(axis=0), coords.max(axis=0)]), notes)
    notes.add(
        "As in ArcGIS, distances are measured on the layer's own world map, which stretches them "
        "more and more towards the poles: Web Mercator by 15% at latitude 30, and 100% at 60. For "
        "true distances, project the layer to a local CRS."
    )


def _refuse_geocentric(crs: CRS | None) -> None:
    if crs is not None and crs.is_geocentric:
        raise InputError(
            f"The CRS {crs.name!r} is geocentric: its X, Y and Z start at the Earth's centre, so X "
            f"and Y are not a map. With the Z values in place, {remedies.TO_DEGREES()}. If the "
            f"label is wrong, give the layer its true CRS with {remedies.SET_CRS()}."
        )


def _is_world_map(crs: CRS) -> bool:
    while crs.is_compound or crs.is_bound:
        crs = crs.sub_crs_list[0] if crs.is_compound else crs.source_crs or CRS(4326)
    operation = crs.coordinate_operation
    return operation is not None and operation.method_name.startswith(_WORLD_METHODS)


def _check_for_degrees(crs: CRS | None, extent: np.ndarray, notes: Notes) -> None:
    """Warn of coordinates that look like degrees.

    Made-up and local coordinates are small too, but they start near the origin or end on
    round numbers, and they seldom span just the globe.
    """
    left, bottom, right, top = extent
    fits = left >= -180.01 and right <= 360 and max(-bottom, top) <= 90.01
    offset = max(left, -right, bottom, -top)
    aside = (extent % 0.5).any() and offset > max(1.0, min(right - left, top - bottom) / 4)
    world = left < -150 and 150 < right <= 180.01 and bottom < -30 and top > 50
    if fits and (aside or world):
        label = "no CRS" if crs is None else f"the projected CRS {crs.name!r}"
        notes.warn(
            f"The layer has {label}, but its coordinates look like longitude and latitude. They "
            "were taken as planar. If they are degrees, distances are wrong: use "
            f"{remedies.SET_DEGREES()}."
        )
    elif crs is None:
        notes.add("The layer has no CRS; its coordinates were taken as planar.")


def _check_scale(crs: CRS | None, extent: np.ndarray, notes: Notes) -> None:
    """Warn of a projection that is far from true where the layer lies, as a wrong label is."""
    low, high = extent[:2], extent[2:]
    if crs is None or not crs.is_projected or np.abs(low).max() <= max(360, (high - low).max() / 4):
        return  # at the origin, coordinates are made up or local
    with suppress(ProjError):  # PROJ cannot invert every projection
        projection = _projection(crs)
        x, y = (low + high) / 2
        factors = projection.get_factors(*projection(x, y, inverse=True))
        if not 0.95 < factors.tissot_semiminor <= factors.tissot_semimajor + 1e-6 < 1.05:
            notes.warn(
                f"Where this layer lies, the CRS {crs.name!r} distorts distances by over 5%. If "
                f"that is its true CRS, {remedies.TO_DEGREES()}, and geoclust will project it "
                f"better. If not, give the layer its true CRS with {remedies.SET_CRS()}."
            )


@lru_cache(maxsize=8)
def _projection(crs: CRS) -> Proj:
    with warnings.catch_warnings():  # Proj goes through a PROJ string, and says so
        warnings.simplefilter("ignore", UserWarning)
        return Proj(crs)


def _per_degree(crs: CRS) -> float:
    """Return the size of one degree of arc in the CRS's unit."""
    factor = crs.axis_info[0].unit_conversion_factor
    return float(np.radians(1) / factor if crs.is_geographic else 111_320 / factor)


def _equal_area(crs: CRS, bounds: np.ndarray, notes: Notes) -> Plane:
    datum = crs.geodetic_crs
    if datum is None or not np.isclose(_per_degree(datum), 1) or len(datum.axis_info) != 2:
        datum = CRS(4326)
    degrees = converted(bounds.reshape(-1, 2), crs, datum).reshape(-1, 4)
    return Plane(crs, *equal_area(degrees, datum, crs.name, notes))


def _densified(geometries: np.ndarray, crs: CRS) -> np.ndarray:
    """Add vertices to edges over a degree long, which are curves on the plane.

    An edge from 179° to -179° crosses the antimeridian, so its geometry is left as it is.
    """
    degree = _per_degree(crs)
    long = np.flatnonzero(shapely.length(geometries) > degree)
    points, owner = shapely.get_coordinates(geometries[long], return_index=True)
    step = np.abs(np.diff(points, axis=0)) * (np.diff(owner) == 0)[:, None] / degree
    needed = np.unique(owner[1:][np.hypot(*step.T) > 1])
    rough = long[np.setdiff1d(needed, owner[1:][(step[:, 0] > 180) & (step[:, 0] < 359.999)])]
    # segmentize repairs an invalid polygon by dropping parts of it.
    rough = rough[is_valid(geometries[rough])]
    dense = geometries.copy()
    dense[rough] = shapely.segmentize(geometries[rough], degree)
    return dense
