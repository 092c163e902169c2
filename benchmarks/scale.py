"""geoclust alone: whole calls on large layers, and threads.

A case yields a description and a timing for each step. Memory is the process's peak so far, the
layer included.
"""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np

import geoclust
from benchmarks import maps
from benchmarks.measure import ROOT, Timing, in_new_python, timed
from benchmarks.races import QUIET, layer
from geoclust.study.findings import LARGE_MAP, LARGE_WINDOW

Steps = Iterator[tuple[str, Timing]]
Calls = dict[str, Callable[..., Any]]


def _warmed_up(small: Calls, large: Calls) -> Steps:
    for work in small.values():
        work(**QUIET)
    for name, work in large.items():
        yield name, timed(partial(work, **QUIET), 1)


def _main_calls(frame: gpd.GeoDataFrame, folder: str) -> Calls:
    clust, most = frame.clust, LARGE_WINDOW if len(frame) > LARGE_MAP else None
    return {
        "compare": partial(clust.compare, "random25"),
        "neighbor_test": partial(clust.neighbor_test, "random25"),
        "scan": partial(clust.scan, "cases", population="people", max_units=most),
        "report": partial(clust.report, f"{folder}/report.html", "cases", population="people"),
    }


def _coastal(units: int) -> Callable[[], Steps]:
    def case() -> Steps:
        with tempfile.TemporaryDirectory() as folder:
            yield from _warmed_up(*(_main_calls(maps.coastal(n), folder) for n in (400, units)))

    case.__name__, case.__doc__ = f"coastal_{units}", f"{units:,}"
    return case


def _parcel_calls(side: int) -> Calls:
    frame = geoclust.simulate.grid(side)
    order = np.random.default_rng(0).permutation(len(frame))
    clust = frame.assign(tenth=order < len(frame) // 10, kind=order % 3).clust
    return {
        "`neighbor_test`": partial(clust.neighbor_test, "tenth"),
        "`hot_spots`": lambda seed, **quiet: clust.hot_spots("tenth", **quiet),
        "Areal ANN": partial(clust.ann, "tenth"),
        "Areal K, radii to 10 cells": partial(clust.ripley_k, "tenth", radii=[2, 4, 6, 8, 10]),
        "Runs test, queen": partial(clust.runs_test, "queen", "kind"),
    }


def million() -> Steps:
    """Whole calls on 1,000,000 square polygons."""
    for name, timing in _warmed_up(_parcel_calls(20), _parcel_calls(1000)):
        yield f"{name}, a million polygons", timing


def million_spots() -> Steps:
    """The hot spots of a million points."""
    rng = np.random.default_rng(0)
    xy, people = rng.random((1_000_000, 2)), rng.lognormal(7, 1, 1_000_000).round() + 1
    risks = np.exp(0.3 * np.sin(40 * xy).prod(axis=1) + rng.normal(0, 0.2, len(xy)))
    columns = {"risk": risks, "cases": rng.poisson(people * risks / 100), "people": people}
    frame = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*1e6 * xy.T))
    for name, given in (("numbers", ("risk", None)), ("counts", ("cases", "people"))):
        options = {"population": given[1], "n_jobs": 1, "progress": False}
        frame[:2000].clust.hot_spots(given[0], **options)
        work = partial(frame.clust.hot_spots, given[0], **options)
        yield f"`hot_spots` of {name}, a million points", timed(work, 0)


def start_up() -> Steps:
    """The first call of a program, which loads the compiled code."""
    setup = "frame = geoclust.datasets.load('southeast_counties')"
    runs = [in_new_python(setup, f"frame.clust.compare(**{QUIET}).pvalue", ROOT) for _ in range(2)]
    yield "`compare` as a program's first call, 549 counties", runs[-1]


def threads() -> Steps:
    """The two main calls on one thread and on two."""
    clust = layer("conus")[0].clust
    for call in ("neighbor_test", "compare"):
        for jobs, name in ((1, "one thread"), (2, "two threads")):
            work = partial(getattr(clust, call), "random25", **QUIET | {"n_jobs": jobs})
            yield f"`{call}`, 3,107 counties, {name}", timed(work, 6, time.perf_counter)


MAPS = tuple(map(_coastal, (3000, 8500, 30_000, 85_000)))
CASES = (million, million_spots, start_up)
