"""The Hopkins test on a table and on locations."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy import special

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.inference.pvalues import Tails
from geoclust.inference.settings import Settings
from geoclust.methods.hopkins import frames
from geoclust.methods.hopkins.checks import answer_checks
from geoclust.methods.hopkins.draws import (
    ArealNull,
    Choices,
    Sampling,
    StandardNull,
    Trial,
    row_sampler,
)
from geoclust.methods.hopkins.result import HopkinsResult
from geoclust.methods.hopkins.steps import Rounding, few_valued
from geoclust.prepare.coordinates import check_stacked
from geoclust.prepare.numeric import NumericTable, canonical_order
from geoclust.prepare.pattern import Pattern

FEWEST_ROWS = 3
_SAME_STEPS = (
    "The probes and the random tables were given the same values, as often, so that the gaps "
    "between them do not count as clustering."
)
_ONLY_STEPS = (
    "Every probe would land on a row, so there is nothing to test. Add a column of measurements."
)
_BETWEEN_STEPS = "In this frame the gaps between them count as clustering."


@documented
def hopkins(
    data: Any,
    *,
    m: int | float | None = None,
    frame: Any = "bbox",
    torus: bool = False,
    exponent: float | None = None,
    k: int = 1,
    repeats: int = 1,
    scale: bool = False,
    alternative: options.Alternative = "two-sided",
    permutations: int = 999,
    alpha: float = 0.05,
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
) -> HopkinsResult:
    """Test whether rows of numbers fill their frame evenly, with the Hopkins statistic.

    Parameters
    ----------
    data : DataFrame or array_like of shape (n, d)
        Numbers. Rows with a missing value and constant columns are left out, with a warning.
    frame : str, (lower, upper) or polygon, default "bbox"
        Where rows could have fallen, in the data's own units: ``"bbox"``, ``"convex_hull"``,
        bounds that are each a number or one for each column, or for two columns
        ``"min_rectangle"`` or any polygon.
    exponent : float, optional
        The power of the distances. The default, the number of columns, is the only one for which
        H follows the Beta law.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> rng = np.random.default_rng(0)
    >>> blobs = rng.normal(size=(200, 3)) + rng.choice([0, 12], size=(200, 1))
    >>> geoclust.hopkins(blobs, seed=1).verdict
    'clustered'
    """
    settings = Settings.of(alternative, permutations, alpha, seed, n_jobs, executor, progress)
    choices = Choices(m, k, repeats, exponent, torus, scale)
    notes = Notes()
    return hopkins_of_table(NumericTable.of(data, notes), frame, choices, settings, notes)


def hopkins_of_table(
    table: NumericTable, frame: Any, choices: Choices, settings: Settings, notes: Notes
) -> HopkinsResult:
    """Test attributes."""
    table, _ = table.complete(notes)
    table.require_rows(FEWEST_ROWS, "The Hopkins statistic")
    table, varies = table.varying(notes)
    sampling = Sampling.of(table.values.shape, choices)
    if not sampling.scale:
        table.warn_if_uneven(notes)
    region = frames.table_frame(frame, table, varies, notes)
    order, copies = canonical_order(table.values)
    stepped = region.stepped if isinstance(region, frames.Stepped) else np.zeros(1, bool)
    if stepped.any():
        meaning = _SAME_STEPS if sampling.dimensions > 1 else _ONLY_STEPS
        _warn_of_steps(table.columns[stepped].tolist(), meaning, notes)
    elif region.name in ("polygon", "min_rectangle") and (few := few_valued(table.values)).any():
        meaning = f"{_BETWEEN_STEPS} Use {option('frame', 'bbox')}, which allows for them."
        _warn_of_steps(table.columns[few].tolist(), meaning, notes)
    if copies and not stepped.all():
        (notes.warn if copies > sampling.n / 10 else notes.add)(
            f"Kept {counted(copies, 'duplicate row')}. A distance of zero looks like clustering, "
            "even where it comes from rounding."
        )
    fields = {
        "n_observed": sampling.n,
        "n_units": sampling.n,
        "window": region.name,
        "unit": "standard deviations" if sampling.scale else "the columns' units",
        "columns": tuple(map(str, table.columns)),
        **dict.fromkeys(("column", "risk", "strata")),
    }
    points = table.values.T.take(order, axis=1).T  # each column contiguous
    if rounding := Rounding.of(points, scale=sampling.scale):
        notes.add(
            f"The values of {listing(map(repr, table.columns[rounding.columns]))} are rounded "
            "coarsely enough to raise H. The random tables are rounded alike, so the simulated "
            "p-value allows for that, and the Beta p-value does not."
        )
    null = StandardNull(sampling, row_sampler(sampling), region, rounding)
    return _test(null, points, fields, settings, notes)


def _warn_of_steps(names: list[Any], meaning: str, notes: Notes) -> None:
    one = len(names) == 1
    notes.warn(
        f"{'Column' if one else 'Columns'} {listing(map(repr, names))} {'has' if one else 'have'} "
        f"only a few different values, like a yes/no column or a grade. {meaning}"
    )


def hopkins_of_pattern(
    pattern: Pattern, areal: bool | None, choices: Choices, settings: Settings, notes: Notes
) -> HopkinsResult:
    """Test locations."""
    is_areal = pattern.choose_null(areal, notes) == "areal"
    points = pattern.points
    if len(points) < FEWEST_ROWS:
        raise InputError(
            f"The Hopkins statistic needs at least {FEWEST_ROWS} observed units, and there are "
            f"{len(points)}. Check the column or the filter that picks them."
        )
    sampling = Sampling.of(points.shape, choices)
    if sampling.scale:
        raise InputError(
            f"{option('scale', True)} would stretch the map. It is for attributes: name them with "
            f"{option('columns')}."
        )
    fields = {**pattern.fields(), "columns": None}
    if not is_areal:
        null = StandardNull(sampling, row_sampler(sampling), _frame(pattern, points))
        return _test(null, points, fields, settings, notes)
    options.require_memory(
        4.0 * sampling.repeats * sampling.n, f"{sampling.repeats:,} repeats", "Lower repeats."
    )
    check_stacked(points, sampling.k, "the Hopkins statistic", notes.warn)
    period = np.full(2, np.inf)
    if sampling.torus:
        period = _period(_frame(pattern, pattern.coords))
    subsets = ArealNull(
        sampling, row_sampler(sampling), pattern.coords, pattern.areal_null(), period
    )
    outline = pattern.fixed_window and pattern.fixed_window.polygon
    return _test(subsets, pattern.observed, fields, settings, notes, outline)


def _frame(pattern: Pattern, points: np.ndarray) -> frames.Frame:
    window = pattern.window_around(points)  # refuses locations on one line
    if pattern.fixed_window is None:
        return frames.enclosing_frame(points, pattern.window_name)
    return frames.window_frame(window, pattern.window_name)


def _period(frame: frames.Frame) -> np.ndarray:
    if (period := frame.period()) is None:
        raise InputError(
            f"{option('torus', True)} joins the opposite sides of a box, and this frame is not "
            "one. Use 'bbox' or a rectangle, or leave torus out: the simulated p-value allows "
            "for edges."
        )
    return period


def _test(
    null: StandardNull | ArealNull,
    observed: np.ndarray,
    fields: dict[str, Any],
    settings: Settings,
    notes: Notes,
    outline: Any = None,
) -> HopkinsResult:
    sampling = null.sampling
    frame = null.frame if isinstance(null, StandardNull) else None
    if frame is not None and sampling.torus:
        _period(frame)
    trial = null.trial(settings.runner.rng(), observed)
    statistics = null.measure(trial, settings.runner)
    statistic = float(statistics.mean())

    shape = sampling.m * sampling.k  # a volume out to the k-th neighbour is Gamma(k)
    tails, cost, stepped = None, sampling.cost, isinstance(frame, frames.Stepped)
    if stepped and sampling.dimensions == 1:
        settings = replace(settings, permutations=0)
    if isinstance(null, StandardNull):
        beta = Tails(*special.betainc(shape, shape, [1 - statistic, statistic]))
        # The law is that of one sample of unrounded rows. A mean of many varies far less, by an
        # amount that depends on the frame's edges, so it must never get its verdict from this law.
        misleads = sampling.repeats > 1 or (null.rounding and beta.clustered <= settings.alpha)
        if not stepped and (settings.permutations or not misleads):
            tails = beta
        cost += null.frame.cost(sampling.n)
        outline = null.frame.outline()
        if sampling.scale and outline is not None:
            outline = shapely.transform(outline, lambda xy: xy / observed.std(axis=0, ddof=1))
        if sampling.exponent != sampling.dimensions:
            notes.add(
                f"With exponent {sampling.exponent:g} in "
                f"{counted(sampling.dimensions, 'dimension')}, H does not follow the Beta law: "
                "only the simulated p-value holds."
            )
    draws = settings.simulate(null, cost=cost, label="Hopkins draws", in_python=True)
    limit = special.betaincinv(shape, shape, 1 - settings.alpha)
    names = None if fields["columns"] is None else list(fields["columns"])
    first = np.r_[: sampling.m, sampling.m * sampling.repeats : sampling.m * (sampling.repeats + 1)]
    return HopkinsResult(
        statistic=statistic,
        statistics=statistics,
        std=float(statistics.std(ddof=1)) if sampling.repeats > 1 else None,
        share_significant=float((statistics > limit).mean()),
        checks=answer_checks(sampling, trial.points, names, frame),
        null="areal" if frame is None else "standard",
        _first=Trial(trial.points, trial.queries[first], trial.ranks[first], trial.period),
        _outline=outline,
        _stepped=stepped,
        **{name: value for name, value in vars(sampling).items() if name != "n"},
        **fields,
        **settings.decide(statistic, draws, notes, high_is_clustered=True, asymptotic=tails),
    )
