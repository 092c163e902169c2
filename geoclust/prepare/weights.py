"""Turns every form of ``weights`` into ordered neighbours."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.prepare.crs import Plane
from geoclust.prepare.given_weights import BYTES_PER_LINK, Listed, read_weights
from geoclust.prepare.neighbours import Neighbours, by_weight, owners
from geoclust.prepare.ordering import Ordering
from geoclust.prepare.shapes import Shapes, geometry_of, prepare_shapes
from geoclust.prepare.touching import WIDER, touching_units

SNAP = 1.5e-8


@dataclass(frozen=True)
class LayerNeighbours(Neighbours):
    """Ordered neighbours, with the units' geometry if the frame has any."""

    units: Shapes | None


def prepare_neighbours(
    frame: pd.DataFrame,
    weights: Any,
    notes: Notes,
    runner: Runner,
    *,
    keep: np.ndarray | None = None,
    snap: float | None = None,
    ties: np.ndarray | None = None,
    spqdep: bool = False,
    shapes: Shapes | None = None,
    labelled: bool = True,
) -> LayerNeighbours:
    """Return the ordered neighbours among the rows in ``keep`` that have a geometry.

    ``ties`` is a number for each row of the frame, such as the value under test. With it, the
    order of coincident units does not depend on the order of the rows. ``spqdep`` orders by the
    coordinates as given, rounded as that package does. Pass the ``shapes`` of the kept rows if
    they are at hand, and ``snap`` only if the caller offers it.
    """
    remedy = f"give every unit its nearest neighbours, such as with {option('weights', 6)}."
    if snap is None:
        snap, remedy = SNAP, f"To link them, {remedy}"
    else:
        remedy = (
            f"If borders should meet, raise {option('snap')} to the width of the gaps; or {remedy}"
        )
    snap = 0.0 if isinstance(snap, numbers.Real) and snap == 0 else options.number("snap", snap)
    built = isinstance(weights, str | numbers.Integral)
    if isinstance(weights, str):
        options.choice("weights", weights, CONTIGUITY)
    elif built:
        weights = options.whole_number("weights, the number of nearest neighbours,", weights, 1)
    units = shapes
    if units is None and not built and not has_geometry(frame):
        rows = np.arange(len(frame)) if keep is None else np.flatnonzero(keep)
        plain = by_weight(read_weights(weights, frame, rows, notes), rows, frame.index[rows])
        plain.check_islands(notes)
        return LayerNeighbours(**vars(plain), units=None)
    if units is None:
        plane = Plane(crs := geometry_of(frame)[1], crs) if spqdep else None
        units = prepare_shapes(frame, notes, runner, keep=keep, plane=plane)
    crs = units.plane.source
    ordering = Ordering.of(units.coords, None if ties is None else ties[units.rows], spqdep=spqdep)
    values = None
    if isinstance(weights, str):
        wrap = not spqdep and crs is not None and crs.is_geographic
        indptr, indices = touching_units(units, weights, snap, notes, runner, wrap=wrap)
        indices = indices[ordering.arrange(indptr, indices, runner)]
        rule = f"{weights} {'contiguity' if weights in WIDER else 'units'}"
    elif built:
        indptr, indices = _nearest(ordering, weights, runner)
        rule = f"{weights:,} nearest"
    else:
        matrix = read_weights(weights, frame, units.rows, notes, labelled=labelled)
        if isinstance(weights, Listed) and _holds_distances(matrix, ordering):
            notes.add("The file of weights holds distances, so all its links count alike.")
            plain = weights.links.copy()
            plain.data[:] = 1  # a distance of 0 is a link too
            matrix = read_weights(weights._replace(links=plain), frame, units.rows, notes)
        _check_closeness(matrix, ordering, notes)
        indptr, rule = matrix.indptr.astype(np.int64), "given weights"
        order = ordering.arrange(indptr, matrix.indices, runner)
        indices, values = matrix.indices[order].astype(np.int32), matrix.data[order]
    if values is None:
        values = np.broadcast_to(1.0, len(indices))
    found = LayerNeighbours(
        indptr, indices, values, units.rows, units.index, ordering.rank, rule, units
    )
    found.check_islands(notes, remedy if isinstance(weights, str) else "")
    if ordering.depth.any():
        stacked = ordering.depth > 0
        notes.warn(
            f"Found {counted(stacked.sum(), 'unit')} coincident with another "
            f"(rows {listing(units.index[stacked])}). They were kept, as neighbours in "
            f"{'the order of the rows' if spqdep else 'a shuffled order'}. If they are duplicate "
            "records, drop them: duplicates look like clustering."
        )
    return found


def has_geometry(frame: pd.DataFrame) -> bool:
    """Tell whether a frame has an active geometry column."""
    return hasattr(getattr(frame, "geometry", None), "crs")


def _nearest(ordering: Ordering, k: int, runner: Runner) -> tuple[np.ndarray, np.ndarray]:
    size = len(ordering.rank)
    if k >= size:
        raise InputError(
            f"{option('weights', k)} asks for {counted(k, 'nearest neighbour')}, and the layer "
            f"has only {counted(size, 'unit')} to test. Ask for fewer than that."
        )
    options.require_memory(
        size * k * BYTES_PER_LINK, f"{k:,} neighbours for each of {size:,} units", "Ask for fewer."
    )
    return np.arange(size + 1) * k, ordering.nearest(k, runner).ravel()


def _holds_distances(matrix: sparse.csr_array, ordering: Ordering) -> bool:
    """Tell values that grow with distance, which GeoDa writes where weights would stand."""
    a, b = owners(matrix.indptr), matrix.indices
    apart = np.hypot(ordering.x[a] - ordering.x[b], ordering.y[a] - ordering.y[b])
    varied = matrix.nnz > 2 and np.ptp(apart) > 0 and np.ptp(matrix.data) > 0
    return bool(varied and np.corrcoef(apart, matrix.data)[0, 1] > 0.8)


def _check_closeness(matrix: sparse.csr_array, ordering: Ordering, notes: Notes) -> None:
    """Warn of weights that seem to belong to another order of the rows.

    The measure is the share of all units that are closer to a unit than its neighbour is: a half
    for random pairs, and less than the share of units that are linked for true neighbours.
    """
    size, x, y = len(ordering.rank), ordering.x, ordering.y
    if size < 10 or not matrix.nnz:
        return
    rng, mass = np.random.default_rng(0), (matrix.data / matrix.data.max()).cumsum()
    links = np.searchsorted(mass, rng.random(500) * mass[-1])
    a, b = np.searchsorted(matrix.indptr, links, "right") - 1, matrix.indices[links]
    others = (a + rng.integers(1, size, (100, len(a)))) % size
    given = (x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2
    closer = np.mean((x[a] - x[others]) ** 2 + (y[a] - y[others]) ** 2 < given)
    linked = np.mean(matrix.indptr[a + 1] - matrix.indptr[a]) / size
    if closer > min(0.08 + 2 * linked, 0.42):
        notes.warn(
            "The given neighbours are far apart: little or no closer than random pairs of units. "
            "If the frame was sorted, filtered or renumbered after the weights were built, build "
            "them again. If the matrix holds distances, pass their inverse."
        )
