"""The pairs of units, each with its ring and weight. One pass over them serves 64 subsets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoclust.execution.threads import checkpoint
from geoclust.kernels.pairs import BYTE_ROW, DRAWS_AT_ONCE, add_drawn_pairs

_RINGS_AT_ONCE = 512  # 17 kB each


class Stored(NamedTuple):
    """A batch of `Pairs`, as `add_drawn_pairs` takes it."""

    first: int
    starts: np.ndarray
    others: np.ndarray
    rings: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class PairTable:
    """The pairs within the largest of that many radii."""

    radii: int
    batches: list[Stored]

    def sums(self, units: int, subsets: np.ndarray) -> np.ndarray:
        """Return subsets × radii of summed weights."""
        rows = []
        for start in range(0, len(subsets), DRAWS_AT_ONCE):
            block = subsets[start : start + DRAWS_AT_ONCE]
            held = np.zeros((units, DRAWS_AT_ONCE), bool)
            held[block, np.arange(len(block))[:, None]] = True
            words = np.packbits(held, bitorder="little").view("<u8")
            rings = [self._rings(words, low) for low in range(0, self.radii, _RINGS_AT_ONCE)]
            rows.append(np.vstack(rings)[:, : len(block)].cumsum(axis=0).T)
        return np.vstack(rows)

    def _rings(self, words: np.ndarray, lowest: int) -> np.ndarray:
        by_byte = np.zeros((min(self.radii - lowest, _RINGS_AT_ONCE), 8, BYTE_ROW))
        for batch in self.batches:
            checkpoint()
            add_drawn_pairs(words, *batch, lowest, by_byte.ravel())
        by_draw = np.empty((len(by_byte), 8, 8))
        for bit in range(7, -1, -1):
            without, with_bit = by_byte[..., : 1 << bit], by_byte[..., 1 << bit : 2 << bit]
            by_draw[..., bit], by_byte = with_bit.sum(axis=2), without + with_bit
        return by_draw.reshape(-1, DRAWS_AT_ONCE)
