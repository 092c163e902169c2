"""What the report's map shows: the areas that each result found, and the column's own values."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from geoclust.methods.runs.plot import category_legend
from geoclust.plots.areas import by_side
from geoclust.report.zoom_map import View, ZoomMap
from geoclust.results import looks
from geoclust.results.looks import Legend
from geoclust.results.summary import cell_text, show
from geoclust.windows.outlines import unions

if TYPE_CHECKING:
    from geoclust.prepare.features import Features
    from geoclust.study.findings import Findings

VALUES = "Values"
_MOST_BORDERED = 20_000  # units; dissolving more into their states takes too long


def column_map(found: Findings, results: dict[str, Any]) -> ZoomMap:
    """Return the map of a column, with a view of each of these results, and one of its values."""
    column, features = found.column, found.features
    units = column.units
    tested = pd.Series(0, range(len(units.of_row)), "Int64").mask(units.of_row < 0)
    rows = looks.area_legend(tested, [], "").shown_rows(features.shapes, len(units))
    rows = rows[np.argsort(units.of_row[rows], kind="stable")]  # near ones together pack smaller
    known = units.of_row[rows] >= 0

    def per_row(texts: Any, missing: str = "") -> np.ndarray:
        return np.where(known, np.array(texts, object)[units.of_row[rows]], missing)

    measure, values = _measure(found)
    tips = {name: per_row(texts) for name, texts in _tips(found, measure, values).items()}
    caption, legend = _values(found, measure, values)
    colours = legend.colours | {looks.LEFT_OUT: looks.VERDICTS["not tested"]}
    views = [_view(name, result, found, rows) for name, result in results.items()]
    views.append(View(VALUES, caption, Legend(per_row(legend.keys, looks.LEFT_OUT), colours)))
    return _zoom_map("column", features, rows, tips, views)


def category_map(features: Features, labels: Any, subject: str) -> ZoomMap:
    """Return the map of a runs test's categories."""
    rows = np.flatnonzero((labels.codes >= 0) & ~shapely.is_missing(features.shapes))
    legend = category_legend(labels.codes[rows], labels.names, labels.listed)
    tips = {labels.column or "Category": [str(labels.names[code]) for code in labels.codes[rows]]}
    caption = f"The categories of {subject}, with the number of units in each."
    return _zoom_map("categories", features, rows, tips, [View(VALUES, caption, legend)])


def _zoom_map(
    name: str, features: Features, rows: np.ndarray, tips: dict[str, Any], views: list[View]
) -> ZoomMap:
    shapes, borders = features.shapes[rows], []
    if features.regions is not None and len(rows) <= _MOST_BORDERED:
        regions = pd.factorize(features.regions.iloc[rows])[0]
        whole = shapely.is_valid(shapes)
        borders = unions([shapes[whole & (regions == one)] for one in range(regions.max() + 1)])
    axes = getattr(features.plane, "axis_info", None)
    metres = axes[0].unit_conversion_factor if axes else None
    names = features.names_of(rows, in_full=True)
    return ZoomMap(name, shapes, {"": names, **tips}, views, borders, metres)


def _view(name: str, result: Any, found: Findings, rows: np.ndarray) -> View:
    """Draw a result's layers."""
    layers, centroids = result.layers(), found.column.units.centroids
    assert centroids is not None
    legend, table = looks.legend_of(result, layers), layers["units"].table
    outlines = centroids.plane.project(np.asarray(layers["outlines"].table.geometry.array))
    spots, keys = layers["units"].palette == "spots", legend.keys[rows]
    numbers = result.labels.to_numpy(int, na_value=0)[rows].tolist()
    word = "area" if spots else "cluster"
    tips = {"": [f"{key} ({word} {n})" if n else "" for key, n in zip(keys, numbers, strict=True)]}
    outliers = by_side(table["outlier"], rows) if "outlier" in table else {}
    caption = "The clusters are outlined and numbered, the best first."
    if spots:
        caption = (
            f"A hot spot is a {found.noun} whose neighbourhood is higher than chance explains, and "
            "a cold spot one whose neighbourhood is lower."
        ) + " The strongest areas are numbered." * bool(len(outlines))
    elif not any(numbers):
        caption = "The dashed line is the best candidate for a cluster." * bool(len(outlines))
    if found.space_time is not None:
        caption = f"This map takes all periods together. {caption}".strip()
    return View(name, caption, legend._replace(keys=keys), list(outlines), tips, outliers)


