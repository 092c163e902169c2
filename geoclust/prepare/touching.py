"""The rules for units that touch: with a common vertex (queen, rook), or with or without one."""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely

from geoclust import options
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted
from geoclust.execution.runner import Runner
from geoclust.prepare.contiguity import contiguity
from geoclust.prepare.neighbours import owners
from geoclust.prepare.shapes import Shapes

WIDER = {"queen": "touching", "rook": "bordering"}  # the twins that need no common vertex
_SCREENED = 1000  # so many units are searched for missed neighbours before all are


def touching_units(
    units: Shapes, rule: str, snap: float, notes: Notes, runner: Runner, *, wrap: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return ``indptr`` and ``indices``, unordered. Warn of neighbours that the rule misses."""
    along = options.choice("weights", rule, CONTIGUITY) in ("rook", "bordering")
    if not units.are_polygons and np.mean(shapely.get_dimensions(units.geometry) == 0) >= 0.5:
        raise InputError(
            f"{option('weights', rule)} finds polygons that touch, and this layer holds points. "
            f"Pass a number of nearest neighbours, such as {option('weights', 6)}."
        )
    indptr, indices = contiguity(
        units.original, "rook" if along else "queen", snap, runner, wrap=wrap
    )
    missed = partial(_missed, units.original, indptr, indices, snap=snap, along_border=along)
    every = np.arange(len(units.rows))
    if rule not in WIDER:
        return _with_links(indptr, indices, missed(every))
    if not units.are_polygons:
        return indptr, indices

    # The sample is spread over the map whatever the order of the rows, and holds every island.
    step = -(-len(every) // _SCREENED)
    sample = np.argsort(units.coords @ np.exp([0, 1]))[::step]
    pairs = missed(np.union1d(sample, every[np.diff(indptr) == 0]))
    if len(pairs):
        pairs = missed(every) if step > 1 else pairs
        share, (a, b) = len(pairs) / (len(pairs) + len(indices) / 2), units.index[pairs[0]]
        notes.warn(
            f"Found {counted(len(pairs), 'pair')} of polygons that touch without sharing "
            f"{'two vertices' if along else 'a vertex'} (such as rows {a} and {b}), so {rule} "
            f"contiguity misses {2 * len(pairs):,} links, or {share:.{2 * (share < 0.01)}%} of "
            f"all. To count them as neighbours, use {option('weights', WIDER[rule])}."
        )
    return indptr, indices


def _missed(
    geometry: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    units: np.ndarray,
    snap: float,
    *,
    along_border: bool,
) -> np.ndarray:
    """Return the pairs that touch but are not linked, lower number first, that hold these units."""
    size = len(geometry)
    reach = shapely.bounds(geometry[units]) + np.array([-snap, -snap, snap, snap])
    at, other = shapely.STRtree(geometry).query(shapely.box(*reach.T))
    low, high = np.minimum(units[at], other), np.maximum(units[at], other)
    linked = owners(indptr).astype(np.int64) * size + indices
    asked = np.zeros(size, bool)
    asked[units] = True
    near = asked[linked // size] | asked[indices]
    first, second = np.divmod(np.setdiff1d((low * size + high)[low < high], linked[near]), size)

    # Preparing changes a geometry, so it is done to copies.
    owner, place = np.unique(first, return_inverse=True)
    prepared = shapely.force_2d(geometry[owner])
    shapely.prepare(prepared)
    with np.errstate(invalid="ignore"):
        touch = shapely.dwithin(prepared[place], geometry[second], snap)
        if along_border:
            touch[touch] = _share_a_border(geometry[first[touch]], geometry[second[touch]], snap)
    return np.column_stack([first, second])[touch]


def _share_a_border(first: np.ndarray, second: np.ndarray, snap: float) -> np.ndarray:
    """Tell which touching pairs meet in more than one place. A unit inside another does."""
    a, b = (_outline(shapes) for shapes in (first, second))
    if snap:
        a = shapely.snap(a, b, snap)
        b = shapely.snap(b, a, snap)
    left, bottom, right, top = shapely.bounds(shapely.intersection(a, b)).T
    inside = np.isnan(left) & ~shapely.dwithin(a, b, snap)
    return inside | (np.hypot(right - left, top - bottom) > 2 * snap)


def _outline(shapes: np.ndarray) -> np.ndarray:
    lines = shapely.boundary(shapely.force_2d(shapes))
    return np.where(shapely.is_missing(lines), shapes, lines)  # a collection has no boundary


def _with_links(
    indptr: np.ndarray, indices: np.ndarray, pairs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return ``indptr`` and ``indices`` with these pairs linked both ways."""
    focal = np.concatenate([owners(indptr), *pairs.T])
    others = np.concatenate([indices, *pairs.T[::-1]]).astype(indices.dtype)
    degrees = np.bincount(focal, minlength=len(indptr) - 1)
    return np.concatenate([[0], degrees.cumsum()]), others[np.argsort(focal, kind="stable")]
