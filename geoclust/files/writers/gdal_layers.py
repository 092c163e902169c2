"""One layer written by GDAL, in the types and with the options that its format needs."""

from __future__ import annotations

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from geoclust.errors import InputError, warn
from geoclust.files.names import unused
from geoclust.files.writers.flat_tables import geometry_name
from geoclust.files.writers.formats import Format
from geoclust.files.writers.read_back import FileContents, require_ending
from geoclust.prepare.transforms import converted

_TYPES = {0: "Point", 1: "LineString", 3: "Polygon", 7: "GeometryCollection"}
_TYPES |= {4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}
_UTC = 100  # GDAL counts time zones in quarters of an hour from this
_MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)


def placed(table: pd.DataFrame, form: Format, file_name: str) -> pd.DataFrame:
    """Return the table in the CRS that it will have in the file."""
    if geometry_name(table) is None:
        if not form.is_database:
            raise InputError(f"A table with no geometry cannot be {file_name}. Write CSV or xlsx.")
    elif form.in_degrees or form.driver == "GeoJSON":
        if table.crs is None:
            warn(f"The layer has no CRS, but programs will read {file_name} as longitude/latitude.")
        elif form.in_degrees or table.crs.to_authority(min_confidence=100) is None:
            return _in_degrees(table)  # GeoJSON can name a CRS only by its code.
        elif not table.crs.is_geographic:
            warn(
                f"{file_name} is in the CRS {table.crs.name!r}, but the GeoJSON standard allows "
                "only longitude and latitude. QGIS will place it rightly, and a web map will not. "
                "For a web map, reproject the layer to EPSG:4326 first."
            )
    return table


