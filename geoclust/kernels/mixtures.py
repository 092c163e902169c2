"""Finds the best circular window of many maps of categories.

Their ratio is the sum of each category's Poisson ratio. A sweep of each category bounds it, as in
`geoclust.kernels.scan`, and a map is walked only as far as the last stretch that is in doubt.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoclust.kernels.bits import ONE
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.likelihood import POISSON, Law, bound, cell
from geoclust.kernels.scan import NO_WINDOW, BestCircles, MapBlock, WindowStretches
from geoclust.kernels.sweep import GREATEST, LEAST, TOTAL, WIDTH, sweep

_SMALLEST = 1e-7  # a ratio below this is rounding


class Mixture(NamedTuple):
    """The categories of a map. A unit changes one count, and ``gains`` has what that adds."""

    totals: np.ndarray
    shares: np.ndarray  # strata × categories
    strata: np.ndarray  # of each unit
    gains: np.ndarray  # what the c-th unit of category k adds to Σ x ln x, at origins[k] + c
    origins: np.ndarray
    offsets: np.ndarray  # without strata, what a window of j + 1 units takes off that


class MixtureWindows(NamedTuple):
    """What each window takes off the gains, and what each stretch expects of each category."""

    stretches: WindowStretches
    offsets: np.ndarray  # centres × windows
    tilts: np.ndarray  # with strata, also this for each unit of each category inside
    inside: np.ndarray  # the least that is expected inside, as stretches × categories
    outside: np.ndarray

    @classmethod
    def of(cls, mixture: Mixture, stretches: WindowStretches) -> MixtureWindows:
        shape, (strata, k) = stretches.order.shape, mixture.shares.shape
        tilts, ends = np.empty((*shape, k * (strata > 1))), np.empty((2, stretches.firsts[-1], k))
        made = cls(stretches, np.empty(shape), tilts, *ends)
        _fill_windows(mixture, made)
        return made


@kernel
def _fill_windows(mixture: Mixture, made: MixtureWindows) -> None:
    (totals, shares, strata, _, _, plain), (stretches, offsets, tilts, inside, outside) = (
        mixture,
        made,
    )
    for row in range(len(offsets)):
        e = np.zeros(len(totals))
        for s in range(stretches.firsts[row], stretches.firsts[row + 1]):
            begun = False
            for j in range(stretches.parts[s].start, stretches.parts[s].stop):
                offset = 0.0 if tilts.shape[2] else plain[j]
                for k in range(tilts.shape[2]):
                    e[k] += shares[strata[stretches.order[row, j]], k]
                    # Where a category is expected nowhere inside or outside, no map has it there.
                    log_in = math.log(e[k]) if e[k] > 1e-9 else 0.0
                    log_out = math.log(totals[k] - e[k]) if totals[k] - e[k] > 1e-9 else 0.0
                    offset += (log_out - math.log(totals[k])) * totals[k]
                    tilts[row, j, k] = log_in - log_out
                closes = stretches.expected[row, j] != NO_WINDOW
                offsets[row, j] = offset if closes else np.inf
                if (closes and not begun) or j + 1 == stretches.parts[s].stop:
                    for k in range(len(totals)):
                        now = e[k] if tilts.shape[2] else (j + 1) * shares[0, k]
                        inside[s, k], outside[s, k] = (
                            inside[s, k] if begun else now,
                            totals[k] - now,
                        )
                    begun = True


@kernel
def _walk(
    mixture: Mixture, codes: np.ndarray, windows: MixtureWindows, row: int, length: int
) -> tuple[float, int]:
    """Return the best ratio among a centre's first windows, and that window's size."""
    units, offsets, tilts = windows.stretches.order[row], windows.offsets[row], windows.tilts[row]
    gains, origins, places = mixture.gains, mixture.origins, mixture.origins.copy()
    gained, best, size = 0.0, _SMALLEST, 0
    for j in range(length):
        code = np.uint64(np.int64(codes[np.uint64(units[j])]))
        gained += gains[np.uint64(places[code])]
        places[code] += 1
        value = gained - offsets[j]
        for k in range(tilts.shape[1]):
            value -= (places[k] - origins[k]) * tilts[j, k]
        if value > best:
            best, size = value, j + 1
    return best if size else 0.0, size


@kernel
def best_mixtures(
    mixture: Mixture, codes: np.ndarray, windows: MixtureWindows, found: BestCircles
) -> None:
    """Fill ``found``, which is zero."""
    firsts, parts = windows.stretches.firsts, windows.stretches.parts
    for row in range(len(found.ratios)):
        if firsts[row + 1] > firsts[row]:
            length = parts[firsts[row + 1] - 1].stop
            found.ratios[row], found.sizes[row] = _walk(mixture, codes, windows, row, length)


@inlined
def _moved(gaining: float, losing: float, d: float) -> float:
    """Bound a category's ratio, if up to d go to a cell from another that expect at least these."""
    return cell(gaining, d) + cell(max(losing, d), -d) if d > 0 else 0.0


