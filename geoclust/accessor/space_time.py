"""Where and when the clusters are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import Progress, Seed

if TYPE_CHECKING:
    from geoclust.methods.space_time import SpaceTimeScanResult


class SpaceTimeMethods(FrameMethods):
    """The space-time scan statistic."""

    @documented
    def space_time_scan(
        self,
        column: Any = None,
        *,
        time: Any = None,
        period: Literal["day", "week", "month", "quarter", "year"] | None = None,
        population: Any = None,
        expected: Any = None,
        adjust: Any = None,
        baseline: Literal["place_and_period", "period", "constant"] = "place_and_period",
        prospective: bool = False,
        max_share: float = 0.1,
        max_radius: float | None = None,
        max_units: int | None = None,
        max_periods: int | None = None,
        weekday: bool = False,
        direction: Literal["high", "low", "both"] = "high",
        overdispersion: bool | Literal["check"] = "check",
        name: Any = None,
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> SpaceTimeScanResult:
        """Find where and when cases cluster, or whether a cluster is going on now.

        The scan tries every circle of nearby units over every run of periods. It takes dated
        events, a table with a row for each unit and period, or one with a column for each date.
        Rows with the same geometry are one unit. The p-values allow for the whole search.

        Examples
        --------
        >>> import geoclust
        >>> cases = geoclust.datasets.load("burkitt")
        >>> found = cases.clust.space_time_scan(time="date", period="year", seed=1)
        >>> found.n_observed, found.n_periods
        (188, 15)
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.scan.options import ScanOptions
        from geoclust.methods.space_time.analysis import SpaceTimeOptions, scan_panel
        from geoclust.prepare.layer import Layer, gathered
        from geoclust.prepare.panel import prepare_panel

        circles = ScanOptions.of(
            "circle", max_share, max_radius, direction, overdispersion, max_units
        )
        chosen = SpaceTimeOptions.of(circles, baseline, prospective, max_periods, weekday)
        settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
        notes, runner = Notes(), settings.runner
        given = self._frame, column, time, population, expected, adjust, name
        frame, column, time, population, expected, adjust, name = (
            gathered(value, runner) for value in given
        )
        layer = Layer.of(frame, None, notes, runner)
        panel = prepare_panel(
            layer, column, time, period, adjust, population=population, expected=expected
        )
        return scan_panel(panel, chosen, settings, notes, panel.units.features(name))
