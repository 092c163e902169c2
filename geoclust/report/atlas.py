"""The report's map: the column's values, the clusters' outlines, and a tip for each unit."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust.methods.runs.plot import plot_categories
from geoclust.methods.scan.plot import outline_clusters
from geoclust.plots import style
from geoclust.plots.maps import plot_map
from geoclust.report.figures import Picture, map_picture
from geoclust.report.hover import Tips
from geoclust.results.summary import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.prepare.column import Column
    from geoclust.study.survey import Survey

_RAMP = ("#FDF0E3", "#FBCFA3", "#F5A25D", "#DE6F1E", "#A84300")


def map_of(found: Survey) -> tuple[Picture, str]:
    """Return the map, and its caption."""
    variable, scan = found.variable, found.scan
    shapes = scan._places.shapes[variable.units.rows]
    measure, values = _measure(variable)

    def draw() -> Axes:
        ax = _colour(style.axes(None, figure_size(variable.units.coords)), variable, shapes, values)
        outline_clusters(ax, scan)
        return ax

    lines = [scan._places.names_of(variable.units.rows), *_lines(variable)]
    if variable.kind == "counts":
        lines.append([f"{measure}: {show(value, 3)}" for value in values.tolist()])
    numbers = scan.labels.to_numpy(int, na_value=0)[variable.units.rows].tolist()
    lines.append([f"Cluster {number}" if number else "" for number in numbers])
    texts = ["\n".join(filter(None, own)) for own in zip(*lines, strict=True)]
    if variable.kind == "yes_no":
        caption = "The marked units are in orange."
    elif variable.kind == "categories":
        caption = "Each category has its own colour."
    else:
        caption = f"The shades show {measure}, and darker is higher."
    if scan.n_clusters:
        caption += " The clusters are outlined and numbered."
    elif len(scan.clusters):
        caption += " The dashed line is the best candidate for a cluster."
    return map_picture(draw, Tips(shapes, texts)), caption


def figure_size(coords: np.ndarray) -> tuple[float, float]:
    """Return inches that fill the page's width, and suit the map's shape."""
    across, up = np.ptp(coords, axis=0)
    return 6.9, float(np.clip(6.9 * up / (across or 1) + 0.3, 2.6, 5.6))


def _measure(variable: Column) -> tuple[str, np.ndarray]:
    """Return the name and the values of what the map shades: for counts, a rate."""
    if variable.exposure is None:
        return repr(variable.name) if variable.name else "the values", variable.values
    base, name = (
        np.where(variable.exposure > 0, variable.exposure, np.nan),
        variable.name or "cases",
    )
    overall = variable.values.sum() / variable.exposure.sum()
    if "population" not in variable.names:
        return f"{name} divided by {_exposure_name(variable)}", variable.values / base
    per = next((per for per in (100, 1000, 100_000) if overall * per >= 1), 1_000_000)
    return f"{name} per {per:,} {_exposure_name(variable)}", per * variable.values / base


def _colour(ax: Axes, variable: Column, shapes: np.ndarray, values: np.ndarray) -> Axes:
    if variable.kind == "yes_no":
        colours = {"Other units": style.BACKGROUND, "Marked": style.OBSERVED}
        return plot_map(ax, shapes, np.where(values, "Marked", "Other units"), colours, title="")
    if variable.kind == "categories":
        order = np.argsort(-np.bincount(values.astype(int)), kind="stable")
        codes, names = np.argsort(order), [variable.categories[code] for code in order]
        return plot_categories(ax, shapes, codes[values.astype(int)], names, codes, "")
    # Up to five classes with about as many units in each, named by the values that they hold.
    known = np.sort(values[~np.isnan(values)])
    tops = np.unique(np.quantile(known, [0.2, 0.4, 0.6, 0.8, 1], method="lower"))
    ends = [0, *np.searchsorted(known, tops, "right")]
    digits = next(d for d in range(3, 18) if len({show(top, d) for top in tops}) == len(tops))
    names = [
        " to ".join(dict.fromkeys(show(known[at], digits) for at in (start, stop - 1)))
        for start, stop in pairwise(ends)
    ]
    shades = np.linspace(0, len(_RAMP) - 1, len(names)).round().astype(int)
    colours = {name: _RAMP[shade] for name, shade in zip(names, shades, strict=True)}
    labels = np.array([*names, "Nobody at risk"], object)[np.searchsorted(tops, values)]
    return plot_map(ax, shapes, labels, colours | {"Nobody at risk": style.BACKGROUND}, title="")


def _lines(variable: Column) -> list[list[str]]:
    """Return a line of text for each unit, for each column that was tested."""
    shown: Any = variable.values
    if variable.kind in ("yes_no", "categories"):
        shown = pd.Series(variable.categories or ("no", "yes")).to_numpy()[shown.astype(int)]
    columns: list[Any] = [
        (variable.name or ("Marked" if variable.kind == "yes_no" else "Value"), shown)
    ]
    columns += [
        (_exposure_name(variable), variable.exposure),
        (variable.names.get("risk"), variable.risk),
    ]
    return [
        [f"{name}: {_plain(value)}" for value in values.tolist()]
        for name, values in columns
        if values is not None
    ]


def _plain(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _exposure_name(column: Column) -> str | None:
    return column.names.get("population") or column.names.get("expected")
