"""The map of the clusters, and beside it their cases over time."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geoclust.methods.space_time import words
from geoclust.methods.space_time.result import SpaceTimeScanResult
from geoclust.plots import areas, style
from geoclust.results.looks import NO_CLUSTER

_PANELS = "bcde"


def plot_clusters(ax: Axes | None, result: SpaceTimeScanResult) -> Axes:
    """Draw the map, and a curve for each of the best clusters.

    Clusters of different times overlap, so a map of them all would be one colour.
    """
    every = result.clusters
    chosen = np.sort(np.argsort(every["verdict"] != "clustered", kind="stable")[: len(_PANELS)])
    rows = list(every.iloc[chosen].itertuples())
    mosaic = ";".join(f"a{name}" for name in _PANELS[: len(rows)]) or "a"
    size = 11.0, max(4.2, 1.5 * len(rows) + 0.5)
    axes = style.panels(ax, mosaic, size, width_ratios=[3, 2][: 1 + bool(rows)])
    looks = areas.cluster_looks(every, result.alpha)
    looks, outlines = [looks[at] for at in chosen], [result._planar[at] for at in chosen]
    labels = result._mapped * 0
    for number, row in reversed(list(enumerate(rows, 1))):
        labels[(result._mapped == row.cluster).fillna(False)] = number
        if row.pvalue <= result.alpha and result.column is not None:
            labels.iloc[result._courses[row.cluster - 1].rows] = number
    title = f"Space-time scan of {words.subject(result)}. {words.headline(result)}"
    rest = (
        f"Not in the best {len(rows)} of {len(every):,}" if len(every) > len(rows) else NO_CLUSTER
    )
    shapes = result._places.shapes
    areas.plot_areas(axes["a"], shapes, labels, outlines, looks, title=title, rest=rest)
    for row, name, look in zip(rows, _PANELS, looks, strict=False):
        _plot_course(axes[name], result, row, look)
    if rows:
        style.legend(axes[_PANELS[len(rows) - 1]])
    return axes["a"]


def _plot_course(ax: Axes, result: SpaceTimeScanResult, row: Any, look: areas.Look) -> None:
    course, line = result._courses[row.cluster - 1], result._timeline
    edges = np.arange(len(line) + 1) - 0.5
    span = edges[course.first], edges[course.last + 1]
    ax.axvspan(*span, color=look.colour, alpha=0.3, lw=0, label="In the cluster")
    ax.stairs(course.observed, edges, baseline=None, color=style.INK, lw=1.3, label="Observed")
    ax.plot(course.expected, color=style.AREAL, lw=1.2, ls="--", label="Expected")
    ax.set_xlim(edges[0], edges[-1])
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: line.texts[int(x)] if 0 <= x < len(line) else "")
    )
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    style.finish(ax, "", ylabel="Cases")
    title = textwrap.fill(
        f"{look.label}: round {row.center_name}", 48, max_lines=2, placeholder="…"
    )
    title += f"\n{line.span(course.first, course.last)}"
    ax.set_title(style.literal(title), loc="left", fontsize=9, color=style.INK)
