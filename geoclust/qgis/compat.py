"""Constants that moved between QGIS 3.22 and 4: the current name, else the one it replaced."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtCore import QMetaType, QVariant


def _moved(enum: str, member: str, former_class: str, former_member: str | None = None) -> Any:
    if hasattr(Qgis, enum):
        return getattr(getattr(Qgis, enum), member)
    return getattr(getattr(core, former_class), former_member or member)


def field_type(name: str) -> Any:
    """Return the type that QgsField takes for a ``QMetaType`` name such as ``"QString"``."""
    if Qgis.versionInt() >= 33800:
        return getattr(QMetaType.Type, name)
    return getattr(QVariant, name.removeprefix("Q"))


def wkb_type(name: str) -> Any:
    """Return a geometry type, such as ``"MultiPolygon"``."""
    return _moved("WkbType", name, "QgsWkbTypes")


ANY_TABLE = _moved("ProcessingSourceType", "Vector", "QgsProcessing", "TypeVector")
ANY_GEOMETRY = _moved(
    "ProcessingSourceType", "VectorAnyGeometry", "QgsProcessing", "TypeVectorAnyGeometry"
)
POLYGONS = _moved("ProcessingSourceType", "VectorPolygon", "QgsProcessing", "TypeVectorPolygon")
INTEGER = _moved("ProcessingNumberParameterType", "Integer", "QgsProcessingParameterNumber")
DOUBLE = _moved("ProcessingNumberParameterType", "Double", "QgsProcessingParameterNumber")
ANY_FIELD = _moved("ProcessingFieldParameterDataType", "Any", "QgsProcessingParameterField")
ADVANCED = _moved(
    "ProcessingParameterFlag", "Advanced", "QgsProcessingParameterDefinition", "FlagAdvanced"
)
SKIP_VALIDITY_CHECKS = _moved(
    "ProcessingFeatureSourceFlag",
    "SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource",
    "FlagSkipGeometryValidityChecks",
)
TIMES_FROM_EXPRESSIONS = _moved(
    "VectorTemporalMode",
    "FeatureDateTimeStartAndEndFromExpressions",
    "QgsVectorLayerTemporalProperties",
    "ModeFeatureDateTimeStartAndEndFromExpressions",
)
PREFERRED_WKT = _moved(
    "CrsWktVariant", "Preferred", "QgsCoordinateReferenceSystem", "WKT_PREFERRED"
)
