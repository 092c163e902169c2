"""Turns tables of results into QGIS fields, features and layers."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from geoclust import options
from geoclust.catalogue import ANALYSES
from geoclust.errors import InputError, counted, listing, warn
from geoclust.qgis import compat
from geoclust.qgis.reading import free_name
from geoclust.qgis.styles import apply_style
from geoclust.results.layers import MapLayer, Palette

_FAMILIES = ("Point", "LineString", "Polygon")  # by dimension
_PALETTES: dict[Any, Palette] = {
    "verdict": "verdicts",
    "spot": "spots",
    "group": "groups",
    "cluster": "clusters",
    "count": "amounts",
}


def layer_of_result(result: Any, name: str | None, groups: int | None, key: str) -> QgsVectorLayer:
    """Return one of a result's layers, or a GeoDataFrame, as a styled memory layer."""
    if groups is not None:
        if not hasattr(result, "with_groups"):
            raise InputError("groups= is for the result of homogeneity. Leave it out.")
        result = result.with_groups(groups)
    if isinstance(result, pd.DataFrame):
        colour = next((column for column in result if column in _PALETTES), "")
        declared = MapLayer(result, colour=colour, palette=_PALETTES.get(colour, "groups"))
        return _memory_layer(name or "geoclust", declared)
    if not (layers := result.layers() if hasattr(result, "layers") else {}):
        mapped = " or ".join(one.method for one in ANALYSES.values() if one.sinks)
        raise InputError(
            f"to_layer maps an answer for each unit, and {type(result).__name__} has none. Pass "
            f"the result of {mapped}, or a GeoDataFrame."
        )
    declared = layers[options.choice("layer", key, layers)]
    entry = next(one for one in ANALYSES.values() if type(result).__name__ in one.exports)
    title = next(one.label for one in entry.sinks if one.source == key)
    return _memory_layer(name or title, declared)


def _memory_layer(name: str, declared: MapLayer) -> QgsVectorLayer:
    table = declared.table
    if getattr(table, "active_geometry_name", None) is None:
        raise InputError("A layer needs geometry. Run the analysis on a GeoDataFrame's .clust.")
    shapes, attributes = table.geometry, declared.attributes
    label = free_name(str(table.index.name or "index"), attributes.columns)
    attributes.insert(0, label, table.index.to_flat_index())
    fields, rows = fields_and_rows(attributes)
    kind, geometries = geometries_of(shapes, outlines=declared.palette == "outlines")
    layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, kind)
    layer.setCrs(crs_of(crs_text(shapes.crs)))  # here, or QGIS 3.22 turns no CRS into degrees
    features = [new_feature(fields, *pair) for pair in zip(rows, geometries, strict=True)]
    if not layer.dataProvider().addFeatures(features)[0]:
        raise InputError(f"QGIS refused the features: {layer.dataProvider().lastError()}")
    layer.updateExtents()
    apply_style(layer, declared)
    return layer


def new_feature(fields: QgsFields, row: list[Any], geometry: QgsGeometry | None) -> QgsFeature:
    """Return a feature with these attributes."""
    feature = QgsFeature(fields)
    feature.setAttributes(row)
    if geometry is not None:
        feature.setGeometry(geometry)
    return feature


def fields_and_rows(table: pd.DataFrame) -> tuple[QgsFields, list[list[Any]]]:
    """Return a table's fields, and its rows with ``None`` for all that is missing."""
    fields, columns = QgsFields(), []
    taken: set[str] = set()
    for name, series in table.items():
        kind, values = _typed(series)
        taken.add(free := free_name(str(name), taken))
        fields.append(QgsField(free, compat.field_type(kind)))
        columns.append(values)
    return fields, [list(row) for row in zip(*columns, strict=True)]


def _typed(series: pd.Series) -> tuple[str, list[Any]]:
    """Return the name of the field type that suits a column, and its values for QGIS."""
    missing = series.isna().tolist()
    values = [value.item() if isinstance(value, np.generic) else value for value in series.tolist()]
    known = [value for value, gap in zip(values, missing, strict=True) if not gap]
    types: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "boolean": ("Bool", bool),
        "integer": ("LongLong", int),
        "floating": ("Double", float),
        "mixed-integer-float": ("Double", float),
        "datetime": ("QDateTime", _moment),
        "date": ("QDate", lambda day: QDate(day.year, day.month, day.day)),
        "empty": ("Double" if series.dtype.kind == "f" else "QString", str),
    }
    kind, convert = types.get(pd.api.types.infer_dtype(known), ("QString", _text))
    return kind, [None if gap else convert(v) for v, gap in zip(values, missing, strict=True)]


def _moment(value: datetime.datetime) -> QDateTime:
    if value.tzinfo is not None:
        return QDateTime.fromString(value.isoformat(timespec="milliseconds"), Qt.DateFormat.ISODate)
    time = QTime(value.hour, value.minute, value.second, value.microsecond // 1000)
    return QDateTime(QDate(value.year, value.month, value.day), time)


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def geometries_of(shapes: Any, *, outlines: bool) -> tuple[Any, list[QgsGeometry | None]]:
    """Return the layer's one geometry type, and each shape as it; for outlines, MultiPolygon."""
    import shapely

    array = np.asarray(shapes, dtype=object)
    drawn = ~(shapely.is_missing(array) | shapely.is_empty(array))
    if not drawn.any():
        return compat.wkb_type("MultiPolygon" if outlines else "NoGeometry"), [None] * len(array)
    dimensions = shapely.get_dimensions(array)
    dimension = int(np.bincount(dimensions[drawn]).argmax())
    if (other := drawn & (dimensions != dimension)).any():
        warn(
            f"A QGIS layer has one kind of geometry, here {_FAMILIES[dimension]}, so it lacks the "
            f"shapes of {counted(other.sum(), 'row')} ({listing(shapes.index[other])})."
        )
    drawn &= ~other
    multi = "Multi" if outlines or (shapely.get_type_id(array[drawn]) > 3).any() else ""
    height = "Z" if shapely.has_z(array[drawn]).any() else ""
    kind = compat.wkb_type(multi + _FAMILIES[dimension] + height)
    family = QgsGeometry.fromWkt(f"{_FAMILIES[dimension]} EMPTY").type()
    geometries: list[QgsGeometry | None] = [None] * len(array)
    for row, wkb in zip(
        np.flatnonzero(drawn), shapely.to_wkb(array[drawn], flavor="iso"), strict=True
    ):
        geometry = QgsGeometry()
        geometry.fromWkb(QByteArray(wkb))
        if geometry.wkbType() != kind:
            geometry.convertGeometryCollectionToSubclass(family)
            geometry = geometry.coerceToType(kind)[0]
        geometries[row] = geometry
    return kind, geometries


def crs_text(crs: Any) -> tuple[str, ...]:
    """Describe pyproj's CRS for `crs_of`: by its code, if it has one, and as WKT."""
    return () if crs is None else (f"EPSG:{crs.to_epsg(min_confidence=100)}", f"WKT:{crs.to_wkt()}")


def crs_of(texts: tuple[str, ...]) -> QgsCoordinateReferenceSystem:
    """Return the first CRS that QGIS knows, or else an invalid one."""
    known = (crs for crs in map(QgsCoordinateReferenceSystem, texts) if crs.isValid())
    return next(known, QgsCoordinateReferenceSystem())
