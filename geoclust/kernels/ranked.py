"""Each unit's k nearest units at several scales, and sums of products over them.

Along a Hilbert curve, the k nearest form about √k runs of consecutive units. So they are stored as
runs, and a run's sum is the difference of two running totals. The stream of ``int32`` has, for
each unit and then each scale from the largest down:

- the number of runs that count in full, the unit itself among them, and each one's start and stop;
- the number of runs of units tied for the last places; if there are any, the places left and the
  number of tied units, and then those runs.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.bits import uniform
from geoclust.kernels.boxes import ROOT, gap2, greater, lesser, skip
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.lanes import LANES, load, spread, store

LEAF = 16
_ZERO = ROOT - 1  # a plain 0 would compile the helpers again, for that one value


@inlined
def _select(values: np.ndarray, spare: np.ndarray, size: int, rank: int) -> float:
    """Return the value of that rank, from 0, among the first ``size``. This spoils both arrays."""
    while True:
        a, b, c = values[0], values[size >> 1], values[size - 1]
        pivot = greater(lesser(a, b), lesser(greater(a, b), c))
        below = above = 0
        for i in range(size):  # without a branch, which the processor could not predict
            value = values[np.uint64(i)]
            values[np.uint64(below)] = value
            spare[np.uint64(above)] = value
            below += value < pivot
            above += value > pivot
        if rank < below:
            size = below
        elif rank < size - above:
            return pivot
        else:
            rank, size = rank - (size - above), above
            values, spare = spare, values


@inlined
def _write_runs(units: np.ndarray, size: int, stream: np.ndarray, at: int) -> int:
    """Write the runs of the first ``size`` ascending units; return where they end."""
    stream[at] = units[0]
    for i in range(1, size):
        before, unit = units[np.uint64(i - 1)], units[np.uint64(i)]
        stream[np.uint64(at + 1)], stream[np.uint64(at + 2)] = before + 1, unit
        at += 2 * (unit != before + 1)
    stream[at + 1] = units[size - 1] + 1
    return at + 2


@kernel
def rank_neighbours(
    coords: np.ndarray,
    boxes: np.ndarray,
    scales: np.ndarray,
    noise: float,
    first: int,
    last: int,
    stream: np.ndarray,
    edges: np.ndarray,
    work: np.ndarray,
    units: np.ndarray,
) -> tuple[int, int]:
    """Write the units from ``first`` on until the stream is full; return the next, and its length.

    ``boxes`` is a binary heap over leaves of `LEAF` units. ``edges`` gets the distance to the
    k-th neighbour, as scales × units. ``work`` and ``units`` are scratch space, 3 × (n + 1).
    """
    n, most, leaves = len(coords), scales[-1], len(boxes) // 2
    d2, band, spare = work[0], work[1], work[2]
    found, full, tied = units[0], units[1], units[2]
    at, reach = _ZERO, 0.0
    for i in range(first, last):
        x, y = coords[i, 0], coords[i, 1]
        # The last unit's circle, widened by the step to this one, holds enough units.
        step = math.hypot(x - coords[i - 1, 0], y - coords[i - 1, 1])
        bound = np.inf if i == first else reach + step
        if i == first or step > reach / 2:  # and so does a stretch of the curve
            start, farthest = max(0, min(i - most // 2, n - most - 1)), 0.0
            for j in range(start, start + most + 1):
                farthest = greater(farthest, (coords[j, 0] - x) ** 2 + (coords[j, 1] - y) ** 2)
            bound = lesser(bound, math.sqrt(farthest))
        limit, size, node = (bound + 4 * noise) ** 2, _ZERO, ROOT
        while node:
            if gap2(boxes, node, x, y) <= limit:
                if node < leaves:
                    node *= 2
                    continue
                for j in range((node - leaves) * LEAF, min((node - leaves + 1) * LEAF, n)):
                    dx, dy = coords[np.uint64(j), 0] - x, coords[np.uint64(j), 1] - y
                    d2[np.uint64(size)], found[np.uint64(size)] = dx * dx + dy * dy, j
                    size += dx * dx + dy * dy <= limit
            node = skip(node)
        if at + len(scales) * (2 * size + 8) > len(stream):
            return i, at

        for s in range(len(scales) - 1, -1, -1):
            low, high = 0.0, np.inf
            if i > first:  # the edge moves no farther than the centre did
                before, moved = edges[s, i - 1], (step + 4 * noise) * 1.001 + 1e-9 * edges[s, i - 1]
                low, high = greater(before - moved, 0.0) ** 2, (before + moved) ** 2
            nearer = between = _ZERO
            for c in range(size):
                band[np.uint64(between)] = value = d2[np.uint64(c)]
                nearer += value < low
                between += (low <= value) & (value <= high)
            edge = math.sqrt(_select(band, spare, between, scales[s] - nearer))
            edges[s, i], reach = edge, edge if scales[s] == most else reach
            inner, outer = greater(edge - noise, 0.0) ** 2, (edge + noise) ** 2
            kept = _ZERO
            for c in range(size):
                value = d2[np.uint64(c)]
                d2[np.uint64(kept)], found[np.uint64(kept)] = value, found[np.uint64(c)]
                kept += value <= outer
            size, n_full, n_tied = kept, _ZERO, _ZERO
            if size > scales[s] + 1:
                for c in range(size):
                    inside = (d2[c] < inner) | (found[c] == i)
                    full[n_full] = tied[n_tied] = found[c]
                    n_full, n_tied = n_full + inside, n_tied + 1 - inside
            end = _write_runs(full if n_tied else found, size - n_tied, stream, at + 1)
            stream[at], stream[end], at = (end - at) // 2, 0, end + 1
            if n_tied:
                stream[at], stream[at + 1] = scales[s] + 1 - n_full, n_tied
                at = _write_runs(tied, n_tied, stream, end + 3)
                stream[end] = (at - end - 3) // 2
    return last, at


@kernel
def sum_products(
    stream: np.ndarray, rows: np.ndarray, centre: np.ndarray, totals: np.ndarray, sums: np.ndarray
) -> None:
    """For up to `LANES` rows, with z = row − centre, fill ``sums``: (scales + 1) × `LANES`.

    Each scale gets Σ wᵢⱼ zᵢ zⱼ, and the last row Σ zᵢ². ``totals`` is (n + 1) × `LANES`, with zeros
    in its first row and spare columns. ``sums`` starts at zero.
    """
    n, scales, at = len(centre), len(sums) - 1, np.uint64(0)
    one, two = np.uint64(1), np.uint64(2)
    for i in range(n):
        for lane in range(len(rows)):
            totals[i + 1, lane] = totals[i, lane] + (rows[lane, i] - centre[i])
    for i in range(n):
        z = load(totals, (i + 1) * LANES) - load(totals, i * LANES)
        store(sums, scales * LANES, load(sums, scales * LANES) + z * z)
        for s in range(scales - 1, -1, -1):
            lag = spread(0.0) - z
            for _ in range(stream[at]):
                start, stop = np.int64(stream[at + one]), np.int64(stream[at + two])
                lag = lag + (load(totals, stop * LANES) - load(totals, start * LANES))
                at += two
            runs = stream[at + one]
            at += two
            if runs:
                share = stream[at] / stream[at + one]
                for _ in range(runs):
                    at += two
                    start, stop = np.int64(stream[at]), np.int64(stream[at + one])
                    lag = lag + (load(totals, stop * LANES) - load(totals, start * LANES)) * share
                at += two
            store(sums, s * LANES, load(sums, s * LANES) + z * lag)


@kernel
def shuffle_within(
    seeds: np.ndarray, values: np.ndarray, members: np.ndarray, starts: np.ndarray, out: np.ndarray
) -> None:
    """Fill each row with the values, shuffled within strata laid out as in `kernels.subsets`."""
    whole = len(starts) == 2  # then members[i] is i, and looking it up would miss the cache
    for draw in range(len(seeds)):
        state, row = seeds[draw], out[draw]
        for s in range(len(starts) - 1):
            for i in range(starts[s], starts[s + 1]):
                state, u = uniform(state)
                here, there = i, starts[s] + int(u * (i - starts[s] + 1))
                if not whole:
                    here, there = members[here], members[there]
                row[np.uint64(here)] = row[np.uint64(there)]
                row[np.uint64(there)] = values[np.uint64(here)]
