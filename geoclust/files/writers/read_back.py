"""Reads a new file back before it is published, to find what was lost and what was changed.

GDAL raises no error when its last writes fail, and formats change values without a word.
"""

from __future__ import annotations

import datetime
import errno
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geoclust.errors import counted, listing, warn
from geoclust.files.names import quoted
from geoclust.files.writers.flat_tables import geometry_name

_DIGITS = 1e-6  # a number may change by this share, as a 32-bit float does
_REHEARSED = 50  # rows of each changed column
_TRUTH = {"True": 1, "False": 0, "true": 1, "false": 0}


class FileContents(NamedTuple):
    """What a file holds. Where it keeps geometry as text, that is among the columns."""

    columns: dict[str, np.ndarray]
    shapes: np.ndarray | None = None
    crs: Any = None
    partial: bool = False  # the reader sees neither every column, nor a row with no shape

    @classmethod
    def of(cls, frame: pd.DataFrame) -> FileContents:
        """Take what pandas has read."""
        return cls(
            {
                str(name): np.asarray(one, None if isinstance(one.dtype, np.dtype) else object)
                for name, one in frame.items()
            }
        )


class _Changes(NamedTuple):
    names: dict[str, str | None]  # of each column in the file
    rows: dict[str, np.ndarray]  # the changed ones, of each column that has any
    crs: bool

    @property
    def lost(self) -> list[str]:
        return [name for name, new in self.names.items() if new is None]


Rehearse = Callable[[pd.DataFrame], FileContents]


def check(
    table: pd.DataFrame,
    file_name: str,
    read: Callable[[], FileContents],
    rehearse: Rehearse | None = None,
    tell: Callable[[str], None] = warn,
) -> None:
    """Raise `OSError` if a file is not whole, and ``tell`` what its format changed.

    ``rehearse`` writes and reads some rows without a disk. A change that it does not repeat is
    damage. Writers that report every failure need none.
    """
    if table.empty:  # many formats then store no columns, or nothing at all
        return
    try:
        stored = read()
    except MemoryError:
        raise
    except Exception as error:  # the readers share no base class
        raise _damaged("it could not be read back") from error
    if stored.partial and stored.shapes is not None:
        table = table[~(table.geometry.isna() | table.geometry.is_empty)]
    sizes = [len(one) for one in (*stored.columns.values(), stored.shapes) if one is not None]
    if (size := max(sizes, default=0)) != len(table):
        raise _damaged(f"{size:,} of its {len(table):,} rows could be read back")
    found = _changes(table, stored)
    if rehearse and (found.rows or found.crs or found.lost):
        few = np.unique(np.concatenate([[0], *(own[-_REHEARSED:] for own in found.rows.values())]))
        # A format may take a few rows for another type than it takes the whole column for.
        if not any(_repeats(table, rows, found, rehearse) for rows in (few, np.arange(size))):
            raise _damaged("what was read back differs from what was written")
    if faults := _described(table, stored, found):
        advice = "" if file_name.lower().endswith(".gpkg") else " A GeoPackage (.gpkg) holds more."
        tell(f"The format of {file_name} cannot hold everything. {faults}{advice}")


def require_ending(path: Path, ending: bytes) -> None:
    """Raise `EOFError` for a text file that was cut short, which GDAL may read all the same."""
    if ending:
        with path.open("rb") as stream:
            stream.seek(max(path.stat().st_size - 100, 0))
            if not stream.read().replace(b"\r", b"").rstrip().endswith(ending):
                raise EOFError


def _repeats(table: pd.DataFrame, rows: np.ndarray, found: _Changes, rehearse: Rehearse) -> bool:
    """Tell whether a rehearsal of these rows makes every change that was found in them."""
    trial = _changes(table.iloc[rows], rehearse(table.iloc[rows]))
    return (
        found.crs <= trial.crs
        and set(found.lost) <= set(trial.lost)
        and all(
            np.isin(np.intersect1d(own, rows), rows[trial.rows.get(name, [])]).all()
            for name, own in found.rows.items()
        )
    )


def _damaged(how: str) -> OSError:
    return OSError(errno.EIO, f"{how}, as happens when the disk is full")


def _changes(table: pd.DataFrame, stored: FileContents) -> _Changes:
    active = None if stored.shapes is None else geometry_name(table)
    names = _matched([name for name in table.columns if name != active], stored)
    changed = {
        name: _different(column, stored.columns[new])
        for name, column in table.items()
        if (new := names.get(name)) is not None
    }
    if active is not None:
        changed[active] = _moved(table[active].array, stored.shapes)
    rows = {name: np.flatnonzero(mask) for name, mask in changed.items() if mask.any()}
    return _Changes(names, rows, active is not None and _misplaced(table, stored.crs))


def _matched(wanted: list[str], stored: FileContents) -> dict[str, str | None]:
    """Find each column in the file. Formats rename columns, and put their own in front."""
    if set(wanted) == set(stored.columns):
        return {name: name for name in wanted}
    if len(wanted) == len(stored.columns) and not stored.partial:
        return dict(zip(wanted, stored.columns, strict=True))
    free, own = {name.lower(): name for name in stored.columns}, {name.lower() for name in wanted}
    names: dict[str, str | None] = {}
    for name in wanted:  # KML's reader adds a 2 to a name that it has a use for
        twin = f"{name.lower()}2"
        names[name] = free.pop(twin if twin in free and twin not in own else name.lower(), None)
    if stored.partial:
        return {name: new for name, new in names.items() if new}
    for name in reversed([name for name, new in names.items() if new is None]):
        names[name] = free.popitem()[1] if free else None
    return names


