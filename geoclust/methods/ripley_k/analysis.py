"""Ripley's K test."""

from __future__ import annotations

import numbers
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.analyses.ripley_k import CORRECTION, RADII
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.model import Unset
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, listing
from geoclust.inference import envelopes
from geoclust.inference.settings import Settings
from geoclust.kernels.pairs import DRAWS_AT_ONCE
from geoclust.methods import arcgis
from geoclust.methods.ripley_k.counts import CountedK, Shuffles, seconds_for_counts
from geoclust.methods.ripley_k.curves import Curves, SubsetPlan, of_random_points, random_seconds
from geoclust.methods.ripley_k.edge_weights import Translation
from geoclust.methods.ripley_k.function import KFunction
from geoclust.methods.ripley_k.point_index import PointIndex
from geoclust.methods.ripley_k.radii import choose_radii, distance_bands
from geoclust.methods.ripley_k.result import RipleyKResult
from geoclust.nulls.sources import Measured, RandomPoints, Subsets
from geoclust.prepare.pattern import Pattern
from geoclust.results.summary import show
from geoclust.windows.dissolve import without_cracks


@documented
def ripley_k(
    coords: Any,
    observed: Any = None,
    *,
    areal: bool | None = None,
    window: Any = shared.BBOX,
    radii: Any = RADII.default,
    correction: Literal["isotropic", "translate", "border", "none"] = CORRECTION.default,
    counts: Any = None,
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
) -> RipleyKResult:
    """Test whether, and at what distances, observed locations have more neighbours than chance.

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
    >>> geoclust.ripley_k(xy, xy[:, 0] < 0.2, seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    notes = Notes()
    areal, window = arcgis.null_and_window(compat, areal, window, risk, strata)
    pattern = Pattern.from_arrays(
        coords, observed, notes, window=window, risk=risk, strata=strata, counts=counts
    )
    return analyse(pattern, areal, radii, correction, compat, settings, notes)


def analyse(
    pattern: Pattern,
    areal: Any,
    radii: Any,
    correction: Any,
    compat: str | None,
    settings: Settings,
    notes: Notes,
) -> RipleyKResult:
    """Check the user's other arguments, fix the window and the radii, and run the test."""
    null = pattern.choose_null(areal, notes)
    if compat and isinstance(correction, Unset):
        correction = "none"
    correction = str(options.check(CORRECTION, correction))
    border = correction == "border"
    enclosed = pattern.coords if null == "areal" else pattern.points
    window = pattern.window_around(enclosed)
    if border and pattern.window_name == "study_area":
        window = without_cracks(window, len(pattern.coords), notes)
    spaced = isinstance(radii, numbers.Integral)
    if compat and spaced:
        chosen = distance_bands(10 if isinstance(radii, Unset) else radii, enclosed, notes)
    else:
        chosen = choose_radii(radii, pattern.coords, window, pattern.unit, notes, border=border)
    function = KFunction.of(window, chosen, correction)
    if compat:
        _note_arcgis(pattern, null, function, settings, notes)
    result = run_ripley_k(pattern, null, function, settings, notes, compat=compat)
    return replace(result, _listed_radii=not spaced)


def _note_arcgis(
    pattern: Pattern, null: str, function: KFunction, settings: Settings, notes: Notes
) -> None:
    arcgis.note_traps(pattern, null, notes)
    if function.correction == "none" and null != "areal":
        notes.add(
            "As in ArcGIS, there is no edge correction, so even random points fall below ExpectedK "
            "at long distances. Compare ObservedK with the envelope, not with ExpectedK."
        )
    if settings.permutations:
        notes.add(
            "As in ArcGIS, the envelope is the least and greatest of the draws. It widens with "
            "their number, and chance can leave it at one distance or another. The verdict rests "
            "on the global p-value instead."
        )


def require_room(draws: int, radii: int) -> None:
    """Refuse a table of draws × radii that cannot be ranked in memory."""
    what = f"{draws:,} draws at {radii:,} radii"
    options.require_memory(80 * draws * radii, what, "Use fewer permutations or radii.")


