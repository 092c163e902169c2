"""`read`: one door for every input format."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, suggestion, warn
from geoclust.files.gdal import apart_from_qgis, reported
from geoclust.files.names import SHAPEFILE_PARTS, PathLike, local_path
from geoclust.files.readers import archives, vector
from geoclust.files.readers.coordinates import parse_crs, with_geometry
from geoclust.files.readers.decoding import check_encoding, decode
from geoclust.files.readers.delimited import split
from geoclust.files.readers.table import to_frame
from geoclust.files.readers.values import without_markers
from geoclust.files.readers.workbook import sheet_rows

# The options that each kind of file can use.
_OPTIONS = {
    "layer": {"layer", "encoding", "missing"},
    "Parquet": {"missing"},
    "xlsx": {"layer", "decimal", "header_row", "missing"},
    "text": {"encoding", "delimiter", "decimal", "header_row", "missing"},
}


def read(
    path: PathLike,
    *,
    layer: str | None = None,
    x: str | None = None,
    y: str | None = None,
    wkt: str | None = None,
    crs: Any = None,
    geometry: bool = True,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    missing: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read a layer or a table from a local file, as people save them.

    Reads GeoPackage, Shapefile, GeoJSON, FlatGeobuf, GeoParquet, File Geodatabase, CSV and xlsx,
    zipped or not. The options are needed only where a file is ambiguous, and the error or
    warning then names the one to set.

    Parameters
    ----------
    path : str or path-like
        A file or folder on this computer.
    layer : str, optional
        The layer, sheet, or file in a zip archive, where there are several.
    x, y : str, optional
        A table's coordinate columns, east then north. Names such as ``lon`` and ``lat`` (taken
        as EPSG:4326) or ``x`` and ``y`` (no CRS) are found without them.
    wkt : str, optional
        A table's column of well-known text, found by its content if there is only one.
    crs : str, int or pyproj.CRS, optional
        The CRS that the coordinates are in. They are labelled, never reprojected.
    geometry : bool, default True
        With False, give only the attributes, and look for no coordinates.
    encoding : str, optional
        The encoding of a text table or Shapefile, such as ``"cp1252"``.
    delimiter : str, optional
        The character between the cells of a text table, or ``"tab"`` or ``"space"``.
    decimal : {".", ","}, optional
        The decimal mark. The other character then groups thousands.
    header_row : int, optional
        The row with the column names, counted from 1 as in a spreadsheet; 0 if there is none.
    missing : str or list of str, optional
        The cell values that mean "no value", in place of the usual ones such as ``NA``.
        An empty cell is always missing.

    Returns
    -------
    geopandas.GeoDataFrame or pandas.DataFrame
        A plain DataFrame when there is no geometry. Codes with leading zeros stay text.
        Integer and boolean columns with missing values are ``Int64`` and ``boolean``.
        A row with missing coordinates has a null geometry.

    Raises
    ------
    InputError
        If the file is absent, empty, damaged or too ambiguous to read.
    """
    file = _existing(path)
    _check_options(x, y, wkt, encoding, decimal, header_row)
    crs = None if crs is None else parse_crs(crs)
    if missing is not None:
        markers = [missing] if isinstance(missing, str | int | float) else missing
        missing = [str(marker).strip() for marker in markers]
    try:
        frame = _load(file, layer, encoding, delimiter, decimal, header_row, missing)
    except OSError as error:
        raise InputError(f"{file} could not be read: {error.strerror or error}.") from error
    if len(frame) == 0:
        raise InputError(f"{file.name} has no rows.")
    if isinstance(frame, gpd.GeoDataFrame):
        located = not frame.geometry.isna().all()
        if geometry and located and x is None and wkt is None:
            return _labelled(frame, crs, file.name)
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if geometry:
        frame = with_geometry(frame, file.name, x, y, wkt, crs)
    return frame.reset_index(drop=not any(frame.index.names))


def _existing(path: PathLike) -> Path:
    file = local_path(path)
    try:
        if file.is_file() or file.is_dir():
            return file
        nearby = [item.name for item in file.parent.iterdir()] if file.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}.") from error
    raise InputError(f"There is no file {path}.{suggestion(file.name, nearby)}")