def _different(column: pd.Series, found: np.ndarray) -> np.ndarray:
    """Tell which values differ by more than their spelling."""
    if column.dtype.name == "geometry":
        texts = np.array([text if isinstance(text, str) and text else None for text in found])
        shapes = found if shapely.is_geometry(found).any() else shapely.from_wkt(texts, "ignore")
        return _moved(column.array, shapes)
    if found.ndim != 1:
        return np.zeros(len(column), bool)
    changed = np.ones(len(column), bool)
    if column.dtype.kind in "biuf":
        own = column.to_numpy(float, na_value=np.nan)
        share = _DIGITS * (column.dtype.kind == "f")
        with suppress(TypeError, ValueError), np.errstate(all="ignore"):
            back = found.astype(float)
            same = (own == back) | (np.isfinite(own) & (np.abs(own - back) <= share * np.abs(own)))
            # A float cannot tell long whole numbers apart, but one with gaps is read as floats.
            exact = column.dtype.kind not in "iu" or np.isnan(own).any() or np.abs(own) < 2**53
            changed = ~(same & exact | np.isnan(own) & np.isnan(back))
    rows = np.flatnonzero(changed)
    if len(rows):
        pairs = zip(column.iloc[rows].tolist(), pd.Series(found[rows]).tolist(), strict=True)
        changed[rows] = [not _same(own, back) for own, back in pairs]
    return changed


def _is_gap(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else pd.isna(value) is True


def _same(own: Any, back: Any) -> bool:
    if isinstance(own, str) and isinstance(back, str) and own == back:
        return True
    if _is_gap(own) or _is_gap(back):
        return _is_gap(own) and _is_gap(back)
    if isinstance(own, bytes) or not (pd.api.types.is_scalar(own) and pd.api.types.is_scalar(back)):
        return True  # lists and the like have no one spelling
    if _plain(own) == _plain(back):
        return True
    with suppress(ValueError, TypeError, OverflowError):
        if isinstance(own, Integral | np.bool_):
            return bool(
                int(own) == (int(_TRUTH.get(back, back)) if isinstance(back, str) else back)
            )
        if isinstance(own, Real):
            return abs(float(own) - float(back)) <= _DIGITS * abs(float(own)) < np.inf
        if isinstance(own, datetime.date) or min(len(str(own)), len(str(back))) >= 8:
            return bool(abs(_moment(own) - _moment(back)) < pd.Timedelta(seconds=1))
    return False


def _plain(value: Any) -> str:
    """Reduce text by what formats drop or add: white space, and the apostrophe of a formula."""
    return " ".join(str(value).lstrip("'").split())


def _moment(value: Any) -> pd.Timestamp:
    moment = pd.Timestamp(value)
    return moment.tz_convert(None) if moment.tzinfo else moment


def _moved(array: Any, found: Any) -> np.ndarray:
    """Tell which shapes moved by more than a few centimetres, vanished, or lost their heights."""
    shapes = np.asarray(array, dtype=object)
    own, back = shapely.bounds(shapes), shapely.bounds(found)
    finite = own[np.isfinite(own).all(axis=1)].reshape(-1, 2)
    slack = 2e-6 if array.crs and array.crs.is_geographic else 0.05
    if not array.crs and len(finite):
        slack = 1e-4 * np.ptp(finite, axis=0).max() + 1e-9 * np.abs(finite).max()
    same = np.isclose(own, back, 0, slack, equal_nan=True).all(axis=1)
    return ~same | (shapely.has_z(shapes) & ~shapely.has_z(found) & ~shapely.is_empty(shapes))


def _misplaced(table: pd.DataFrame, stored: Any) -> bool:
    """Tell whether the file's CRS is missing, or puts the layer somewhere else."""
    corner = table.total_bounds[:2] if table.crs else np.full(2, np.nan)
    if not np.isfinite(corner).all():
        return False
    try:
        if CRS(stored).equals(table.crs, ignore_axis_order=True):
            return False
        moved = Transformer.from_crs(table.crs, stored, always_xy=True).transform(*corner)
    except ProjError:
        return not (stored and table.crs.is_engineering)
    return not np.allclose(moved, corner, 0, 1e-4 if table.crs.is_geographic else 10)


def _described(table: pd.DataFrame, stored: FileContents, found: _Changes) -> str:
    """Say all that the format changed."""
    faults = []
    renamed = [f"{old!r} to {new!r}" for old, new in found.names.items() if new not in (old, None)]
    if renamed:
        faults.append(f"It renamed {listing(renamed, 10)}.")
    if found.lost:
        faults.append(f"It left out {quoted(found.lost)}.")
    for name, rows in list(found.rows.items())[:5]:
        if table[name].dtype.name == "geometry":
            faults.append(f"It moved, flattened or dropped {counted(len(rows), 'shape')}.")
            continue
        back = stored.columns[found.names[name] or name]
        own, new = (_shown(value) for value in (table[name].iloc[rows[0]], back[rows[0]]))
        faults.append(f"In {name!r} it changed {counted(len(rows), 'value')}: {own} became {new}.")
    if others := list(found.rows)[5:]:
        faults.append(f"It also changed values in {quoted(others)}.")
    if found.crs:
        faults.append(f"It did not keep the CRS {table.crs.name!r}.")
    return " ".join(faults)


def _shown(value: Any) -> str:
    if _is_gap(value):
        return "a missing value"
    if isinstance(value, str):
        return quoted([value]) if len(value) <= 60 else f"a text of {len(value):,} characters"
    return str(value)
