"""`write_layer`: per-unit results in the format that the file name asks for."""

from __future__ import annotations

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from geoclust.errors import InputError, warn
from geoclust.files.gdal import plain_path, reported, temporary_folder
from geoclust.files.names import PathLike, local_path, unused
from geoclust.files.writers.atomic import Inputs, atomic_write, check_output, explained, write_text
from geoclust.files.writers.databases import update_geodatabase, update_sqlite
from geoclust.files.writers.spreadsheet import csv_text, flat, write_xlsx

_DRIVERS = {
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".shz": "ESRI Shapefile",
    ".shp.zip": "ESRI Shapefile",
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".geojsonl": "GeoJSONSeq",
    ".geojsons": "GeoJSONSeq",
    ".fgb": "FlatGeobuf",
    ".gdb": "OpenFileGDB",
    ".sqlite": "SQLite",
    ".gml": "GML",
    ".kml": "KML",
    ".tab": "MapInfo File",
    ".mif": "MapInfo File",
}
_TABLES = (".csv", ".tsv", ".xlsx", ".parquet", ".geoparquet")
_DATABASES = ("GPKG", "SQLite", "OpenFileGDB")
_ADVICE = "Try a GeoPackage (.gpkg), which holds any layer."


def write_layer(
    frame: pd.DataFrame, path: PathLike, *, layer: str | None = None, inputs: Inputs = ()
) -> None:
    """Write a layer or table atomically, in the format that the suffix names.

    A new GeoPackage is version 1.2. In an existing GeoPackage, SQLite file or File Geodatabase
    only the layer of the same name is replaced, and the file may be open in QGIS. CSV and xlsx
    hold geometry as WKT.

    Parameters
    ----------
    frame : geopandas.GeoDataFrame or pandas.DataFrame
        What to write. Its index is written too, unless it only numbers the rows.
    path : str or path-like
        The file to be written.
    layer : str, optional
        The name of the layer or sheet; by default the file's name without its suffix.
    inputs : path or iterable of paths
        Files that must not be overwritten, as in `check_output`.
    """
    name = layer or local_path(path).name[: -len(output_format(path))]
    write_layers({name: frame}, path, inputs=inputs)


def write_layers(
    layers: Mapping[str, pd.DataFrame], path: PathLike, *, inputs: Inputs = ()
) -> None:
    """Write several layers into one file, as `write_layer` does: all of them, or none.

    Parameters
    ----------
    layers : mapping of str to GeoDataFrame or DataFrame
        Each layer under its name.
    path : str or path-like
        A GeoPackage, SQLite file or File Geodatabase; for one layer, any format.
    inputs : path or iterable of paths
        Files that must not be overwritten, as in `check_output`.
    """
    suffix = output_format(path)
    target = check_output(path, inputs)
    if not layers or len({str(name).casefold() for name in layers}) < len(layers):
        raise InputError("Give one layer or more, with names that differ by more than case.")
    if len(layers) > 1 and not holds_layers(path):
        raise InputError(f"{path} can hold only one layer. Write a GeoPackage (.gpkg).")
    tables = {name: flat(frame) for name, frame in layers.items()}
    name, table = next(iter(tables.items()))
    if suffix in (".csv", ".tsv"):
        write_text(csv_text(table, delimiter="," if suffix == ".csv" else "\t"), target)
        return
    failure = (target.name, "could not be written", _ADVICE)

    def write(file: Path) -> None:
        with reported(*failure):
            for name, table in tables.items():
                _write_with_gdal(table, file, _DRIVERS[suffix], name)

    with explained(path):
        if suffix in (".gpkg", ".sqlite"):
            update_sqlite(target, write)
        elif suffix == ".gdb" and target.exists():
            update_geodatabase(target, write)
        else:
            with atomic_write(target) as temporary, reported(*failure):
                if suffix == ".xlsx":
                    write_xlsx(table, temporary, name)
                elif suffix in _TABLES:
                    table.to_parquet(temporary, index=False)
                elif suffix in (".shp.zip", ".shz"):
                    _write_zipped(table, temporary, target.name[: -len(suffix)])
                else:
                    with plain_path(temporary, write=True) as file:
                        write(file)


def holds_layers(path: PathLike) -> bool:
    """Tell whether the format that a path names can hold several layers."""
    return _DRIVERS.get(output_format(path)) in _DATABASES


def output_format(path: PathLike) -> str:
    """Give the suffix that decides how `write_layer` writes a path, or refuse the path."""
    known = [*_DRIVERS, *_TABLES]
    for suffix in known:
        if local_path(path).name.lower().endswith(suffix):
            return suffix
    raise InputError(f"The name {path} gives no known format. End it in: {', '.join(known)}.")


def _write_zipped(table: pd.DataFrame, path: Path, stem: str) -> None:
    # Older pyogrio cannot write into a zip file.
    with temporary_folder() as folder:
        _write_with_gdal(table, Path(folder, "layer.shp"), "ESRI Shapefile", "layer")
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(Path(folder).iterdir()):
                archive.write(part, stem + part.suffix)


def _write_with_gdal(table: pd.DataFrame, path: Path, driver: str, name: str) -> None:
    spatial = isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table
    if not spatial and driver not in _DATABASES:
        raise InputError(f"A table with no geometry cannot be {path.name}. Write CSV or xlsx.")
    for column in table.select_dtypes("geometry"):
        if not spatial or column != table.active_geometry_name:
            table[column] = gpd.GeoSeries(table[column]).to_wkt(rounding_precision=-1)
    options: dict[str, Any] = {}
    if driver == "GPKG":
        options["dataset_options"] = {} if path.exists() else {"VERSION": "1.2"}
        # A column of the user's with either name would be taken for the format's own.
        own = {"FID": unused("fid", table.columns), "GEOMETRY_NAME": unused("geom", table.columns)}
        options["layer_options"] = own
    elif driver == "OpenFileGDB":
        # GDAL would store 64-bit integers as floats, for the sake of older ArcGIS.
        for column in table.select_dtypes("integer"):
            if table[column].dropna().abs().lt(2**31).all():
                table[column] = table[column].astype("Int32")
    elif driver == "FlatGeobuf":
        # The index reorders rows and cannot hold null geometries.
        options["layer_options"] = {"SPATIAL_INDEX": "NO"}
    elif driver.startswith("GeoJSON") and table.crs is None:
        warn(f"The layer has no CRS, but programs will read {path.name} as longitude/latitude.")
    elif driver == "GeoJSON" and table.crs.to_authority(min_confidence=100) is None:
        table = table.to_crs(4326)  # GeoJSON can name a CRS only by its code.
    pyogrio.write_dataframe(table, path, layer=name, driver=driver, **options)
