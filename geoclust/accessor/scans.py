"""Where the clusters are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import CountModel, Kind, Progress, Seed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.methods.scan import ScanResult


class ScanMethods(FrameMethods):
    """The scan statistic."""

    @documented
    def scan(
        self,
        column: Any = None,
        *,
        kind: Kind = None,
        population: Any = None,
        expected: Any = None,
        shape: Literal["circle", "flexible"] = "circle",
        max_share: float = 0.5,
        max_radius: float | None = None,
        direction: Literal["high", "low", "both"] = "high",
        overdispersion: bool | Literal["check"] = "check",
        max_units: int | None = None,
        weights: Any = "queen",
        name: Any = None,
        universe: GeoDataFrame | None = None,
        risk: Any = None,
        strata: Any = None,
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
        adjust: Any = None,
        model: CountModel = None,
        cell: float | None = None,
        window: Any = None,
    ) -> ScanResult:
        """Find where a column clusters: yes/no, categories, numbers or counts.

        Kulldorff's scan tries every circle of nearby units, and reports those that differ most
        from the rest of the map. The p-values allow for the whole search. A layer of points with
        no column to test is taken as events, and counted into hexagons.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("nc_sids")
        >>> found = counties.clust.scan("deaths", population="births", seed=1)
        >>> found.pvalue
        0.001
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.scan.analysis import Scan
        from geoclust.methods.scan.options import ScanOptions
        from geoclust.prepare.arguments import prepare_column
        from geoclust.prepare.events import events_column
        from geoclust.prepare.layer import gathered
        from geoclust.prepare.links import links_among

        options = ScanOptions.of(shape, max_share, max_radius, direction, overdispersion, max_units)
        settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
        notes, runner = Notes(), settings.runner
        given = {"population": population, "expected": expected, "risk": risk, "strata": strata}
        given |= {"universe": universe, "adjust": adjust, "model": model}
        given = {key: gathered(value, runner) for key, value in given.items()}
        frame, column, name = (gathered(value, runner) for value in (self._frame, column, name))
        given = {"column": column, "kind": kind} | given
        events = events_column(frame, notes, runner, cell=cell, window=window, name=name, **given)
        found = events or prepare_column(frame, notes=notes, runner=runner, **given)
        options.check_kind(found.kind)
        links = links_among(found.units, weights, notes, runner) if shape == "flexible" else None
        features = found.units.features("name" if events else name)
        return Scan.of(found, options, runner, links).run(settings, notes, features)
