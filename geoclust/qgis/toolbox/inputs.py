"""The values and features that one run of an algorithm was given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest

from geoclust.errors import InputError, suggestion
from geoclust.prepare import cells
from geoclust.qgis import compat
from geoclust.qgis.reading import Snapshot, plain
from geoclust.qgis.toolbox import worker


class Inputs:
    """``values`` holds each parameter's value under its name in lower case."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.context, self.feedback = context, feedback
        self.selection = set(algorithm.selection)
        self.values = {
            item.name.lower(): item.read(algorithm, parameters, context)
            for item in algorithm.inputs()
        }
        self._source = self.values.pop("input")
        self.features = list(self._features_of(self._source))

    def units(self) -> tuple[Any, Iterable[QgsFeature]]:
        """Return the layer of all units, the universe if there is one, and its features."""
        if (universe := self.values.get("universe")) is None:
            return self._source, self.features
        return universe, self._features_of(universe)

    def _features_of(self, source: Any) -> Iterator[QgsFeature]:
        # geoclust repairs invalid geometry and says so; QGIS's setting would drop it or stop.
        return self.watched(source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS))

    def watched(self, items: Iterable[Any]) -> Iterator[Any]:
        """Yield the items until the user cancels."""
        for number, item in enumerate(items):
            if number % 256 == 0 and self.feedback.isCanceled():
                raise worker.Cancelled
            yield item

    def snapshot(self, source: Any, names: Iterable[str | None] | None = ()) -> Snapshot:
        """Copy another layer, with the named fields, or all for ``None``."""
        return _snapshot(source, self._features_of(source), names)

    def main_layer(self, names: Iterable[str | None] | None = None) -> Snapshot:
        """Copy the input layer, as `snapshot` does another."""
        return _snapshot(self._source, self.watched(self.features), names)

    def evaluate(self, text: str) -> list[Any]:
        """Return an expression's value for each input feature."""
        expression = QgsExpression(text)
        scope = self.algorithm.createExpressionContext(self.parameters, self.context, self._source)
        fields = self._source.fields()
        scope.setFields(fields)
        if expression.hasParserError():
            raise InputError(f"Cannot read {text!r}: {expression.parserErrorString().strip()}")
        for name in sorted(expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}):
            if fields.lookupField(name) < 0:  # QGIS 3.22 would take it as NULL
                raise InputError(
                    f"The layer has no field {name!r}.{suggestion(name, fields.names())} In an "
                    "expression, fields take double quotes and text takes single ones."
                )
            self._warn_of_no_data(name, text)
        expression.prepare(scope)
        values = []
        for feature in self.watched(self.features):
            scope.setFeature(feature)
            values.append(plain(expression.evaluate(scope)))
            if expression.hasEvalError():
                raise InputError(
                    f"{text!r} fails on feature {feature.id()}: {expression.evalErrorString()}"
                )
        return values

    def _warn_of_no_data(self, field: str, expression: str) -> None:
        """Warn of codes for no data in a field, unless the expression deals with them."""
        found = (plain(feature[field]) for feature in self.features)
        numbers = np.array([value for value in found if isinstance(value, int | float)], float)
        codes = np.unique(numbers[cells.no_data_codes(numbers)])
        if any(f"{code:.15g}" not in expression for code in codes):
            doubt = cells.no_data_doubt(f"Field {field!r}", numbers, "compared as a number")
            self.feedback.pushWarning(doubt)

    def column(self, values: list[Any], name: str) -> pd.Series:
        """Return a value for each input feature as a column of its frame."""
        return pd.Series(values, [feature.id() for feature in self.features], name=name)


def _snapshot(
    source: Any, features: Iterable[QgsFeature], names: Iterable[str | None] | None
) -> Snapshot:
    """Keep every field if a name is unknown, so that the error can offer the nearest."""
    fields, wanted = source.fields(), {name for name in names or () if name is not None}
    known = names is not None and wanted <= set(fields.names())
    return Snapshot(features, fields, source.sourceCrs(), wanted if known else None)
