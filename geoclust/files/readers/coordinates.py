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
from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.names import find, folded, quoted, unused
from geoclust.files.readers import limits
from geoclust.prepare.placeholders import at_false_origin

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
_SRID = re.compile(r"\s*SRID=(\d+);", re.IGNORECASE)
# Open-data portals write "(37.77, -122.42)", sometimes after the address.
_PAIR = re.compile(r"(?s)(?:.*[(\[])?\s*([-+]?\d+\.\d+)°?\s*[,;]\s*([-+]?\d+\.\d+)°?\s*[)\]]?\s*")
_PLACE = ".*(locati|locali|ubica|coord|geo|gps|position|lat(itude)?l|l(ong?|ng)lat).*|(geo)?point"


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
        wkt = find(wkt, frame.columns, "column", name)
        return (
            _paired
            if _holds(frame[wkt], _PAIR.fullmatch) and not _holds(frame[wkt], _WKT.match)
            else _shapes
        )(frame, name, wkt, crs)
    shapes = [column for column in frame.columns if _holds(frame[column], _WKT.match)]
    if len(shapes) > 1:
        raise InputError(
            f"{name} has several WKT columns: {quoted(shapes)}. Choose one with {option('wkt')}."
        )
    if shapes:
        return _shapes(frame, name, shapes[0], crs)
    return _from_found_columns(frame, name, crs)


def _from_found_columns(frame: pd.DataFrame, name: str, crs: Any) -> pd.DataFrame:
    degrees, planar = _pair(frame, name, _LONGITUDE, _LATITUDE), _pair(frame, name, _X, _Y)
    pair = (
        (degrees or planar) if crs is None or (crs and crs.is_geographic) else (planar or degrees)
    )
    if pair is None:
        placed = [column for column in frame.columns if _is_paired(frame[column])]
        if len(placed) == 1:
            return _paired(frame, name, placed[0], crs)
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


def _holds(column: pd.Series, matches: Any) -> bool:
    if column.dtype.kind != "O":
        return False
    return any(isinstance(value, str) and matches(value) for value in column.dropna().head(20))


def _is_paired(column: pd.Series) -> bool:
    """Tell a column of latitudes and longitudes from one of intervals, by its name or digits."""
    if not _holds(column, _PAIR.fullmatch):
        return False
    pairs = [pair for text in column.dropna().head(100) if (pair := _PAIR.fullmatch(str(text)))]
    precise = any(len(pair[1].partition(".")[2]) > 4 for pair in pairs)
    interval = all(0 <= float(pair[2]) - float(pair[1]) < 10 for pair in pairs)
    on_earth = sum(max(abs(float(pair[1])), abs(float(pair[2]))) <= 180 for pair in pairs)
    likely = _named(column.name, _PLACE) or (precise and not interval)
    return likely and 2 * on_earth > len(pairs)


def _paired(frame: pd.DataFrame, name: str, column: Any, crs: Any) -> gpd.GeoDataFrame:
    """Make points of a column of pairs. Latitude comes first, unless the name or values deny it."""
    pairs = [_PAIR.fullmatch(str(text)) for text in frame[column]]
    first, second = np.array([pair.groups() if pair else ("nan",) * 2 for pair in pairs], float).T
    if len(unread := frame.index[np.isnan(first) & frame[column].notna().to_numpy()]):
        warn(
            f"Column {column!r} of {name} has no pair of coordinates in row {listing(unread)}, so "
            "those rows have no place."
        )
    beyond = [np.nanmedian(np.abs(axis)) > 90 for axis in (first, second)]
    told = re.search("lon|lng|lat", folded(column))
    east_first = beyond[0] or (not beyond[1] and told is not None and told[0] != "lat")
    if not any(beyond) and not told:
        warn(
            f"Column {column!r} of {name} was read as latitude, then longitude. If it is the other "
            f"way round, split it in two, and name the columns with {option('x')} and "
            f"{option('y')}."
        )
    east, north = (first, second) if east_first else (second, first)
    crs = CRS.from_epsg(4326) if crs is None and not all(beyond) else crs
    return _placed(frame, name, f"The pairs in {column!r}", np.column_stack([east, north]), crs)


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
    return _placed(frame, name, f"Columns {x!r} and {y!r}", np.column_stack([east, north]), crs)


