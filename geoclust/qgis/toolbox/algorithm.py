"""The Processing algorithm of any entry in the catalogue."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from geoclust.catalogue.model import QGIS, Analysis
from geoclust.catalogue.spelling import speaking
from geoclust.errors import InputError
from geoclust.qgis import compat, libraries
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.arguments import parameters_of
from geoclust.qgis.toolbox.job import Job, text_of
from geoclust.qgis.toolbox.parameters import Parameter, Source
from geoclust.qgis.writing import colour_by, style_outlines
from geoclust.results.plain import plain


class Algorithm(QgsProcessingAlgorithm):
    """A door to one method of ``gdf.clust``."""

    entry: ClassVar[Analysis]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.entry.method.replace("_", "")  # QGIS allows only letters and digits

    def displayName(self) -> str:
        return self.entry.title

    def shortDescription(self) -> str:
        return self.entry.question

    def shortHelpString(self) -> str:
        return "".join(f"<p>{text}</p>" for text in (self.entry.question, *self.entry.about))

    def tags(self) -> list[str]:
        return ["cluster", "clustering", "statistics", *self.entry.keywords.split(",")]

    def inputs(self) -> list[Parameter]:
        with speaking(name=QGIS, method=self.entry.method):
            return list(parameters_of(self.entry))

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def initAlgorithm(self, config: Any = None) -> None:
        for item in self.inputs():
            self.addParameter(item.definition())
        entry, sink = self.entry, QgsProcessingParameterFeatureSink
        if entry.units:
            self.addParameter(sink("OUTPUT", entry.units.label, optional=True))
        for name, label, _ in entry.layers:
            self.addParameter(sink(name, label, compat.POLYGONS, optional=True))
        if entry.table:
            self.addParameter(
                sink("OUTPUT_TABLE", entry.table, compat.ANY_TABLE, None, True, False)
            )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "OUTPUT_HTML", "Report", "HTML files (*.html)", optional=True
            )
        )
        for name, label, _ in entry.outputs:
            words = name.endswith("VERDICT")
            self.addOutput(
                (QgsProcessingOutputString if words else QgsProcessingOutputNumber)(name, label)
            )

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Read what belongs to the main thread: the selection, and the layers' files."""
        layers = {
            item.name: _layer(parameters.get(item.name), context)
            for item in self.inputs()
            if isinstance(item, Source)
        }
        self.selection = layers["INPUT"].selectedFeatureIds() if layers["INPUT"] else []
        registry = QgsProviderRegistry.instance()
        paths = (
            registry.decodeUri(layer.providerType(), layer.source()).get("path")
            for layer in layers.values()
            if layer is not None
        )
        self._files = [
            path for path in paths if path and not path.startswith("/vsi") and "://" not in path
        ]
        self._styles: dict[str, Callable[[QgsVectorLayer], None]] = {}
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        """Run the analysis. A cancelled run has no outputs."""
        try:
            libraries.require_one_geos()
            with speaking(name=QGIS, method=self.entry.method):
                return self._outputs(Job(self, parameters, context, feedback))
        except worker.Cancelled:
            return {}
        except InputError as error:
            raise QgsProcessingException(str(error)) from None

    def _outputs(self, job: Job) -> dict[str, Any]:
        job.check_destinations(
            (one.name() for one in self.destinationParameterDefinitions()), self._files
        )
        entry, result = self.entry, job.call(self.entry)
        page = job.report(result)
        outputs = {
            name: plain(attrgetter(source or name.lower())(result))
            for name, _, source in entry.outputs
        }
        if entry.units and job.destination("OUTPUT"):
            table = worker.run(lambda _: result._unit_table(), job.feedback)
            units = table[list(entry.units.columns)]
            outputs["OUTPUT"] = job.write_units("OUTPUT", units)
            # By position, since a format or a clash of names may have renamed the field.
            self._styles[outputs["OUTPUT"]] = lambda layer: colour_by(
                layer, layer.fields().names()[-1], units.iloc[:, -1]
            )
        for name, _, source in entry.layers:
            if job.destination(name):
                outputs[name] = job.write_outlines(name, getattr(result, source))
                self._styles[outputs[name]] = style_outlines
        if entry.table and job.destination("OUTPUT_TABLE"):
            make = result.to_arcgis if job.values.get("arcgis") else result.to_frame
            table = worker.run(lambda _: make(), job.feedback)
            outputs["OUTPUT_TABLE"] = job.write_table("OUTPUT_TABLE", table)
        if page is not None:
            outputs["OUTPUT_HTML"] = job.write_report(page)
        job.feedback.setProgress(100)
        return outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Style the output layers that are, or are about to be, loaded."""
        for identifier, style in self._styles.items():
            load = context.willLoadLayerOnCompletion(identifier)
            layer = QgsProcessingUtils.mapLayerFromString(identifier, context, load)
            if layer is not None:
                style(layer)
        return {}


def _layer(value: Any, context: Any) -> QgsVectorLayer | None:
    if not isinstance(value, QgsVectorLayer):
        value = QgsProcessingUtils.mapLayerFromString(text_of(value, "source", context), context)
    return value if isinstance(value, QgsVectorLayer) else None
