"""Reads the files that a command names, and turns its flags into the library's arguments."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.model import SHELL, Analysis
from geoclust.catalogue.spelling import speaking
from geoclust.cli import conditions
from geoclust.cli.flags import FILE_KINDS, READ_OPTIONS
from geoclust.cli.joining import joined
from geoclust.cli.parsing import is_weights_file
from geoclust.errors import InputError, Notes, suggestion, warn
from geoclust.files.names import source
from geoclust.files.readers import coordinates, reading
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.neighbours import read_neighbours
from geoclust.prepare import values
from geoclust.prepare.clipping import clipped
from geoclust.prepare.lookup import attribute_names, caseless, column, per_row
from geoclust.windows.given import WINDOW_NAMES

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SHAPEFILES = (".shp", ".shz", ".zip", ".dbf")


def paths(entry: Analysis, flags: dict[str, Any]) -> list[str]:
    """Return every input file, so that no output can replace one."""
    others = (one.key for one in entry.options if one.kind in (*FILE_KINDS, "weights"))
    given = (flags.get(role) for role in ("file", "join", *others))
    files = (source(path)[0] for path in given if isinstance(path, str) and path.strip())
    return [str(file) for file in files if os.path.exists(file)]


def load(entry: Analysis, flags: dict[str, Any], *, geometry: bool | None) -> pd.DataFrame:
    """Read FILE and join its table. ``geometry`` is needed, unwanted or (None) welcome."""
    file, table = flags["file"], flags["join"]
    options = {name: flags[name] for name in READ_OPTIONS if flags[name] not in (None, ())}
    passed_on = {"geometry": False, "missing": options.get("missing"), "zero": options.get("zero")}
    if table is not None:
        options.pop("where", None)
        if not file.lower().endswith(_TABLES):
            unused = ["delimiter", "decimal", "header_row"]
            unused += [] if file.lower().endswith(_SHAPEFILES) else ["encoding"]
            passed_on |= {name: options.pop(name) for name in unused if name in options}
    held = ColumnWarnings()
    frame = reading.load(file, held, geometry=geometry is not False, **options)
    if geometry and not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(
            f"{file} has no geometry. Name its coordinate columns with --x and --y, or --wkt; or "
            "give the boundaries as FILE, and this table as --join TABLE --on KEY."
        )
    if table is not None:
        with speaking(role="join"):
            attributes = reading.load(table, held, **passed_on | flags["join_option"])
        frame = joined(frame, attributes, flags, held)
    # The analysis itself warns of codes for no data, in the columns that it uses.
    held.issue(frame, _used(entry, flags, frame), skip=("no data",))
    return frame


def _used(entry: Analysis, flags: dict[str, Any], frame: pd.DataFrame) -> list[Any] | None:
    """Name the columns whose warnings concern this command, or None if any may."""
    kinds = ("column", "numbers", "marks", "region")
    names = [flags.get(one.key) for one in entry.options if one.kind in kinds]
    lists = _column_lists(entry, flags, frame)
    names += [flags.get("observed"), *(name for one in lists.values() for name in one or ())]
    if not any(names) or (entry.every_column and not lists["columns"]):
        return None
    keys = [flags["on"]] if isinstance(flags["on"], str) else flags["on"] or []
    names += [name for text in (*keys, *flags["where"]) for name in re.split("[!<>=+,]", text)]
    return [
        *names,
        flags["by"],
        flags["x"],
        flags["y"],
        *filter(coordinates.is_axis, frame.columns),
    ]


def _column_lists(
    entry: Analysis, flags: dict[str, Any], frame: pd.DataFrame
) -> dict[str, list[str] | None]:
    """Split each list of columns at its commas, but for those within a column's name."""
    known = set(attribute_names(frame))

    def names(text: str) -> Iterable[str]:
        return [text] if text in known else filter(None, map(str.strip, text.split(",")))

    keys = (one.key for one in entry.offered(SHELL) if one.kind == "columns")
    return {
        key: [name for text in flags[key] for name in names(text)] if flags[key] else None
        for key in keys
    }


def other_layers(
    entry: Analysis, flags: dict[str, Any], frame: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Read the other files that flags name. Also return the frame, as --clip leaves it."""
    roles = (one.key for one in entry.options if one.kind == "layer")
    found = {role: _read_layer(role, flags) for role in roles if flags[role] is not None}
    if (window := flags.get("window")) is not None:
        name = caseless(window).replace("-", "_")
        if name not in WINDOW_NAMES and not _looks_like_file(window):
            raise InputError(
                f"Unknown window {window!r}.{suggestion(window, WINDOW_NAMES)} Choose from "
                f"{', '.join(WINDOW_NAMES)}, or give a file of polygons."
            )
        found["window"] = name if name in WINDOW_NAMES else _read_layer("window", flags)
    if flags.get("clip"):
        if isinstance(found["window"], str):
            raise InputError("--clip needs a file of polygons as --window, not a name.")
        frame = clipped(frame, found["window"], "the layer")
        if "universe" in found:
            found["universe"] = clipped(found["universe"], found["window"], "the universe")
    region = flags.get("region")
    if region is not None and region not in frame.columns and _looks_like_file(region):
        found["region"] = _read_layer("region", flags)
    if is_weights_file(flags.get("weights")):
        found["weights"] = read_neighbours(flags["weights"])
    return frame, found


def arguments(entry: Analysis, flags: dict[str, Any], frame: pd.DataFrame) -> dict[str, Any]:
    """Return the columns and conditions, which are more than the text of their flags."""
    found: dict[str, Any] = {**_column_lists(entry, flags, frame)}
    if flags.get("equals") or flags.get("above") is not None or flags.get("below") is not None:
        key = "column" if flags["observed"] is None else "observed"
        found[key] = conditions.marked(
            column(frame, flags[key], Notes()),
            flags["equals"],
            flags["above"],
            flags["below"],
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
    bare = coordinates.is_none(flags["crs"])
    with speaking(role=role):  # so that its messages name its own flag
        options = {"crs": "none"} if bare else {}
        layer = reading.read(flags[role], **options | flags[f"{role}_option"])
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(
            f"The {role} {flags[role]} has no geometry. Name its columns with --{role}-option "
            f"wkt=COLUMN, or --{role}-option x=COLUMN --{role}-option y=COLUMN."
        )
    if layer.crs is None and flags["crs"] is not None and not bare:
        return layer.set_crs(coordinates.parse_crs(flags["crs"]))
    return layer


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
