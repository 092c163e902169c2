"""`read`: one door for every input format."""

from __future__ import annotations

import gc
import gzip
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, suggestion, warn
from geoclust.files.gdal import apart_from_qgis, reported
from geoclust.files.names import SHAPEFILE_PARTS, PathLike, source
from geoclust.files.readers import archives, filters, table, vector
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.columns import Style, restyled
from geoclust.files.readers.coordinates import is_none, parse_crs, with_geometry
from geoclust.files.readers.decoding import as_utf8, check_encoding
from geoclust.files.readers.delimited import JSON_ROWS
from geoclust.files.readers.workbook import sheet_rows

# The options that each kind of file can use.
_OPTIONS = {
    "layer": {"layer", "encoding"},
    "Parquet": set(),
    "workbook": {"layer", "decimal", "header_row"},
    "text": {"encoding", "delimiter", "decimal", "header_row"},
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
    where: filters.Where = None,
    zero: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read a layer or a table from a local file, as people save them.

    Reads GeoPackage, Shapefile, GeoJSON, FlatGeobuf, GeoParquet, File Geodatabase, CSV, xlsx, xls
    and ods, zipped or not. Titles, labels, totals and notes round a table are left out. The
    options are needed only where a file is ambiguous, and the error or warning then names the
    one to set.

    Parameters
    ----------
    path : str or path-like
        A file or folder on this computer, or a layer in one, such as ``db.gdb/counties``.
    layer : str, optional
        The layer, sheet, or file in a zip archive, where there are several.
    x, y : str, optional
        A table's coordinate columns, east then north. Names such as ``lon`` and ``lat`` (taken
        as EPSG:4326) or ``x`` and ``y`` (no CRS) are found without them.
    wkt : str, optional
        A table's column of well-known text, found by its content if there is only one.
    crs : str, int or pyproj.CRS, optional
        The CRS that the coordinates are in. They are labelled, never reprojected.
        ``"none"`` removes the label, as for pixel coordinates.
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
        Values that mean "no value", besides the usual ones such as ``NA``. Numbers match by value.
        An empty list keeps the usual words as text. An empty cell is always missing.
    where : str, list of str or dict, optional
        Keep the rows that meet conditions such as ``"year=2020"``, ``"age>=65"`` or
        ``{"year": 2020}``. Several values for one column mean any of them. The rows keep the
        index that they have without it.
    zero : str or list of str, optional
        Markers that mean zero among numbers, such as ``"-"``. ``""`` stands for an empty cell.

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
    held = ColumnWarnings()
    text = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal, "zero": zero}
    place = {"x": x, "y": y, "wkt": wkt, "crs": crs, "geometry": geometry}
    rows = {"layer": layer, "header_row": header_row, "missing": missing, "where": where}
    frame = load(path, held, **text, **place, **rows)
    held.issue(frame)
    return frame


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector, whose passes over new rows and points triple their cost."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@_without_collecting()
def load(path: PathLike | pd.DataFrame, held: ColumnWarnings, **options: Any) -> pd.DataFrame:
    """Do the work of `read`, and leave the warnings about columns in ``held``."""
    held = ColumnWarnings.of(held)
    x, y, wkt, crs, missing = map(options.get, ("x", "y", "wkt", "crs", "missing"))
    _check_options(x, y, wkt, *map(options.get, ("encoding", "decimal", "header_row")))
    if crs is not None:
        crs = False if is_none(crs) else parse_crs(crs)
    if missing is not None:
        markers = [missing] if pd.api.types.is_scalar(missing) else missing
        missing = [str(marker).strip() for marker in markers]
    zero = options.get("zero")
    zero = [] if zero is None else [zero] if pd.api.types.is_scalar(zero) else zero
    style = Style("the table", options.get("delimiter"), options.get("decimal"), missing, held)
    style.zeros = {str(marker).strip() for marker in zero}
    if isinstance(path, pd.DataFrame):
        return restyled(path, style)[0]
    file, inner = _existing(path)
    if inner and options.get("layer") not in (None, inner):
        raise InputError(f"{path} names a layer already. Leave {option('layer')} out.")
    try:
        frame = _load(file, style, options | ({"layer": inner} if inner else {}))
    except OSError as error:
        raise InputError(f"{file} could not be read: {error.strerror or error}.") from error
    if len(frame) == 0:
        raise InputError(f"{file.name} has no rows.")
    rows, geometry = frame.index, options.get("geometry", True)
    asked = filters.conditions(options.get("where"), frame.columns, file.name)
    frame = filters.select(frame, asked, file.name, held)
    if isinstance(frame, gpd.GeoDataFrame):
        located = not frame.geometry.isna().all()
        if geometry and located and x is None and wkt is None:
            return _labelled(frame, crs, file.name)
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if geometry:
        frame = with_geometry(frame, file.name, x, y, wkt, crs)
    if asked and not any(rows.names) and rows.is_unique:
        return frame.set_axis(rows.get_indexer(frame.index))
    return frame.reset_index(drop=not any(rows.names))


