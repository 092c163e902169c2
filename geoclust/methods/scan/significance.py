"""Which clusters are listed, and which of them hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from geoclust.inference.pvalues import simulated_tails
from geoclust.methods.scan.models import ScanModel
from geoclust.methods.scan.windows import Candidate
from geoclust.nulls.extra_variance import CountLaw


def pvalues_of(llr: Any, draws: np.ndarray) -> Any:
    """Rank one or many log likelihood ratios among the draws' maxima, if there are any."""
    if not len(draws):
        return np.full(np.shape(llr), np.nan)
    return simulated_tails(llr, draws, high_is_clustered=True).clustered


@dataclass(frozen=True)
class ListedClusters:
    """One model's significant windows, or else its best, and the draws that they were held to."""

    model: ScanModel
    windows: list[Candidate]
    pvalues: np.ndarray
    draws: np.ndarray
    runner_up: float = 1.0  # the p-value of the first window that is not listed

    @classmethod
    def of(
        cls, model: ScanModel, candidates: Iterable[Candidate], draws: np.ndarray, alpha: float
    ) -> ListedClusters:
        windows: list[Candidate] = []
        pvalues: list[float] = []
        for window in candidates:
            pvalue = float(pvalues_of(window.llr, draws))
            if windows and pvalue > alpha:
                return cls(model, windows, np.array(pvalues), draws, pvalue)
            windows.append(window)
            pvalues.append(pvalue)
            if not pvalue <= alpha:
                break
        return cls(model, windows, np.array(pvalues), draws)

    @property
    def pvalue(self) -> float:
        return float(self.pvalues[0]) if self.windows else 1.0

    @property
    def sides(self) -> np.ndarray:
        return np.array([self.model.side(window.members) for window in self.windows], int)

    def cores(self, search: Callable[[ScanModel], Iterable[Candidate]]) -> ListedClusters:
        """Shrink each window that opposes the best to what stands out once its side is taken out.

        Beside a hot spot the whole rest looks low, so a true cold patch is listed only inside a
        far larger window, in which it is too diluted to hold.
        """
        sides, windows, rest = self.sides, list(self.windows), np.ones(len(self.model.trials), bool)
        for at in np.flatnonzero(sides == sides[0]):
            rest[windows[at].members] = False
        other = replace(self.model.levelled(rest), direction="low" if sides[0] > 0 else "high")
        found = list(islice(search(other), len(windows)))
        for at in np.flatnonzero(sides != sides[0]):
            for core in found:
                inside = np.intersect1d(core.members, windows[at].members)
                if 2 * len(inside) > len(core.members) and self.model.side(inside) == sides[at]:
                    windows[at] = core._replace(members=inside)
                    break
        return replace(self, windows=windows)

    def stepwise_pvalues(self, by: ListedClusters, alpha: float) -> np.ndarray:
        """Test each window with the model and draws of ``by``, once better ones are taken out.

        The strongest window leaves the map if it is significant, and the others are measured
        again (Zhang, Assunção and Kulldorff 2010). The draws of the whole map serve throughout:
        they search more windows than are left, so they err on the cautious side.
        """
        labels, sides = np.zeros(len(self.model.trials), np.int64), self.sides
        for number, window in enumerate(self.windows, 1):
            labels[window.members] = number
        pvalues, left = np.ones(len(sides)), np.ones(len(sides), bool)
        while left.any():
            llr = sides * by.model.signed_llr(labels, np.r_[True, left][labels])[1:]
            pvalues[left] = pvalues_of(llr[left], by.draws)
            best = np.where(left, llr, -np.inf).argmax()
            if not pvalues[best] <= alpha:
                break
            left[best] = False
        return np.maximum(pvalues, np.maximum(self.pvalues, by.pvalue))

    def discounted_pvalues(self, law: CountLaw) -> np.ndarray:
        """Test each ratio over its window's excess of variance, at a fifth of the level.

        Scores are capped, so they cannot confirm a strong cluster of a few units. This does, where
        the extra variation is in doubt: one map in ten with none seems to have some.
        """
        plain, actual = law.sizes, law.sizes / law.weights
        llr = [w.llr * plain[w.members].sum() / actual[w.members].sum() for w in self.windows]
        return np.asarray(5 * pvalues_of(np.array(llr), self.draws))


class JudgedClusters(NamedTuple):
    """The clusters that are reported, their verdicts, and any scan of scores that checked them."""

    listed: ListedClusters
    pvalues_adjusted: np.ndarray
    verdicts: list[str]
    variance: float | None  # of the units' risks, if it was looked for
    check: ListedClusters | None
    # The clusters that hold only by a core, each as its number and that core.
    cores: tuple[tuple[int, Candidate], ...] = ()

    @classmethod
    def of(
        cls,
        listed: ListedClusters,
        alpha: float,
        variance: float | None = None,
        check: ListedClusters | None = None,
    ) -> JudgedClusters:
        plain = (
            listed.pvalues if len(listed.windows) < 2 else listed.stepwise_pvalues(listed, alpha)
        )
        adjusted = plain
        if check is not None:
            adjusted = listed.stepwise_pvalues(check, alpha)
            if (law := getattr(check.model, "doubtful", None)) is not None:
                adjusted = np.minimum(adjusted, listed.discounted_pvalues(law))
            adjusted = np.maximum(plain, adjusted)
        cases = [np.isnan(plain), adjusted <= alpha, plain <= alpha]
        verdicts = np.select(cases, ["not tested", "clustered", "uneven"], "not significant")
        return cls(listed, adjusted, verdicts.tolist(), variance, check)

    def with_cores(self, cores: ListedClusters, alpha: float) -> JudgedClusters:
        """Let a cluster hold too if its core does."""
        second = self.of(cores, alpha, self.variance, self.check).pvalues_adjusted
        gained = (second <= alpha) & (self.pvalues_adjusted > alpha)
        return self._replace(
            pvalues_adjusted=np.where(gained, second, self.pvalues_adjusted),
            verdicts=np.where(gained, "clustered", self.verdicts).tolist(),
            cores=tuple((int(at) + 1, cores.windows[at]) for at in np.flatnonzero(gained)),
        )

    @property
    def verdict(self) -> str:
        """The map is clustered if a listed cluster is."""
        if "clustered" in self.verdicts:
            return "clustered"
        return self.verdicts[0] if self.verdicts else "not significant"
