"""Checks and writes the outputs of one run of an algorithm."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsFeature, QgsProcessingUtils

from geoclust.errors import InputError
from geoclust.qgis import compat
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.inputs import Inputs
from geoclust.qgis.toolbox.parameters import text_of
from geoclust.qgis.writing import crs_of, crs_text, fields_and_rows, geometries_of, new_feature
from geoclust.results.layers import MapLayer


class Sinks:
    """Each method that writes returns the id of what it wrote."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._algorithm = inputs, inputs.algorithm

    def destination(self, name: str) -> str:
        """Return where an output is to go, or nothing if it is not wanted."""
        return text_of(self._inputs.parameters.get(name), "sink", self._inputs.context)

    def check(self, inputs: list[str]) -> None:
        """Refuse, before the work, a file that cannot be written, or whose loss would do harm."""
        from geoclust.files import check_output
        from geoclust.files.writers.in_use import refuse_if_in_use

        names = (one.name() for one in self._algorithm.destinationParameterDefinitions())
        paths = filter(_is_file, map(self.destination, names))
        targets = [check_output(path, inputs) for path in paths]
        for target in targets:  # QGIS replaces the whole file, even a database
            if targets.count(target) > 1:
                raise InputError(
                    f"Two outputs would replace each other in {target.name}. Give each its own "
                    "file, or its own layer with 'Save to GeoPackage'."
                )
            refuse_if_in_use(target, target.glob("*") if target.is_dir() else [target])

    def write_page(self, name: str, page: str) -> str:
        from geoclust.files import write_text

        inputs = self._inputs
        path = self._algorithm.parameterAsFileOutput(inputs.parameters, name, inputs.context)
        write_text(page, path)
        return path

    def write_table(self, name: str, table: pd.DataFrame) -> str:
        fields, rows = fields_and_rows(table)
        features = (new_feature(fields, row, None) for row in rows)
        return self._write(name, features, fields, compat.wkb_type("NoGeometry"), crs_of(()))

    def write_layer(self, name: str, layer: MapLayer) -> str:
        """Write new features, or else the units as they are, each with its row of the table."""
        added, rows = fields_and_rows(layer.attributes)
        if layer.new_features:
            shapes: Any = layer.table.geometry
            crs = crs_of(worker.run(lambda _: crs_text(shapes.crs), self._inputs.feedback))
            kind, geometries = geometries_of(shapes, outlines=layer.palette == "outlines")
            features = (new_feature(added, *pair) for pair in zip(rows, geometries, strict=True))
            return self._write(name, features, added, kind, crs)
        source, own = self._inputs.units()
        fields = QgsProcessingUtils.combineFields(source.fields(), added)
        features = (
            new_feature(fields, feature.attributes() + row, feature.geometry())
            for feature, row in zip(own, rows, strict=True)
        )
        return self._write(name, features, fields, source.wkbType(), source.sourceCrs())

    def _write(self, name: str, features: Iterable[QgsFeature], *layout: Any) -> str:
        from geoclust.qgis.toolbox.saving import OutputFeatures, save

        output = OutputFeatures(self._inputs, name, list(self._inputs.watched(features)), layout)
        destination = self.destination(name)
        return save(output, destination, Path(destination) if _is_file(destination) else None)


def _is_file(destination: str) -> bool:
    """Tell a path from ``TEMPORARY_OUTPUT`` and addresses such as ``memory:`` or ``ogr:…``."""
    path = Path(destination)
    return bool(path.suffix) and ":" not in destination[2:] and path.parent.is_dir()
