"""A dendrogram: how it is built, cut, and turned into the homogeneity curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy

from geoclust.errors import InputError
from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels import condensed
from geoclust.kernels.linkage import METHODS, merge_nearest, merge_neighbours

# SciPy's linkage holds the GIL, so on more rows it would freeze QGIS and ignore Ctrl-C.
SCIPY_ROWS = 4000
_WORK = 10**7  # distances read between two chances to stop


@dataclass(frozen=True)
class Tree:
    """A SciPy linkage, with the leaves laid out so that every node is one stretch of them."""

    linkage: np.ndarray
    children: np.ndarray
    sizes: np.ndarray  # of each node: the leaves, then the merges
    firsts: np.ndarray

    @classmethod
    def of(cls, linkage: np.ndarray) -> Tree:
        children = np.ascontiguousarray(linkage[:, :2], dtype=np.int64)
        return cls(linkage, children, *condensed.lay_out(children))

    @property
    def n(self) -> int:
        return len(self.linkage) + 1

    def relabelled(self, order: np.ndarray) -> Tree:
        """Return the same tree with leaf i renamed ``order[i]``."""
        linkage = self.linkage.copy()
        linkage[:, :2] = np.r_[order, self.n : 2 * self.n - 1][self.children]
        return Tree.of(linkage)

    def members(self, node: int) -> np.ndarray:
        """Return a node's leaves, in the dendrogram's order."""
        first = self.firsts[node]
        return np.argsort(self.firsts[: self.n])[first : first + self.sizes[node]]

    def cut(self, groups: int) -> np.ndarray:
        """Undo the last merges, as R's cutree does; number the groups from 1, largest first."""
        splits = np.sort(self.firsts[self.children[self.n - groups :, 1]])
        sizes = np.diff(splits, prepend=0, append=self.n)
        numbers = np.empty(groups, np.int64)
        numbers[np.argsort(-sizes, kind="stable")] = np.arange(1, groups + 1)
        return np.repeat(numbers, sizes)[self.firsts[: self.n]]

    def curve(self, distances: np.ndarray, runner: Runner) -> np.ndarray:
        """Return H for 1 to n groups."""
        n = self.n
        parents = np.zeros(2 * n - 1, np.int64)
        parents[self.children] = np.arange(n, 2 * n - 1)[:, None]

        def block_sums(block: tuple[int, int]) -> np.ndarray:
            sums = np.zeros(n - 1)
            condensed.merge_sums(distances, parents, self.sizes, self.firsts, *block, sums)
            return sums

        joined = np.cumsum(sum(runner.map(block_sums, spans(n, n * 2e-9), "Homogeneity curve")))
        means = joined / np.cumsum(self.sizes[self.children].prod(axis=1))
        return np.r_[1 - means[::-1] / means[-1], 1.0]


def checked_linkage(given: Any, n: int) -> np.ndarray:
    """Return a copy of the user's linkage matrix, if it is one for ``n`` rows."""
    try:
        linkage = np.array(given, dtype=float)
    except (TypeError, ValueError):
        linkage = np.empty(0)
    if linkage.ndim != 2 or linkage.shape[1] != 4:
        raise InputError(
            f"linkage must be one of {', '.join(map(repr, METHODS))}, or the matrix that "
            "scipy.cluster.hierarchy.linkage returns."
        )
    if len(linkage) != n - 1:
        raise InputError(
            f"The linkage is for {len(linkage) + 1:,} rows, and the data has {n:,} complete ones. "
            "Build it from the same rows, in the same order."
        )
    children = linkage[:, :2]
    each_once = np.array_equal(np.sort(children, axis=None), np.arange(2 * n - 2))
    in_time = (children.max(axis=1) < np.arange(n, 2 * n - 1)).all()
    if not (each_once and in_time and np.isfinite(linkage).all()):
        raise InputError("The linkage is not valid. Pass it as scipy's linkage returned it.")
    return linkage


def free_linkage(distances: np.ndarray, method: str, n: int) -> np.ndarray:
    """Return the linkage in which any two groups may merge."""
    if n <= SCIPY_ROWS or method == "single":  # its spanning tree is quick at any size
        return hierarchy.linkage(distances, method)
    between, code = distances.copy(), METHODS.index(method)
    nearest, bounds = np.full(n, n - 1), np.r_[np.full(n - 1, -1.0), np.inf]
    sizes, nodes, linkage, done = np.ones(n), np.arange(n), np.empty((n - 1, 4)), 0
    while done < n - 1:
        checkpoint()
        done = merge_nearest(
            between, code, nearest, bounds, sizes, nodes, linkage, done, 1 + _WORK // n
        )
    return linkage


def region_linkage(distances: np.ndarray, method: str, graph: Any) -> tuple[np.ndarray, int]:
    """Return the linkage in which only neighbours merge, and the map's number of separate parts.

    A link in either direction makes two units neighbours. The parts are joined at the top only so
    that the matrix is a whole tree.
    """
    n = graph.shape[0]
    upper = sparse.triu(graph + graph.T, 1, format="csr")
    upper.sort_indices()
    links = np.column_stack(upper.nonzero()).astype(np.int64)
    low, high = links.T
    costs = distances[n * low - low * (low + 1) // 2 + high - low - 1]
    between, code = distances.copy(), METHODS.index(method)
    sizes, nodes, linkage = np.ones(n), np.arange(n), np.empty((n - 1, 4))
    done, left = 0, len(links)
    while left:
        checkpoint()
        most = 1 + _WORK // (n + left)
        done, left = merge_neighbours(
            between, code, links[:left], costs, sizes, nodes, linkage, done, most
        )
    parts = np.flatnonzero(sizes)
    top, node, size = linkage[:done, 2].max(initial=0.0), nodes[parts[0]], sizes[parts[0]]
    for merge, part in enumerate(parts[1:], done):
        size += sizes[part]
        linkage[merge] = nodes[part], node, top, size
        node = n + merge
    return linkage, len(parts)
