"""The Processing algorithm of any entry in the catalogue."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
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

from geoclust import dispatch
from geoclust.catalogue.model import QGIS, Analysis
from geoclust.catalogue.spelling import speaking
from geoclust.errors import InputError
from geoclust.qgis import compat, libraries
from geoclust.qgis.reading import Snapshot
from geoclust.qgis.styles import apply_style
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.arguments import arguments_of, parameters_of
from geoclust.qgis.toolbox.inputs import Inputs
from geoclust.qgis.toolbox.parameters import File, Parameter, Source, text_of
from geoclust.qgis.toolbox.sinks import Sinks
from geoclust.qgis.toolbox.stacking import stack
from geoclust.results.layers import MapLayer


class Algorithm(QgsProcessingAlgorithm):
    """Reads its inputs, guards its files, runs its entry, and reports errors and Cancel."""

    entry: ClassVar[Analysis]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.entry.method.replace("_", "")  # QGIS allows only letters and digits

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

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

    def initAlgorithm(self, config: Any = None) -> None:
        entry, sink = self.entry, QgsProcessingParameterFeatureSink
        added = [item.definition() for item in self.inputs()]
        for one in entry.sinks:
            kind = compat.ANY_GEOMETRY if one.source == "units" else compat.POLYGONS
            added.append(sink(one.name, one.label, kind, optional=not entry.returns_layer))
        if entry.table:
            added.append(sink("OUTPUT_TABLE", entry.table, compat.ANY_TABLE, None, True, False))
        if not entry.returns_layer:
            page = QgsProcessingParameterFileDestination
            added.append(
                page("OUTPUT_HTML", "Report", "HTML files (*.html)", None, not entry.document)
            )
        for definition in added:
            self.addParameter(definition)
        for name, label, _ in entry.outputs:
            words = name.endswith("VERDICT")
            self.addOutput(
                (QgsProcessingOutputString if words else QgsProcessingOutputNumber)(name, label)
            )

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Read what belongs to the main thread: the selection, and the layers' files."""
        inputs = self.inputs()
        layers = {
            item.name: _layer(parameters.get(item.name), context)
            for item in inputs
            if isinstance(item, Source)
        }
        self.selection = layers["INPUT"].selectedFeatureIds() if layers["INPUT"] else []
        registry = QgsProviderRegistry.instance()
        paths = [
            registry.decodeUri(layer.providerType(), layer.source()).get("path")
            for layer in layers.values()
            if layer is not None
        ]
        paths += [item.read(self, parameters, context) for item in inputs if isinstance(item, File)]
        self._files = [
            path for path in paths if path and not path.startswith("/vsi") and "://" not in path
        ]
        self._written: dict[str, MapLayer] = {}
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        """Do the work. A cancelled run has no outputs."""
        try:
            libraries.require_one_geos()
            with speaking(name=QGIS, method=self.entry.method):
                inputs = Inputs(self, parameters, context, feedback)
                sinks = Sinks(inputs)
                sinks.check(self._files)
                outputs = self._write(self._run(inputs), sinks, feedback)
        except worker.Cancelled:
            return {}
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except ImportError as error:  # most packages are first imported by a run
            advice = self.provider().advice_on(error)
            raise QgsProcessingException("\n".join(advice)) from None
        feedback.setProgress(100)
        return outputs

    def _run(self, inputs: Inputs) -> dispatch.Answer:
        """Run the entry on the input, and log its answer."""
        given, names = arguments_of(self.entry, inputs)
        layer, feedback = inputs.main_layer(names), inputs.feedback

        def analyse(progress: Callable[[float], None]) -> tuple[dispatch.Answer, str]:
            arguments = {
                name: value.frame() if isinstance(value, Snapshot) else value
                for name, value in given.items()
            }
            answer = dispatch.run(self.entry, layer.frame(), arguments | {"progress": progress})
            return answer, answer.text()

        feedback.setProgressText("Working. The very first run also compiles, which is slow.")
        answer, text = worker.run(analyse, feedback)
        for line in text.splitlines():
            # The log is HTML, which would close up the spaces between a table's columns.
            feedback.pushConsoleInfo(line.replace("  ", "\N{NO-BREAK SPACE}" * 2))
        return answer

    def _write(self, answer: dispatch.Answer, sinks: Sinks, feedback: Any) -> dict[str, Any]:
        page = sinks.destination("OUTPUT_HTML") and worker.run(lambda _: answer.html(), feedback)
        outputs = answer.figures()
        for one in self.entry.sinks:
            if sinks.destination(one.name):
                layer = worker.run(lambda _: answer.layers, feedback)[one.source]
                if one.fields and not layer.new_features:
                    layer = replace(layer, table=layer.attributes.filter(one.fields))
                outputs[one.name] = sinks.write_layer(one.name, layer)
                self._written[outputs[one.name]] = layer
        if sinks.destination("OUTPUT_TABLE"):
            table = worker.run(lambda _: answer.table(alone=False), feedback)
            outputs["OUTPUT_TABLE"] = sinks.write_table("OUTPUT_TABLE", table)
        if page:
            outputs["OUTPUT_HTML"] = sinks.write_page("OUTPUT_HTML", page)
        return outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Style the output layers that are, or are about to be, loaded."""
        loading = {}
        for identifier, declared in self._written.items():
            load = context.willLoadLayerOnCompletion(identifier)
            layer = QgsProcessingUtils.mapLayerFromString(identifier, context, load)
            if layer is not None:
                apply_style(layer, declared)
                if load:
                    loading[identifier] = layer
        stack(loading, context)
        return {}


def _layer(value: Any, context: Any) -> QgsVectorLayer | None:
    if not isinstance(value, QgsVectorLayer):
        value = QgsProcessingUtils.mapLayerFromString(text_of(value, "source", context), context)
    return value if isinstance(value, QgsVectorLayer) else None
