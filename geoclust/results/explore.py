"""The interactive map of a result, on a base map."""

from __future__ import annotations

import re
from importlib.util import find_spec
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoclust.errors import InputError
from geoclust.results.looks import BACKGROUND, INK, LEFT_OUT, VERDICTS, legend_of
from geoclust.results.summary import cell_text

# folium puts text into HTML, into scripts, and through a template engine.
_SPECIAL = re.compile(r"""[<>&"'`{}$\\]""")
_PALE = (BACKGROUND, VERDICTS["not tested"])
_MANY = 2000  # units, from which a canvas is quicker than SVG


def explore(result: Any, names_of: Any, options: dict[str, Any]) -> Any:
    """Draw the layers that a result declares. ``names_of`` names rows, or is None."""
    if missing := [name for name in ("folium", "mapclassify") if find_spec(name) is None]:
        raise ImportError(
            f"explore() needs {' and '.join(missing)}. Install the extra with: pip install "
            '"geoclust[explore]". plot() draws the map without it.'
        )
    layers = result.layers()
    if "units" not in layers:
        raise InputError(
            "This result has no answer for each unit, so there is no map to explore. plot() draws "
            "it, and hot_spots, scan and local_runs_test say where a pattern lies."
        )
    table = layers["units"].table
    if not isinstance(table, gpd.GeoDataFrame):
        raise InputError("A map needs geometry, and this table had none.")
    legend = legend_of(result, layers)
    rows = legend.shown_rows(np.asarray(table.geometry.array), getattr(result, "n_units", None))
    shapes = _in_degrees(table.geometry.iloc[rows])
    bounds = shapes.bounds
    east = (bounds.minx % 360).min() > 90 and (bounds.maxx % 360).max() < 270
    pacific = table.crs is not None and east and bounds.minx.min() < 0 < bounds.maxx.max()

    def frame(cells: dict[str, Any], shapes: gpd.GeoSeries) -> gpd.GeoDataFrame:
        texts = {_literal(name): list(map(_literal, own)) for name, own in cells.items()}
        shapes = shapes.transform(lambda xy: xy + (xy < 0) * [360, 0]) if pacific else shapes
        return gpd.GeoDataFrame(texts, geometry=shapes.array)

    names = table.index[rows].to_flat_index() if names_of is None else names_of(rows)
    cells = {"Unit": names, "Result": legend.keys[rows]}
    for name, column in layers["units"].attributes.iloc[rows].items():
        if column.notna().any():
            cells[str(name)] = [cell_text(str(name), value) for value in column.tolist()]
    present = set(legend.keys[rows])
    colours = {_literal(key): colour for key, colour in legend.colours.items() if key in present}
    pale = {key for key, colour in colours.items() if colour in _PALE or key == LEFT_OUT}

    def style(feature: dict[str, Any]) -> dict[str, Any]:
        return {"fillOpacity": 0.2 if feature["properties"]["Result"] in pale else 0.65}

    defaults = {
        "column": "Result",
        "categories": list(colours),
        "cmap": list(colours.values()),
        "tooltip": list(map(_literal, cells)),
        "popup": list(map(_literal, cells)),
        "legend_kwds": {"caption": _literal(result.summary().title)},
        "style_kwds": {"color": "#888888", "weight": 0.4, "style_function": style},
        "marker_kwds": {"radius": 4 if len(rows) < _MANY else 2},
        "prefer_canvas": len(rows) >= _MANY,
        "name": "Units",
    }
    drawn = frame(cells, shapes).explore(**defaults | options)
    if legend.looks:
        outlines = layers["outlines"].table
        said = {"Area": outlines.get("summary", pd.Series([look.label for look in legend.looks]))}
        dashed = {str(at) for at, look in enumerate(legend.looks) if not look.firm}
        line = {"fill": False, "color": INK, "weight": 2}
        line["style_function"] = lambda one: {"dashArray": "6" if one["id"] in dashed else None}
        frame(said, _in_degrees(outlines.geometry)).explore(
            m=drawn,
            style_kwds=line,
            highlight=False,
            tooltip_kwds={"labels": False, "style": "width: 22em; white-space: normal"},
            name="Areas",
        )
    return drawn


def _in_degrees(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """Return longitudes and latitudes to a tenth of a metre, which halves the page."""
    if shapes.crs is None:
        return shapes
    moved = np.asarray(shapes.to_crs(4326).array)
    return gpd.GeoSeries(shapely.transform(moved, lambda xy: xy.round(6)), crs=4326)


def _literal(text: Any) -> str:
    """Write every sign that could be taken for code as an HTML entity."""
    return _SPECIAL.sub(lambda sign: f"&#{ord(sign[0])};", " ".join(str(text).split()))
