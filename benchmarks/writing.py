"""Writing wide and long tables, against programs that check nothing."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.measure import Timing, timed
from geoclust.files import write_layer


def _layer(rows: int, columns: int) -> gpd.GeoDataFrame:
    rng = np.random.default_rng(0)
    points = shapely.points(rng.random((rows, 2)))
    return gpd.GeoDataFrame(rng.random((rows, columns)), geometry=points, crs=4326).rename(
        columns=str
    )


def _written(layer: gpd.GeoDataFrame, suffix: str, *, peer: bool = False) -> Timing:
    def work() -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"layer{suffix}")
            if not peer:
                write_layer(layer, path)
            elif suffix == ".parquet":
                layer.to_parquet(path)
            else:
                layer.to_file(path)

    return timed(work)


def write_wide() -> Iterator[tuple[str, Timing]]:
    """Writing and checking 4,000 columns of 100 rows as GeoParquet."""
    wide = _layer(100, 4000)
    yield "geoclust", _written(wide, ".parquet")
    yield "geoclust, a quarter of the columns", _written(_layer(100, 1000), ".parquet")
    yield "GeoPandas `to_parquet`", _written(wide, ".parquet", peer=True)


def write_long() -> Iterator[tuple[str, Timing]]:
    """Writing and checking 200,000 points as a GeoPackage."""
    long = _layer(200_000, 8)
    yield "geoclust", _written(long, ".gpkg")
    yield "GeoPandas `to_file`", _written(long, ".gpkg", peer=True)
