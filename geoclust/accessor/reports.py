"""The HTML report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust import options
from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.analyses.report import DIRECTION, WEIGHTS
from geoclust.catalogue.docstrings import documented
from geoclust.errors import InputError

if TYPE_CHECKING:
    import os
    from pathlib import Path

    from geopandas import GeoDataFrame


class ReportMethods(FrameMethods):
    """The HTML report."""

    @documented
    def report(
        self,
        path: str | os.PathLike[str],
        observed: Any = None,
        *,
        universe: GeoDataFrame | None = None,
        window: Any = None,
        radii: Any = 5,
        risk: Any = None,
        strata: Any = None,
        column: Any = None,
        weights: Any = WEIGHTS.default,
        title: str | None = None,
        population: Any = None,
        expected: Any = None,
        kind: options.Kind = None,
        direction: Literal["high", "low", "both"] = DIRECTION.default,
        name: Any = None,
        alternative: options.Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
        adjust: Any = None,
        model: Literal["poisson", "binomial"] | None = None,
        shape: Literal["circle", "flexible"] = "circle",
        max_share: float = 0.5,
        max_radius: float | None = None,
        max_units: int | None = None,
        overdispersion: bool | Literal["check"] = "check",
        radius: float | None = None,
        cell: float | None = None,
        time: Any = None,
        period: Literal["day", "week", "month", "quarter", "year"] | None = None,
        prospective: bool = False,
        max_periods: int | None = None,
    ) -> Path:
        """Write whether and where a column clusters as one HTML file, fit to send on.

        It opens with one answer: whether, how strongly and where. A map of the hot spots that zooms
        comes next, and then the scan, the neighbour test, the notes, and the methods with citations
        and the seed. For yes/no it adds `compare`, and with ``time`` the space-time scan. A layer
        of points with no column to test is taken as events. It needs no other file and no network.

        Parameters
        ----------
        path : str or path-like
            The file to write, ending in ``.html``. It appears whole or not at all.

        Returns
        -------
        pathlib.Path
            The file written.

        Examples
        --------
        >>> import tempfile, geoclust
        >>> counties = geoclust.datasets.load("southeast_counties")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     counties.clust.report(f"{folder}/jobs.html", "high_unemployment", seed=1).name
        'jobs.html'
        """
        given = {name: value for name, value in locals().items() if name not in ("self", "path")}
        from geoclust.files import check_output, write_text
        from geoclust.report.building import build_report

        target = check_output(path)
        if not str(path).lower().endswith((".html", ".htm")):
            raise InputError(
                f"The first argument is the file to write, and {path} does not end in .html. "
                'Call it as report("report.html", observed).'
            )
        given["seed"] = options.seed_number(seed)
        found = build_report(self._frame, **given)
        write_text(found.html(), target)
        return target
