"""Whether a column of any kind is clustered."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import Alternative, CountModel, Kind, Progress, Seed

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
        weights: Any = None,
        adjust: Any = None,
        model: CountModel = None,
        cell: float | None = None,
        window: Any = None,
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
        all those scales. It does not depend on the size of the units. A layer of points with no
        column to test is a layer of events, and is first counted into hexagons.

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
        from geoclust.prepare.events import events_column
        from geoclust.prepare.layer import TableLayer, gathered
        from geoclust.prepare.weights import has_geometry

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        frame: Any = self._frame
        notes, runner = Notes(), settings.runner
        given = {"column": column, "population": population, "expected": expected, "risk": risk}
        given |= {"strata": strata, "adjust": adjust, "universe": universe}
        asked: dict[str, Any] = {"kind": kind, "model": model}
        events = events_column(frame, notes, runner, cell=cell, window=window, **given, **asked)
        if not events and weights is not None:  # which need the polygons, or no geometry at all
            frame, given = (
                gathered(frame, runner),
                {k: gathered(v, runner) for k, v in given.items()},
            )
            if not isinstance(weights, str | Integral) and not has_geometry(frame):
                frame = TableLayer(frame, None, notes, runner)
        found = events or prepare_column(frame, notes=notes, runner=runner, **asked, **given)
        return NeighborTest.of(found, k, settings, notes, weights=weights).run(settings, notes)
