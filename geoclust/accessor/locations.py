"""Tests on locations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.analyses.ripley_k import CORRECTION, RADII
from geoclust.catalogue.docstrings import documented
from geoclust.errors import Notes
from geoclust.options import Alternative, Progress, Seed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.methods.ann.result import AnnResult
    from geoclust.methods.ripley_k.result import RipleyKResult


class LocationMethods(FrameMethods):
    """Tests on locations."""

    @documented
    def ann(
        self,
        observed: Any = None,
        *,
        areal: bool | None = None,
        universe: GeoDataFrame | None = None,
        window: Any = None,
        window_per_draw: bool = False,
        area: float | None = None,
        k: int = 1,
        metric: Literal["euclidean", "manhattan"] = "euclidean",
        correction: Literal["donnelly"] | None = None,
        risk: Any = None,
        strata: Any = None,
        compat: Literal["arcgis"] | None = None,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> AnnResult:
        """Test whether the observed units lie closer to each other than chance would put them.

        This is the average nearest neighbour (ANN) test. Polygons count as their centroids.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> counties.clust.ann("high_unemployment", seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.ann.analysis import run_ann
        from geoclust.methods.arcgis import null_and_window
        from geoclust.prepare.pattern import prepare_pattern

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        areal, window = null_and_window(compat, areal, window, risk, strata)
        pattern = prepare_pattern(
            self._frame,
            notes,
            settings.runner,
            observed,
            areal,
            universe,
            window,
            risk,
            strata,
            as_drawn=bool(compat),
        )
        return run_ann(
            pattern,
            pattern.choose_null(areal, notes),
            settings,
            notes,
            window_per_draw=window_per_draw,
            area=area,
            k=k,
            metric=metric,
            correction=correction,
            compat=compat,
        )

    @documented
    def ripley_k(
        self,
        observed: Any = None,
        *,
        areal: bool | None = None,
        universe: GeoDataFrame | None = None,
        window: Any = None,
        radii: Any = RADII.default,
        correction: Literal["isotropic", "translate", "border", "none"] = CORRECTION.default,
        counts: Any = None,
        risk: Any = None,
        strata: Any = None,
        compat: Literal["arcgis"] | None = None,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> RipleyKResult:
        """Test whether, and at what distances, observed units have more neighbours than chance.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> counties.clust.ripley_k("high_unemployment", seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.arcgis import null_and_window
        from geoclust.methods.ripley_k.analysis import analyse
        from geoclust.prepare.pattern import prepare_pattern

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        areal, window = null_and_window(compat, areal, window, risk, strata)
        pattern = prepare_pattern(
            self._frame,
            notes,
            settings.runner,
            observed,
            areal,
            universe,
            window,
            risk,
            strata,
            as_drawn=bool(compat),
            counts=counts,
        )
        return analyse(pattern, areal, radii, correction, compat, settings, notes)
