"""Reads the files that a command names, and turns its flags into the library's arguments."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust import files
from geoclust.catalogue.model import Analysis
from geoclust.catalogue.spelling import speaking
from geoclust.cli import conditions
from geoclust.cli.flags import READ_OPTIONS
from geoclust.errors import InputError, Notes, suggestion, warn
from geoclust.files.readers.coordinates import parse_crs
from geoclust.inputs import values
from geoclust.prepare.columns import attribute_names, caseless, column, per_row
from geoclust.windows.given import WINDOW_NAMES

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xlsm")
_SHAPEFILES = (".shp", ".shz", ".zip", ".dbf")


def paths(flags: dict[str, Any]) -> list[str]:
    """Return every input file, so that no output can replace one."""
    given = (flags.get(name) for name in ("file", "join", "universe", "window", "region"))
    return [path for path in given if path and os.path.exists(os.path.expanduser(path))]


def load(flags: dict[str, Any], *, geometry: bool | None) -> pd.DataFrame:
    """Read FILE and join its table. ``geometry`` is needed, unwanted or (None) welcome."""
    file, table = flags["file"], flags["join"]
    options = {name: flags[name] for name in READ_OPTIONS if flags[name] not in (None, ())}
    passed_on = {}
    if table is not None and not file.lower().endswith(_TABLES):
        unused = ["delimiter", "decimal", "header_row"]
        unused += [] if file.lower().endswith(_SHAPEFILES) else ["encoding"]
        passed_on = {name: options.pop(name) for name in unused if name in options}
    frame = files.read(file, geometry=geometry is not False, **options)
    if geometry and not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(
            f"{file} has no geometry. Name its coordinate columns with --x and --y, or --wkt; or "
            "give the boundaries as FILE, and this table as --join TABLE --on KEY."
        )
    if table is None:
        return frame
    if "missing" in options:
        passed_on["missing"] = options["missing"]
    attributes = _read_other("join", flags, {**passed_on, "geometry": False})
    return files.join(frame, attributes, flags["on"])


def arguments(entry: Analysis, flags: dict[str, Any], frame: pd.DataFrame) -> dict[str, Any]:
    """Return the arguments that are more than the text of their flag."""
    found: dict[str, Any] = {}
    if flags.get("universe") is not None:
        found["universe"] = _read_layer("universe", flags)
    if (window := flags.get("window")) is not None:
        name = caseless(window).replace("-", "_")
        if name not in WINDOW_NAMES and not _looks_like_file(window):
            raise InputError(
                f"Unknown window {window!r}.{suggestion(window, WINDOW_NAMES)} Choose from "
                f"{', '.join(WINDOW_NAMES)}, or give a file of polygons."
            )
        found["window"] = name if name in WINDOW_NAMES else _read_layer("window", flags)
    region = flags.get("region")
    if region is not None and region not in frame.columns and _looks_like_file(region):
        found["region"] = _read_layer("region", flags)
    if "columns" in flags:
        known = set(attribute_names(frame))
        names = [
            name
            for text in flags["columns"]
            for name in ([text] if text in known else filter(None, map(str.strip, text.split(","))))
        ]
        found["columns"] = names if flags["columns"] else None
    if flags.get("equals") or flags.get("above") is not None or flags.get("below") is not None:
        key = "column" if flags["observed"] is None else "observed"
        found[key] = conditions.marked(
            column(frame, flags[key], Notes()),
            flags["equals"],
            flags["above"],
            flags["below"],
            own_gaps=bool(flags["missing"]),
        )
    for option in entry.options:
        if option.kind == "marks" and option.key != "observed" and flags["observed"] is not None:
            found[option.key] = _in_words(per_row(frame, (flags | found)["observed"], "", Notes()))
    return found


def _in_words(series: pd.Series) -> pd.Series:
    """Spell every kind of yes and of no in one way, so that they make two categories."""
    if not values.is_yes_no(series):
        return series
    yes, known = values.yes_no(series)
    return pd.Series(np.where(yes, "yes", "no"), series.index, name=series.name).where(known)


def _looks_like_file(text: str) -> bool:
    return "." in text or os.path.exists(text)


def _read_layer(role: str, flags: dict[str, Any]) -> gpd.GeoDataFrame:
    layer = _read_other(role, flags, {})
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(
            f"The {role} {flags[role]} has no geometry. Name its columns with --{role}-option "
            f"wkt=COLUMN, or --{role}-option x=COLUMN --{role}-option y=COLUMN."
        )
    if layer.crs is None and flags["crs"] is not None:
        return layer.set_crs(parse_crs(flags["crs"]))
    return layer


def _read_other(role: str, flags: dict[str, Any], defaults: dict[str, Any]) -> pd.DataFrame:
    """Read a file other than FILE, whose messages must name its own flag."""
    with speaking(role=role):
        return files.read(flags[role], **defaults | flags[f"{role}_option"])


@contextlib.contextmanager
def executor(address: str | None) -> Iterator[Any]:
    """Connect to the Dask scheduler at ``address``, if there is one, and leave it running."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install the dask extra: pip install "geoclust[dask]".'
        ) from None
    try:
        client = Client(address, set_as_default=False, timeout=15)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Could not connect to a Dask scheduler at {address}: {error}. Check that it is "
            "running, and give its address as tcp://HOST:PORT."
        ) from error
    with client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. The work waits for one.")
        yield client
