"""Multipatch features, such as buildings in 3D, as the ground that they cover."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from geoclust.errors import counted, warn

_FACES = (3, 17)  # the WKB codes of a polygon and a triangle
_GROUPS = (6, 7, 15, 16)  # multipolygon, collection, polyhedral surface and TIN


def restore(frame: gpd.GeoDataFrame, path: Path, source: dict[str, Any]) -> None:
    """Fill in the geometries that were read as missing because GEOS knows no surfaces."""
    lost = np.flatnonzero(frame.geometry.isna())
    if not len(lost):
        return
    shapes, count = np.array(frame.geometry), 0
    for row, wkb in zip(lost, pyogrio.raw.read(path, columns=[], **source)[2][lost], strict=True):
        faces: list[Any] = []
        if wkb is not None and _walk(wkb, 0, faces) and faces:
            flat = shapely.make_valid(faces)
            areas = flat[shapely.area(flat) > 0]  # Walls have none.
            shapes[row], count = shapely.union_all(areas if len(areas) else flat), count + 1
    if count:
        frame[frame.geometry.name] = gpd.array.from_shapely(shapes, frame.crs)
        warn(f"Read {counted(count, 'multipatch feature')} (3D surfaces) as flat footprints.")


def _walk(wkb: bytes, at: int, faces: list[Any]) -> int:
    """Gather the faces of the geometry at this offset, and return its end, or 0 for other kinds."""
    order = "<" if wkb[at] else ">"
    code, count = struct.unpack_from(f"{order}II", wkb, at + 1) if len(wkb) >= at + 9 else (0, 0)
    extra, kind = divmod(code & 0xFFFF, 1000)
    width, at = 2 + (0, 1, 1, 2)[extra] + (code >> 30).bit_count(), at + 9
    if kind in _GROUPS:
        for _ in range(count):
            at = at and _walk(wkb, at, faces)
        return at
    if kind not in _FACES:
        return 0
    rings = []
    for _ in range(count):
        (size,) = struct.unpack_from(f"{order}I", wkb, at)
        rings.append(np.frombuffer(wkb, f"{order}f8", size * width, at + 4).reshape(-1, width))
        at += 4 + 8 * size * width
    if rings and min(map(len, rings)) > 3:
        faces.append(shapely.Polygon(rings[0][:, :2], [ring[:, :2] for ring in rings[1:]]))
    return at
