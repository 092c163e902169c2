"""Compares one split of a dendrogram with random splits of the same group."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geoclust.catalogue.docstrings import documented
from geoclust.errors import InputError, Notes
from geoclust.inference.settings import Settings
from geoclust.kernels.condensed import within_sums
from geoclust.methods.homogeneity.distances import Distances, row_totals
from geoclust.methods.homogeneity.tree import Tree
from geoclust.nulls.subsets import SubsetNull
from geoclust.results.base import SignificanceResult, result
from geoclust.results.summary import Summary, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class SplitResult(SignificanceResult):
    """One split against random splits of its parent into the same sizes.

    Attributes
    ----------
    statistic : float
        The mean distance within the two halves, pooled.
    parent_distance : float
        The mean distance within the group that was split, which is also that of a random split.
    groups : int
        The number of groups after the split.
    sizes : tuple of int
        The sizes of the two halves.
    """

    statistic: float
    parent_distance: float
    groups: int
    sizes: tuple[int, int]

    def _summary(self) -> Summary:
        finding = {
            "clustered": "gives tighter groups than",
            "not significant": "is not clearly better than",
            "not tested": "was not compared with",
        }[self.verdict]
        facts = [
            ("Mean distance before the split", show(self.parent_distance)),
            ("Mean distance within the halves", show(self.statistic)),
        ]
        return Summary(
            f"Split test, from {self.groups - 1:,} to {self.groups:,} groups",
            f"{self._verdict_sentence()} The split into {self.sizes[0]:,} and {self.sizes[1]:,} "
            f"rows {finding} random splits of the same sizes.",
            facts + self._test_facts(""),
            advice=[
                "The real split was chosen to be good, so it beats random ones even in data with "
                "no groups. This describes the split; it does not prove that the groups are real."
            ],
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the split's within-group distance against those of random splits."""
        from geoclust.plots.distribution import plot_null

        return plot_null(
            ax,
            self.statistic,
            self.null_distribution,
            self.null,
            title=f"The split into {self.groups:,} groups against random splits",
            xlabel="Mean distance within the two halves",
        )


@dataclass(frozen=True)
class _Splits:
    pairs: np.ndarray
    totals: np.ndarray  # of each row's distances
    halves: SubsetNull  # draws the smaller half

    def statistics(self, halves: np.ndarray) -> np.ndarray:
        n, small = len(self.totals), halves.shape[1]
        inside = np.empty(len(halves))
        within_sums(self.pairs, n, halves, inside)
        across = self.totals[halves].sum(axis=1) - 2 * inside
        within = np.maximum(self.totals.sum() / 2 - across, 0.0)
        return within / (n * (n - 1) // 2 - small * (n - small))

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        return self.statistics(self.halves.draw(rng, draws))


def compare_split(tree: Tree, distances: Distances, groups: int, settings: Settings) -> SplitResult:
    """Test the split that makes ``groups`` groups out of one fewer."""
    small, large = sorted(map(tree.members, tree.children[tree.n - groups]), key=len)
    n = len(small) + len(large)
    if n == 2:
        raise InputError(
            f"The split into {groups:,} groups parts two single rows, which can be done in one "
            "way only. Test a split into fewer groups."
        )
    (pairs,) = settings.runner.map(distances.among, [np.r_[small, large]], "Measuring distances")
    observed = np.arange(len(small), dtype=np.int32)
    task = _Splits(pairs, row_totals(pairs, n, pairs.max()), SubsetNull.like(observed, n))
    statistic = float(task.statistics(observed[None])[0])
    draws = settings.simulate(task, cost=1e-7 + len(small) ** 2 * 1e-9, label="Random splits")
    return SplitResult(
        statistic=statistic,
        parent_distance=float(pairs.mean()),
        groups=groups,
        sizes=(len(large), len(small)),
        null="permutation",
        **settings.decide(statistic, draws, Notes(), high_is_clustered=False),
    )
