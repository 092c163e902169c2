"""`read`: one door for every input format."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, suggestion, warn
from geoclust.files.gdal import ONE_AT_A_TIME, apart_from_qgis
from geoclust.files.names import SHAPEFILE_PARTS, PathLike, source
from geoclust.files.readers import archives, filters, limits, stata, table, vector, workbook
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.columns import Style
from geoclust.files.readers.coordinates import (
    is_none,
    parse_crs,
    with_geometry,
    without_placeholders,
)
from geoclust.files.readers.decoding import as_utf8, check_encoding
from geoclust.files.readers.publishers import CENSUS_ROWS
from geoclust.files.readers.retyping import restyled

# The options that each kind of file can use.
_OPTIONS = {
    "layer": {"layer", "encoding"},
    "Parquet": set(),
    "Stata": set(),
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

    Reads GeoPackage, Shapefile, GeoJSON, FlatGeobuf, GeoParquet, File Geodatabase, CSV, xlsx, xls,
    ods, and the files of Stata and SaTScan, zipped or not. Titles, labels, totals and notes round
    a table are left out. The options are needed only where a file is ambiguous, and the error or
    warning then names the one to set.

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
        A table's column of well-known text, or of pairs such as ``(37.77, -122.42)``, latitude
        first. It is found by its content if there is only one.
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
        If the file is absent, empty, damaged, too large or too ambiguous to read.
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


def load(path: PathLike | pd.DataFrame, held: ColumnWarnings, **options: Any) -> pd.DataFrame:
    """Do the work of `read`, and leave the warnings about columns in ``held``."""
    held = ColumnWarnings.of(held)
    _check_options(*map(options.get, ("x", "y", "wkt", "encoding", "decimal", "header_row")))
    if (crs := options.get("crs")) is not None:
        options["crs"] = False if is_none(crs) else parse_crs(crs)
    missing, zeros = _markers(options.get("missing")), _markers(options.get("zero")) or ()
    delimiter, decimal = options.get("delimiter"), options.get("decimal")
    style = Style("the table", delimiter, decimal, missing, zeros, held)
    if isinstance(path, pd.DataFrame):
        return restyled(path, style)[0]
    file, inner = _existing(path)
    if inner and options.get("layer") not in (None, inner):
        raise InputError(f"{path} names a layer already. Leave {option('layer')} out.")
    try:
        with ONE_AT_A_TIME, _without_collecting():
            frame = _load(file, style, options | ({"layer": inner} if inner else {}))
            return _selected(frame, file.name, held, options)
    except OSError as error:
        raise InputError(f"{file} could not be read: {error.strerror or error}.") from error
    except MemoryError:
        raise limits.too_large_for_memory(file.name) from None


def _markers(given: Any) -> list[str] | None:
    listed = [given] if pd.api.types.is_scalar(given) else given
    return None if given is None else [str(marker).strip() for marker in listed]


def _selected(
    frame: pd.DataFrame, name: str, held: ColumnWarnings, options: dict[str, Any]
) -> pd.DataFrame:
    """Keep the rows that were asked for, and give them the geometry that was asked for."""
    x, y, wkt, crs = map(options.get, ("x", "y", "wkt", "crs"))
    if len(frame) == 0:
        raise InputError(f"{name} has no rows.")
    rows, geometry = frame.index, options.get("geometry", True)
    asked = filters.conditions(options.get("where"), frame.columns, name)
    frame = filters.select(frame, asked, name, held)
    if isinstance(frame, gpd.GeoDataFrame):
        located = not frame.geometry.isna().all()
        if geometry and located and x is None and wkt is None:
            return without_placeholders(_labelled(frame, crs, name), name)
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if geometry:
        frame = with_geometry(frame, name, x, y, wkt, crs)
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
            file, layer = stack.enter_context(archives.unpacked(file, layer))
        elif file.is_dir() and file.suffix.lower() != ".gdb":
            file, layer = archives.in_folder(file, layer)
        file = stack.enter_context(apart_from_qgis(file))
        kind, style.name = _kind(file), file.name
        usable = _OPTIONS[kind]
        if kind == "workbook":
            style.delimiter = None
            frame = table.from_grid(workbook.read(file, layer), style, header_row)
        elif kind == "text":
            frame = table.from_text(as_utf8(_text(file), encoding, file.name), style, header_row)
        else:
            whole = {"Parquet": vector.read_parquet, "Stata": stata.read}.get(kind)
            frame = whole(file) if whole else vector.read_layer(file, layer, encoding)
            frame, had_text_numbers = restyled(frame, style)
            usable = usable | {"decimal"} if had_text_numbers else usable
    for name, value in (options | {"layer": layer}).items():
        if value is not None and name in {"layer", *_OPTIONS["text"]} - usable:
            warn(f"{option(name)} was ignored: it does not apply to {file.name}.")
    return frame


def _text(file: Path) -> bytes:
    limits.check(file.name, text=file.stat().st_size)
    with file.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
    return archives.gunzipped(file) if packed else file.read_bytes()


def _kind(file: Path) -> str:
    """Tell the kind of file by its first bytes where they decide, and else by its name."""
    if file.is_dir():
        return "layer"
    with file.open("rb") as stream:
        head = stream.read(256)
    suffix = file.suffix.lower()
    if not head:
        raise InputError(f"{file.name} is empty.")
    if CENSUS_ROWS.match(head):
        return "text"
    if stata.is_stata(file, head):
        return "Stata"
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