def _measure(found: Findings) -> tuple[str, np.ndarray]:
    """Return the name and the values of what the map shades: for counts, a rate."""
    column = found.column
    name, base = column.name or "cases", column.names.get("population")
    if found.of_events:
        return "the events in each hexagon", column.values
    if column.kind != "counts" or not (base or column.adjust or column.names.get("expected")):
        return repr(column.name) if column.name else "the values", column.values
    if column.population is None or column.adjust:
        return f"{name} over those expected", _ratio(column.values, column.expected())
    overall = column.values.sum() / column.population.sum()
    per = next((per for per in (100, 1000, 100_000) if overall * per >= 1), 1_000_000)
    base = f"{base} per {found.space_time.period}" if found.space_time else base
    return f"{name} per {per:,} {base}", per * _ratio(column.values, column.population)


def _ratio(values: np.ndarray, base: np.ndarray) -> np.ndarray:
    return values / np.where(base > 0, base, np.nan)


def _values(found: Findings, measure: str, values: np.ndarray) -> tuple[str, Legend]:
    """Return the caption and the legend of the column's own values."""
    column = found.column
    if column.kind == "yes_no":
        keys = np.where(values, "Marked", "Other units")
        colours = {"Marked": looks.HOT, "Other units": looks.BACKGROUND}
        return "The marked units are in orange.", Legend(keys, colours)
    if column.kind == "categories":
        order = np.argsort(-np.bincount(values.astype(int)), kind="stable")
        codes, names = np.argsort(order), [column.categories[code] for code in order]
        legend = category_legend(codes[values.astype(int)], names, codes)
        return "Each category has its own colour.", legend
    # Up to five classes with about as many units in each, named by the values that they hold.
    known = np.sort(values[~np.isnan(values)])
    tops = np.unique(np.quantile(known, [0.2, 0.4, 0.6, 0.8, 1], method="lower"))
    ends = [0, *np.searchsorted(known, tops, "right")]
    digits = next(d for d in range(3, 18) if len({show(top, d) for top in tops}) == len(tops))
    text = (lambda value: show(value, digits)) if (known % 1).any() else "{:,.0f}".format
    classes = [
        " to ".join(dict.fromkeys(text(known[at]) for at in (start, stop - 1)))
        for start, stop in pairwise(ends)
    ]
    shades = np.linspace(0, len(looks.SHADES) - 1, len(classes)).round().astype(int)
    colours = {name: looks.SHADES[shade] for name, shade in zip(classes, shades, strict=True)}
    keys = np.array([*classes, "Nobody at risk"], object)[np.searchsorted(tops, values)]
    legend = Legend(keys, colours | {"Nobody at risk": looks.BACKGROUND})
    return f"The shades show {measure}, and darker is higher.", legend


def _tips(found: Findings, measure: str, values: np.ndarray) -> dict[str, list[str]]:
    """Return each unit's figures as text, for each column that was tested."""
    column = found.column
    own: Any = column.values
    if column.kind in ("yes_no", "categories"):
        own = np.array([str(name) for name in column.categories or ("no", "yes")])[own.astype(int)]
    name = column.name or ("Marked" if column.kind == "yes_no" else "Value")
    figures = {
        "Events" if found.of_events else name: own,
        column.names.get("population"): column.population,
        column.names.get("risk"): column.risk,
    }
    if found.space_time is not None and (people := column.names.get("population")):
        figures[f"{people}, summed over the periods"] = figures.pop(people)
    if values is not column.values:
        figures |= {"Expected": column.expected(), measure: values}
    return {
        name: [cell_text("", value) for value in one.tolist()]
        for name, one in figures.items()
        if name and one is not None
    }