def run_ripley_k(
    pattern: Pattern,
    null: str,
    function: KFunction,
    settings: Settings,
    notes: Notes,
    draws: np.ndarray | None = None,
    k: np.ndarray | None = None,
    *,
    compat: str | None = None,
) -> RipleyKResult:
    """Test a checked pattern; the null's ``draws`` and the pattern's own ``k`` may be ready."""
    radii = function.radii
    require_room(settings.permutations, len(radii))
    if pattern.counts is None:
        k, tested, draws = _of_points(pattern, null, function, settings, notes, draws, k)
    else:
        k, draws = _of_counts(pattern, pattern.counts, null, function, settings, notes)
        tested = k
    draws = draws.reshape(-1, len(radii))
    found = _inference(tested, draws, radii, settings, notes)
    if compat and len(draws):
        if null == "standard" and pattern.fixed_window is None:
            # ArcGIS measures every draw in the observed window. A verdict from those curves would
            # reject 12% of random patterns of 100, so they make only its envelope.
            source = RandomPoints(function.window, len(pattern.observed))
            draws = simulate(source, of_random_points(function, source.count), settings)
        found |= {
            "_global": (found["lower"], found["upper"]),
            "null_distribution": draws,
            "expected": _mean(draws),
            "lower": np.fmin.reduce(draws),
            "upper": np.fmax.reduce(draws),
        }
    pattern.check_spacing(null, found["verdict"], notes)
    found["notes"] = tuple(notes)
    return RipleyKResult(
        **found,
        **pattern.fields(),
        null=null,
        radii=radii,
        k=k,
        l=np.sqrt(k / np.pi),
        area=function.window.area,
        correction=function.correction,
        counts=pattern.counts_name,
        compat=compat,
        _reprojected=pattern.reprojected,
    )