def _placed(
    frame: pd.DataFrame, name: str, what: str, xy: np.ndarray, crs: Any
) -> gpd.GeoDataFrame:
    """Make points of a table's coordinates, unless they are not what their CRS says."""
    degrees = bool(crs and crs.is_geographic)
    if degrees and (off := _off_the_globe(xy)).any() and not _are_slips(xy, off):
        raise InputError(
            f"{what} of {name} are not longitude and latitude in row {listing(frame.index[off])}. "
            f"Check that they are not swapped; if they are projected, set {option('crs')}."
        )
    placeless = _placeless(xy, frame.index, name, degrees) | np.isnan(xy).any(axis=1)
    if degrees and len(zero := frame.index[~xy.any(axis=1) & ~placeless]):
        warn(
            f"Row {listing(zero)} of {name} lies at longitude 0, latitude 0, which often "
            "stands for an unknown place. If so, empty those cells."
        )
    points = shapely.points(xy)
    points[placeless] = None
    return _layer(frame, points, crs)


def _off_the_globe(xy: np.ndarray) -> np.ndarray:
    return (np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90)


def _are_slips(xy: np.ndarray, off: np.ndarray) -> bool:
    """Tell a few impossible places from swapped axes, whose latitudes run on past 90."""
    good = xy[~off & np.isfinite(xy).all(axis=1)]
    if len(good) < 4 * off.sum():
        return False
    near_pole = np.quantile(np.abs(good[:, 1]), 0.9) > 75
    return not (near_pole and (np.abs(xy[off]) <= [90, 180]).all())


def _placeless(xy: np.ndarray, rows: pd.Index, name: str, degrees: bool) -> np.ndarray:
    """Tell the points that stand for no real place, and say that they lose it."""
    off = _off_the_globe(xy) & degrees
    if off.any() and _are_slips(xy, off):
        warn(
            f"{name} has an impossible longitude or latitude in row {listing(rows[off])}, such as "
            f"{listing(f'{value:.15g}' for value in xy[off][0])}. Those rows were kept, with "
            "no place."
        )
    else:
        off[:] = False
    if (zero := at_false_origin(np.where(off[:, None], np.nan, xy) if off.any() else xy)).any():
        warn(
            f"{name} has {counted(zero.sum(), 'point')} at 0, 0 (row {listing(rows[zero])}), far "
            "from all the others. That stands for an unknown place, so those rows were kept with "
            "no place."
        )
    return off | zero


def without_placeholders(layer: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    """Take the geometry from a layer's points that stand for no real place."""
    shapes = np.array(layer.geometry)
    xy = shapely.bounds(shapes)
    xy[(xy[:, :2] != xy[:, 2:]).any(axis=1)] = np.nan
    degrees = bool(layer.crs and layer.crs.is_geographic)
    if (placeless := _placeless(xy[:, :2], layer.index, name, degrees)).any():
        shapes[placeless] = None
        layer = layer.copy()
        layer[layer.geometry.name] = gpd.array.from_shapely(shapes, layer.crs)
    return layer


def _shapes(frame: pd.DataFrame, name: str, column: Any, crs: Any) -> gpd.GeoDataFrame:
    present = frame[column].notna().to_numpy()
    texts, srids = frame[column][present].astype(str).tolist(), set()
    for at, text in enumerate(texts):
        if limits.wkt_is_too_deep(text):
            raise limits.too_deep(name, frame.index[present][at])
        if srid := _SRID.match(text):
            texts[at] = text[srid.end() :]
            srids.add(srid[1])
    shapes = np.full(len(frame), None, dtype=object)
    shapes[present] = shapely.from_wkt(np.array(texts, object), on_invalid="fix")
    bad = frame[column][present & shapely.is_missing(shapes)]
    if len(bad):
        raise InputError(
            f"Column {column!r} of {name} is not valid WKT in row {listing(bad.index)}: "
            f"{quoted(bad, 1)}. Correct or empty those cells. Excel cuts text at 32,767 characters."
        )
    codes = sorted(srids - {"0"})
    if len(codes) > 1:
        raise InputError(
            f"Column {column!r} of {name} mixes the SRIDs {listing(codes)}. Export it in one CRS."
        )
    if crs is None and codes:
        crs = parse_crs(f"EPSG:{codes[0]}")
    return without_placeholders(_layer(frame.drop(columns=column), shapes, crs), name)


def _layer(frame: pd.DataFrame, shapes: np.ndarray, crs: Any) -> gpd.GeoDataFrame:
    column = unused("geometry", frame.columns)
    # A copy joins a wide table's columns up, without which pandas warns of fragments.
    frame = frame.copy() if frame.shape[1] > 90 else frame
    geometry = gpd.array.GeometryArray(shapes, crs or None)
    return gpd.GeoDataFrame(frame.assign(**{column: geometry}), geometry=column, copy=False)
