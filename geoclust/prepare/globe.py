"""Chooses an equal-area projection for longitudes and latitudes, up to the whole globe."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion

from geoclust.errors import Notes
from geoclust.prepare.transforms import converted, reprojected

_MARGIN = 1.0  # degrees round the point opposite the centre, where distances stretch a hundredfold


def equal_area(
    bounds: np.ndarray, datum: CRS, source: str, notes: Notes
) -> tuple[CRS, float | None]:
    """Return a projection for units with these bounds in degrees, and for a world map its meridian.

    It is Lambert's azimuthal one, centred on the mean of the units as 3-D directions. That tears
    the opposite point of the globe into a circle, so units that reach it get Equal Earth.
    """
    lon, lat = np.radians(bounds.reshape(-1, 2).T)
    directions = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = centre = directions.mean(axis=1)
    length = float(np.linalg.norm(centre))
    # Rounded, so that the order of the rows cannot move it.
    lon0, lat0 = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(3)
    farthest = (centre @ directions).min() / max(length, 1e-12)
    if length < 1e-6 or (farthest < 0.5 and _reach(bounds, lon0 + 180, -lat0)):
        return _world(bounds, datum, source, notes)
    notes.add(
        f"Projected from {source} to an equal-area projection centred on longitude {lon0:g}, "
        f"latitude {lat0:g}; distances are in metres."
    )
    stretch = np.sqrt(2 / max(1 + farthest, 1e-6)) - 1  # Snyder (1987), equation 24-2
    if stretch > 0.05:
        notes.warn(
            f"The layer covers so much of the globe that distances are distorted by up to "
            f"{stretch:.0%}. Test smaller regions one at a time."
        )
    conversion = LambertAzimuthalEqualAreaConversion(float(lat0), float(lon0))
    return ProjectedCRS(conversion, "local equal-area projection", geodetic_crs=datum), None


def _reach(bounds: np.ndarray, lon: float, lat: float) -> bool:
    """Tell whether any unit's bounds come within the margin of a point."""
    left, bottom, right, top = bounds.T
    margin = _MARGIN / max(np.cos(np.radians(lat)), 1e-3)
    along = (lon - left + margin) % 360 <= right - left + 2 * margin
    return bool((along & (bottom - _MARGIN <= lat) & (lat <= top + _MARGIN)).any())


def _world(bounds: np.ndarray, datum: CRS, source: str, notes: Notes) -> tuple[CRS, float]:
    meridian = 180.0 if bounds[:, 2].max() > 270 else 0.0  # climate grids run from 0° to 360°
    notes.warn(
        f"The layer goes round the globe, so it was projected from {source} to the Equal Earth "
        "world map, in metres. That distorts distances, most of all near the poles, and parts the "
        f"units on either side of longitude {180 - meridian:g}. For true distances, test smaller "
        "regions one at a time."
    )
    conversion = CRS(proj="eqearth", lon_0=meridian).coordinate_operation
    return ProjectedCRS(conversion, "Equal Earth", geodetic_crs=datum), meridian


def on_world_map(geometries: np.ndarray, source: CRS, world: CRS, meridian: float) -> np.ndarray:
    """Project geometries so that each stays whole, even if it lies across the map's edge."""
    datum = world.geodetic_crs or CRS(4326)
    degrees = reprojected(geometries, source, datum)
    left, _, right, _ = shapely.bounds(degrees).T
    for row in np.flatnonzero(right - left > 180):
        degrees[row] = _rejoined(degrees[row])
    left, _, right, _ = shapely.bounds(degrees).T
    xy, owner = shapely.get_coordinates(degrees, return_index=True)
    xy[:, 0] -= 360 * np.round(((left + right) / 2 - meridian) / 360)[owner]
    return shapely.set_coordinates(degrees, converted(xy, datum, world, wrap=False))


def _rejoined(geometry: Any) -> Any:
    """Move a wide geometry's western half once round the globe, if the two halves meet there."""
    xy = shapely.get_coordinates(geometry)
    lon, width = xy[:, 0], np.ptp(xy[:, 0])
    lon += 360 * (lon < lon.min() + width / 2)
    return shapely.set_coordinates(geometry, xy) if 0 < np.ptp(lon) < min(width, 180) else geometry
