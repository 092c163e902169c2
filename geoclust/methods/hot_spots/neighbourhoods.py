"""Each unit's neighbourhood: itself, and the units near it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.boxes import build_tree
from geoclust.kernels.neighbourhoods import find_runs, join_areas, sum_runs, tally_classes
from geoclust.kernels.ranked import LEAF

MEMBERS = 12  # of the usual neighbourhood


@dataclass(frozen=True)
class Neighbourhoods:
    """The neighbourhoods of units in Hilbert order, in the form of `kernels.neighbourhoods`.

    Coincident units share one. Every method takes and returns values for units, but for `tally`.
    """

    firsts: np.ndarray
    starts: np.ndarray
    runs: np.ndarray

    @classmethod
    def around(
        cls, coords: np.ndarray, noise: float, runner: Runner, size: int = 0, radius: float = 0.0
    ) -> Neighbourhoods:
        """Take the ``size`` nearest units and any as near as the last, or all within ``radius``."""
        moved = (np.abs(np.diff(coords[:, 0])) + np.abs(np.diff(coords[:, 1]))) > noise / 4
        firsts = np.flatnonzero(np.r_[True, moved, True])
        x, y = (coords[firsts[:-1], axis] for axis in (0, 1))
        tree, lengths = build_tree(x, y, LEAF), np.zeros(len(x), np.int64)

        def search(span: tuple[int, int]) -> list[np.ndarray]:
            (first, last), parts = span, []
            room = np.empty(((1 << 17) + len(x), 2), np.int32)
            work = np.empty((3, len(coords) + 1)), np.empty(len(x) + 1, np.int64)
            while first < last:
                checkpoint()
                first, used = find_runs(
                    x, y, firsts, tree, size, radius, noise, first, last, room, lengths, *work
                )
                parts.append(room[:used].copy())
            return parts

        blocks = runner.map(search, spans(len(x), 3e-7 + 2e-8 * size), "Finding neighbours")
        runs = np.concatenate([part for block in blocks for part in block])
        return cls(firsts, np.r_[0, lengths.cumsum()], runs)

    @classmethod
    def of_links(cls, links: sparse.csr_array) -> Neighbourhoods:
        """Take each unit and those that its row links it to."""
        n = links.shape[0]
        members = sparse.csr_array(links.astype(bool) + sparse.identity(n, bool, "csr"))
        members.sort_indices()
        runs = np.add.outer(members.indices, [0, 1]).astype(np.int32)
        return cls(np.arange(n + 1), members.indptr.astype(np.int64), runs)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The number of members."""
        return self.sums(np.ones(self.firsts[-1])).astype(np.int64)

    def of_places(self, values: np.ndarray) -> np.ndarray:
        """Give each unit the value of its place."""
        return values if len(values) == self.firsts[-1] else values.repeat(np.diff(self.firsts))

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Sum the values over each neighbourhood."""
        checkpoint()
        sums, values = np.empty(len(self.starts) - 1), np.array(values, float)
        if len(sums) < len(values):
            values = np.add.reduceat(values, self.firsts[:-1])
        sum_runs(self.starts, self.runs, values, sums)
        return self.of_places(sums)

    def means(self, values: np.ndarray) -> np.ndarray:
        """Average the values over each neighbourhood."""
        return self.sums(values) / self.sizes

    def means_of_others(self, values: np.ndarray) -> np.ndarray:
        """Average the values over each neighbourhood but its own unit. One alone gets 0."""
        return (self.sums(values) - values) / np.maximum(self.sizes - 1, 1)

    def tally(self, classes: np.ndarray, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the keys and the ends of `tally_classes`, which are for places."""
        checkpoint()
        most = np.minimum(self.sizes[self.firsts[:-1]], len(origins)).sum()
        keys, ends = np.empty(most + 1, np.int32), np.zeros(len(self.starts), np.int64)
        tally = np.zeros(len(origins), np.int64)
        tally_classes(self.starts, self.runs, self.firsts, classes, origins, tally, keys, ends)
        return keys[: ends[-1]], ends

    def areas(self, sides: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Number the connected areas of spots, from that whose scores stand out most.

        ``sides`` are 1, −1, or 0 for a unit that is no spot and gets the number 0.
        """
        spots, parents = np.flatnonzero(sides), np.arange(len(self.starts) - 1)
        join_areas(self.starts, self.runs, sides[self.firsts[:-1]], parents)
        own = np.unique(self.of_places(parents)[spots], return_inverse=True)[1]
        strengths = np.bincount(own, (sides * scores)[spots]) / np.sqrt(np.bincount(own))
        labels = np.zeros(len(sides), np.int64)
        labels[spots] = np.argsort(np.argsort(-strengths.round(9), kind="stable"))[own] + 1
        return labels

    def with_stacks(self, sizes: np.ndarray) -> Neighbourhoods:
        """Put so many coincident units in the place of each one."""
        return replace(self, firsts=np.r_[0, sizes.cumsum()][self.firsts])
