"""`write_layer`: per-unit results in the format that the file name asks for."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geoclust.errors import InputError, counted
from geoclust.files.gdal import plain_path, reported
from geoclust.files.names import PathLike, local_path
from geoclust.files.temporary import scratch
from geoclust.files.writers import gdal_layers, read_back, spreadsheets
from geoclust.files.writers.atomic import Inputs, atomic_write, check_output, explained
from geoclust.files.writers.databases import Write, update_geodatabase, update_sqlite
from geoclust.files.writers.disk_space import blames_the_disk, require_room
from geoclust.files.writers.flat_tables import flat, geometry_name
from geoclust.files.writers.formats import FORMATS, holds_layers, output_format
from geoclust.files.writers.read_back import FileContents


def write_layer(
    frame: pd.DataFrame, path: PathLike, *, layer: str | None = None, inputs: Inputs = ()
) -> None:
    """Write a layer or table atomically, in the format that the suffix names.

    A new GeoPackage is version 1.2. In an existing GeoPackage, SQLite file or File Geodatabase
    only the layer of the same name is replaced, and the file may be open in QGIS. CSV and xlsx
    hold geometry as WKT.

    The new file is read back first. If it is not whole, as on a full disk, the old one stays and
    `InputError` is raised. What the format changed, such as names or tiny numbers, draws a warning.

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
    write_layers({layer or _stem(path): frame}, path, inputs=inputs)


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
    suffix, target = output_format(path), check_output(path, inputs)
    if not layers or len({str(name).casefold() for name in layers}) < len(layers):
        raise InputError("Give one layer or more, with names that differ by more than case.")
    if len(layers) > 1 and not holds_layers(path):
        raise InputError(f"{path} can hold only one layer. Write a GeoPackage (.gpkg).")
    write = _writer(layers, suffix, target.name)
    with explained(path):
        if suffix in (".gpkg", ".sqlite"):
            update_sqlite(target, write)
        elif suffix == ".gdb" and target.exists():
            update_geodatabase(target, write)
        else:
            with atomic_write(target) as temporary:
                write(temporary)


def write_files(
    frames: Mapping[str, pd.DataFrame], *, layer: str | None = None, inputs: Inputs = ()
) -> None:
    """Write files of one layer each, and replace none until all are whole."""
    with ExitStack() as stack:
        for path, frame in frames.items():
            temporary = stack.enter_context(atomic_write(path, inputs=inputs))
            _writer({layer or _stem(path): frame}, output_format(path), temporary.name)(temporary)


def _stem(path: PathLike) -> str:
    return local_path(path).name[: -len(output_format(path))]


def _writer(layers: Mapping[str, pd.DataFrame], suffix: str, file_name: str) -> Write:
    """Check that a format can take the layers, and return what writes them to a path."""
    form, tables = FORMATS[suffix], {name: flat(frame) for name, frame in layers.items()}
    widest = max(table.shape[1] - bool(geometry_name(table)) for table in tables.values())
    if form.most_columns and widest > form.most_columns:
        raise InputError(
            f"{file_name} can hold {counted(form.most_columns, 'column')}, and the table has "
            f"{widest:,}. Write Parquet or CSV, or leave some columns out."
        )
    if not form.driver:
        return partial(_write_table, *next(iter(tables.items())), suffix)
    tables = {name: gdal_layers.placed(one, form, file_name) for name, one in tables.items()}
    if suffix in (".shp.zip", ".shz"):
        return partial(_write_zipped, tables, suffix)
    return partial(_write_with_gdal, tables, suffix, file_name)


def _write_with_gdal(
    tables: dict[str, pd.DataFrame], suffix: str, file_name: str, given: Path
) -> None:
    form = FORMATS[suffix]
    rehearse = partial(gdal_layers.rehearsed, form=form, suffix=suffix)
    with plain_path(given, write=True) as path, _advised(path, file_name):
        names = [gdal_layers.stored_name(n, path, form) if form.is_database else n for n in tables]
        if len({name.lower() for name in names}) < len(names):
            raise InputError(f"In {file_name} two layers would get the same name. Rename one.")
        for name, table in zip(names, tables.values(), strict=True):
            gdal_layers.write(table, path, form, name)
        require_room(path.parent)
        for name, table in zip(names, tables.values(), strict=True):
            read_back.check(table, file_name, partial(gdal_layers.read, path, form, name), rehearse)


def _write_zipped(tables: dict[str, pd.DataFrame], suffix: str, path: Path) -> None:
    # Older pyogrio cannot write into a zip file.
    with scratch(path) as folder:
        _write_with_gdal(tables, ".shp", path.name, folder / "layer.shp")
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(folder.iterdir()):
                archive.write(part, path.name[: -len(suffix)] + part.suffix)


def _write_table(name: str, table: pd.DataFrame, suffix: str, path: Path) -> None:
    with _advised(path, path.name):
        if suffix == ".xlsx":
            spreadsheets.write_xlsx(table, path, name)
            read = partial(spreadsheets.read_xlsx, path)
        elif suffix in (".csv", ".tsv"):
            delimiter = "," if suffix == ".csv" else "\t"
            spreadsheets.write_csv(table, path, delimiter)
            read = partial(spreadsheets.read_csv, path, delimiter)
        else:
            table.to_parquet(path, index=False)
            read = partial(_read_parquet, path, spatial=isinstance(table, gpd.GeoDataFrame))
        read_back.check(table, path.name, read)


def _read_parquet(path: Path, *, spatial: bool) -> FileContents:
    frame = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
    return FileContents.of(frame)


@contextmanager
def _advised(path: Path, file_name: str) -> Iterator[None]:
    """Blame a failure on the disk if it is full, and otherwise on the format."""
    other = "GeoParquet" if file_name.lower().endswith(".gpkg") else "a GeoPackage (.gpkg)"
    with reported(file_name, "could not be written", f"Try {other}.", writing=True):
        try:
            yield
        except (InputError, OSError):
            raise
        except Exception as error:
            require_room(path.parent)
            if blames_the_disk(error):
                raise OSError(str(error).rstrip(".")) from error
            raise
