"""Whether a column of any kind is clustered."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import Alternative, Kind, Progress, Seed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.methods.neighbor_test import NeighborResult


class NeighborMethods(FrameMethods):
    """The neighbour test."""

    @documented
    def neighbor_test(
        self,
        column: Any = None,
        *,
        kind: Kind = None,
        population: Any = None,
        expected: Any = None,
        k: Any = None,
        universe: GeoDataFrame | None = None,
        risk: Any = None,
        strata: Any = None,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> NeighborResult:
        """Test whether a column is clustered: yes/no, categories, numbers or counts.

        This compares each unit with its 1, 2, 4, … nearest neighbours, and gives one p-value for
        all those scales. It does not depend on the size of the units.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("nc_sids")
        >>> counties.clust.neighbor_test("deaths", population="births", seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.neighbor_test.analysis import NeighborTest
        from geoclust.prepare.arguments import prepare_column

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        columns = {"population": population, "expected": expected, "risk": risk, "strata": strata}
        found = prepare_column(
            self._frame, column, notes, settings.runner, kind=kind, universe=universe, **columns
        )
        return NeighborTest.of(found, k, settings, notes).run(settings, notes)
