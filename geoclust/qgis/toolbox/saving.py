"""An output file that QGIS writes is whole, or the old one stays.

QGIS deletes the old file first, and overlooks a last write that fails. So it writes aside, and the
file is read back and published in the way of every other.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureSink,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from geoclust.errors import InputError
from geoclust.files.names import unused
from geoclust.files.temporary import scratch
from geoclust.files.writers import read_back, spreadsheets
from geoclust.files.writers.atomic import atomic_write, check_output, explained
from geoclust.files.writers.databases import update_sqlite
from geoclust.files.writers.disk_space import blames_the_disk, require_room
from geoclust.files.writers.flat_tables import flat
from geoclust.files.writers.formats import FORMATS, Format
from geoclust.files.writers.read_back import FileContents
from geoclust.qgis.reading import Snapshot, plain
from geoclust.qgis.toolbox.inputs import Inputs

_LAYER_IN = "ogr:"  # starts the address that 'Save to GeoPackage' gives


@dataclass(frozen=True)
class OutputFeatures:
    """The features of one output parameter, with their fields, geometry type and CRS."""

    inputs: Inputs
    name: str
    features: Sequence[QgsFeature]
    layout: tuple[Any, ...]

    def fill(self, destination: Any, options: Sequence[str] = ()) -> str:
        """Let QGIS write the features, and return the id of their layer."""
        algorithm, parameters = self.inputs.algorithm, {self.name: destination}
        sink, identifier = algorithm.parameterAsSink(
            parameters, self.name, self.inputs.context, *self.layout, layerOptions=list(options)
        )
        if sink is None:
            raise InputError(algorithm.invalidSinkError(parameters, self.name))
        try:
            for feature in self.features:
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    raise QgsProcessingException(sink.lastError())
            if not sink.flushBuffer():
                raise QgsProcessingException(sink.lastError())
        finally:
            del sink  # which closes the file
        return identifier


def save(output: OutputFeatures, destination: str, file: Path | None) -> str:
    """Write an output, and return the id of its layer. ``file`` is the one that it replaces."""
    given = output.inputs.parameters[output.name]
    if not isinstance(given, QgsProcessingOutputLayerDefinition):
        given = QgsProcessingOutputLayerDefinition(destination)
    address = QgsDataSourceUri(destination.removeprefix(_LAYER_IN))
    path = Path(address.database()) if destination.startswith(_LAYER_IN) else file
    in_database = file is None and path and path.suffix.lower() in (".gpkg", ".sqlite")
    if path is None or not (file or in_database) or given.useRemapping():
        return output.fill(given)  # a temporary layer, a server's table, or rows to append
    identifiers = []

    def aside(temporary: Path) -> QgsProcessingOutputLayerDefinition:
        address.setDatabase(str(temporary))
        where = QgsProcessingOutputLayerDefinition(
            _LAYER_IN + address.uri() if in_database else str(temporary)
        )
        where.createOptions = given.createOptions
        return where

    def write(temporary: Path) -> None:
        found = _write_checked(output, temporary, aside, path.name)
        identifiers.append(found.replace(str(temporary.with_suffix("")), str(path.with_suffix(""))))

    if in_database:
        with explained(path):
            update_sqlite(check_output(path), write)
    else:
        with atomic_write(path) as temporary:
            write(temporary)
    _load_afterwards(output, given, identifiers[-1])
    return identifiers[-1]


def _write_checked(
    output: OutputFeatures, path: Path, aside: Callable[[Path], Any], name: str
) -> str:
    form = FORMATS.get(path.suffix.lower())
    options = _options(output, form) if form else []

    def written(rows: OutputFeatures, where: Path) -> str:
        try:
            identifier = rows.fill(aside(where), options)
        except QgsProcessingException as error:
            require_room(where.parent)
            cause = str(error).replace(str(where), name).rstrip(".")
            if blames_the_disk(error):
                raise OSError(cause) from error
            raise InputError(f"QGIS could not write {name}: {cause}.") from error
        require_room(where.parent)
        return identifier

    identifier = written(output, path)
    if form is None:  # such as DXF, which is not meant to give a table back
        return identifier

    def rehearse(table: pd.DataFrame) -> FileContents:
        few = replace(output, features=[output.features[row] for row in table.index])
        with scratch(path) as folder:
            return _read(written(few, folder / path.name), folder / path.name, form)

    table = flat(_frame(output.layout[0], output.features), index=False)
    if form.in_degrees or not form.driver:  # QGIS reprojects those, and leaves it out of these
        table = pd.DataFrame(table.drop(columns=table.active_geometry_name))
    read, warn = partial(_read, identifier, path, form), output.inputs.feedback.pushWarning
    read_back.check(table, name, read, rehearse, warn)
    return identifier


def _options(output: OutputFeatures, form: Format) -> list[str]:
    """Keep the rows in their order, which an index or a field of row ids would decide."""
    if form.driver == "FlatGeobuf":
        return ["SPATIAL_INDEX=NO"]
    fields = output.layout[0]
    if form.is_database and (place := fields.lookupField(form.row_id)) >= 0:
        ids = pd.Series([plain(feature[place]) for feature in output.features])
        rising = ids.dtype.kind == "i" and (np.diff(ids, prepend=0) > 0).all()
        if not rising:
            return [f"FID={unused(form.row_id, fields.names())}"]
    return []


def _read(identifier: str, path: Path, form: Format) -> FileContents:
    if path.suffix.lower() == ".xlsx":  # GDAL would guess whether the first row is a header
        return spreadsheets.read_xlsx(path)
    read_back.require_ending(path, form.ending)
    settings = QgsVectorLayer.LayerOptions(False)
    settings.skipCrsValidation = True
    layer = QgsVectorLayer(identifier, "written", "ogr", settings)
    frame = _frame(layer.fields(), layer.getFeatures())
    stored = FileContents.of(frame.drop(columns=frame.active_geometry_name))
    shapes = None if form.in_degrees or not form.driver else np.asarray(frame.geometry.array)
    return stored._replace(shapes=shapes, partial=form.driver == "KML")


def _frame(fields: Any, features: Any) -> Any:
    """Copy features without their CRS, since pyproj must stay off Qt's threads."""
    return Snapshot(features, fields, QgsCoordinateReferenceSystem()).frame()


def _load_afterwards(output: OutputFeatures, given: Any, identifier: str) -> None:
    if given.destinationProject is not None:
        label = output.inputs.algorithm.parameterDefinition(output.name).description()
        details = QgsProcessingContext.LayerDetails(
            given.destinationName or label,
            given.destinationProject,
            output.name,
            QgsProcessingUtils.LayerHint.Vector,
        )
        output.inputs.context.addLayerToLoadOnCompletion(identifier, details)
