"""Rows that are the sums of the others, whatever they are called."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from geoclust.errors import warn
from geoclust.files.readers.columns import Style, numbers_in
from geoclust.files.readers.data_shape import TOTALS, DataShape
from geoclust.files.readers.grid import Grid, is_filled
from geoclust.prepare import cells


def find(
    grid: Grid, body: np.ndarray, shape: DataShape, style: Style
) -> tuple[np.ndarray, set[int]]:
    """Tell the ``body``'s rows of totals. Also return the columns that add up to one exactly.

    The sums decide for the first row, the last, and a lone row called Total. The word decides
    only for a row that also lacks a key, since subtotals and rates do not add up.
    """
    called = grid.starting_with(TOTALS)[body]
    if np.count_nonzero(~called) < 2:
        return np.zeros(len(body), bool), set()
    totals = called & _keyless(grid, body, shape, called) if called.any() else called.copy()
    alone, exact = np.flatnonzero(called).tolist() if called.sum() == 1 else [], set()
    for at in dict.fromkeys([*alone, len(body) - 1, 0]):
        others = ~totals
        others[at] = False
        row, parts = grid[body[at]], body[others]
        named = at in alone or totals[at] or row.first.casefold().startswith("total ")
        unlike = shape.lacks_code(row) or not row.cells[0]
        sums = _sums(
            grid, body[at], parts, shape, style.decimal, 1 if named else 2 if unlike else 5
        )
        agree = [place for place, (whole, found, _) in sums.items() if _close(whole, found)]
        # Suppressed cells make the sum fall short.
        short = any(
            gaps and found < whole < (math.inf if named else 1.2 * found)
            for whole, found, gaps in sums.values()
        )
        adds_up = 5 * len(agree) >= max(len(shape.numeric), 1) or (short and (named or unlike))
        closing = at in alone and at == len(body) - 1
        if (adds_up and (named or unlike or not shape.coded)) or (
            closing and (unlike or body[at] + 1 < len(grid))
        ):
            totals[at] = True
            exact |= {place for place, (whole, found, _) in sums.items() if whole == found}
        elif not totals[at] and (adds_up or closing):
            warn(
                f"Row {row.number} of {style.name} ({row.first!r}) was read as data. Delete it if "
                "it is a summary."
            )
    return totals, exact


def _close(whole: float, found: float) -> bool:
    return math.isclose(whole, found, rel_tol=1e-3)


def _keyless(grid: Grid, body: np.ndarray, shape: DataShape, called: np.ndarray) -> np.ndarray:
    """Tell rows that lack a name which all others have, or start in a column of another kind."""
    keyless, started = np.zeros((2, len(body)), bool)
    for at in range(shape.width):
        filled = is_filled(grid.column(at, body))
        share = filled[~called].mean()
        if at in shape.numeric or share < 0.5:
            keyless |= filled & ~started
        elif share == 1:
            keyless |= ~filled
        started |= filled
    return keyless


def _sums(
    grid: Grid, place: int, parts: np.ndarray, shape: DataShape, decimal: Any, least: int
) -> dict[int, tuple[float, float, bool]]:
    """For each column that a row could be the total of: its number, the sum, and if any is missing.

    A sum needs at ``least`` this many terms, or it could agree by chance.
    """
    sums, row = {}, grid[place]
    rows = np.insert(parts, own := np.searchsorted(parts, place), place)
    few = parts[:: max(1, len(parts) // 20)]
    for at in (at for at in shape.numeric if at < len(row.cells) and cells.is_value(row.cells[at])):
        # A few rows show at once that most last rows are too small.
        some = numbers_in(grid.column(at, np.append(few, place)), decimal)
        if least > 2 and not (at and some[-1] >= max(0.999 * np.nansum(some[:-1]), 30)):
            continue
        found = numbers_in(grid.column(at, rows), decimal)
        whole, gaps = found[own], np.isnan(found)
        gaps[own] = False
        others = np.where(gaps, 0, found)
        others[own] = 0
        if np.count_nonzero(others) >= least:
            sums[at] = whole, others.sum(), bool(gaps.any())
    return sums
