"""The arguments that every test shares, and the decision they lead to."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes, counted, warn
from geoclust.execution.runner import DrawTask, Runner
from geoclust.inference.pvalues import Tails, simulated_tails, verdict


@dataclass(frozen=True)
class Settings:
    """A test's checked ``alternative``, ``permutations`` and ``alpha``, and its runner."""

    alternative: str
    permutations: int
    alpha: float
    runner: Runner
    later: float | None = None  # in a call of several tests, the seconds of those after this one
    _announced: list[float] = field(default_factory=list, compare=False)  # shared by its copies

    @classmethod
    def of(
        cls,
        alternative: str,
        permutations: int,
        alpha: float,
        seed: options.Seed,
        n_jobs: int | None,
        executor: Any,
        progress: options.Progress,
    ) -> Settings:
        """Check the user's arguments, given in the order that every signature lists them."""
        return cls(
            options.check(shared.ALTERNATIVE, alternative),
            options.check(shared.PERMUTATIONS, permutations),
            options.check(shared.ALPHA, alpha),
            Runner.of(seed, n_jobs, executor, progress),
        )

    def announce(self, seconds: float, remedy: str) -> None:
        """Warn, once in a call, of work that will take over a minute.

        ``seconds`` are those of one core, and ``remedy`` is the subject of "will shorten it".
        """
        if self.later is not None:  # the whole call may lack this test's own options
            seconds, remedy = seconds + self.later, f"Fewer {option('permutations')}"
        minutes = seconds / self.runner.threads / 60
        if minutes > 1 and not self._announced:
            self._announced.append(minutes)
            time = (
                counted(round(minutes), "minute") if minutes < 100 else f"{minutes / 60:,.0f} hours"
            )
            where = "" if self.runner.executor is None else " on this machine alone"
            warn(f"This will take roughly {time}{where}. {remedy} will shorten it.")

    def simulate(
        self,
        task: DrawTask,
        *,
        cost: float,
        label: str,
        multiple: int = 1,
        in_python: bool = False,
        announced: bool = False,
    ) -> np.ndarray:
        """Return the null distribution, which is empty without permutations.

        ``in_python`` says that the loop over draws is not compiled. If they are also short, threads
        would mostly wait for the GIL, and two would take twice as long as one. ``announced`` says
        that the caller has given `announce` a better estimate than ``cost``.
        """
        if not self.permutations:
            return np.empty(0)
        runner = replace(self.runner, threads=1) if in_python and cost < 2e-4 else self.runner
        if not announced:
            self.announce(cost * self.permutations, f"Fewer {option('permutations')}")
        return runner.draws(task, self.permutations, cost=cost, label=label, multiple=multiple)

    def decide(
        self,
        observed: float,
        draws: np.ndarray,
        notes: Notes,
        *,
        high_is_clustered: bool,
        asymptotic: Tails | None = None,
    ) -> dict[str, Any]:
        """Test one value; return every field of a `SignificanceResult` but ``null``."""
        tails = asymptotic
        if len(draws):
            tails = simulated_tails(observed, draws, high_is_clustered=high_is_clustered)
            self.check_reach(notes, doubled=self.alternative == "two-sided")
        if tails is None:
            return self.fields(None, "", draws, notes)
        closed = None if asymptotic is None else float(asymptotic.pvalue(self.alternative))
        pvalue = float(tails.pvalue(self.alternative))
        side, doubled = tails.side(self.alternative), self.alternative == "two-sided"
        return self.fields(pvalue, side, draws, notes, closed, doubled=doubled)

    def check_reach(self, notes: Notes, *, doubled: bool) -> None:
        """Say so when the draws are too few for any p-value to reach ``alpha``."""
        if problem := out_of_reach(self.permutations, self.alpha, doubled=doubled):
            notes.add(problem)

    def check_margin(self, pvalues: Any, notes: Notes, *, doubled: bool, spread: float = 1) -> None:
        """Say so when another seed could turn the verdict of one of these simulated p-values.

        ``spread`` is how many times as much the p-value moves with the seed as a share of draws.
        """
        if not self.permutations or out_of_reach(self.permutations, self.alpha, doubled=doubled):
            return
        tails, pvalues = 2 if doubled else 1, np.asarray(pvalues, float)
        share = self.alpha / tails
        error = spread * tails * math.sqrt(share * (1 - share) / self.permutations)
        beyond_all = pvalues <= tails / (self.permutations + 1) * (1 + 1e-9)
        if close := np.count_nonzero((np.abs(pvalues - self.alpha) <= 2 * error) & ~beyond_all):
            which = (
                "The p-value is"
                if pvalues.size == 1
                else f"{counted(int(close), 'p-value is', 'p-values are')}"
            )
            notes.add(
                f"{which} so close to {self.alpha:g} that another seed could change the verdict. "
                f"More permutations, such as {10 * self.permutations + 9:,}, make it steadier."
            )

    def fields(
        self,
        pvalue: float | None,
        side: str,
        draws: np.ndarray,
        notes: Notes,
        pvalue_asymptotic: float | None = None,
        *,
        doubled: bool = False,
        spread: float = 1,
    ) -> dict[str, Any]:
        """Return every field of a `SignificanceResult` but ``null``, for a ready p-value."""
        if pvalue is not None and len(draws):
            self.check_margin(pvalue, notes, doubled=doubled, spread=spread)
        return {
            "pvalue": pvalue,
            "pvalue_asymptotic": pvalue_asymptotic,
            "verdict": verdict(pvalue, side, self.alpha),
            "null_distribution": draws,
            "alternative": self.alternative,
            "permutations": self.permutations,
            "alpha": self.alpha,
            "seed": self.runner.seed,
            "notes": tuple(notes),
        }


def out_of_reach(permutations: int, alpha: float, *, doubled: bool) -> str:
    """Return the caveat of a test whose draws are too few to reach ``alpha``, or nothing."""
    tails = 2 if doubled else 1
    if not permutations or tails / (permutations + 1) <= alpha:
        return ""
    return (
        f"Too few draws: with {counted(permutations, 'permutation')} no p-value can reach "
        f"alpha = {alpha:g}. Use at least {math.ceil(tails / alpha) - 1:,}."
    )
