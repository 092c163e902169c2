"""The null of the split test: one cloud without groups, split by the same method as the data.

The normal cloud is the idea of SigClust (Liu, Hayes, Nobel and Marron 2008). Rows that fill a box
evenly have no groups either, yet split better than it does: average linkage halves a box, and only
peels outliers off a normal cloud. So rows with clearly shorter tails must also beat such a box.
Likewise Ward's method cuts the long tail off a skewed cloud, so skewed rows must beat one of those.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from geoclust.catalogue.spelling import option
from geoclust.execution.threads import checkpoint
from geoclust.kernels.condensed import within_sums
from geoclust.methods.homogeneity.distances import MetricDistances, Rows
from geoclust.methods.homogeneity.skewed import Skewed
from geoclust.methods.homogeneity.tree import Tree, free_linkage, region_linkage

MOST_ROWS = 1000  # of a draw
_FLAT = -1.3  # standard errors of kurtosis; about 7% of normal clouds fall below
# The other metrics are for counts, shares or yes/no values, which a normal law does not give.
_FOR_ANY_NUMBERS = (
    *("euclidean", "sqeuclidean", "seuclidean", "minkowski", "mahalanobis"),
    *("cityblock", "manhattan", "chebyshev", "cosine", "correlation"),
)


def obstacle(rows: Rows, method: str, graph: Any, parent_distance: float) -> str:
    """Return why no cloud can stand in for the parent group, or nothing."""
    if rows.metric == "precomputed":
        return "data without groups cannot be made up from distances alone, so pass the columns"
    if rows.metric not in _FOR_ANY_NUMBERS:
        return (
            f"{option('metric', rows.metric)} is for counts or yes/no values, which a bell-shaped "
            "cloud does not have"
        )
    if method == "given":
        return "a ready linkage does not say how to split other data, so name its method"
    if graph is False:
        return "this stored result lacks its neighbours, so run the analysis again"
    return "" if parent_distance else "the rows of the group are identical"


@dataclass(frozen=True)
class Cloud:
    """Draws the mean distance within the halves, as a share of that in the whole cloud."""

    measure: MetricDistances  # holds no rows
    n: int
    centre: np.ndarray
    root: np.ndarray  # of the covariance
    method: str
    graph: Any
    flat: bool  # whether the real rows have shorter tails than a normal law
    skewed: Skewed | None  # if they have a long tail
    law: str = "normal"

    @classmethod
    def like(
        cls, rows: Rows, members: np.ndarray, method: str, graph: Any, rng: np.random.Generator
    ) -> Cloud:
        """Fit the cloud to these rows. Of a large region it covers one connected piece."""
        measure = rows.distances
        assert isinstance(measure, MetricDistances)
        values, n = measure.values[members], min(len(members), MOST_ROWS)
        centre = values.mean(axis=0)
        scores, spreads, axes = np.linalg.svd(values - centre, full_matrices=False)
        # The symmetric root is the only one that rounding cannot flip or turn.
        root = axes.T * (spreads / np.sqrt(len(values) - 1)) @ axes
        if graph is not None:
            graph = graph[members][:, members]
            graph.sort_indices()
            if len(members) > n:
                start = int(rng.integers(len(members)))
                piece = breadth_first_order(graph, start, directed=False)[0][:n]
                graph = graph[piece][:, piece]
        flat = _kurtosis(scores[:, spreads > 1e-9 * spreads[0]]) < _FLAT
        empty, skewed = replace(measure, values=values[:0]), Skewed.like(values - centre)
        return cls(empty, n, centre, root, method, graph, flat, skewed)

    def rivals(self) -> list[Cloud]:
        """Return the clouds that the real split must beat."""
        laws = {"normal": True, "uniform": self.flat, "skewed": self.skewed is not None}
        return [replace(self, law=law) for law, fits in laws.items() if fits]

    @property
    def cost(self) -> float:
        """Rough seconds for one draw."""
        fixed = 2e-4 if self.graph is None else 6e-4
        return fixed + self.n**2 * (1.2e-8 + 3e-10 * len(self.centre))

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        return np.array([self._share(rng) for _ in range(draws)])

    def _offsets(self, rng: np.random.Generator) -> np.ndarray:
        shape, edge = (self.n, len(self.centre)), np.sqrt(3)  # which gives a variance of 1
        if self.law == "uniform":
            return rng.uniform(-edge, edge, shape) @ self.root
        normal = rng.normal(size=shape)
        return self.skewed(normal) if self.skewed and self.law == "skewed" else normal @ self.root

    def _share(self, rng: np.random.Generator) -> float:
        checkpoint()
        n = self.n
        values = self.centre + self._offsets(rng)
        pairs = replace(self.measure, values=values).among(np.arange(n))
        if self.graph is None:
            linkage = free_linkage(pairs, self.method, n)
        else:
            linkage, _ = region_linkage(pairs, self.method, self.graph)
        labels, sums, count = Tree.of(linkage).cut(2), np.empty(2), 0
        for half in range(2):
            members = np.flatnonzero(labels == half + 1).astype(np.int32)
            within_sums(pairs, n, members[None], sums[half:])
            count += len(members) * (len(members) - 1) // 2
        return float(sums.sum() / count / pairs.mean())


def _kurtosis(scores: np.ndarray) -> float:
    """Return Mardia's kurtosis of centred orthonormal columns, as a z-score under a normal law."""
    n, d = scores.shape
    if n <= max(d + 1, 3):
        return 0.0
    kurtosis = n * (np.square(scores).sum(axis=1) ** 2).sum()
    mean = d * (d + 2) * (n - 1) / (n + 1)
    variance = 8 * d * (d + 2) * (n - 3) * (n - d - 1) * (n - d + 1)
    return float((kurtosis - mean) * (n + 1) * np.sqrt((n + 3) * (n + 5) / variance))
