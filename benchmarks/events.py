"""Counting events: its speed, and how the window decides the false alarms.

``python -m benchmarks.events [MAPS]`` prints the table of docs/count.md.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import geoclust
from benchmarks.measure import Timing, agree, timed
from geoclust.windows.window import Window

EVENTS = 1_000_000


def _scattered(area: Any, size: int, rng: np.random.Generator, crs: Any = None) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=shapely.points(Window(area).sample(rng, size)), crs=crs)


def _million() -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    counties = geoclust.datasets.load("southeast_counties")
    rng = np.random.default_rng(0)
    return _scattered(counties.union_all(), EVENTS, rng, counties.crs), counties


def _joined(events: gpd.GeoDataFrame, units: gpd.GeoDataFrame) -> Timing:
    def work() -> Any:  # on a copy, since a frame keeps its spatial index
        found = events.copy().sjoin(units[["geometry"]], predicate="within")["index_right"]
        return found.value_counts().reindex(units.index, fill_value=0)

    return timed(work)


def count_polygons() -> Iterator[tuple[str, Timing]]:
    """Counting a million events into 549 counties."""
    events, counties = _million()
    ours = timed(lambda: events.clust.count(counties)["count"])
    yield "geoclust", ours
    theirs = _joined(events, counties)
    agree(ours.value, theirs.value)
    yield "GeoPandas `sjoin`", theirs


def count_hexagons() -> Iterator[tuple[str, Timing]]:
    """Counting a million events into hexagons, with their size and window chosen."""
    events, _ = _million()
    ours = timed(events.clust.count)
    yield "geoclust", ours
    theirs = _joined(events, ours.value)
    agree(ours.value["count"], theirs.value)
    yield "GeoPandas `sjoin`, given the hexagons", theirs


def false_alarms(maps: int) -> None:
    """Print how often evenly random events are called clustered, for each kind of window."""
    square, centre = shapely.box(0, 0, 1e4, 1e4), shapely.Point(0, 0)
    areas = {
        "A square": square,
        "An L": square - shapely.box(3e3, 3e3, 1e4, 1e4),
        "A ring": centre.buffer(1e4) - centre.buffer(6e3),
        "North Carolina": geoclust.datasets.load("nc_sids").union_all(),
    }
    print("| Events fall in | True window | Default window | Convex hull |\n" + "| --- " * 4 + "|")
    for name, area in areas.items():
        rng, found = np.random.default_rng(0), np.zeros(3)
        for seed in range(maps):
            events = _scattered(area, 2000, rng)
            for place, window in enumerate((area, None, "convex_hull")):
                test = events.clust.neighbor_test(
                    window=window, permutations=199, seed=seed, n_jobs=1, progress=False
                )
                found[place] += test.verdict == "clustered"
        print(f"| {name} | {' | '.join(f'{one / maps:.0%}' for one in found)} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    false_alarms(int(sys.argv[1]) if sys.argv[1:] else 100)
