"""The average nearest neighbour test."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Literal

import numpy as np

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.analyses.ann import AREA, CORRECTION, METRIC
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes
from geoclust.inference.pvalues import normal_tails
from geoclust.inference.settings import Settings
from geoclust.methods import arcgis
from geoclust.methods.ann.clark_evans import MANHATTAN, ClarkEvans
from geoclust.methods.ann.result import AnnResult
from geoclust.nulls.sources import Measured, RandomPoints, Subsets
from geoclust.prepare.coordinates import check_stacked
from geoclust.prepare.pattern import Pattern
from geoclust.results.summary import show
from geoclust.windows.enclosing import enclosures
from geoclust.windows.window import Window


@documented
def ann(
    coords: Any,
    observed: Any = None,
    *,
    areal: bool | None = None,
    window: Any = shared.BBOX,
    window_per_draw: bool = False,
    area: float | None = None,
    k: int = 1,
    metric: Literal["euclidean", "manhattan"] = "euclidean",
    correction: Literal["donnelly"] | None = None,
    risk: Any = None,
    strata: Any = None,
    compat: Literal["arcgis"] | None = None,
    alternative: options.Alternative = "two-sided",
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> AnnResult:
    """Test whether observed locations lie closer to each other than chance would put them.

    Parameters
    ----------
    observed : array of bool, optional
        Which units have the characteristic. If omitted, all do, and the null is the standard one.
    window : str or polygon, default "bbox"
        ``"bbox"``, ``"min_rectangle"``, ``"convex_hull"``, or a shapely polygon.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> xy = np.random.default_rng(0).random((400, 2))
    >>> geoclust.ann(xy, xy[:, 0] < 0.2, seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    notes = Notes()
    areal, window = arcgis.null_and_window(compat, areal, window, risk, strata)
    pattern = Pattern.from_arrays(coords, observed, notes, window=window, risk=risk, strata=strata)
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


def run_ann(
    pattern: Pattern,
    null: str,
    settings: Settings,
    notes: Notes,
    *,
    window_per_draw: bool = False,
    area: float | None = None,
    k: int = 1,
    metric: str = "euclidean",
    correction: str | None = None,
    compat: str | None = None,
) -> AnnResult:
    """Test a checked pattern against the ``"areal"`` or ``"standard"`` null."""
    count, points = len(pattern.observed), pattern.points
    source = Subsets(pattern.coords, pattern.areal_null()) if null == "areal" else None
    window = pattern.window_around(points)
    formula = _formula(k, metric, correction, compat, count, window)
    remade = pattern.fixed_window is None and area is None
    if options.flag("window_per_draw", window_per_draw) and not remade:
        notes.add(f"{named('window_per_draw')} has no effect, because this window does not change.")
    remade = remade and (window_per_draw or null == "standard")

    own_area = area is not None
    area = window.area if area is None else _checked_area(area, pattern, window, notes)
    enlarged = math.sqrt(area / window.area)
    expected, error = formula.moments(count, area, window.perimeter * enlarged)
    distance = float(formula.distances(pattern.coords, pattern.observed[None])[0])
    zscore = float((distance - expected) / error)

    patterns = source or RandomPoints(window, count)
    measure = partial(formula.ratios, pattern.window_name) if remade else formula.distances
    cost = patterns.cost + formula.cost(count) + remade * (1e-5 + count * 1e-7)
    draws = settings.simulate(Measured(patterns, measure), cost=cost, label="Nearest neighbours")
    if not remade:  # random points in a window of another area are these, enlarged
        draws = draws * (1.0 if source else enlarged) / expected
    finite = draws[np.isfinite(draws)]
    if len(finite) < len(draws):
        notes.add(f"{len(draws) - len(finite):,} draws lie on one line and count as dispersed.")

    statistic = float(distance / expected)
    if compat:
        arcgis.note_traps(pattern, null, notes, own_area=own_area)
        _note_arcgis(formula, statistic, null, len(draws), notes)
    normal = None if source else normal_tails(zscore)
    found = settings.decide(statistic, draws, notes, high_is_clustered=False, asymptotic=normal)
    if source:
        check_stacked(points, formula.k, "the average nearest neighbour test", notes.warn)
    pattern.check_spacing(null, found["verdict"], notes)
    found["notes"] = tuple(notes)
    return AnnResult(
        **found,
        **pattern.fields(),
        null=null,
        statistic=statistic,
        observed_distance=distance,
        expected_distance=float(expected),
        zscore=zscore,
        null_mean=float(finite.mean()) if len(finite) else None if source else 1.0,
        area=area,
        k=formula.k,
        metric=metric,
        correction=correction,
        window_per_draw=bool(remade),
        compat=compat,
        _own_area=own_area,
        _reprojected=pattern.reprojected,
    )


def _note_arcgis(formula: ClarkEvans, ratio: float, null: str, draws: int, notes: Notes) -> None:
    if formula.manhattan:
        notes.add(
            "As in ArcGIS, Manhattan distances are compared with the straight-line distance of "
            "random points. That is wrong, and makes chance look dispersed: the ratio is "
            f"{show(ratio)} where the right one is {show(ratio / MANHATTAN)}."
        )
    if null == "standard" and not formula.donnelly:
        remedy = (
            "The verdict rests on the simulated p-value."
            if draws
            else f"Set {named('permutations')} above 0 for a simulated one."
        )
        notes.add(
            "ArcGIS's p-value is the normal one. It ignores the window's edge, and calls chance "
            f"significant too often. {remedy}"
        )


def _formula(
    k: Any, metric: Any, correction: Any, compat: Any, count: int, window: Window
) -> ClarkEvans:
    formula = ClarkEvans(
        options.check(shared.K, k),
        options.check(METRIC, metric) == "manhattan",
        options.check(CORRECTION, correction) == "donnelly",
        compat == "arcgis",
    )
    if formula.k >= count:
        raise InputError(
            f"{option('k', k)} needs more than {k} observed units, and there are {count:,}. Use a "
            "smaller k."
        )
    if formula.donnelly and (formula.k > 1 or formula.manhattan or not window.is_rectangle):
        raise InputError(
            f"Donnelly's correction holds only for {option('k', 1)}, Euclidean distance and a "
            "rectangular window such as 'bbox'. Leave it out: the simulated p-value allows for "
            "edges anyway."
        )
    return formula


def _checked_area(area: Any, pattern: Pattern, window: Window, notes: Notes) -> float:
    """Catch an area in the wrong unit, such as km² for a layer in metres."""
    given = options.check(AREA, area)
    hull = enclosures(pattern.points[None], "convex_hull")[0].area
    span = min(hull, window.area)
    problem = (
        f"{named('area')} of {given:g} is far smaller than the {show(span)} square {pattern.unit} "
        f"that the points span. Give it in square {pattern.unit}, or pass the region itself as "
        f"{option('window')}."
    )
    if given < span / 20:
        raise InputError(problem)
    if given < span / 2:
        notes.warn(problem)
    notes.add(f"Used the given area in place of the window's {show(window.area)}.")
    return given
