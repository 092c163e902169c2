"""What every algorithm does: read its inputs, guard its files, and report errors and Cancel."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from geoclust.catalogue.model import QGIS
from geoclust.catalogue.spelling import speaking
from geoclust.errors import InputError
from geoclust.qgis import libraries
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.job import Job, text_of
from geoclust.qgis.toolbox.parameters import File, Parameter, Source
from geoclust.qgis.toolbox.stacking import stack


class Base(QgsProcessingAlgorithm):
    """A subclass gives its words, `_inputs`, `_add_outputs` and `_outputs`."""

    method: ClassVar[str]

    def createInstance(self) -> Base:
        return type(self)()

    def name(self) -> str:
        return self.method.replace("_", "")  # QGIS allows only letters and digits

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def inputs(self) -> list[Parameter]:
        with speaking(name=QGIS, method=self.method):
            return list(self._inputs())

    def _inputs(self) -> Iterable[Parameter]:
        raise NotImplementedError

    def _add_outputs(self) -> None:
        raise NotImplementedError

    def _outputs(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def initAlgorithm(self, config: Any = None) -> None:
        for item in self.inputs():
            self.addParameter(item.definition())
        self._add_outputs()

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
        self._styles: dict[str, Callable[[QgsVectorLayer], None]] = {}
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        """Do the work. A cancelled run has no outputs."""
        try:
            libraries.require_one_geos()
            with speaking(name=QGIS, method=self.method):
                job = Job(self, parameters, context, feedback)
                destinations = (one.name() for one in self.destinationParameterDefinitions())
                job.check_destinations(destinations, self._files)
                outputs = self._outputs(job)
        except worker.Cancelled:
            return {}
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except ImportError as error:  # most packages are first imported by a run
            advice = self.provider().advice_on(error)
            raise QgsProcessingException("\n".join(advice)) from None
        feedback.setProgress(100)
        return outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Style the output layers that are, or are about to be, loaded."""
        loading = {}
        for identifier, style in self._styles.items():
            load = context.willLoadLayerOnCompletion(identifier)
            layer = QgsProcessingUtils.mapLayerFromString(identifier, context, load)
            if layer is not None:
                style(layer)
                if load:
                    loading[identifier] = layer
        stack(loading, context)
        return {}


def _layer(value: Any, context: Any) -> QgsVectorLayer | None:
    if not isinstance(value, QgsVectorLayer):
        value = QgsProcessingUtils.mapLayerFromString(text_of(value, "source", context), context)
    return value if isinstance(value, QgsVectorLayer) else None
