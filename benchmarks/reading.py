"""Reading and joining long tables, against pandas."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import geoclust
from benchmarks.measure import Timing, agree, timed
from geoclust.files import join

ROWS = 500_000


def _race(
    columns: dict[str, Any], peer: str, read: Any, end: str = ""
) -> Iterator[tuple[str, Timing]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        path.write_text(path.read_text() + end)
        ours = timed(lambda: geoclust.read(path))
        yield "geoclust", ours
        theirs = timed(lambda: read(path))
    pd.testing.assert_frame_equal(ours.value, theirs.value)
    yield peer, theirs


def read_csv() -> Iterator[tuple[str, Timing]]:
    """Reading a CSV of 500,000 rows."""
    rng = np.random.default_rng(0)
    columns = {
        "id": np.arange(ROWS),
        "rate": rng.random(ROWS).round(5),
        "count": rng.integers(0, 10_000, ROWS),
        "use": rng.choice(["urban", "rural", "mixed"], ROWS),
    }
    return _race(columns, "pandas `read_csv`", pd.read_csv)


def read_with_total() -> Iterator[tuple[str, Timing]]:
    """Reading a CSV of 500,000 rows that ends in a total."""
    counts = np.random.default_rng(0).integers(0, 10_000, (2, ROWS))
    columns = {"name": [f"Area {n}" for n in range(ROWS)], "cases": counts[0], "people": counts[1]}
    total = "Total,{},{}\n".format(*counts.sum(axis=1))
    return _race(columns, "pandas `read_csv`", lambda path: pd.read_csv(path)[:-1], total)


def join_tables() -> Iterator[tuple[str, Timing]]:
    """`join`, 300,000 rows."""

    def joined(rows: int) -> Timing:
        layer = pd.DataFrame({"code": [f"{n:07}" for n in range(rows)]})
        table = pd.DataFrame({"code": np.arange(rows)[::-1], "value": np.arange(rows)})
        timing = timed(lambda: join(layer, table, "code")["value"])
        agree(timing.value, table["value"][::-1])
        return timing

    yield "geoclust", joined(300_000)
    yield "Ten times a `join` of 30,000 rows", Timing(10 * joined(30_000).seconds, None)


def read_points() -> Iterator[tuple[str, Timing]]:
    """Reading a CSV of 500,000 points."""

    def read(path: Path) -> gpd.GeoDataFrame:
        table = pd.read_csv(path)
        return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)

    lon, lat = np.random.default_rng(0).uniform(30, 40, (2, ROWS)).round(6)
    return _race({"id": np.arange(ROWS), "lon": lon, "lat": lat}, "pandas and GeoPandas", read)
