"""The HTML report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust import options
from geoclust.accessor.base import FrameMethods
from geoclust.accessor.categories import CategoryMethods
from geoclust.accessor.studies import StudyMethods
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes

if TYPE_CHECKING:
    import os
    from pathlib import Path

    from geopandas import GeoDataFrame

    from geoclust.report.document import Report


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
        weights: Any = "queen",
        title: str | None = None,
        alternative: options.Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> Path:
        """Write `compare`, and a runs test if asked for, as one HTML file fit to send on.

        It holds the verdict in words, the map, the comparison, the plots, the notes, and the
        methods with citations and the seed. It needs no other file and no network.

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

        target = check_output(path)
        if not str(path).lower().endswith((".html", ".htm")):
            raise InputError(
                f"The first argument is the file to write, and {path} does not end in .html. "
                'Call it as report("report.html", observed).'
            )
        given["seed"] = options.seed_number(seed)
        found = self._report(**given)
        write_text(found.html(), target)
        return target

    def _report(self, *, column: Any, weights: Any, title: str | None, **arguments: Any) -> Report:
        """Run the tests of a report; ``arguments`` are all those of ``compare``."""
        from geoclust.report.document import Report

        names = ("observed", "universe", "window", "risk", "strata")
        own = {name: value for name in names if (value := arguments.pop(name)) is not None}
        radii, notes = arguments.pop("radii"), Notes()
        runs = comparison = None
        if column is not None:  # first, as it is quick and may find a mistake
            runs = CategoryMethods(self._frame).runs_test(weights, column, **arguments)
        if column is None or own.keys() & {"observed", "universe"}:
            comparison = StudyMethods(self._frame).compare(**own, radii=radii, **arguments)
        elif own:
            notes.warn(
                f"The runs test does not use {' or '.join(map(option, own))}. To add the tests "
                f"that do, name their column with {option('observed')}."
            )
        return Report(comparison, runs, title, tuple(notes))
