"""The result of the global spatial runs test."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import analysis
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.methods.runs.join_counts import JoinCountsResult, join_counts_of
from geoclust.nulls.labels import code_pool
from geoclust.prepare.sequences import Sequences
from geoclust.results.base import SignificanceResult, result
from geoclust.results.methods import Methods
from geoclust.results.plain import plain
from geoclust.results.summary import Summary, TextTable, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANINGS = {
    "clustered": "Among neighbours, {} changes less often than chance explains",
    "dispersed": "Among neighbours, {} changes more often than chance explains",
    "not significant": "Chance could explain how often {} changes among neighbours",
}
_ONE_SIDED = {  # such a test cannot say that chance explains the map
    "clustered": "Among neighbours, {} does not change clearly less often than by chance",
    "dispersed": "Among neighbours, {} does not change clearly more often than by chance",
}


@result
class RunsResult(SignificanceResult):
    """The result of the global spatial runs test.

    Attributes
    ----------
    statistic : int
        The total number of runs. Few runs mean clustering.
    expected, variance : float
        Its exact mean and variance on shuffled maps; spqdep's under ``compat="spqdep"``.
    zscore : float
        Negative where categories cluster.
    runs : Series
        The runs of each unit that was tested, by its index label; 0 for an island.
    run_counts : Series
        The number of units with 1 run, 2 runs, and so on.
    categories : tuple
        The categories that occur.
    n_units : int
        The number of units tested, islands included.
    column, compat : str or None
        The column tested, and ``compat`` as given.
    """

    statistic: int
    expected: float
    variance: float
    zscore: float
    runs: pd.Series
    run_counts: pd.Series
    categories: tuple[Any, ...]
    n_units: int
    column: str | None
    compat: str | None
    _sequences: Sequences
    _runner: Runner | None = None
    _input_notes: tuple[str, ...] | None = None  # the notes that hold for join counts too

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_runner": None}  # an executor or a callback cannot be stored

    @cached_property
    def neighbors(self) -> pd.Series:
        """For each unit, the list of its neighbours' index labels, in order."""
        found = self._sequences.neighbours
        labels = found.index.to_numpy(object)[found.indices].tolist()
        lists = [labels[start:stop] for start, stop in pairwise(found.indptr.tolist())]
        return pd.Series(lists, index=found.index, dtype=object, name="neighbors")

    def to_dict(self) -> dict[str, Any]:
        """Return every field in a form that is valid JSON.

        Returns
        -------
        dict
            A Series becomes its ``"index"`` and ``"data"``.
        """
        return {**super().to_dict(), "neighbors": plain(self.neighbors)}

    def join_counts(self) -> JoinCountsResult:
        """Get a second opinion on two categories: esda's join counts on the same neighbours.

        Join counts ignore the order of the neighbours. The test keeps this result's
        ``alternative``, ``permutations``, ``alpha`` and ``seed``, and runs where it ran.

        Returns
        -------
        JoinCountsResult
            With the joins ``bb``, ``ww`` and ``bw``, ``pvalue`` and ``verdict``.
        """
        runner = self._runner.again() if self._runner else Runner.of(self.seed)
        settings = Settings(self.alternative, self.permutations, self.alpha, runner)
        notes = self.notes if self._input_notes is None else self._input_notes
        return join_counts_of(self._sequences, settings, Notes(notes))

    @documented
    def plot(
        self, ax: Axes | None = None, *, kind: Literal["runs", "map", "null"] = "runs"
    ) -> Axes:
        """Draw the result.

        Parameters
        ----------
        kind : {"runs", "map", "null"}, default "runs"
            The units by number of runs against the band of shuffled maps, the map of the
            categories, or the total against its null distribution.
        """
        from geoclust.methods.runs import plot as runs
        from geoclust.plots import distribution

        options.choice("kind", kind, ("runs", "map", "null"))
        sequences = self._sequences
        title = f"Spatial runs test of {sequences.subject()}. {self._verdict_sentence()}"
        if kind == "runs":
            return runs.plot_run_counts(ax, self.run_counts, self._shuffled_counts(), title)
        if kind == "null":
            return distribution.plot_null(
                ax,
                self.statistic,
                self.null_distribution,
                self.null,
                title=title,
                xlabel="Total runs (fewer is more clustered)",
            )
        if sequences.shapes is None:
            raise InputError("A map needs geometry. Run the test with gdf.clust.runs_test().")
        labels = sequences.labels
        return runs.plot_categories(
            ax, sequences.shapes, labels.codes, labels.names, labels.listed, title
        )

    def _shuffled_counts(self) -> np.ndarray:
        """Return ``run_counts`` of shuffled maps; fewer of a large one, whose band is narrow."""
        sequences, rng = self._sequences, Runner.of(self.seed).rng()
        pool, found = code_pool(sequences.counts), sequences.neighbours
        draws = int(np.clip(2e7 // len(found.indices), 39, 999))
        maps = (rng.permutation(pool)[found.rank] for _ in range(draws))
        return np.array([sequences.run_counts(sequences.runs(codes)) for codes in maps])

    def summary(self) -> Summary:
        sequences = self._sequences
        meaning = _MEANINGS[self.verdict]
        if self.verdict == "not significant":
            meaning = _ONE_SIDED.get(self.alternative, meaning)
        answer = (
            f"{meaning.format(sequences.subject())}: "
            f"the map has {self.statistic:,} runs, where shuffled maps have about "
            f"{show(self.expected)}."
        )
        facts = [
            *sequences.facts(),
            ("Total runs", f"{self.statistic:,}"),
            ("Expected", f"{show(self.expected)} (variance {show(self.variance)})"),
            ("z-score", show(self.zscore)),
            *self._test_facts("normal"),
        ]
        present = self.run_counts[self.run_counts > 0]
        shown = self.run_counts.loc[present.index[0] : present.index[-1]]
        table = TextTable(
            ["Runs", *map(str, shown.index)],
            [["Units", *(f"{count:,}" for count in shown)]],
            "l" + "r" * len(shown),
        )
        advice = [
            "A run is a stretch of one category in the list of a unit and its neighbours, "
            f"nearest first. Few runs mean clustering; {analysis('local_runs_test')} shows where."
        ]
        tables, headline = [table] * (len(shown) <= 14), self._verdict_sentence()
        subject = sequences.subject()
        return Summary("Spatial runs test", answer, facts, tables, advice, headline, subject)

    def methods(self) -> Methods:
        null = "its exact mean and variance under shuffling, by the normal approximation"
        if self.permutations:
            null = f"{self.permutations:,} maps with the same categories shuffled among the units"
        return Methods(
            f"The {len(self.categories):,} categories of {self._sequences.subject()} in "
            f"{self.n_units:,} units were tested with the spatial runs test (Ruiz, López and Páez "
            "2021). It lists each unit's category and then its neighbours', nearest first, and "
            f"counts the runs of equal categories. The total was compared with {null}. "
            f"{self._test_settings()}"
        )
