"""Which units are hot or cold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import CountModel, Kind, Progress

if TYPE_CHECKING:
    from geoclust.methods.hot_spots import HotSpotsResult


class SpotMethods(FrameMethods):
    """The hot spot analysis."""

    @documented
    def hot_spots(
        self,
        column: Any = None,
        *,
        kind: Kind = None,
        population: Any = None,
        expected: Any = None,
        model: CountModel = None,
        adjust: Any = None,
        strata: Any = None,
        weights: Any = None,
        radius: float | None = None,
        direction: Literal["high", "low", "both"] = "both",
        cell: float | None = None,
        window: Any = None,
        name: Any = None,
        alpha: float = 0.05,
        n_jobs: int | None = None,
        progress: Progress = True,
    ) -> HotSpotsResult:
        """Find the units round which numbers, yes/no, counts or events are unusually high or low.

        This is the Gi* statistic on scores, which skewed values and small populations cannot
        mislead, and it allows for testing every unit. It makes no random draws.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("nc_sids")
        >>> counties.clust.hot_spots("deaths", population="births").verdict
        'clustered'
        """
        from geoclust.execution.runner import Runner
        from geoclust.methods.hot_spots.analysis import find_hot_spots
        from geoclust.methods.hot_spots.design import Search
        from geoclust.prepare.arguments import prepare_column
        from geoclust.prepare.events import events_column
        from geoclust.prepare.layer import gathered

        search = Search.of(weights, radius, direction, alpha)
        notes, runner = Notes(), Runner.of(0, n_jobs, None, progress)
        given = {"population": population, "expected": expected, "strata": strata, "adjust": adjust}
        given = {key: gathered(value, runner) for key, value in given.items()} | {"model": model}
        frame, column, name = (gathered(value, runner) for value in (self._frame, column, name))
        given = {"column": column, "kind": kind} | given
        events = events_column(frame, notes, runner, cell=cell, window=window, name=name, **given)
        found = events or prepare_column(frame, notes=notes, runner=runner, **given)
        features = found.units.features("name" if events else name)
        return find_hot_spots(found, search, features, notes, runner)
