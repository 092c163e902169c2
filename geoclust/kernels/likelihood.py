"""The scan's log likelihood ratios, and bounds on them that need no logarithm.

A window has ``m`` units whose values add up to ``c``, where ``e`` is expected. A `Law` is the
form, the map's total, its number of units, and whether high and low windows count.
"""

from __future__ import annotations

import math
from typing import TypeAlias

from geoclust.kernels.jit import inlined, kernel

Law: TypeAlias = tuple[int, float, int, bool, bool]
POISSON, BERNOULLI, NORMAL = range(3)

_FEWEST_CASES = 1.5  # two, with room for cases that are weighted
_NOTHING = 1e-12  # stands in for an expectation of zero
_ROUNDING = 1e-10


@inlined
def _cell(expected: float, excess: float) -> float:
    expected = max(expected, _NOTHING)
    found = expected + excess
    return found * math.log(found / expected) if found > 0 else 0.0


@kernel
def ratio(law: Law, c: float, e: float, m: int) -> float:
    """Return the log likelihood ratio; for `NORMAL`, the sum of squares that is explained."""
    form, total, n, _, _ = law
    if form == NORMAL:
        return c * c * (1 / m + 1 / (n - m))
    value = _cell(e, c - e) + _cell(total - e, e - c)
    if form == BERNOULLI:
        value += _cell(m - e, e - c) + _cell(n - m - total + e, c - e)
    return value


@inlined
def qualifies(law: Law, c: float, e: float) -> bool:
    """Tell whether a window departs from its expectation in a direction that counts."""
    form, _, _, high, low = law
    if c > e:
        return high and c - e > _ROUNDING * (1 + e) and (form == NORMAL or c > _FEWEST_CASES)
    return low and e - c > _ROUNDING * (1 + e)


@kernel
def bound(
    law: Law, e_first: float, m_first: int, e_last: float, m_last: int
) -> tuple[float, float, float, float, float]:
    """Return a, b, g for high windows, then b, g for low ones, of the bound d²(a + d(b + dg)).

    It holds for every nested window from the first to the last, with d = |c − e|. Each cell of the
    ratio, with expectation x, is at most d²/2x if it gains d. If it loses d, that is multiplied by
    1 + t/3 + t²/6 + t³/10 + …, with t = d/x ≤ 1, which is at most 1 + t/3 + 2t²/3.
    """
    form, total, n, _, _ = law
    safe = 1 + 1e-5  # for rounding, in single precision too
    if form == NORMAL:
        return safe * (1 / m_first + 1 / (n - m_last)), 0.0, 0.0, 0.0, 0.0
    inside, outside = 1 / max(e_first, _NOTHING), 1 / max(total - e_last, _NOTHING)
    rest_in = rest_out = 0.0
    if form == BERNOULLI:
        rest_in = 1 / max(m_first - e_first, _NOTHING)
        rest_out = 1 / max(n - m_last - total + e_last, _NOTHING)
    return (
        safe * (inside + outside + rest_in + rest_out) / 2,
        (outside * outside + rest_in * rest_in) / 6,
        (outside * outside * outside + rest_in * rest_in * rest_in) / 3,
        (inside * inside + rest_out * rest_out) / 6,
        (inside * inside * inside + rest_out * rest_out * rest_out) / 3,
    )
