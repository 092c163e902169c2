"""Finds the hot and cold spots."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import Remedy, analysis
from geoclust.errors import InputError, Notes, listing
from geoclust.execution.runner import Runner
from geoclust.methods.hot_spots import figures, words
from geoclust.methods.hot_spots.design import Search
from geoclust.methods.hot_spots.outliers import outliers
from geoclust.methods.hot_spots.result import HotSpotsResult
from geoclust.methods.hot_spots.testing import LocalTests, Scored
from geoclust.prepare.addresses import by_place
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.units import Units
from geoclust.results.plain import plain

_PICK_ONE = Remedy(
    "Pick one, as in hot_spots(gdf[{name!r}] == {value!r})",
    'Pick one, as in --column {name} --equals "{value}"',
    "Pick one, with a field that says whether {name!r} is {value!r}",
)


@documented
def hot_spots(
    coords: Any,
    values: Any,
    *,
    kind: options.Kind = None,
    population: Any = None,
    expected: Any = None,
    model: options.CountModel = None,
    adjust: Any = None,
    strata: Any = None,
    weights: Any = None,
    radius: float | None = None,
    direction: Literal["high", "low", "both"] = "both",
    name: Any = None,
    alpha: float = 0.05,
    n_jobs: int | None = None,
    progress: options.Progress = True,
) -> HotSpotsResult:
    """Find the locations round which values are unusually high or low.

    Parameters
    ----------
    values : array_like of shape (n,)
        Numbers, yes/no, or counts of cases with ``population`` or ``expected``.
    adjust : array_like of shape (n,), or a list of them, optional
        What to allow for. Text is taken as classes, and numbers as smooth effects.
    weights : int, libpysal W or Graph, or matrix, optional
        A number of nearest others, or which units are neighbours.
    name : array_like of shape (n,), optional
        The units' names, for the text.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> xy = np.random.default_rng(0).random((400, 2))
    >>> found = geoclust.hot_spots(xy, np.hypot(*xy.T) < 0.3)
    >>> found.verdict, len(found.clusters)
    ('clustered', 1)
    """
    search = Search.of(weights, radius, direction, alpha)
    notes, runner = Notes(), Runner.of(0, n_jobs, None, progress)
    layer = PlainLayer(coords, notes, runner)
    given = {"population": population, "expected": expected, "strata": strata}
    column = prepare_column(
        layer, values, notes, runner, kind=kind, model=model, adjust=adjust, **given
    )
    return find_hot_spots(column, search, column.units.features(name), notes, runner)


def find_hot_spots(
    column: Column,
    search: Search,
    places: Features,
    notes: Notes,
    runner: Runner,
) -> HotSpotsResult:
    """Test a prepared column."""
    if column.kind == "categories":
        pick = _PICK_ONE(name=column.name or "kind", value=plain(column.categories[0]))
        raise InputError(
            f"Hot spots need numbers, yes/no or counts, and these values are categories "
            f"({listing(column.categories)}). {pick}, or test them all with {analysis('scan')}."
        )
    # A user's own neighbours are rows, so only those found by distance can be places.
    merged = column if search.has_links else by_place(column, notes)
    around, others = search.neighbourhoods(merged.units, notes, runner)
    scored = Scored.of(merged, lambda: search.usual(merged.units, around, runner))
    laws = scored.laws(around)
    tested = LocalTests.of(scored, laws, search.direction)
    spots, trace = tested.spots(search.alpha), scored.rates.trace if scored.rates else None
    if trace:
        unallowed = LocalTests.of(replace(scored, rates=None), laws, search.direction)
        if lost := int(((unallowed.spots(search.alpha) != 0) & (spots == 0)).sum()):
            notes.add(words.raw_rates_note(trace, lost))
    del laws  # which on a large map would add to the peak of the tables below
    unlike, labels = outliers(scored, around, spots), around.areas(spots, scored.scores)
    units = column.units
    if merged is not column:  # each row takes the answer of its place, and keeps its own figures
        place, around = units.places, around.with_stacks(np.bincount(units.places))
        tested = LocalTests(*(own[place] for own in tested))
        spots, unlike, labels = spots[place], unlike[place], labels[place]
        others = others.replace("other", "other place")
    clusters, planar = figures.area_table(column, tested, labels, places)
    shown = figures.unit_figures(column, around)
    fields = column.fields()
    fields |= {"column": None, "expected": None} if column.of_events else {}
    del fields["risk"]
    return HotSpotsResult(
        **fields,
        notes=tuple(notes),
        verdict="clustered" if spots.any() else "not significant",
        pvalue=float(tested.qvalues.min()),
        spots=_worded(units, spots, ["neither", "hot", "cold"], "spot"),
        pvalues=units.spread(tested.pvalues, "pvalue"),
        qvalues=units.spread(tested.qvalues, "qvalue"),
        outliers=_worded(units, unlike, [None, "high", "low"], "outlier"),
        clusters=clusters,
        labels=units.spread(labels, "cluster", "Int64"),
        n_hot=int((spots > 0).sum()),
        n_cold=int((spots < 0).sum()),
        n_observed=None if column.kind == "numbers" else round(column.values.sum()),
        neighborhood=f"each unit and {others}",
        radius=search.radius,
        direction=search.direction,
        alpha=search.alpha,
        model=column.model,
        adjust=column.adjust,
        extra_variance=None if scored.law is None else scored.law.variance,
        _figures=pd.DataFrame(shown | {"gi_star": figures.gi_star(shown["value"], around)}),
        _population=column.population,
        _raw_rates=trace,
        _of_row=units.of_row,
        _rows=units.rows,
        _places=places,
        _planar=tuple(planar),
    )


def _worded(units: Units, sides: np.ndarray, texts: list[str | None], name: str) -> pd.Series:
    """Give each row the word for its unit's side: the first for 0, then those for 1 and −1."""
    codes = np.r_[sides % 3, -1][units.of_row]
    array = pd.Series(texts, dtype=str).array.take(codes, allow_fill=True)
    return pd.Series(array, units.index, name=name)
