"""Tests whether one split of a dendrogram is sharper than that of a single cloud of rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.catalogue.docstrings import documented
from geoclust.errors import InputError, Notes
from geoclust.inference.pvalues import simulated_tails
from geoclust.inference.settings import Settings
from geoclust.kernels.condensed import within_sums
from geoclust.methods.homogeneity.cloud import MOST_ROWS, Cloud, obstacle
from geoclust.methods.homogeneity.distances import Rows, row_totals
from geoclust.methods.homogeneity.tree import Tree
from geoclust.nulls.subsets import SubsetNull
from geoclust.results.base import SignificanceResult, result
from geoclust.results.summary import Summary, p_clause, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RIVALS = {
    "normal": "splits of one bell-shaped cloud",
    "uniform": "splits of one evenly filled box",
    "skewed": "splits of one cloud with a long tail",
    "permutation": "random splits",  # in results stored by 1.0.0
}
_FEW = 0.1  # of the parent's rows


@result
class SplitResult(SignificanceResult):
    """One split against the splits that the same method makes in data without groups.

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
    pvalue : float or None
        Against draws of one cloud with the parent group's covariance; ``None`` where no such
        draws can be made, as with given distances.
    null : str
        ``"normal"``. Rows with clearly shorter tails are also compared with an evenly filled box
        (``"uniform"``), and clearly skewed rows with a cloud as skewed (``"skewed"``). The one
        that gives the largest p-value is used.
    null_distribution : ndarray
        Each draw's ``statistic``, scaled so that the draw has the same ``parent_distance``.
    pvalue_random_split : float or None
        Against random splits into the same sizes. The real split was chosen to be good, so this
        is small even in data without groups.
    """

    statistic: float
    parent_distance: float
    groups: int
    sizes: tuple[int, int]
    pvalue_random_split: float | None = None
    _obstacle: str = ""  # why no draws can be made

    def _verdict_sentence(self) -> str:
        return f"Not tested: {self._obstacle}." if self._obstacle else super()._verdict_sentence()

    def summary(self) -> Summary:
        finding = {
            "clustered": "gives tighter groups than",
            "not significant": "is not clearly better than",
            "not tested": "was not compared with",
        }[self.verdict]
        facts = [
            ("Mean distance before the split", show(self.parent_distance)),
            ("Mean distance within the halves", show(self.statistic)),
        ]
        if len(self.null_distribution):
            facts.append(("The same by chance", show(float(self.null_distribution.mean()))))
        if self.pvalue is not None:
            facts += self._test_facts("")
        advice = []
        if self.null != "permutation" and self.pvalue is not None:
            advice.append(
                "Each draw is a cloud of rows without groups, as wide as the real ones, and is "
                "split by the same method."
            )
            if self.verdict == "clustered" and self.sizes[1] < _FEW * sum(self.sizes):
                advice.append(
                    "The smaller half is very small, so it may be the long tail of a skewed column "
                    "and not a group. Look at its rows, and try the logarithm of such a column."
                )
        if self.pvalue_random_split is not None:
            facts.append(("Against random splits", p_clause(self.pvalue_random_split)))
        if self.permutations:
            advice.append(
                "The real split was chosen to be good, so it beats random splits even in data "
                "with no groups. That comparison proves nothing."
            )
        return Summary(
            f"Split test, from {self.groups - 1:,} to {self.groups:,} groups",
            f"{self._verdict_sentence()} The split into {self.sizes[0]:,} and {self.sizes[1]:,} "
            f"rows {finding} {_RIVALS[self.null]}.",
            facts,
            advice=advice,
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the split's within-group distance against those of the draws."""
        from geoclust.plots.distribution import plot_null

        return plot_null(
            ax,
            self.statistic,
            self.null_distribution,
            self.null,
            title=f"The split into {self.groups:,} groups against {_RIVALS[self.null]}",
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


def compare_split(
    tree: Tree, rows: Rows, method: str, graph: Any, groups: int, settings: Settings
) -> SplitResult:
    """Test the split that makes ``groups`` groups out of one fewer.

    ``graph`` links the rows that may merge. It is None if any may, and False if it is unknown.
    """
    small, large = sorted(map(tree.members, tree.children[tree.n - groups]), key=len)
    n = len(small) + len(large)
    if n == 2:
        raise InputError(
            f"The split into {groups:,} groups parts two single rows, which can be done in one "
            "way only. Test a split into fewer groups."
        )
    runner, notes, members = settings.runner, Notes(), np.r_[small, large]
    (pairs,) = runner.map(rows.distances.among, [members], "Measuring distances")
    observed = np.arange(len(small), dtype=np.int32)
    task = _Splits(pairs, row_totals(pairs, n, pairs.max()), SubsetNull.like(observed, n))
    statistic, parent = float(task.statistics(observed[None])[0]), float(pairs.mean())
    blind = settings.simulate(task, cost=1e-7 + len(small) ** 2 * 1e-9, label="Random splits")
    tails = simulated_tails(statistic, blind, high_is_clustered=False)

    draws, null, problem = np.empty(0), "normal", obstacle(rows, method, graph, parent)
    if settings.permutations and not problem:
        cloud = Cloud.like(rows, members, method, graph, runner.branch(1).rng())
        shares, null = _hardest_null(cloud, statistic / parent, settings)
        draws = parent * shares
        if n > MOST_ROWS:
            notes.add(
                f"To save time, each draw has {MOST_ROWS:,} rows in place of the group's {n:,}."
            )
    return SplitResult(
        statistic=statistic,
        parent_distance=parent,
        groups=groups,
        sizes=(len(large), len(small)),
        pvalue_random_split=float(tails.clustered) if len(blind) else None,
        null=null,
        _obstacle=problem,
        **settings.decide(statistic, draws, notes, high_is_clustered=False),
    )


def _hardest_null(cloud: Cloud, share: float, settings: Settings) -> tuple[np.ndarray, str]:
    """Return the draws that give the largest p-value, and the name of their law."""
    nulls = []
    for stream, rival in enumerate(cloud.rivals(), 1):
        own = replace(settings, runner=settings.runner.branch(stream))
        draws = own.simulate(rival, cost=rival.cost, label="Splitting clouds", in_python=True)
        nulls.append((draws, rival.law))
    return max(nulls, key=lambda null: np.count_nonzero(null[0] <= share))
