"""The formats that can be written, and what each can hold."""

from __future__ import annotations

from typing import NamedTuple

from geoclust.errors import InputError
from geoclust.files.names import PathLike, local_path


class Format(NamedTuple):
    """A format; those with a ``driver`` are written by GDAL."""

    driver: str = ""
    row_id: str = ""  # the names of a database's own columns
    geometry: str = ""
    one_type: bool = False  # a layer cannot mix polygons and multipolygons
    in_degrees: bool = False
    most_columns: int | None = None
    ending: bytes = b""  # of a whole file, where GDAL reads one that lacks it

    @property
    def is_database(self) -> bool:
        return bool(self.row_id)


_SHAPEFILE = Format("ESRI Shapefile", one_type=True, most_columns=2046)
_GEOJSON = Format("GeoJSON", ending=b"]\n}")
_GEOJSON_LINES = Format("GeoJSONSeq", in_degrees=True)
_MAPINFO = Format("MapInfo File")
FORMATS = {
    ".gpkg": Format("GPKG", "fid", "geom", most_columns=1998),
    ".shp": _SHAPEFILE,
    ".shz": _SHAPEFILE,
    ".shp.zip": _SHAPEFILE,
    ".geojson": _GEOJSON,
    ".json": _GEOJSON,
    ".geojsonl": _GEOJSON_LINES,
    ".geojsons": _GEOJSON_LINES,
    ".fgb": Format("FlatGeobuf", one_type=True),
    ".gdb": Format("OpenFileGDB", "OBJECTID", "SHAPE", one_type=True),
    ".sqlite": Format("SQLite", "ogc_fid", "GEOMETRY", most_columns=1998),
    ".gml": Format("GML", ending=b"FeatureCollection>"),
    ".kml": Format("KML", in_degrees=True, ending=b"</kml>"),
    ".tab": _MAPINFO,
    ".mif": _MAPINFO,
    ".csv": Format(),
    ".tsv": Format(),
    ".xlsx": Format(most_columns=16_383),
    ".parquet": Format(),
    ".geoparquet": Format(),
}


def output_format(path: PathLike) -> str:
    """Give the suffix that decides how `write_layer` writes a path, or refuse the path."""
    for suffix in FORMATS:
        if local_path(path).name.lower().endswith(suffix):
            return suffix
    raise InputError(f"The name {path} gives no known format. End it in: {', '.join(FORMATS)}.")


def holds_layers(path: PathLike) -> bool:
    """Tell whether the format that a path names can hold several layers."""
    return FORMATS[output_format(path)].is_database
