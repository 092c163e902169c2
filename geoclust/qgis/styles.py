"""Draws a QGIS layer as a result declares, in the colours of geoclust's plots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from geoclust.qgis import compat
from geoclust.results.layers import MapLayer
from geoclust.results.looks import SPOT_NAMES

_BORDER = "#BBBBBB"
_MOST_GROUPS = 200  # with a colour each; QGIS's legend crawls with thousands
_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def apply_style(layer: QgsVectorLayer, declared: MapLayer) -> None:
    """Style a layer whose last fields are the declared table's attributes."""
    if not layer.isSpatial() or QgsSymbol.defaultSymbol(layer.geometryType()) is None:
        return
    table = declared.attributes
    # By position, since a format or a clash of names may have renamed a field.
    fields = dict(zip(reversed(table.columns), reversed(layer.fields().names()), strict=False))
    if declared.palette == "outlines":
        layer.setRenderer(_outlines())
    elif declared.colour:
        field, values = fields[declared.colour], table[declared.colour]
        if declared.palette == "amounts":
            layer.setRenderer(_shades(layer, field, values))
        else:
            layer.setRenderer(_categories(layer, field, values, declared.palette))
    if declared.label:
        _label(layer, fields[declared.label])
    if declared.period:
        _play(layer, declared, fields)


def _outlines() -> QgsSingleSymbolRenderer:
    from geoclust.plots import style

    look = {"style": "no", "outline_color": style.INK, "outline_width": "0.6"}
    return QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look))


def _categories(
    layer: QgsVectorLayer, field: str, values: pd.Series, palette: str
) -> QgsCategorizedSymbolRenderer:
    from geoclust.plots import style

    counts = Counter(values.dropna().tolist())
    named: Mapping[Any, str] = {"verdicts": style.VERDICTS, "spots": style.SPOTS}.get(palette, {})
    if named and counts.keys() <= named.keys():
        entries = [(value, colour, SPOT_NAMES.get(value, value)) for value, colour in named.items()]
    else:
        noun = {"clusters": "Cluster ", "groups": "Group "}.get(palette, "")
        none = {0} if palette == "clusters" else set()
        known = style.CATEGORIES[:-1]
        entries = [
            # Past the palette, steps of the golden angle keep successive hues far apart.
            (
                value,
                known[i] if i < len(known) else QColor.fromHsv(round(i * 137.5) % 360, 130, 215),
                f"{noun}{value}",
            )
            for i, value in enumerate(sorted(counts.keys() - none)[:_MOST_GROUPS])
        ]
        entries += [(value, style.BACKGROUND, "No cluster") for value in none]
    # An empty value stands for all others, NULL among them.
    rest = "Other" if len(counts) > _MOST_GROUPS else "Left out"
    counts[""] = len(values) - sum(counts[value] for value, *_ in entries)
    categories = [
        QgsRendererCategory(value, _symbol(layer, colour), f"{label} ({counts[value]:,})")
        for value, colour, label in (*entries, ("", "#FFFFFF", rest))
        if counts[value]
    ]
    return QgsCategorizedSymbolRenderer(field, categories)


def _shades(layer: QgsVectorLayer, field: str, values: pd.Series) -> QgsGraduatedSymbolRenderer:
    """Give zero a class of its own, and the other amounts up to five, finer towards the top."""
    from geoclust.plots import style

    known = values.dropna().to_numpy(float)
    positive = known[known > 0]
    ranges = [QgsRendererRange(0, 0, _symbol(layer, "#FFFFFF"), "0")]
    if len(positive):
        tops = np.unique(np.quantile(positive, [0.3, 0.55, 0.75, 0.9, 1], method="lower"))
        for low, top, shade in zip((0, *tops), tops, style.SHADES[-len(tops) :], strict=False):
            ends = dict.fromkeys(f"{end:,g}" for end in (positive[positive > low].min(), top))
            ranges.append(QgsRendererRange(low, top, _symbol(layer, shade), " to ".join(ends)))
    return QgsGraduatedSymbolRenderer(field, ranges)


def _symbol(layer: QgsVectorLayer, colour: Any) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    if isinstance(symbol, QgsFillSymbol):
        symbol = QgsFillSymbol.createSimple({"outline_color": _BORDER, "outline_width": "0.1"})
    symbol.setColor(QColor(colour))
    return symbol


def _label(layer: QgsVectorLayer, field: str) -> None:
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.setSize(12)
    text.buffer().setEnabled(True)
    labels.fieldName = field
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _play(layer: QgsVectorLayer, declared: MapLayer, fields: Mapping[Any, str]) -> None:
    """Have the time slider show each feature from its first period to the end of its last."""
    assert declared.period is not None
    values, step = declared.table[declared.period[0]], declared.step
    first, last = (QgsExpression.quotedColumnRef(fields[name]) for name in declared.period)
    if not pd.api.types.is_numeric_dtype(values):
        first, last = f"to_datetime({first})", f"to_datetime({last})"
    elif values.between(1000, 2999).all():
        first, last = (f"make_datetime({year}, 1, 1, 0, 0, 0)" for year in (first, last))
        step = "year"
    else:  # the slider knows only dates, so numbered periods become the days from 1 January 2000
        first, last = (
            f"(make_datetime(1999, 12, 31, 0, 0, 0) + make_interval(days:={number}))"
            for number in (first, last)
        )
        step = "day"
    after = f"{last} + make_interval(days:={_DAYS.get(str(step), step)})"
    if step in _MONTHS:  # QGIS's own months have 30 days
        month = f"(year({last}) * 12 + month({last}) - 1 + {_MONTHS[str(step)]})"
        after = f"make_datetime(floor({month} / 12), {month} % 12 + 1, 1, 0, 0, 0)"
    time = layer.temporalProperties()
    time.setMode(compat.TIMES_FROM_EXPRESSIONS)
    time.setStartExpression(first)
    time.setEndExpression(after)
    time.setIsActive(True)
