"""Moran's I of a null's maps, and the share of neighbours that are alike on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from geoclust.kernels.lanes import LANES
from geoclust.nulls.columns import Categories, Marks, Null
from geoclust.prepare.ranking import Ranking
from geoclust.prepare.row_weights import RowWeights


@dataclass(frozen=True)
class Moran:
    """Measures up to `LANES` maps at a time. Each category counts as a yes/no column."""

    null: Null
    neighbours: Ranking | RowWeights

    def groups(self, maps: np.ndarray) -> Iterable[np.ndarray]:
        """Return masks of the units that the result's sentence calls alike."""
        if isinstance(self.null, Categories):
            return (maps == code for code in range(passes(self.null)))
        if isinstance(self.null, Marks):
            return [maps > 0]
        cut = np.quantile(maps, 0.75, axis=-1, keepdims=True, method="lower")
        return [np.where(cut < maps.max(axis=-1, keepdims=True), maps > cut, maps >= cut)]

    def _parts(self, maps: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the maps whose products are summed, each with its centre."""
        null = self.null
        if isinstance(null, Categories):
            for code, mask in enumerate(self.groups(maps)):
                yield mask.astype(float), null.expected[null.strata.codes, code]
        else:
            yield maps, null.expected

    def __call__(self, maps: np.ndarray) -> np.ndarray:
        """Return Moran's I as maps × scales; 0 for a map without differences."""
        found = [self.neighbours.products(rows, centre) for rows, centre in self._parts(maps)]
        products, squares = map(sum, zip(*found, strict=True))
        return np.asarray(products / np.where(squares > 0, squares, np.inf))

    def alike(self, maps: np.ndarray) -> np.ndarray:
        """Return the share of a unit's neighbours that are in its group, as maps × scales."""
        zero = np.zeros(maps.shape[1])
        found = [self.neighbours.products(mask.astype(float), zero) for mask in self.groups(maps)]
        products, members = map(sum, zip(*found, strict=True))
        return np.asarray(products / np.maximum(members, 1))


def passes(null: Null) -> int:
    """Return how often the neighbours are visited for each map."""
    return null.expected.shape[1] if isinstance(null, Categories) else 1


@dataclass(frozen=True)
class MoranDraws:
    """A draw task: Moran's I of the null's maps, or their shares of neighbours that are alike."""

    moran: Moran
    shares: bool = False

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        measure = self.moran.alike if self.shares else self.moran
        sizes = (min(LANES, draws - done) for done in range(0, draws, LANES))
        return np.vstack([measure(self.moran.null.maps(rng, size)) for size in sizes])
