"""The arguments that every test shares, and the decision they lead to."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue import shared
from geoclust.errors import Notes, counted
from geoclust.execution.runner import DrawTask, Runner
from geoclust.inference.pvalues import Tails, simulated_tails, verdict


@dataclass(frozen=True)
class Settings:
    """A test's checked ``alternative``, ``permutations`` and ``alpha``, and its runner."""

    alternative: str
    permutations: int
    alpha: float
    runner: Runner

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

    def simulate(
        self, task: DrawTask, *, cost: float, label: str, multiple: int = 1, in_python: bool = False
    ) -> np.ndarray:
        """Return the null distribution, which is empty without permutations.

        ``in_python`` says that the loop over draws is not compiled. If they are also short, threads
        would mostly wait for the GIL, and two would take twice as long as one.
        """
        if not self.permutations:
            return np.empty(0)
        runner = replace(self.runner, threads=1) if in_python and cost < 2e-4 else self.runner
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
        return self.fields(pvalue, tails.side(self.alternative), draws, notes, closed)

    def check_reach(self, notes: Notes, *, doubled: bool) -> None:
        """Say so when the draws are too few for any p-value to reach ``alpha``."""
        if problem := out_of_reach(self.permutations, self.alpha, doubled=doubled):
            notes.add(problem)

    def fields(
        self,
        pvalue: float | None,
        side: str,
        draws: np.ndarray,
        notes: Notes,
        pvalue_asymptotic: float | None = None,
    ) -> dict[str, Any]:
        """Return every field of a `SignificanceResult` but ``null``, for a ready p-value."""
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
