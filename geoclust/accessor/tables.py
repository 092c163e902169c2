"""Statistics on columns of attributes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust._docs import documented
from geoclust.accessor.base import FrameMethods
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

        Parameters
        ----------
        {observed}
        columns : str or list of str, optional
            Test these attributes in place of the locations. No geometry is then needed.
        {areal}
        {universe}
        {window}
        {risk}
        m : int or float, optional
            How many rows to sample and probes to place, or their share of the rows. By default
            a tenth, rounded up.
        frame : str, (lower, upper) or polygon, optional
            For ``columns``, as in `geoclust.hopkins`, and ``"bbox"`` by default. For locations,
            another way to give ``window``.
        torus : bool, default False
            Join the opposite sides of a box, which removes edge effects.
        exponent : float, optional
            The power of the distances; by default the number of dimensions.
        k : int, default 1
            Measure the distance to the k-th nearest neighbour.
        repeats : int, default 1
            Average H over this many samples, in the data and in each draw.
        scale : bool, default False
            Divide each of the ``columns`` by its standard deviation.
        {alternative}
        {permutations}
        {alpha}
        {seed}
        {runner}

        Returns
        -------
        HopkinsResult

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> counties.clust.hopkins("high_unemployment", repeats=20, seed=1).verdict
        'clustered'
        """
        from geoclust.inference.settings import Settings
        from geoclust.inputs.table import NumericTable
        from geoclust.methods.hopkins import analysis, frames

        settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
        notes, choices = Notes(), analysis.Choices(m, k, repeats, exponent, torus, scale)
        if columns is None:
            if not hasattr(getattr(self._frame, "geometry", None), "crs"):
                raise InputError(
                    "The table has no geometry, so there are no locations to test. Name the "
                    "attributes to test with columns=."
                )
            window = frames.as_window(frame, window)
            pattern = self._pattern(
                settings, notes, observed, areal, universe, window, risk, strata
            )
            return analysis.hopkins_of_pattern(pattern, areal, choices, settings, notes)

        from geoclust.prepare.table import select_columns

        if areal or any(given is not None for given in (observed, universe, window, risk, strata)):
            raise InputError(
                "columns= tests attributes, while observed, areal, universe, window, risk and "
                "strata are for locations. To test the attributes of some rows, filter them "
                "first; to bound attributes, use frame=."
            )
        table = NumericTable.of(select_columns(self._frame, columns, notes))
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

        Parameters
        ----------
        columns : str or list of str, optional
            By default every column of numbers.
        weights : str, int, W, Graph or matrix, optional
            Test each column against its spatial lag, the weighted mean of its neighbours:
            ``"queen"``, ``"rook"``, a number of nearest neighbours, or weights of your own.
        missing : {"pairwise", "listwise"}, default "pairwise"
            Use the rows complete in each test, or only those complete in every column.
        {permutations}
        {alpha}
        {seed}
        {runner}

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
        from geoclust.inputs.table import NumericTable
        from geoclust.methods.hoeffding import analysis
        from geoclust.prepare.table import select_columns, table_with_neighbours

        settings = analysis.upper_tail(permutations, alpha, seed, n_jobs, executor, progress)
        notes = Notes()
        data = select_columns(self._frame, columns, notes)
        if weights is None:
            return analysis.hoeffding_of_table(NumericTable.of(data), missing, settings, notes)
        table, neighbours = table_with_neighbours(
            self._frame, data, weights, missing, notes, settings.runner
        )
        return analysis.hoeffding_of_lags(table, neighbours, missing, settings, notes)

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

        Parameters
        ----------
        columns : str or list of str
            Columns of numbers, for up to 40,000 units. Units with a missing value are left out,
            with a warning.
        linkage : str or ndarray, default "average"
            ``"average"``, ``"ward"``, ``"complete"``, ``"single"``, ``"weighted"``,
            ``"centroid"``, ``"median"``, or a SciPy linkage matrix of the same rows.
        metric : str, default "euclidean"
            The name of a metric of `scipy.spatial.distance.pdist`, or ``"precomputed"`` if the
            columns are a square matrix of distances.
        scale : bool, default False
            Give each column mean 0 and standard deviation 1.
        weights : str, int, W, Graph or matrix, optional
            Merge only neighbours, so that the groups are regions: ``"queen"``, ``"rook"``, a
            number of nearest neighbours, or weights of your own.
        n_jobs : int, optional
            The number of threads; all cores by default.
        progress : bool or callable, default True
            Show a bar on long work, or pass the share done to a callable.

        Returns
        -------
        HomogeneityResult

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
        from geoclust.prepare.table import rows_to_group, select_columns, with_map

        runner, notes = Runner.of(0, n_jobs, None, progress), Notes()
        data = select_columns(self._frame, columns, notes)
        rows, neighbours = rows_to_group(self._frame, data, weights, metric, scale, notes, runner)
        return with_map(homogeneity_of_rows(rows, linkage, runner, notes, neighbours), self._frame)
