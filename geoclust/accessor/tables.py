"""Statistics on columns of attributes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.options import Alternative, Progress, Seed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoclust.methods.hoeffding import HoeffdingMatrixResult
    from geoclust.methods.homogeneity import HomogeneityResult
    from geoclust.methods.hopkins import HopkinsResult


class TableMethods(FrameMethods):
    """Statistics on columns of attributes."""

    @documented
    def hopkins(
        self,
        observed: Any = None,
        *,
        columns: Any = None,
        areal: bool | None = None,
        universe: GeoDataFrame | None = None,
        window: Any = None,
        risk: Any = None,
        strata: Any = None,
        m: int | float | None = None,
        frame: Any = None,
        torus: bool = False,
        exponent: float | None = None,
        k: int = 1,
        repeats: int = 1,
        scale: bool = False,
        alternative: Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> HopkinsResult:
        """Test the locations, or some attributes, for structure with the Hopkins statistic.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> counties.clust.hopkins("high_unemployment", repeats=20, seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.methods.hopkins import analysis, frames
        from geoclust.prepare.numeric import NumericTable
        from geoclust.prepare.pattern import prepare_pattern

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes, choices = Notes(), analysis.Choices(m, k, repeats, exponent, torus, scale)
        if columns is None:
            if not hasattr(getattr(self._frame, "geometry", None), "crs"):
                raise InputError(
                    "The table has no geometry, so there are no locations to test. Name the "
                    f"attributes to test with {option('columns')}."
                )
            window = frames.as_window(frame, window)
            pattern = prepare_pattern(
                self._frame, notes, settings.runner, observed, areal, universe, window, risk, strata
            )
            return analysis.hopkins_of_pattern(pattern, areal, choices, settings, notes)

        from geoclust.prepare.table import select_columns

        if areal or any(given is not None for given in (observed, universe, window, risk, strata)):
            raise InputError(
                f"{option('columns')} tests attributes, while observed, areal, universe, window, "
                "risk and strata are for locations. To test the attributes of some rows, filter "
                f"them first; to bound attributes, use {option('frame')}."
            )
        table = NumericTable.of(select_columns(self._frame, columns, notes), notes)
        frame = "bbox" if frame is None else frame
        return analysis.hopkins_of_table(table, frame, choices, settings, notes)

    @documented
    def hoeffding(
        self,
        columns: Any = None,
        *,
        weights: Any = None,
        missing: Literal["pairwise", "listwise"] = "pairwise",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: Progress = True,
    ) -> HoeffdingMatrixResult:
        """Test columns for a relation of any shape, to each other or to their neighbours' values.

        On a layer, the verdict of a pair allows for both columns varying smoothly over the map.

        Returns
        -------
        HoeffdingMatrixResult
            With weights, its frames have the single column ``lag``.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> result = counties.clust.hoeffding("unemployment_rate", weights="queen", seed=1)
        >>> result.verdict.loc["unemployment_rate", "lag"]
        'dependent'
        """
        from geoclust.methods.hoeffding import analysis
        from geoclust.prepare.numeric import NumericTable
        from geoclust.prepare.table import map_order, select_columns, table_with_neighbours

        settings = analysis.upper_tail(permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        data = select_columns(self._frame, columns, notes)
        if weights is None:
            table = NumericTable.of(data, notes)
            path = map_order(self._frame, table)
            return analysis.hoeffding_of_table(table, missing, settings, notes, path)
        table, neighbours = table_with_neighbours(
            self._frame, data, weights, missing, notes, settings.runner
        )
        return analysis.hoeffding_of_lags(table, neighbours, missing, settings, notes)

    @documented
    def homogeneity(
        self,
        columns: Any,
        *,
        linkage: Any = "average",
        metric: str = "euclidean",
        scale: bool = False,
        weights: Any = None,
        n_jobs: int | None = None,
        progress: Progress = True,
    ) -> HomogeneityResult:
        """Find how many groups, or connected regions, the units form by their attributes.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> result = counties.clust.homogeneity("unemployment_rate", weights="queen")
        >>> result.labels(5).nunique()
        5
        """
        from geoclust.execution.runner import Runner
        from geoclust.methods.homogeneity.analysis import homogeneity_of_rows
        from geoclust.methods.homogeneity.layer import rows_to_group, with_map
        from geoclust.prepare.table import select_columns

        runner, notes = Runner.of(0, n_jobs, None, progress), Notes()
        data = select_columns(self._frame, columns, notes)
        rows, neighbours = rows_to_group(self._frame, data, weights, metric, scale, notes, runner)
        return with_map(homogeneity_of_rows(rows, linkage, runner, notes, neighbours), self._frame)
