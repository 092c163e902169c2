"""Tests on categories and their neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust import options
from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes

if TYPE_CHECKING:
    from geoclust.methods.local_runs.result import LocalRunsResult
    from geoclust.methods.runs.result import RunsResult


class CategoryMethods(FrameMethods):
    """Tests on categories and their neighbours."""

    @documented
    def runs_test(
        self,
        weights: Any = "queen",
        column: Any = None,
        *,
        compat: Literal["spqdep"] | None = None,
        snap: float = 1.5e-8,
        alternative: options.Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> RunsResult:
        """Test whether neighbours tend to have the same category.

        Lists each unit's category and then its neighbours', nearest first, and counts the runs
        of equal categories. Fewer runs than on shuffled maps mean clustering.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> counties.clust.runs_test("queen", "high_unemployment", seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.runs.analysis import runs_of
        from geoclust.prepare.sequences import prepare_sequences

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        sequences = prepare_sequences(
            self._frame, weights, column, notes, settings.runner, compat=compat, snap=snap
        )
        return runs_of(sequences, settings, notes)

    @documented
    def local_runs_test(
        self,
        weights: Any = "queen",
        column: Any = None,
        *,
        compat: Literal["spqdep"] | None = None,
        snap: float = 1.5e-8,
        alternative: options.Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> LocalRunsResult:
        """Find where neighbours tend to have the same category.

        Compares each unit's runs with shuffles in which it keeps its own category. The verdicts
        are corrected for testing every unit: ``alpha`` is the false discovery rate.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> local = counties.clust.local_runs_test("queen", "state", seed=1)
        >>> counties["verdict"] = local.verdict
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.local_runs.analysis import local_runs_of
        from geoclust.prepare.sequences import prepare_sequences

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        frame, notes = self._frame, Notes()
        sequences = prepare_sequences(
            frame, weights, column, notes, settings.runner, compat=compat, snap=snap
        )
        geometry = None if sequences.shapes is None else frame.geometry.copy()
        return local_runs_of(sequences, frame.index, geometry, settings, notes)