def _in_degrees(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    def moved(points: np.ndarray) -> np.ndarray:
        return np.hstack([converted(points[:, :2], table.crs, CRS(4326)), points[:, 2:]])

    shapes = shapely.transform(np.asarray(table.geometry.array), moved, include_z=None)
    name = table.active_geometry_name
    return table.set_geometry(gpd.GeoSeries(shapes, table.index, crs=4326, name=name))


def write(table: pd.DataFrame, path: Path | str, form: Format, layer: str) -> None:
    """Write a flat table as a layer, in place of any of that name."""
    active = geometry_name(table)
    fields: dict[str, Any] = {}
    zones: dict[str, Any] = {}
    for name, column in table.items():
        if name != active:
            hidden = form.driver == "SQLite" and name.lower() == form.row_id  # from GDAL's reader
            field = unused(name, table.columns) if hidden else name
            fields[field], offsets = _field(column, form)
            zones |= {} if offsets is None else {field: offsets}
    is_new = not Path(path).exists()
    if form.driver == "SQLite" and not is_new and layer not in _layers(path):
        # GDAL does not list a table with no geometry, and would add the rows to it.
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute('DROP TABLE IF EXISTS "{}"'.format(layer.replace('"', '""')))
    pyogrio.raw.write(
        str(path),
        fields=list(fields),
        field_data=[np.ma.getdata(values) for values in fields.values()],
        field_mask=[getattr(values, "mask", None) for values in fields.values()],
        gdal_tz_offsets=zones,
        layer=layer,
        driver=form.driver,
        **_geometry(table.geometry if active else None, form),
        **_options(form, list(fields), is_new=is_new, has_zones=bool(zones)),
    )


def read(path: Path | str, form: Format, layer: str) -> FileContents:
    """Read a layer as plainly as GDAL gives it."""
    if isinstance(path, Path):
        require_ending(path, form.ending)
    chosen = layer if form.is_database else 0
    meta, _, wkb, values = pyogrio.raw.read(str(path), layer=chosen, datetime_as_string=True)
    shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    # Without LIBKML, GDAL writes the columns of a KML file but cannot read them.
    partial = form.driver == "KML" and "LIBKML" not in pyogrio.list_drivers()
    return FileContents(
        dict(zip(meta["fields"], values, strict=True)), shapes, meta["crs"], partial
    )


def rehearsed(table: pd.DataFrame, form: Format, suffix: str) -> FileContents:
    """Write and read a table in memory, where only the format can change it."""
    with _in_memory(suffix) as path:
        write(table, path, form, "layer")
        return read(path, form, "layer")


def stored_name(layer: str, path: Path, form: Format) -> str:
    """Return the name under which a database holds this layer, or will."""
    known = _layers(path) if path.exists() else []
    if found := _same_name(layer, known):
        return found
    with _in_memory(path.suffix) as trial:
        empty = {"geometry": np.empty(0, object), "geometry_type": "Point", "crs": "EPSG:4326"}
        pyogrio.raw.write(trial, field_data=[], fields=[], layer=layer, driver=form.driver, **empty)
        altered = _layers(trial)[0]
    return _same_name(altered, known) or altered


def _layers(path: Path | str) -> list[str]:
    return [str(name) for name, _ in pyogrio.list_layers(str(path))]


def _same_name(name: str, known: list[str]) -> str | None:
    return next((other for other in known if other.lower() == name.lower()), None)


@contextmanager
def _in_memory(suffix: str) -> Iterator[str]:
    folder = f"/vsimem/geoclust-{secrets.token_hex(8)}"
    try:
        yield f"{folder}/layer{suffix}"
    finally:
        with suppress(OSError):  # nothing was written
            pyogrio.vsi_rmtree(folder)


def _field(column: pd.Series, form: Format) -> tuple[np.ndarray, np.ndarray | None]:
    """Return a column's values, masked where they have no NaN, and any offsets from UTC."""
    if column.dtype.name == "geometry":
        return gpd.GeoSeries(column).to_wkt(rounding_precision=-1).to_numpy(object), None
    if isinstance(column.dtype, pd.CategoricalDtype | pd.ArrowDtype) or column.dtype == object:
        held = pd.api.types.infer_dtype(found := column.astype(object).dropna())
        if held == "date":
            return np.array(column.astype(object).where(column.notna(), None), "M8[D]"), None
        if held == "datetime":
            column = pd.to_datetime(column.astype(object), utc=any(one.tzinfo for one in found))
        elif held in ("integer", "floating", "mixed-integer-float", "boolean"):
            with suppress(OverflowError, TypeError):
                column = pd.Series(pd.array(column.tolist()))
    if column.dtype.kind == "M":
        return _moments(column, form)
    masked = isinstance(column.array, _MASKED)
    values = column.to_numpy(column.dtype.numpy_dtype, na_value=0) if masked else np.asarray(column)
    # GDAL would store 64-bit integers as floats for older ArcGIS, and as text in KML.
    if form.driver in ("OpenFileGDB", "KML") and values.dtype.kind in "iu":
        values = values.astype(np.int32) if (values.astype(np.int32) == values).all() else values
    if masked or values.dtype == object:
        return np.ma.array(values, mask=column.isna().to_numpy()), None
    return values, None


def _moments(column: pd.Series, form: Format) -> tuple[np.ndarray, np.ndarray | None]:
    zoned = column.dt.tz is not None
    if form.driver == "ESRI Shapefile":  # which has dates, but no times
        if not zoned and (column.isna() | (column == column.dt.normalize())).all():
            return column.to_numpy().astype("M8[D]"), None
        texts = [None if pd.isna(one) else one.isoformat() for one in column]
        return np.array(texts, object), None
    if not zoned:
        return column.to_numpy().astype("M8[ms]"), None
    utc = column.dt.tz_convert(None)
    local = utc if form.driver == "GPKG" else column.dt.tz_localize(None)  # it allows only UTC
    offsets = (local - utc).fillna(pd.Timedelta(0)) // pd.Timedelta(minutes=15) + _UTC
    return local.to_numpy().astype("M8[ms]"), offsets.to_numpy()


def _geometry(shapes: gpd.GeoSeries | None, form: Format) -> dict[str, Any]:
    if shapes is None:
        return {"geometry": None}
    array = np.asarray(shapes.array, dtype=object)
    present = array[~shapely.is_missing(array) & ~shapely.is_empty(array)]
    types = {_TYPES.get(int(one), "LineString") for one in np.unique(shapely.get_type_id(present))}
    multi = {f"Multi{one.removeprefix('Multi')}" for one in types}
    promote = form.one_type and len(types) == 2 and len(multi) == 1
    if form.driver == "OpenFileGDB" and not types:  # which needs one
        types = {"MultiPolygon"}
    kind = multi.pop() if promote else types.pop() if len(types) == 1 else "Unknown"
    raised = shapely.has_z(present)
    if form.driver == "FlatGeobuf":
        if raised.any() != raised.all() and len(present):
            raise ValueError("FlatGeobuf cannot mix shapes with and without Z")
        array = np.where(shapely.is_empty(array), np.array(None), array)
    code = shapes.crs and shapes.crs.to_epsg()
    return {
        "geometry": gpd.GeoSeries(array).to_wkb().to_numpy(),
        "geometry_type": kind + " Z" * bool(raised.any() and kind != "Unknown"),
        "promote_to_multi": promote,
        "crs": f"EPSG:{code}" if code else shapes.crs and shapes.crs.to_wkt("WKT1_GDAL"),
    }


def _options(form: Format, columns: list[str], *, is_new: bool, has_zones: bool) -> dict[str, Any]:
    own = {
        "FlatGeobuf": {"SPATIAL_INDEX": "NO"},  # it reorders rows and cannot hold null geometries
        "OpenFileGDB": {"TIME_IN_UTC": "YES" if has_zones else "NO"},
        "SQLite": {"LAUNDER": "NO"},  # or the columns' names would lose their capitals
    }.get(form.driver, {})
    if form.is_database:  # A column of the user's with either name would be taken for its own.
        own["FID"] = unused(form.row_id, columns)
        own["GEOMETRY_NAME"] = unused(form.geometry, columns)
    first = {"VERSION": "1.2"} if form.driver == "GPKG" and is_new else {}
    return {"layer_options": own, "dataset_options": first}
