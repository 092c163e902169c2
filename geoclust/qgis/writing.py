"""Turns tables of results into QGIS fields, features and styled layers."""

from __future__ import annotations

import datetime
import json
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtGui import QColor

from geoclust.catalogue import ANALYSES
from geoclust.errors import InputError, counted, listing, warn
from geoclust.qgis import compat
from geoclust.qgis.reading import free_name

_FAMILIES = ("Point", "LineString", "Polygon")  # by dimension
_OUTLINE = "#BBBBBB"
_MOST_GROUPS = 200  # with a colour each; QGIS's legend crawls with thousands


def layer_of_result(result: Any, name: str | None, groups: int | None) -> QgsVectorLayer:
    """Return a memory layer of a result's units, coloured by their answer."""
    import geopandas as gpd

    entry = next(
        (one for one in ANALYSES.values() if type(result).__name__ in one.exports[:1]), None
    )
    if groups is not None and not hasattr(result, "to_layer"):
        raise InputError("groups= is for the result of homogeneity. Leave it out.")
    if isinstance(result, pd.DataFrame):
        table, title = result, "geoclust"
    elif entry and entry.units:
        table = result.to_layer(groups) if hasattr(result, "to_layer") else result.to_frame()
        title = entry.units.label
    else:
        mapped = " or ".join(one.method for one in ANALYSES.values() if one.units)
        raise InputError(
            f"to_layer maps an answer for each unit, and {type(result).__name__} has none. Pass "
            f"the result of {mapped}, or a GeoDataFrame."
        )
    if not isinstance(table, gpd.GeoDataFrame) or table.active_geometry_name is None:
        raise InputError("A layer needs geometry. Run the analysis on a GeoDataFrame's .clust.")

    shapes = table.geometry
    attributes = pd.DataFrame(table.drop(columns=shapes.name))
    label = free_name(str(table.index.name or "index"), attributes.columns)
    attributes.insert(0, label, table.index.to_flat_index())
    fields, rows = fields_and_rows(attributes)
    kind, geometries = geometries_of(shapes)
    layer = QgsMemoryProviderUtils.createMemoryLayer(name or title, fields, kind)
    layer.setCrs(_crs(shapes.crs))  # here, or QGIS 3.22 turns no CRS into longitude/latitude
    features = [new_feature(fields, *pair) for pair in zip(rows, geometries, strict=True)]
    if not layer.dataProvider().addFeatures(features)[0]:
        raise InputError(f"QGIS refused the features: {layer.dataProvider().lastError()}")
    layer.updateExtents()
    of_scan = {"cluster", "llr"} <= set(table.columns)  # its clusters have verdicts too
    for column in ("cluster",) if of_scan else ("verdict", "group", "cluster"):
        if column in table.columns:
            colour_by(layer, column, table[column])
            break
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
    for name, series in table.items():
        kind, values = _typed(series)
        fields.append(QgsField(free_name(str(name), fields.names()), compat.field_type(kind)))
        columns.append(values)
    return fields, [list(row) for row in zip(*columns, strict=True)]


def colour_by(layer: QgsVectorLayer, field: str, values: pd.Series) -> None:
    """Colour a layer's verdicts, groups or clusters as geoclust's plots do."""
    from geoclust.plots import style

    if not layer.isSpatial() or QgsSymbol.defaultSymbol(layer.geometryType()) is None:
        return
    counts = Counter(value for value in _typed(values)[1] if value is not None)
    plain = {0} if values.name == "cluster" else set()
    if counts.keys() <= style.VERDICTS.keys():
        colours: dict[Any, Any] = style.VERDICTS
    else:
        known = style.CATEGORIES[:-1]
        colours = {
            # Past the palette, steps of the golden angle keep successive hues far apart.
            value: known[i] if i < len(known) else QColor.fromHsv(round(i * 137.5) % 360, 130, 215)
            for i, value in enumerate(sorted(counts.keys() - plain)[:_MOST_GROUPS])
        }
    prefix = {"group": "Group ", "cluster": "Cluster "}.get(str(values.name), "")
    entries = [(key, colour, f"{prefix}{key}", counts[key]) for key, colour in colours.items()]
    entries += [(key, style.BACKGROUND, "No cluster", counts[key]) for key in plain]
    rest = len(values) - sum(count for *_, count in entries)
    # An empty value stands for all others, NULL among them.
    entries.append(("", "#FFFFFF", "Other" if len(counts) > _MOST_GROUPS else "Left out", rest))
    categories = [
        QgsRendererCategory(value, _symbol(layer, colour), f"{label} ({count:,})")
        for value, colour, label, count in entries
        if count
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))


def style_outlines(layer: QgsVectorLayer) -> None:
    """Draw polygons as dark outlines, labelled with their cluster's number."""
    from geoclust.plots import style

    look = {"style": "no", "outline_color": style.INK, "outline_width": "0.6"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look)))
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.setSize(12)
    text.buffer().setEnabled(True)
    labels.fieldName = "cluster"
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _symbol(layer: QgsVectorLayer, colour: Any) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    if isinstance(symbol, QgsFillSymbol):
        symbol = QgsFillSymbol.createSimple({"outline_color": _OUTLINE, "outline_width": "0.1"})
    symbol.setColor(QColor(colour))
    return symbol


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


def geometries_of(shapes: Any) -> tuple[Any, list[QgsGeometry | None]]:
    """Return the layer's one geometry type, and each shape as that type."""
    import shapely

    array = np.asarray(shapes, dtype=object)
    drawn = ~(shapely.is_missing(array) | shapely.is_empty(array))
    if not drawn.any():
        return compat.wkb_type("NoGeometry"), [None] * len(array)
    dimensions = shapely.get_dimensions(array)
    dimension = int(np.bincount(dimensions[drawn]).argmax())
    if (other := drawn & (dimensions != dimension)).any():
        warn(
            f"A QGIS layer has one kind of geometry, here {_FAMILIES[dimension]}, so it lacks the "
            f"shapes of {counted(other.sum(), 'row')} ({listing(shapes.index[other])})."
        )
    drawn &= ~other
    multi = "Multi" if (shapely.get_type_id(array[drawn]) > 3).any() else ""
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


def _crs(crs: Any) -> QgsCoordinateReferenceSystem:
    if crs is None:
        return QgsCoordinateReferenceSystem()
    code = crs.to_epsg(min_confidence=100)
    known = QgsCoordinateReferenceSystem(f"EPSG:{code}" if code else "")
    return known if known.isValid() else QgsCoordinateReferenceSystem.fromWkt(crs.to_wkt())
