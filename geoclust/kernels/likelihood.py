"""The scan's log likelihood ratios, and bounds on them that need no logarithm.

A window's values add up to ``c``, where ``e`` is expected, and it holds ``m`` trials.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from geoclust.kernels.jit import inlined, kernel

POISSON, BERNOULLI, NORMAL = range(3)

_FEWEST_CASES = 1.5  # two, with room for cases that are weighted
_NOTHING = 1e-12  # stands in for an expectation of zero
_ROUNDING = 1e-10


class Law(NamedTuple):
    """The form of the ratio, the whole map's ``c`` and ``m``, and the sides that count."""

    form: int
    total: float
    trials: float
    high: bool
    low: bool


class UnitTerms(NamedTuple):
    """What each unit adds to a window's ``e`` and ``m``.

    A trial is a unit or a person for `BERNOULLI`, and an amount of variance for the other forms.
    """

    expected: np.ndarray
    trials: np.ndarray


class Bound(NamedTuple):
    """The factors of d²(a + d(b + dg)), with d = |c − e|, for high windows and for low ones."""

    a: float
    b_high: float
    g_high: float
    b_low: float
    g_low: float


@inlined
def cell(expected: float, excess: float) -> float:
    """Return the term of the ratio for one cell of the table of cases inside and outside."""
    expected = max(expected, _NOTHING)
    found = expected + excess
    return found * math.log(found / expected) if found > 0 else 0.0


@kernel
def ratio(law: Law, c: float, e: float, m: float) -> float:
    """Return the log likelihood ratio; for `NORMAL`, the sum of squares that is explained."""
    if law.form == NORMAL:
        return c * c * (1 / m + 1 / (law.trials - m))
    value = cell(e, c - e) + cell(law.total - e, e - c)
    if law.form == BERNOULLI:
        value += cell(m - e, e - c) + cell(law.trials - m - law.total + e, c - e)
    return value


@inlined
def qualifies(law: Law, c: float, e: float) -> bool:
    """Tell whether a window departs from its expectation in a direction that counts."""
    if c > e:
        enough = law.form == NORMAL or c > _FEWEST_CASES
        return law.high and c - e > _ROUNDING * (1 + e) and enough
    return law.low and e - c > _ROUNDING * (1 + e)


@kernel
def bound(law: Law, e_first: float, m_first: float, e_last: float, m_last: float) -> Bound:
    """Return a bound on the ratio of every nested window from the first to the last.

    Each cell of the ratio, with expectation x, is at most d²/2x if it gains d. If it loses d, that
    is multiplied by 1 + t/3 + t²/6 + t³/10 + …, with t = d/x ≤ 1, which is at most 1 + t/3 + 2t²/3.
    """
    safe = 1 + 1e-5  # for rounding, in single precision too
    if law.form == NORMAL:
        return Bound(safe * (1 / m_first + 1 / (law.trials - m_last)), 0.0, 0.0, 0.0, 0.0)
    inside, outside = 1 / max(e_first, _NOTHING), 1 / max(law.total - e_last, _NOTHING)
    rest_in = rest_out = 0.0
    if law.form == BERNOULLI:
        rest_in = 1 / max(m_first - e_first, _NOTHING)
        rest_out = 1 / max(law.trials - m_last - law.total + e_last, _NOTHING)
    return Bound(
        safe * (inside + outside + rest_in + rest_out) / 2,
        (outside * outside + rest_in * rest_in) / 6,
        (outside * outside * outside + rest_in * rest_in * rest_in) / 3,
        (inside * inside + rest_out * rest_out) / 6,
        (inside * inside * inside + rest_out * rest_out * rest_out) / 3,
    )


@inlined
def ceiling(factors: Any, excess: float) -> float:
    """Return the value at c − e of a `Bound`, or of a record with its fields."""
    d = abs(excess)
    b, g = (factors.b_high, factors.g_high) if excess > 0 else (factors.b_low, factors.g_low)
    return d * d * (factors.a + d * (b + d * g))
