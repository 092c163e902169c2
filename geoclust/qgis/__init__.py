"""QGIS layers in, styled layers out. QGIS itself is imported on the first call."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geoclust.qgis import libraries as _libraries

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from qgis.core import QgsVectorLayer

__all__ = ["from_layer", "to_layer"]

_libraries.isolate()


def from_layer(layer: QgsVectorLayer) -> GeoDataFrame:
    """Copy a vector layer as QGIS shows it: filtered, joined, and with unsaved edits.

    Parameters
    ----------
    layer : qgis.core.QgsVectorLayer
        Any vector layer, such as ``iface.activeLayer()``.

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each feature, indexed by feature id. The boolean column ``selected`` is the
        current selection. NULL is missing, and curves become short straight segments.

    Examples
    --------
    >>> gdf = geoclust.qgis.from_layer(iface.activeLayer())  # doctest: +SKIP
    >>> gdf.clust.compare("selected")  # doctest: +SKIP
    """
    _require_qgis()
    from geoclust.qgis.reading import frame_of_layer

    return frame_of_layer(layer)


def to_layer(
    result: Any, *, name: str | None = None, groups: int | None = None, layer: str = "units"
) -> QgsVectorLayer:
    """Make a styled memory layer from a result that has an answer for each unit.

    Parameters
    ----------
    result : Result or GeoDataFrame
        A GeoDataFrame is coloured by the first of its columns that is called ``verdict``,
        ``spot``, ``group``, ``cluster`` or ``count``.
    name : str, optional
        The layer's name; by default that of the analysis.
    groups : int, optional
        For a homogeneity analysis, the number of groups; by default its elbow.
    layer : {"units", "outlines"}, default "units"
        Which of the result's layers: its units, or the outlines of its clusters.

    Returns
    -------
    qgis.core.QgsVectorLayer
        Not yet in the project. Its first field is the index: after `from_layer`, ``feature_id``.

    Examples
    --------
    >>> local = gdf.clust.local_runs_test("queen", "selected")  # doctest: +SKIP
    >>> QgsProject.instance().addMapLayer(geoclust.qgis.to_layer(local))  # doctest: +SKIP
    """
    _require_qgis()
    from geoclust.qgis.writing import layer_of_result

    return layer_of_result(result, name, groups, layer)


def _require_qgis() -> None:
    try:
        import_module("qgis.core")
    except ImportError as error:
        raise ImportError(
            "This needs QGIS's own Python, such as Plugins > Python Console. Elsewhere, read the "
            "layer's file with geoclust.read(path)."
        ) from error
    _libraries.require_one_geos()
