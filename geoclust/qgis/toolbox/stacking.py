"""Puts an algorithm's layers in order. QGIS before 3.32 loads them by name, so some get hidden."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface
from qgis.PyQt import sip

_WAITING: list[_Stacker] = []  # QGIS owns each one, but keeps only its C++ half alive


def stack(layers: dict[str, Any], context: Any) -> None:
    """Have each layer drawn above the one before. The keys are Processing's ids of the outputs."""
    _WAITING[:] = [one for one in _WAITING if not sip.isdeleted(one)]
    for height, identifier in enumerate(layers):
        details = context.layerToLoadOnCompletionDetails(identifier)
        if hasattr(details, "layerSortKey"):
            details.layerSortKey = height
        elif len(layers) > 1 and details.project is not None:
            _WAITING.append(_Stacker(details.project, [layer.id() for layer in layers.values()]))
            details.setPostProcessor(_WAITING[-1])


class _Stacker(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, project: Any, ids: list[str]) -> None:
        super().__init__()
        self._project, self._ids = project, ids

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        below, *others = map(self._project.layerTreeRoot().findLayer, self._ids)
        if below is None or any(node is None for node in others):
            return  # the last to be loaded does the work
        for node in others:
            group, moved = below.parent(), node.clone()
            group.insertChildNode(group.children().index(below), moved)
            node.parent().removeChildNode(node)
            below = moved