def _of_points(
    pattern: Pattern,
    null: str,
    function: KFunction,
    settings: Settings,
    notes: Notes,
    draws: np.ndarray | None,
    k: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return K as it is shown, K as it is tested, and the draws."""
    radii, runner, count = function.radii, settings.runner, len(pattern.observed)
    pairs = PointIndex(pattern.points).estimated_pairs(function.limits[-1])
    reuse = (len(pattern.coords) / count) ** 2 if null == "areal" else np.inf
    shown, drawn = _affordable(function, pattern, pairs, reuse, settings, notes)
    plan, seconds = None, shown.seconds(count, pairs, pattern.points)
    subsets = Subsets(pattern.coords, pattern.areal_null()) if null == "areal" else None
    if draws is None and settings.permutations:
        if subsets:
            plan = SubsetPlan.of(drawn, pattern.coords, count, settings.permutations)
        seconds += plan.seconds if plan else settings.permutations * random_seconds(drawn, count)
    settings.announce(seconds, _remedy(function))
    if k is None:
        k = shown.curve(pattern.points, pairs, runner)
    _check_defined(k, radii, notes)

    if subsets and plan:
        draws = simulate(subsets, plan.curves(runner), settings)
    elif draws is None:
        enclosing = None if pattern.fixed_window else pattern.window_name
        curves = of_random_points(drawn, count, enclosing)
        draws = simulate(RandomPoints(function.window, count), curves, settings)
    # The test is exact only if the observed pattern is measured just as the draws are.
    return k, k if shown is drawn else drawn.curve(pattern.points, pairs, runner), draws


def _of_counts(
    pattern: Pattern,
    counts: np.ndarray,
    null: str,
    function: KFunction,
    settings: Settings,
    notes: Notes,
) -> tuple[np.ndarray, np.ndarray]:
    """Return K of the events that the units hold, and the draws."""
    among = np.arange(len(counts)) if null == "areal" else pattern.observed
    coords, counts = pattern.coords[among], counts[among]
    pairs = PointIndex(coords).estimated_pairs(function.limits[-1])
    function, _ = _affordable(function, pattern, pairs, 0, settings, notes)
    settings.announce(
        seconds_for_counts(function, coords, pairs, settings.permutations), _remedy(function)
    )
    estimator = CountedK.of(
        function, coords, pairs, settings.runner, reused=settings.permutations > 0
    )
    k = estimator.curves(counts[None])[0]
    _check_defined(k, function.radii, notes)
    strata = None if pattern.strata is None else pattern.strata[among]
    task = Shuffles.of(estimator, counts, strata, pairs)
    if settings.permutations and task.changes_nothing:
        notes.warn(
            f"The counts are all alike{'' if strata is None else ' within each stratum'}, so "
            f"shuffling them tests nothing. To test the locations, leave {option('counts')} out."
        )
    return k, settings.simulate(
        task, cost=task.cost, label="Ripley's K", multiple=DRAWS_AT_ONCE, announced=True
    )


def simulate(source: Subsets | RandomPoints, curves: Curves, settings: Settings) -> np.ndarray:
    """Return the null distribution, a curve a row."""
    return settings.simulate(
        Measured(source, curves.measure),
        cost=source.cost + curves.cost,
        label="Ripley's K",
        multiple=curves.multiple,
        in_python=curves.multiple == 1,
        announced=True,
    )


def _remedy(function: KFunction) -> str:
    plain = f", {option('correction', 'none')} (with which the test stays valid)"
    return (
        f"Shorter {option('radii')}{plain * bool(function.edge)} or fewer {option('permutations')}"
    )


def _affordable(
    function: KFunction,
    pattern: Pattern,
    pairs: float,
    reuse: float,
    settings: Settings,
    notes: Notes,
) -> tuple[KFunction, KFunction]:
    """Return the estimators for the observed pattern and for the draws.

    They differ from ``function`` only where exact translation weights would take minutes.
    The draws need at most ``reuse`` times as many weights as the observed ``pairs``.
    """
    edge = function.edge
    if not isinstance(edge, Translation) or pattern.fixed_window is None:
        return function, function
    if not edge.is_worth_tabulating(pairs * (1 + min(settings.permutations, reuse))):
        return function, function
    table = edge.tabulated(float(np.sqrt(function.limits[-1])), settings.runner)
    quick = replace(function, edge=table)
    too = edge.is_worth_tabulating(pairs)
    notes.add(
        f"The window is intricate, so translation weights for {'K and ' if too else ''}the draws "
        "were interpolated between exact ones."
    )
    return quick if too else function, quick


def _check_defined(k: np.ndarray, radii: np.ndarray, notes: Notes) -> None:
    undefined = np.isnan(k)
    if undefined.any():
        problem = (
            "The border correction needs an observed unit at least one radius inside the window, "
            f"and there is none at radius {listing(map(show, radii[undefined]))}."
        )
        if undefined.all():
            raise InputError(
                f"{problem} Use smaller radii, or {option('correction', 'isotropic')}."
            )
        notes.warn(f"{problem} K is undefined there; the verdict rests on the other radii.")


def _mean(draws: np.ndarray) -> np.ndarray:
    return np.asarray(np.ma.masked_invalid(draws).mean(axis=0).filled(np.nan))


def _inference(
    k: np.ndarray, draws: np.ndarray, radii: np.ndarray, settings: Settings, notes: Notes
) -> dict[str, Any]:
    alternative, alpha = settings.alternative, settings.alpha
    lower, upper = envelopes.pointwise_envelope(draws, alternative, alpha)
    own = {"pointwise_lower": lower, "pointwise_upper": upper, "expected": np.pi * radii**2}
    if not len(draws):
        own |= {"lower": lower.copy(), "upper": upper.copy(), "pointwise_pvalues": None}
        return settings.fields(None, "", draws, notes) | own | {"most_extreme_radius": None}
    settings.check_reach(notes, doubled=False)
    whole = envelopes.global_test(k, draws, alternative, alpha)
    pointwise = envelopes.pointwise_tails(k[None], draws).pvalue(alternative)[0]
    own |= {
        "expected": _mean(draws),
        "lower": whole.lower,
        "upper": whole.upper,
        "pointwise_pvalues": np.where(np.isnan(k), np.nan, pointwise),
        "most_extreme_radius": float(radii[whole.position]),
    }
    # Ties among the most extreme ranks make this p-value move more than a share of draws would.
    return settings.fields(whole.pvalue, whole.side, draws, notes, spread=2.3) | own
