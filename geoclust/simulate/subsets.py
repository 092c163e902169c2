"""The three kinds of subset that Vidanapathirana et al. simulate, and a cluster anywhere."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from geoclust import options
from geoclust.catalogue.docstrings import cited
from geoclust.errors import InputError, MutedNotes, Notes
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.kernels.subsets import draw_patches
from geoclust.nulls.sources import SubsetMaker
from geoclust.nulls.subsets import SubsetNull
from geoclust.prepare import values
from geoclust.prepare.lookup import per_row
from geoclust.prepare.shapes import Shapes, prepare_shapes
from geoclust.prepare.weights import prepare_neighbours
from geoclust.windows.given import geometries_of, polygon_window

PATTERNS = ("random", "single_cluster", "multiple_clusters", "cluster_anywhere")
_POINT_NEIGHBOURS = 6  # what a polygon has on average


@cited
def subset(
    layer: pd.DataFrame,
    pattern: Literal[
        "random", "single_cluster", "multiple_clusters", "cluster_anywhere"
    ] = "random",
    *,
    size: float = 0.25,
    region: Any = None,
    odds: float = 10.0,
    seed: options.Seed = None,
) -> pd.Series:
    """Mark some of a layer's units at random, with or without clusters.

    Parameters
    ----------
    layer : GeoDataFrame
        The units: polygons or points.
    pattern : {"random", "single_cluster", "multiple_clusters", "cluster_anywhere"}
        ``"random"``, the default, gives every unit the same chance. ``"single_cluster"`` favours
        the units in ``region``. ``"multiple_clusters"`` takes a random unit and its queen
        neighbours (for points, its six nearest), again and again. ``"cluster_anywhere"`` favours
        a fifth of the units, grown from neighbour to neighbour. It starts as often from a random
        unit as from a random spot, so that both towns and open country get their turn.
    size : float or int, default 0.25
        The share of the units to mark, rounded down, or their number.
    region : str, mask, polygon, GeoSeries or GeoDataFrame, optional
        Where the single cluster lies: a yes/no column or mask, or an area that holds the units'
        centroids. By default, the fifth of the units nearest to the middle of the map.
    odds : float, default 10
        How many times as likely a favoured unit is to be drawn.
    seed : int or numpy.random.Generator, optional
        One seed gives one subset.

    Returns
    -------
    Series of bool
        With the layer's index. Pass it as ``observed``.

    Examples
    --------
    >>> import geoclust
    >>> grid = geoclust.datasets.load("grid")
    >>> marked = geoclust.simulate.subset(grid, "multiple_clusters", size=0.1, seed=1)
    >>> grid.clust.ann(marked, seed=1).verdict
    'clustered'
    """
    options.choice("pattern", pattern, PATTERNS)
    runner = Runner.of(seed)
    stage = Stage.of(layer, [pattern], region, odds, Notes(), runner)
    drawn = stage.maker(pattern, stage.count(size)).draw(runner.rng(), 1)[0]
    marked = np.zeros(len(layer), bool)
    marked[stage.units.rows[stage.order[drawn]]] = True
    return pd.Series(marked, layer.index, name=pattern)


@dataclass(frozen=True)
class Stage:
    """A layer made ready for drawing patterns on. Units are numbered in Hilbert order."""

    units: Shapes
    order: np.ndarray
    odds: float
    favoured: np.ndarray | None  # each unit's odds under the single cluster
    links: tuple[np.ndarray, np.ndarray] | None

    @classmethod
    def of(
        cls,
        layer: pd.DataFrame,
        patterns: Collection[str],
        region: Any,
        odds: float,
        notes: Notes,
        runner: Runner,
    ) -> Stage:
        """Prepare what these patterns need, and no more."""
        odds = options.number("odds", odds)
        units = prepare_shapes(layer, notes, runner)
        order = hilbert_order(units.coords)
        links = favoured = None
        if {"multiple_clusters", "cluster_anywhere"} & set(patterns):
            matrix = _neighbours(layer, units, notes, runner)[order]  # each row stays nearest first
            links = matrix.indptr.astype(np.int64), np.argsort(order)[matrix.indices]
        if "single_cluster" in patterns:
            favoured = np.where(_region(layer, units, region, notes), odds, 1.0)[order]
        return cls(units, order, odds, favoured, links)

    def count(self, size: Any) -> int:
        """Return the number of units that a share, or a number, stands for."""
        total = len(self.order)
        if isinstance(size, numbers.Integral):
            count = int(size)
        else:
            count = math.floor(options.number("size", size, 0, 1) * total + 1e-9)
        if not 2 <= count < total:
            raise InputError(
                f"A size of {size} marks {count:,} of the {total:,} units. Choose one that marks "
                "at least two, and not all."
            )
        return count

    def maker(self, pattern: str, count: int) -> SubsetMaker:
        """Return what draws subsets of ``count`` units in this pattern."""
        if pattern == "multiple_clusters" and self.links:
            return _Patches(*self.links, count)
        if pattern == "cluster_anywhere" and self.links:
            n = len(self.order)
            spots = self.units.areas()[self.order] if self.units.are_polygons else np.ones(n)
            graph = csr_matrix((np.ones(len(self.links[1])), *self.links[::-1]), (n, n))
            chances = (1 / n + spots / spots.sum()) / 2
            return _Anywhere(self.units.coords[self.order], graph, chances, self.odds, count)
        odds = self.favoured if pattern == "single_cluster" else None
        return SubsetNull.like(np.arange(count), len(self.order), odds)


@dataclass(frozen=True)
class _Patches:
    indptr: np.ndarray
    indices: np.ndarray
    count: int

    @property
    def cost(self) -> float:
        return self.count * 2e-8

    def draw(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        out = np.empty((draws, self.count), np.int32)
        draw_patches(
            rng.integers(2**64, size=draws, dtype=np.uint64), self.indptr, self.indices, out
        )
        return out


@dataclass(frozen=True)
class _Anywhere:
    coords: np.ndarray
    graph: csr_matrix
    chances: np.ndarray  # of being the centre
    odds: float
    count: int

    @property
    def cost(self) -> float:
        return 3e-4 + len(self.coords) * 6e-7

    def draw(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        n, out = len(self.coords), np.empty((draws, self.count), np.int32)
        for row, centre in zip(out, rng.choice(n, draws, p=self.chances), strict=True):
            steps = dijkstra(self.graph, directed=False, indices=centre)
            distance, odds = np.hypot(*(self.coords - self.coords[centre]).T), np.ones(n)
            odds[np.lexsort((distance, steps))[: max(n // 5, 1)]] = self.odds
            row[:] = SubsetNull.like(np.arange(self.count), n, odds).draw(rng, 1)[0]
        return out


def _neighbours(layer: pd.DataFrame, units: Shapes, notes: Notes, runner: Runner) -> Any:
    if units.are_polygons:
        with suppress(InputError):  # no two polygons touch
            return prepare_neighbours(layer, "queen", MutedNotes(), runner).matrix()
    nearest = max(1, min(_POINT_NEIGHBOURS, len(units.rows) - 1))
    notes.add(f"No units touch, so a cluster grows from a unit to its {nearest} nearest.")
    return prepare_neighbours(layer, nearest, MutedNotes(), runner).matrix()


def _region(layer: pd.DataFrame, units: Shapes, region: Any, notes: Notes) -> np.ndarray:
    if region is None:
        distance = np.hypot(*(units.coords - np.median(units.coords, axis=0)).T)
        inside = distance <= np.quantile(distance, 0.2) * (1 + 1e-9)
    elif hasattr(region, "geom_type"):
        planar = units.plane.project(geometries_of(region), getattr(region, "crs", None))
        inside = shapely.intersects_xy(polygon_window(planar, notes).polygon, *units.coords.T)
    else:
        inside, known = (
            v[units.rows] for v in values.yes_no(per_row(layer, region, "region", notes))
        )
        if not known.all():
            raise InputError("region has missing values. Say yes or no for every unit.")
    if inside.all() or not inside.any():
        raise InputError(
            f"The region holds {'all' if inside.any() else 'none'} of the units, so it makes no "
            "cluster. Pass a mask or polygon that covers part of the map."
        )
    where = "nearest to the middle of the map" if region is None else "in the given region"
    notes.add(f"The single cluster favours the {inside.sum():,} units {where}.")
    return inside
