"""Layer formats: GeoParquet through Arrow, and the others through GDAL."""

from __future__ import annotations

import json
import re
import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.files.gdal import plain_path, reported
from geoclust.files.names import choose
from geoclust.files.readers import archives, geojson, limits, shapefile, surfaces

SUFFIXES = {
    *(".gpkg", ".shp", ".dbf", ".fgb", ".gdb", ".sqlite", ".tab", ".mif"),
    *(".geojson", ".json", ".topojson", ".geojsonl", ".geojsons", ".kml", ".kmz", ".gml", ".gpx"),
}
_QGIS_TABLES = {"layer_styles", "qgis_projects"}
_ROW_COUNTER = re.compile(r"((ogc_)?fid|objectid)(_\d+)?|", re.IGNORECASE)
_DAMAGED = "Check that it is complete and in the format that its name says."


def read_parquet(path: Path) -> pd.DataFrame:
    """Read GeoParquet, or plain Parquet as a table."""
    import pyarrow.parquet

    with reported(path.name, "could not be read", _DAMAGED):
        spatial = _check_parquet(path)
        frame = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
        for field in pyarrow.parquet.read_schema(path):
            whole = pyarrow.types.is_integer(field.type) or pyarrow.types.is_boolean(field.type)
            if whole and field.name in frame and frame[field.name].dtype.kind in "fO":
                column = pyarrow.parquet.read_table(path, columns=[field.name])[0]
                frame[field.name] = pd.array(column.to_pylist())
    return frame


def _check_parquet(path: Path) -> bool:
    """Refuse a file that is too large or too deeply nested, and tell whether it has geometry."""
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        about = file.metadata
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        values = max(about.num_rows * about.num_columns, size // 8)
        limits.check(path.name, values=values, columns=about.num_columns)
        geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "{}"))
        for name in set(geo.get("columns", ())) & set(file.schema_arrow.names):
            batches = file.iter_batches(columns=[name])
            for row, wkb in enumerate(one for batch in batches for one in batch[0].to_pylist()):
                if isinstance(wkb, bytes) and limits.wkb_is_too_deep(wkb):
                    raise limits.too_deep(path.name, row)
    return bool(geo)


def _check_size(path: Path) -> None:
    if path.suffix.lower() == ".kmz":
        with zipfile.ZipFile(path) as archive:
            archives.check_members(archive.infolist(), path.name)
    elif path.suffix.lower() in archives.TEXTS:
        limits.check(path.name, text=path.stat().st_size)


def read_layer(path: Path, layer: str | None, encoding: str | None) -> pd.DataFrame:
    """Read one layer, keeping booleans and integers recognisable when some are missing."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        shapefile.check_complete(path)
    if suffix in (".shp", ".dbf"):
        encoding = shapefile.attribute_encoding(path, encoding)
    advice = f"{_DAMAGED} If its text is the cause, set {option('encoding')}."
    with reported(path.name, "could not be read", advice), plain_path(path) as file:
        _check_size(path)
        offered = [name for name in _layers(file) if name not in _QGIS_TABLES]
        source = {"layer": choose(layer, offered, "layer", path.name), "encoding": encoding}
        info = pyogrio.read_info(file, **source)
        frame = pyogrio.read_dataframe(file, fid_as_index=True, on_invalid=_on_invalid(), **source)
        if len(frame) < info["features"] and suffix not in (".shp", ".dbf"):
            raise InputError(
                f"{path.name} is cut short: {len(frame):,} of its {info['features']:,} rows "
                "could be read. Copy or export it again."
            )
        _restore_types(frame, info, file, source)
        if isinstance(frame, gpd.GeoDataFrame):
            surfaces.restore(frame, file, source)
    if info["driver"].startswith("GeoJSON"):
        geojson.complete(frame, path)
    if info["driver"] == "TopoJSON" and frame.crs is None and _fits_the_globe(frame):
        frame = frame.set_crs(4326)  # The format has no CRS, and is made from GeoJSON.
    # A primary key with a name of its own is often the code that tables are joined on.
    if not _ROW_COUNTER.fullmatch(info["fid_column"]) and info["fid_column"] not in frame:
        frame.insert(0, info["fid_column"], frame.index)
    if isinstance(frame, gpd.GeoDataFrame) and frame.crs and frame.crs.name.startswith("Undefined"):
        frame = frame.set_crs(None, allow_override=True)
    return frame.reset_index(drop=True)


def _layers(path: Path) -> list[str]:
    """List the layers, and the tables of a SQLite file that has none, which GDAL passes over."""
    known = [str(name) for name, _ in pyogrio.list_layers(path)]
    if known or path.suffix.lower() != ".sqlite":
        return known
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
    tables = pyogrio.read_dataframe(path, sql=query)["name"]
    return [name for name in tables if name not in ("geometry_columns", "spatial_ref_sys")]


def _fits_the_globe(frame: gpd.GeoDataFrame) -> bool:
    return bool((abs(frame.total_bounds) <= [180.001, 90.001] * 2).all())


def _on_invalid() -> str:
    """Close open rings where pyogrio can (from 0.11)."""
    return "raise" if pyogrio.__version__.startswith("0.10.") else "fix"


def _restore_types(frame: pd.DataFrame, info: Any, path: Path, source: dict[str, Any]) -> None:
    for field, dtype in zip(info["fields"], map(str, info["dtypes"]), strict=True):
        if field not in frame or frame[field].dtype.kind != "f":
            continue
        if dtype == "bool":
            frame[field] = frame[field].astype("boolean")
        elif dtype.startswith("int") and frame[field].abs().max() >= 2**53:
            # A float cannot hold identifiers this long.
            _, exact = pyogrio.read_arrow(path, columns=[field], read_geometry=False, **source)
            frame[field] = pd.array(exact[field].to_pylist(), dtype="Int64")
        elif dtype.startswith("int"):
            frame[field] = frame[field].astype("Int64")
