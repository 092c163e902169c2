"""Turns QGIS features into a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

from geoclust.errors import InputError, counted, listing, warn
from geoclust.qgis import compat

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_PLAIN = (str, int, float, bool, type(None))
_UNIX_JULIAN_DAY = 2_440_588
_WHOLE = ("Int", "UInt", "LongLong", "ULongLong")


class Snapshot:
    """Features copied into plain Python values, which any thread may turn into a frame.

    ``wanted`` names the fields to keep.
    """

    def __init__(
        self,
        features: Iterable[QgsFeature],
        all_fields: Any,
        crs: Any,
        wanted: Collection[str] | None = None,
    ) -> None:
        fields = {
            place: field
            for place, field in enumerate(all_fields)
            if wanted is None or field.name() in wanted
        }
        self._ids: list[int] = []
        self._shapes: list[bytes | None] = []
        self._fields: list[tuple[str, Any, list[Any]]] = [
            (field.name(), field.type(), []) for field in fields.values()
        ]
        for feature in features:
            self._ids.append(feature.id())
            self._shapes.append(_wkb(feature.geometry()))
            for place, (_, _, values) in zip(fields, self._fields, strict=True):
                values.append(plain(feature[place]))
        self._crs = (crs.authid(), crs.toWkt(compat.PREFERRED_WKT)) if crs.isValid() else None

    def frame(self) -> GeoDataFrame:
        """Return a row for each feature, indexed by its id."""
        import geopandas as gpd
        import shapely

        columns: dict[str, Any] = {}
        for name, kind, values in self._fields:
            columns[free_name(name, columns)] = _column(kind, values)
        index = pd.Index(self._ids, dtype="int64", name=free_name("feature_id", columns))
        given = np.array(self._shapes, dtype=object)
        shapes = shapely.from_wkb(given, on_invalid="fix")
        if (broken := shapely.is_missing(shapes) & pd.notna(given)).any():
            warn(
                f"The geometry of {counted(broken.sum(), 'feature')} is too broken to read, so it "
                f"counts as missing (ids {listing(index[broken])}). Try QGIS's Fix geometries."
            )
        geometry = free_name("geometry", columns)
        columns[geometry] = gpd.array.from_shapely(shapes, self._pyproj_crs())
        return gpd.GeoDataFrame(pd.DataFrame(columns).set_axis(index), geometry=geometry)

    def _pyproj_crs(self) -> Any:
        from pyproj import CRS
        from pyproj.exceptions import CRSError

        if self._crs is None:
            return None
        code, wkt = self._crs
        for text in (code, wkt) if code.startswith("EPSG:") else (wkt,):
            with suppress(CRSError):  # pyproj's database may be older than QGIS's
                return CRS(text)
        raise InputError(
            f"pyproj cannot read the layer's CRS {code}. Reproject the layer to a standard one."
        )


def frame_of_layer(layer: Any) -> GeoDataFrame:
    """Return a layer's features, and its selection as the column ``selected``."""
    if not isinstance(layer, QgsVectorLayer):
        raise InputError(
            f"from_layer needs a vector layer, not {'None' if layer is None else repr(layer)}. "
            "Click one in the Layers panel and pass iface.activeLayer()."
        )
    if not layer.isValid():
        raise InputError(f"QGIS cannot open the layer {layer.name()!r}. Repair its data source.")
    frame = Snapshot(layer.getFeatures(), layer.fields(), layer.sourceCrs()).frame()
    if "selected" in frame.columns:
        name = free_name("selected", frame.columns)
        warn(f"The layer's own field 'selected' is called {name!r}; 'selected' is the selection.")
        frame = frame.rename(columns={"selected": name})
    frame.insert(frame.shape[1] - 1, "selected", frame.index.isin(layer.selectedFeatureIds()))
    return frame


def free_name(name: str, taken: Collection[Any]) -> str:
    """Return ``name``, or the first of ``name_2``, ``name_3``, … that is not taken."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name}_{number}"
    return free


def plain(value: Any) -> Any:
    """Return an attribute without Qt's types, and ``None`` for NULL."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, QVariant):
        return None if value.isNull() else plain(value.value())
    if isinstance(value, QDate | QTime | QDateTime) and not value.isValid():
        return None
    if isinstance(value, QDate):
        return np.datetime64(value.toJulianDay() - _UNIX_JULIAN_DAY, "D")
    if isinstance(value, QTime):
        return value.toPyTime()
    if isinstance(value, QDateTime):
        if value.timeSpec() != Qt.TimeSpec.LocalTime:
            return pd.Timestamp(value.toMSecsSinceEpoch(), unit="ms", tz="UTC")
        return plain(value.date()) + np.timedelta64(value.time().msecsSinceStartOfDay(), "ms")
    if isinstance(value, QByteArray):
        return None if value.isNull() else bytes(value)
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return None if type(value).__name__ == "QgsUnsetAttributeValue" else value


def _column(kind: Any, values: list[Any]) -> pd.Series:
    """Give values their field's type. Unsaved edits can hold anything, and are then kept as is."""
    types = set(map(type, values))
    complete, types = type(None) not in types, types - {type(None)}
    dtype: Any = object
    if kind == compat.field_type("Bool") and types <= {bool, int}:
        values = [None if value is None else bool(value) for value in values]
        dtype = bool if complete else "boolean"
    elif kind in map(compat.field_type, _WHOLE) and types <= {int, bool}:
        dtype = "int64" if complete else "Int64"
    elif kind in map(compat.field_type, (*_WHOLE, "Double")) and types <= {int, float}:
        dtype = float
    elif kind in map(compat.field_type, ("QDate", "QDateTime")) and types <= {np.datetime64}:
        return pd.Series(np.array(values, dtype="datetime64[ms]"))
    elif types in ({str}, {pd.Timestamp}):
        dtype = None
    return pd.Series(values, dtype=dtype)


def _wkb(geometry: QgsGeometry) -> bytes | None:
    """Return WKB that GEOS can read: no curves, surfaces or measures."""
    if geometry.isNull():
        return None
    wkb = bytes(geometry.asWkb())
    code = int.from_bytes(wkb[1:5], "little" if wkb[0] else "big")
    if code <= 6 or 1001 <= code <= 1006:  # points, lines and polygons, with or without Z
        return wkb
    straight = QgsGeometry(geometry.constGet().segmentize())
    if code % 1000 in (15, 16, 17):  # polyhedral surface, TIN, triangle
        straight = straight.coerceToType(compat.wkb_type("MultiPolygon"))[0]
    straight.get().dropMValue()
    return bytes(straight.asWkb())
