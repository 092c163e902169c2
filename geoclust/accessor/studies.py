"""Many tests at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import Alternative, Progress, Seed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.study.compare.result import CompareResult
    from geoclust.study.power.result import PowerResult


class StudyMethods(FrameMethods):
    """Many tests at once."""

    @documented
    def compare(
        self,
        observed: Any = None,
        *,
        universe: GeoDataFrame | None = None,
        window: Any = None,
        radii: Any = 5,
        risk: Any = None,
        strata: Any = None,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> CompareResult:
        """Say whether the marked units are clustered, beside the answers of ArcGIS and QGIS.

        The verdict is that of the neighbour test. Each test comes with its false-alarm rate on
        this map: how often it rejects random subsets of these units.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> result = counties.clust.compare("high_unemployment", seed=1)
        >>> result.verdict, result.standard_ann.verdict
        ('clustered', 'not significant')
        """
        from geoclust.inference.settings import Settings
        from geoclust.prepare.pattern import prepare_pattern
        from geoclust.study.compare.analysis import compare

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        pattern = prepare_pattern(
            self._frame,
            notes,
            settings.runner,
            observed,
            True,
            universe,
            window,
            risk,
            strata,
            with_study_area=True,
        )
        return compare(pattern, radii, settings, notes)

    @documented
    def power(
        self,
        *,
        tests: str | Sequence[str] = ("ann", "ripley_k"),
        patterns: str | Sequence[str] = ("random", "single_cluster", "multiple_clusters"),
        sizes: float | Sequence[float] = (0.1, 0.25),
        datasets: int = 500,
        region: Any = None,
        odds: float = 10.0,
        window: Any = None,
        radii: Any = 5,
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> PowerResult:
        """Measure how often each test raises a false alarm, or finds a cluster, on this map.

        The single and multiple clusters are tested one-sided, and the other patterns two-sided.

        Examples
        --------
        >>> import geoclust
        >>> grid = geoclust.datasets.load("grid")
        >>> rates = grid.clust.power(tests="ann", patterns="random", sizes=0.25, seed=1).to_frame()
        >>> rates.query("null == 'standard'")["rejection_rate"].tolist()
        [1.0, 1.0]
        """
        from geoclust.inference.settings import Settings
        from geoclust.study.power.analysis import power

        return power(
            self._frame,
            Settings.of("two-sided", permutations, alpha, seed, n_jobs, executor, progress),
            tests=tests,
            patterns=patterns,
            sizes=sizes,
            datasets=datasets,
            region=region,
            odds=odds,
            window=window,
            radii=radii,
        )
