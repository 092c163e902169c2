"""The scales of the test, and each unit's nearest others at every one."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.lanes import LANES, aligned_zeros
from geoclust.kernels.ranked import LEAF, rank_neighbours, sum_products

_MOST_PAIRS = 2**25


def choose_scales(k: Any, n: int, notes: Notes) -> np.ndarray:
    """Return ascending numbers of neighbours, from the largest or from a list of them."""
    if k is None:
        k = 1 << (max(n // 4, 1).bit_length() - 1)
        if n * k > _MOST_PAIRS:
            k = 1 << (max(_MOST_PAIRS // n, 1).bit_length() - 1)
            notes.add(
                f"The map is large, so the scales stop at the {k:,} nearest units. A larger "
                f"{option('k')} looks farther, and takes longer."
            )
    if isinstance(k, numbers.Integral):
        largest = options.whole_number("k", k, 1)
        k = [*(1 << power for power in range(largest.bit_length())), largest]
    if not pd.api.types.is_list_like(k) or not len(k):
        raise InputError(f"{named('k')} must be a whole number or a list of them, not {k!r}.")
    scales = sorted({options.whole_number("k", scale, 1) for scale in k})
    if scales[-1] >= n:
        raise InputError(
            f"{option('k', scales[-1])} asks for more neighbours than the {n - 1:,} other units. "
            f"Use at most about {max(n // 4, 1):,}."
        )
    return np.array(scales, np.int64)


def building_cost(scales: np.ndarray) -> float:
    """Return rough seconds to rank the neighbours of one unit."""
    return 1e-6 + 1.2e-8 * float(scales.sum())


def drawing_cost(n: int, scales: np.ndarray) -> float:
    """Return rough seconds for one row of values."""
    return n * (3e-9 + 2e-10 * float((np.sqrt(scales) + 2).sum()))


@dataclass(frozen=True)
class Ranking:
    """The neighbours of units in Hilbert order, in the form of `kernels.ranked`."""

    scales: np.ndarray
    stream: np.ndarray
    distances: np.ndarray  # the median distance to the k-th neighbour, at each scale

    @classmethod
    def of(cls, coords: np.ndarray, scales: np.ndarray, noise: float, runner: Runner) -> Ranking:
        n, boxes = len(coords), _boxes(coords)
        edges = np.empty((len(scales), n))

        def rank(span: tuple[int, int]) -> list[np.ndarray]:
            (first, last), parts = span, []
            room = np.empty((1 << 18) + len(scales) * (2 * n + 8), np.int32)
            work = np.empty((3, n + 1)), np.empty((3, n + 1), np.int32)
            while first < last:
                checkpoint()
                first, used = rank_neighbours(
                    coords, boxes, scales, noise, first, last, room, edges, *work
                )
                parts.append(room[:used].copy())
            return parts

        blocks = runner.map(rank, spans(n, building_cost(scales)), "Finding neighbours")
        stream = np.concatenate([part for block in blocks for part in block])
        return cls(scales, stream, np.median(edges, axis=1, overwrite_input=True))

    def products(self, rows: np.ndarray, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With z = row − centre, return Σ wᵢⱼ zᵢ zⱼ / k as rows × scales, and each row's Σ zᵢ²."""
        checkpoint()
        sums = np.zeros((len(self.scales) + 1, LANES))
        sum_products(self.stream, rows, centre, aligned_zeros(len(centre) + 1), sums)
        found = sums[:, : len(rows)].T
        return found[:, :-1] / self.scales, found[:, -1:]


def _boxes(coords: np.ndarray) -> np.ndarray:
    """Return the bounds of each node of a binary heap over the leaves; empty ones are far away."""
    starts = np.arange(0, len(coords), LEAF)
    leaves = 1 << (len(starts) - 1).bit_length()
    low, high = np.full((2 * leaves, 2), np.inf), np.full((2 * leaves, 2), -np.inf)
    for bounds, pick in ((low, np.minimum), (high, np.maximum)):
        bounds[leaves : leaves + len(starts)] = pick.reduceat(coords, starts)
        width = leaves
        while width := width // 2:
            below = bounds[2 * width : 4 * width]
            bounds[width : 2 * width] = pick(below[::2], below[1::2])
    return np.hstack([low, high])