@kernel
def raise_mixtures(
    mixture: Mixture, block: MapBlock, windows: MixtureWindows, best: np.ndarray
) -> None:
    """Raise the ``best`` of each of the block's maps to its largest ratio round these centres.

    The block has a table and steps for each category, or for none, and then every map is walked.
    """
    (maps, tables, steps), (order, _, _, firsts, parts) = block, windows.stretches
    running, ceilings = np.empty((len(tables), 3, WIDTH), np.int16), np.empty(WIDTH, np.float32)
    lengths, zero = np.empty(WIDTH, np.int64), np.float32(0)
    for row in range(len(order)):
        lost = np.uint64(0)
        for lane in range(WIDTH):
            lengths[lane] = 0
            for k in range(len(tables)):
                running[k, TOTAL, lane] = 0
        for s in range(firsts[row], firsts[row + 1]):
            part, inside, outside = parts[s], windows.inside[s], windows.outside[s]
            slack = np.float32(part.slack)
            for lane in range(WIDTH):
                ceilings[lane] = 0
            for k in range(len(tables)):
                lost |= sweep(tables[k], order[row], part.start, part.stop, running[k])
                law = Law(POISSON, outside[k], 0.0, True, True)
                factors = bound(law, inside[k], 0.0, 0.0, 0.0)
                a = np.float32(factors.a)
                b_high, g_high = np.float32(factors.b_high), np.float32(factors.g_high)
                b_low, g_low = np.float32(factors.b_low), np.float32(factors.g_low)
                for lane in range(len(best)):  # a loop of fixed length would not be vectorised
                    up = max(np.float32(running[k, GREATEST, lane]) + slack, zero) * steps[k, lane]
                    down = max(np.float32(running[k, LEAST, lane]) + slack, zero) * steps[k, lane]
                    ceilings[lane] += max(
                        up * up * (a + up * (b_high + up * g_high)),
                        down * down * (a + down * (b_low + down * g_low)),
                    )
            for lane in range(WIDTH):
                if not len(tables) or lost >> np.uint64(lane) & ONE:
                    lengths[lane] = part.stop
                elif ceilings[lane] > best[lane]:  # it is loose for a rare category
                    closer = _SMALLEST
                    for k in range(len(tables)):
                        gain = (running[k, GREATEST, lane] + part.slack) * steps[k, lane]
                        loss = (running[k, LEAST, lane] + part.slack) * steps[k, lane]
                        closer += max(
                            _moved(inside[k], outside[k], gain), _moved(outside[k], inside[k], loss)
                        )
                    if closer > best[lane]:
                        lengths[lane] = part.stop
        for lane in range(WIDTH):
            if lengths[lane]:
                found = _walk(mixture, maps[lane], windows, row, lengths[lane])[0]
                best[lane] = max(best[lane], found)
