"""The exact law of a unit's runs, when it keeps its category and all other units are shuffled.

The categories are mixed into a random list one at a time. The new category's runs fall at the two
ends or into gaps of the old list, and a gap that is filled hides any change that was there. Every
term is positive, so even the smallest tails keep their precision.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from geoclust.execution.threads import checkpoint


def exact_cost(categories: int, degree: int) -> float:
    """Return the rough seconds that `exact_laws` takes."""
    mixes = categories * (1 + math.log2(categories))
    return mixes * (degree * 1e-4 + degree**3 * 2e-8 + (categories > 2) * degree**4 * 5e-11)


def exact_laws(counts: np.ndarray, degree: int) -> Iterator[np.ndarray]:
    """Yield for each category the chance of ``t`` changes among ``d`` neighbours, at ``[d, t]``."""

    def each(others: _Lists, sizes: list[int]) -> Iterator[np.ndarray]:
        if len(sizes) == 1:
            yield others.mixed(sizes[0], leads=True).chances[1:]
            return
        halves = sizes[: len(sizes) // 2], sizes[len(sizes) // 2 :]
        for own, rest in (halves, halves[::-1]):
            lists = others
            for size in rest:
                lists = lists.mixed(size)
            yield from each(lists, own)

    return each(_Lists(0, np.eye(degree + 2, 1)), counts.tolist())


@dataclass(frozen=True)
class _Lists:
    """Random lists from ``pool`` units; ``chances[length, t]`` is that of ``t`` changes."""

    pool: int
    chances: np.ndarray

    def mixed(self, size: int, *, leads: bool = False) -> _Lists:
        """Add a category of ``size`` units. If it ``leads``, one of them starts every list."""
        checkpoint()
        rows, width = self.chances.shape
        lengths, changes = np.arange(rows), np.arange(width)
        total, old = lengths[:, None], lengths[None, :]
        new = np.maximum(total - old, 0)
        possible = (old <= total - leads) & (old <= self.pool) & (new <= size)
        possible &= total <= self.pool + size
        # The log chance of one given pattern of old and new units.
        pattern = _falling(size - leads, new - leads) + _falling(self.pool, old)
        pattern -= _falling(self.pool + size - leads, total - leads)
        pattern = np.where(possible, pattern, -np.inf)

        mixed = np.zeros((rows, width + rows + 2))
        mixed[:, 0] = np.exp(pattern[:, 0])  # lists of the new category alone
        kept = self.chances.copy()
        kept[0] = 0
        for filled in range(min(rows // 2, size + 1, self.pool)):
            places = pattern + _log_choose(lengths - 1, filled)
            for ends, ways in ((1, 1), (2, 1)) if leads else ((0, 1), (1, 2), (2, 1)):
                runs = filled + ends
                cuts = _log_choose(lengths - 1, runs - 1) if runs else np.where(lengths, -np.inf, 0)
                added = 2 * filled + ends
                mixed[:, added : added + width] += ways * np.exp(places + cuts[new]) @ kept
            hidden = kept * changes / np.maximum(lengths - 1 - filled, 1)[:, None]
            kept = np.maximum(kept - hidden, 0)
            kept[:, :-1] += hidden[:, 1:]
        return _Lists(self.pool + size, mixed[:, : rows - 1 if self.pool else 1])


def _falling(n: int, k: np.ndarray) -> np.ndarray:
    """Return the log of n (n − 1) … (n − k + 1), summed so that a large n loses no digits."""
    logs = np.log(np.maximum(n - np.arange(k.max()), 1))
    return np.r_[0.0, logs.cumsum()][np.maximum(k, 0)]


def _log_choose(n: np.ndarray, k: int) -> np.ndarray:
    safe = np.maximum(n, k)
    return np.where(n < k, -np.inf, gammaln(safe + 1) - gammaln(k + 1) - gammaln(safe - k + 1))