def _existing(path: PathLike) -> tuple[Path, str | None]:
    file, layer = source(path)
    try:
        if file.is_file() or file.is_dir():
            return file, layer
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


def _load(file: Path, style: Style, options: dict[str, Any]) -> pd.DataFrame:
    layer, encoding, header_row = map(options.get, ("layer", "encoding", "header_row"))
    with ExitStack() as stack:
        if file.suffix.lower() in (".zip", ".shz") and file.is_file():
            folder = stack.enter_context(archives.unpacked(file))
            file, layer = archives.member(folder, layer, file.name)
        elif file.is_dir() and file.suffix.lower() != ".gdb":
            file, layer = archives.member(file, layer, file.name)
        file = stack.enter_context(apart_from_qgis(file))
        kind, style.name, frame = _kind(file), file.name, None
        usable = _OPTIONS[kind]
        if kind in ("layer", "Parquet"):
            parquet = kind == "Parquet"
            frame = (
                vector.read_parquet(file) if parquet else vector.read_layer(file, layer, encoding)
            )
            frame, had_text_numbers = restyled(frame, style)
            usable = usable | {"decimal"} if had_text_numbers else usable
        for name, value in (options | {"layer": layer}).items():
            if value is not None and name in {"layer", *_OPTIONS["text"]} - usable:
                warn(f"{option(name)} was ignored: it does not apply to {file.name}.")
        if frame is not None:
            return frame
        data = file.read_bytes()
    if kind == "workbook":
        return table.from_sheet(sheet_rows(data, layer, file.name), style, header_row)
    if data.startswith(b"\x1f\x8b"):
        with reported(file.name, "could not be unpacked", "Copy it again."):
            data = gzip.decompress(data)
    return table.from_text(as_utf8(data, encoding, file.name), style, header_row)


def _kind(file: Path) -> str:
    """Tell the kind of file by its first bytes where they decide, and else by its name."""
    if file.is_dir():
        return "layer"
    with file.open("rb") as stream:
        head = stream.read(256)
    suffix = file.suffix.lower()
    if not head:
        raise InputError(f"{file.name} is empty.")
    if JSON_ROWS.match(head):
        return "text"
    if suffix in (".parquet", ".geoparquet") or head.startswith(b"PAR1\x15"):
        return "Parquet"
    if suffix == ".tab" and not head.lstrip().lower().startswith(b"!table"):
        return "text"  # Tab-separated text shares this suffix with MapInfo.
    if suffix in vector.SUFFIXES or head.startswith(b"SQLite format 3"):
        return "layer"
    if suffix in SHAPEFILE_PARTS:
        raise InputError(f"{file.name} is one part of a Shapefile. Read {file.stem}.shp instead.")
    # Many a download that is named .xls is text.
    packed = head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
    return "workbook" if packed or suffix in (".xlsx", ".xlsm", ".xlsb", ".ods") else "text"


def _labelled(frame: gpd.GeoDataFrame, crs: Any, name: str) -> gpd.GeoDataFrame:
    if not crs:
        return frame if crs is None else frame.set_crs(None, allow_override=True)
    if frame.crs is not None and not frame.crs.equals(crs, ignore_axis_order=True):
        warn(
            f"{name} is labelled {frame.crs.name}; {option('crs')} replaced that label with "
            f"{crs.name}. The coordinates were not reprojected."
        )
    return frame.set_crs(crs, allow_override=True)
