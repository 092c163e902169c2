"""Many neighbour tests in one table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.options import Alternative, CountModel, Kind, Progress, Seed

if TYPE_CHECKING:
    from geoclust.study.screen import ScreenResult


class ScreenMethods(FrameMethods):
    """The screen."""

    @documented
    def screen(
        self,
        columns: Any = None,
        *,
        by: Any = None,
        population: Any = None,
        expected: Any = None,
        adjust: Any = None,
        kind: Kind = None,
        model: CountModel = None,
        strata: Any = None,
        k: Any = None,
        weights: Any = None,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> ScreenResult:
        """Find which columns are clustered, in which groups, and how strongly.

        This runs `neighbor_test` on each column in each group, and corrects the verdicts for the
        number of tests. A row equals that single call with the same seed. A test that cannot be
        made gets an ``error`` in the table, and does not stop the others.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> found = counties.clust.screen(["unemployment_rate"], by="state", seed=1)
        >>> found.to_frame()["verdict"].iloc[0]
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.prepare.layer import gathered
        from geoclust.study.screen.analysis import screen

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        roles = {"population": population, "expected": expected, "strata": strata}
        roles = {role: gathered(one, settings.runner) for role, one in roles.items()}
        frame, by, adjust = (gathered(one, settings.runner) for one in (self._frame, by, adjust))
        choices = {"kind": kind, "model": model, "k": k, "weights": weights}
        return screen(frame, columns, by, adjust, roles, choices, settings)