def _check_options(x: Any, y: Any, wkt: Any, encoding: Any, decimal: Any, header_row: Any) -> None:
    if (x is None) != (y is None) or (x is not None and wkt is not None):
        raise InputError(f"Give both {option('x')} and {option('y')}, or {option('wkt')} alone.")
    if decimal not in (None, ".", ","):
        raise InputError(f"{option('decimal')} must be '.' or ',', not {decimal!r}.")
    if header_row is not None and (not isinstance(header_row, int) or header_row < 0):
        raise InputError(
            f"{option('header_row')} must be a row number from 1, or 0 for no header, "
            f"not {header_row!r}."
        )
    if encoding is not None:
        check_encoding(encoding)


def _load(
    file: Path,
    layer: str | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
    header_row: int | None,
    missing: Sequence[str] | None,
) -> pd.DataFrame:
    layout: dict[str, Any] = {"decimal": decimal, "header_row": header_row, "missing": missing}
    with ExitStack() as stack:
        if file.suffix.lower() in (".zip", ".shz") and file.is_file():
            folder = stack.enter_context(archives.unpacked(file))
            file, layer = archives.member(folder, layer, file.name)
        elif file.is_dir() and file.suffix.lower() != ".gdb":
            file, layer = archives.member(file, layer, file.name)
        file = stack.enter_context(apart_from_qgis(file))
        kind = _kind(file)
        given = {"layer": layer, "encoding": encoding, "delimiter": delimiter, **layout}
        for name, value in given.items():
            if value is not None and name not in _OPTIONS[kind]:
                warn(f"{option(name)} was ignored: it does not apply to {file.name}.")
        if kind in ("layer", "Parquet"):
            parquet = kind == "Parquet"
            frame = (
                vector.read_parquet(file) if parquet else vector.read_layer(file, layer, encoding)
            )
            return frame if missing is None else without_markers(frame, missing)
        data = file.read_bytes()
    if kind == "xlsx":
        return to_frame(sheet_rows(data, layer, file.name), file.name, delimiter=None, **layout)
    if data.startswith(b"\x1f\x8b"):
        with reported(file.name, "could not be unpacked", "Copy it again."):
            data = gzip.decompress(data)
    rows, delimiter = split(decode(data, encoding, file.name), delimiter, file.name)
    return to_frame(rows, file.name, delimiter=delimiter, **layout)


def _kind(file: Path) -> str:
    """Tell the kind of file by its first bytes where they decide, and else by its name."""
    if file.is_dir():
        return "layer"
    with file.open("rb") as stream:
        head = stream.read(256)
    suffix = file.suffix.lower()
    if not head:
        raise InputError(f"{file.name} is empty.")
    if head.startswith(b"\xd0\xcf\x11\xe0") or suffix in (".ods", ".xlsb", ".numbers"):
        raise InputError(
            f"{file.name} has a password, or is a kind of workbook that geoclust does not read. "
            "Save it as plain xlsx or CSV."
        )
    if suffix in (".parquet", ".geoparquet") or head.startswith(b"PAR1\x15"):
        return "Parquet"
    if suffix == ".tab" and not head.lstrip().lower().startswith(b"!table"):
        return "text"  # Tab-separated text shares this suffix with MapInfo.
    if suffix in vector.SUFFIXES or head.startswith(b"SQLite format 3"):
        return "layer"
    if suffix in SHAPEFILE_PARTS:
        raise InputError(f"{file.name} is one part of a Shapefile. Read {file.stem}.shp instead.")
    return "xlsx" if suffix in (".xlsx", ".xlsm") or head.startswith(b"PK\3\4") else "text"


def _labelled(frame: gpd.GeoDataFrame, crs: CRS | None, name: str) -> gpd.GeoDataFrame:
    if crs is None:
        return frame
    if frame.crs is not None and not frame.crs.equals(crs, ignore_axis_order=True):
        warn(
            f"{name} is labelled {frame.crs.name}; {option('crs')} replaced that label with "
            f"{crs.name}. The coordinates were not reprojected."
        )
    return frame.set_crs(crs, allow_override=True)
