"""One run of an algorithm: its inputs, the call to the library, and its outputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsProcessingUtils,
)

from geoclust.catalogue.model import Analysis
from geoclust.errors import InputError, suggestion
from geoclust.prepare import cells
from geoclust.qgis import compat
from geoclust.qgis.reading import Snapshot, plain
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.arguments import arguments_of
from geoclust.qgis.writing import fields_and_rows, geometries_of, new_feature


class Job:
    """``values`` holds each parameter's value under its name in lower case."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self.feedback = feedback
        self.selection = set(algorithm.selection)
        self.values = {
            item.name.lower(): item.read(algorithm, parameters, context)
            for item in algorithm.inputs()
        }
        self._source = self.values.pop("input")
        universe = self.values.get("universe")
        self._units = self._source if universe is None else universe
        self.features = list(self._features_of(self._source))

    def destination(self, name: str) -> str:
        """Return where an output is to go, or nothing if it is not wanted."""
        return text_of(self._parameters.get(name), "sink", self._context)

    def check_destinations(self, names: Iterable[str], inputs: list[str]) -> None:
        """Refuse, before the work, a file that cannot be written, or whose loss would do harm."""
        from geoclust.files import check_output
        from geoclust.files.writers.in_use import refuse_if_in_use

        paths = filter(_is_file, map(self.destination, names))
        targets = [check_output(path, inputs) for path in paths]
        for target in targets:  # QGIS replaces the whole file, even a database
            if targets.count(target) > 1:
                raise InputError(
                    f"Two outputs would replace each other in {target.name}. Give each its own "
                    "file, or its own layer with 'Save to GeoPackage'."
                )
            refuse_if_in_use(target, target.glob("*") if target.is_dir() else [target])

    def _features_of(self, source: Any) -> Iterator[QgsFeature]:
        # geoclust repairs invalid geometry and says so; QGIS's setting would drop it or stop.
        return self._watched(source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS))

    def _watched(self, items: Iterable[Any]) -> Iterator[Any]:
        for number, item in enumerate(items):
            if number % 256 == 0 and self.feedback.isCanceled():
                raise worker.Cancelled
            yield item

    def snapshot(self, source: Any, names: Iterable[str | None] | None = ()) -> Snapshot:
        """Copy another layer, with the named fields, or all for ``None``."""
        return Snapshot(source, self._features_of(source), _wanted(source, names))

    def input(self, names: Iterable[str | None] | None = None) -> Snapshot:
        """Copy the input layer, as `snapshot` does another."""
        return Snapshot(self._source, self._watched(self.features), _wanted(self._source, names))

    def evaluate(self, text: str) -> list[Any]:
        """Return an expression's value for each input feature."""
        expression = QgsExpression(text)
        scope = self._algorithm.createExpressionContext(
            self._parameters, self._context, self._source
        )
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
            self._doubt_no_data(name, text)
        expression.prepare(scope)
        values = []
        for feature in self._watched(self.features):
            scope.setFeature(feature)
            values.append(plain(expression.evaluate(scope)))
            if expression.hasEvalError():
                raise InputError(
                    f"{text!r} fails on feature {feature.id()}: {expression.evalErrorString()}"
                )
        return values

    def _doubt_no_data(self, field: str, expression: str) -> None:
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

    def call(self, entry: Analysis) -> Any:
        """Run the analysis on the input, and log the result."""
        given, names = arguments_of(entry, self)
        views = {one.name: given.pop(one.name, None) for one in entry.views}
        layer = self.input(names)
        if entry.document:  # the method behind it has no defaults
            given = {one.name: one.default for one in entry.options} | given

        def analyse(progress: Callable[[float], None]) -> tuple[Any, str]:
            arguments = {
                name: value.frame() if isinstance(value, Snapshot) else value
                for name, value in given.items()
            }
            method = getattr(layer.frame().clust, "_" * entry.document + entry.method)
            result = method(**arguments | {"progress": progress})._viewed(**views)
            return result, str(result)

        self.feedback.setProgressText("Analysing. The very first run also compiles, which is slow.")
        result, text = worker.run(analyse, self.feedback)
        for line in text.splitlines():
            # The log is HTML, which would close up the spaces between a table's columns.
            self.feedback.pushConsoleInfo(line.replace("  ", "\N{NO-BREAK SPACE}" * 2))
        return result

    def report(self, result: Any) -> str | None:
        """Return the result as an HTML page, if one is wanted."""
        if not self.destination("OUTPUT_HTML"):
            return None

        def render(progress: Callable[[float], None]) -> str:
            from geoclust.report import page

            return result.html() if hasattr(result, "html") else page(result)

        return worker.run(render, self.feedback)

    def write_report(self, page: str) -> str:
        from geoclust.files import write_text

        path = self._algorithm.parameterAsFileOutput(self._parameters, "OUTPUT_HTML", self._context)
        write_text(page, path)
        return path

    def write_table(self, name: str, table: pd.DataFrame) -> str:
        """Write a table without geometry, and return its id."""
        fields, rows = fields_and_rows(table)
        features = (new_feature(fields, row, None) for row in rows)
        return self._write(name, features, fields, compat.wkb_type("NoGeometry"))

    def write_units(self, name: str, table: pd.DataFrame) -> str:
        """Write the units' features as they are, each with its row of ``table``."""
        source, (added, rows) = self._units, fields_and_rows(table)
        own = self.features if source is self._source else self._features_of(source)
        fields = QgsProcessingUtils.combineFields(source.fields(), added)
        features = (
            new_feature(fields, feature.attributes() + row, feature.geometry())
            for feature, row in zip(own, rows, strict=True)
        )
        return self._write(name, features, fields, source.wkbType())

    def write_outlines(self, name: str, table: Any) -> str:
        """Write a GeoDataFrame of polygons in the units' CRS."""
        fields, rows = fields_and_rows(pd.DataFrame(table.drop(columns=table.geometry.name)))
        shapes = geometries_of(table.geometry)[1]
        for shape in filter(None, shapes):
            shape.convertToMultiType()
        features = (new_feature(fields, *pair) for pair in zip(rows, shapes, strict=True))
        return self._write(name, features, fields, compat.wkb_type("MultiPolygon"))

    def _write(self, name: str, features: Iterable[QgsFeature], fields: Any, kind: Any) -> str:
        sink, identifier = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, fields, kind, self._units.sourceCrs()
        )
        if sink is None:
            raise InputError(self._algorithm.invalidSinkError(self._parameters, name))
        # Cancelling may drop a temporary layer, but must not leave half of a file.
        temporary = self._context.getMapLayer(identifier) is not None
        added = (
            sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert)
            for feature in (self._watched(features) if temporary else features)
        )
        if not (all(added) and sink.flushBuffer()):
            raise InputError(f"Cannot write {identifier}: {sink.lastError()}")
        return identifier


def text_of(value: Any, part: str, context: Any) -> str:
    """Return a source or a destination as text; the dialog wraps it as ``part`` of an object."""
    if hasattr(value, "toVariant") and hasattr(value, part):
        value = getattr(value, part)
    if hasattr(value, "valueAsString"):
        value = value.valueAsString(context.expressionContext())[0]
    return value if isinstance(value, str) else ""


def _is_file(destination: str) -> bool:
    """Tell a path from ``TEMPORARY_OUTPUT`` and addresses such as ``memory:`` or ``ogr:…``."""
    path = Path(destination)
    return bool(path.suffix) and ":" not in destination[2:] and path.parent.is_dir()


def _wanted(source: Any, names: Iterable[str | None] | None) -> set[str] | None:
    """Keep every field if a name is unknown, so that the error can offer the nearest."""
    if names is None:
        return None
    wanted = {name for name in names if name is not None}
    return wanted if wanted <= set(source.fields().names()) else None
