"""Geometry from a table's columns: longitude/latitude, x/y or WKT."""

from __future__ import annotations

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing, warn
from geoclust.files.names import find, folded, quoted, unused

_DEGREES = "(decimal|gps|intpt)?({})(dd|deg|degrees|wgs84)?"
_LONGITUDE = _DEGREES.format("lon|long|lng|longitude|longitud")
_LATITUDE = _DEGREES.format("lat|latitude|latitud")
_X = "(point|coord)?x(coord|coordinate)?|easting"
_Y = "(point|coord)?y(coord|coordinate)?|northing"
_WKT = re.compile(
    r"\s*(SRID=\d+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*Z?M?\s*(\(\s*[-+.\d(A-Z]|EMPTY)",
    re.IGNORECASE,
)


def is_none(crs: Any) -> bool:
    """Tell whether the user says that the coordinates have no CRS, as pixels have none."""
    return isinstance(crs, str) and folded(crs) == "none"


def parse_crs(crs: Any) -> CRS:
    """Read the user's CRS."""
    try:
        return CRS.from_user_input(crs)
    except CRSError as error:
        raise InputError(
            f"{option('crs')} {crs!r} is not a known CRS. Give a code such as 'EPSG:4326', or "
            "'none' for coordinates that are not on the Earth."
        ) from error


def is_axis(column: Any) -> bool:
    """Tell whether a column's name is one by which coordinates are found."""
    return any(_named(column, pattern) for pattern in (_LONGITUDE, _LATITUDE, _X, _Y))


def with_geometry(
    frame: pd.DataFrame, name: str, x: str | None, y: str | None, wkt: str | None, crs: Any
) -> pd.DataFrame:
    """Add geometry from the columns given or recognised; with none, leave the table as it is.

    ``crs`` is a CRS, None if it is to be found, or False if there is none.
    """
    if x is not None:
        x, y = (find(axis, frame.columns, "column", name) for axis in (x, y))
        return _points(frame, name, x, y, crs)
    if wkt is not None:
        return _shapes(frame, name, find(wkt, frame.columns, "column", name), crs)
    shapes = [column for column in frame.columns if _holds_wkt(frame[column])]
    if len(shapes) > 1:
        raise InputError(
            f"{name} has several WKT columns: {quoted(shapes)}. Choose one with {option('wkt')}."
        )
    if shapes:
        return _shapes(frame, name, shapes[0], crs)
    degrees, planar = _pair(frame, name, _LONGITUDE, _LATITUDE), _pair(frame, name, _X, _Y)
    pair = (
        (degrees or planar) if crs is None or (crs and crs.is_geographic) else (planar or degrees)
    )
    if pair is None:
        if crs is not None:
            raise InputError(
                f"{name} has no coordinates to which {option('crs')} could apply. Name them with "
                f"{option('x')} and {option('y')}, or {option('wkt')}."
            )
        return frame
    if degrees and planar and crs is None:
        warn(
            f"{name} has two pairs of coordinates; {quoted(degrees)} were used. For "
            f"{quoted(planar)}, set {option('x')} and {option('y')}."
        )
    return _points(frame, name, *pair, crs)


def _named(column: Any, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, re.sub(r"\(.*\)|[\W_]", "", folded(column))))


def _pair(frame: pd.DataFrame, name: str, east: str, north: str) -> tuple[Any, Any] | None:
    xs, ys = ([c for c in frame.columns if _named(c, pattern)] for pattern in (east, north))
    if not xs or not ys:
        return None
    if len(xs) + len(ys) > 2:
        raise InputError(
            f"{name} has several columns that could be coordinates: {quoted(xs + ys)}. "
            f"Choose with {option('x')} and {option('y')}."
        )
    return xs[0], ys[0]


def _holds_wkt(column: pd.Series) -> bool:
    return any(isinstance(value, str) and _WKT.match(value) for value in column.dropna().head(20))


def _axis(column: pd.Series, name: str) -> np.ndarray:
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    bad = column[column.notna().to_numpy() & ~np.isfinite(values)]
    if len(bad):
        raise InputError(
            f"Column {column.name!r} of {name} should hold coordinates as plain numbers, but has "
            f"{quoted(bad, 3)} (row {listing(bad.index, 3)}). Correct those cells, or name other "
            f"columns with {option('x')} and {option('y')}."
        )
    return values


def _points(frame: pd.DataFrame, name: str, x: Any, y: Any, crs: Any) -> gpd.GeoDataFrame:
    if x == y or (_named(x, _LATITUDE) and _named(y, _LONGITUDE)):
        raise InputError(
            f"{option('x')} must be the longitude or easting and {option('y')} the latitude or "
            f"northing, not {x!r} and {y!r}."
        )
    east, north = _axis(frame[x], name), _axis(frame[y], name)
    if crs is None and _named(x, _LONGITUDE) and _named(y, _LATITUDE):
        crs = CRS.from_epsg(4326)
    if crs and crs.is_geographic:
        outside = frame.index[(np.abs(east) > 360) | (np.abs(north) > 90)]
        if len(outside):
            raise InputError(
                f"Columns {x!r} and {y!r} of {name} are not longitude and latitude in row "
                f"{listing(outside)}. Check that they are not swapped; if they are projected, "
                f"set {option('crs')}."
            )
        if len(zero := frame.index[(east == 0) & (north == 0)]):
            warn(
                f"Row {listing(zero)} of {name} lies at longitude 0, latitude 0, which often "
                "stands for an unknown place. If so, empty those cells."
            )
    points = shapely.points(east, north)
    points[np.isnan(east) | np.isnan(north)] = None
    return _layer(frame, points, crs)


def _shapes(frame: pd.DataFrame, name: str, column: Any, crs: Any) -> gpd.GeoDataFrame:
    present = frame[column].notna().to_numpy()
    parts = frame[column][present].astype(str).str.extract(r"(?is)^\s*(?:SRID=(\d+);)?(.*)")
    shapes = np.full(len(frame), None, dtype=object)
    shapes[present] = shapely.from_wkt(parts[1].to_numpy(object), on_invalid="fix")
    bad = frame[column][present & shapely.is_missing(shapes)]
    if len(bad):
        raise InputError(
            f"Column {column!r} of {name} is not valid WKT in row {listing(bad.index)}: "
            f"{quoted(bad, 1)}. Correct or empty those cells. Excel cuts text at 32,767 characters."
        )
    codes = sorted(set(parts[0].dropna()) - {"0"})
    if len(codes) > 1:
        raise InputError(
            f"Column {column!r} of {name} mixes the SRIDs {listing(codes)}. Export it in one CRS."
        )
    if crs is None and codes:
        crs = parse_crs(f"EPSG:{codes[0]}")
    return _layer(frame.drop(columns=column), shapes, crs)


def _layer(frame: pd.DataFrame, shapes: np.ndarray, crs: Any) -> gpd.GeoDataFrame:
    column = unused("geometry", frame.columns)
    # A copy joins a wide table's columns up, without which pandas warns of fragments.
    frame = frame.copy() if frame.shape[1] > 90 else frame
    geometry = gpd.array.GeometryArray(shapes, crs or None)
    return gpd.GeoDataFrame(frame.assign(**{column: geometry}), geometry=column, copy=False)
