"""Exact moments of the number of unlike pairs, when the categories are shuffled.

The variance is a small difference of large terms, so it is worked out in exact fractions.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import perm

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Chances:
    """The chances that pairs of units are unlike."""

    one: Fraction
    touching: Fraction  # both of two pairs that share a unit
    apart: Fraction  # both of two pairs that share none

    @classmethod
    def of(cls, counts: np.ndarray) -> Chances:
        """Work them out from the number of units in each category."""
        sizes = counts.tolist()
        n = sum(sizes)
        a = sum(m * (n - m) for m in sizes)
        b = sum(m * (n - m) * (n - m - 1) for m in sizes)
        c = a * a - 2 * a - 4 * b
        return cls(Fraction(a, perm(n, 2)), Fraction(b, perm(n, 3)), Fraction(c, perm(n, 4) or 1))

    def variance(self, first: np.ndarray, second: np.ndarray, size: int) -> Fraction:
        """Return the variance of the number of unlike pairs among these; pairs may repeat."""
        ends = np.minimum(first, second), np.maximum(first, second)
        repeats = sparse.csr_array((np.ones(len(first), np.int64), ends), shape=(size, size)).data
        degrees = np.bincount(first, minlength=size) + np.bincount(second, minlength=size)
        same = _sum_of_squares(repeats)
        touching = _sum_of_squares(degrees) - 2 * same
        apart = len(first) ** 2 - same - touching
        square = same * self.one + touching * self.touching + apart * self.apart
        return square - (self.one * len(first)) ** 2

    def covariance_within(self, degree: int) -> Fraction:
        """Return what the covariances between one sequence's own pairs add to the variance."""
        later, base = max(degree - 1, 0), self.one**2
        return later * (2 * (self.touching - base) + (degree - 2) * (self.apart - base))

    def variance_within(self, degree: int) -> Fraction:
        """Return the variance of the runs of one sequence."""
        return degree * self.one * (1 - self.one) + self.covariance_within(degree)


def _sum_of_squares(numbers: np.ndarray) -> int:
    tally = np.bincount(numbers)
    return sum(value * value * int(tally[value]) for value in np.flatnonzero(tally).tolist())
