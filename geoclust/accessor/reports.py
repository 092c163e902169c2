"""The HTML report."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

from geoclust import options
from geoclust.accessor.base import FrameMethods
from geoclust.accessor.categories import CategoryMethods
from geoclust.catalogue import shared
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes

if TYPE_CHECKING:
    import os
    from collections.abc import Iterable
    from pathlib import Path

    from geopandas import GeoDataFrame

    from geoclust.report.document import Report

_NOT_OF_RUNS = ("window", "risk", "strata")
_OF_VALUES = ("population", "expected", "kind")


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
        population: Any = None,
        expected: Any = None,
        kind: options.Kind = None,
        direction: Literal["high", "low", "both"] = "high",
        name: Any = None,
        alternative: options.Alternative = "two-sided",
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> Path:
        """Write whether and where a column clusters as one HTML file, fit to send on.

        It holds the neighbour test and the scan in words, a map, the plots, the notes, and the
        methods with citations and the seed. For yes/no it adds `compare`. It needs no other file
        and no network.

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
        found = build_report(self._frame, **given)
        write_text(found.html(), target)
        return target


def build_report(frame: Any, *, column: Any, weights: Any, title: str | None, **own: Any) -> Report:
    """Run the tests of a report, which takes all the options of its entry in the catalogue."""
    from geoclust.inference.settings import Settings
    from geoclust.prepare.kinds import MOST_CODES
    from geoclust.prepare.lookup import per_row
    from geoclust.prepare.names import name_columns
    from geoclust.report.document import Report
    from geoclust.study.survey import survey

    notes = Notes()
    testing = {one.name: own.pop(one.name) for one in shared.TESTING}
    runs = found = names = None
    surveyed = column is None or own["observed"] is not None or own["universe"] is not None
    if not surveyed and any(own[name] is not None for name in _OF_VALUES):
        own["observed"], column, surveyed = column, None, True  # as the other tests name it
    if column is not None:  # first, as it is quick and may find a mistake
        runs = CategoryMethods(frame).runs_test(weights, column, **testing)
        named = own["name"] is not None and own["universe"] is None
        names = (
            per_row(frame, own["name"], "name", notes) if named else name_columns(frame)["names"]
        )
    if surveyed:
        found = survey(frame, Settings.of(**testing), **own)
    elif unused := [name for name in _NOT_OF_RUNS if own[name] is not None]:
        notes.warn(
            f"The runs test does not use {' or '.join(map(option, unused))}. To add the tests "
            f"that do, name their column with {option('observed')}."
        )
    elif runs and (count := _different_numbers(runs.categories)) > MOST_CODES:
        notes.warn(
            f"The runs test takes each of the {count:,} different numbers as a category. To "
            f"test them as numbers or counts, name their column with {option('observed')}."
        )
    return Report(found, runs, title, tuple(notes), names)


def _different_numbers(categories: Iterable[Any]) -> int:
    return sum(isinstance(category, Real) for category in categories)
