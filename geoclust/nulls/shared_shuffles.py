"""Shuffles that several columns share, which saves a third of the time of their draws."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from geoclust.nulls.columns import Null, Numbers, Shuffled

_MOST_PLACES = 25_000_000  # of 8 bytes each


@dataclass(frozen=True)
class _Remembered(Numbers):
    """Gives the very maps of `Numbers`, and leaves the generator in the very same state."""

    orders: dict[Any, tuple[np.ndarray, Any]]

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        key = count, repr(rng.bit_generator.state)
        if key not in self.orders:
            places = Shuffled(np.arange(len(self.observed), dtype=float), self.expected, self.strata)
            self.orders[key] = places.maps(rng, count).astype(np.intp), rng.bit_generator.state
        order, rng.bit_generator.state = self.orders[key]
        return self.observed.take(order, mode="clip")  # which spares a check of the bounds


class SharedShuffles:
    """One seed deals any column of numbers in the same order, so the last order is kept."""

    def __init__(self, draws: int) -> None:
        self._draws, self._strata = draws, np.empty(0)
        self._orders: dict[Any, Any] = {}

    def serving(self, null: Null) -> Null:
        """Return a null with the same draws, which is quicker from the second column on."""
        if type(null) is not Numbers or len(null.observed) * self._draws > _MOST_PLACES:
            return null
        if not np.array_equal(null.strata.codes, self._strata):
            self._strata, self._orders = null.strata.codes, {}
        return _Remembered(**vars(null), orders=self._orders)
