"""Plots of the spatial runs test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from geoclust.plots import maps, style
from geoclust.results.looks import Legend

_MOST_COLOURS = 20


def plot_run_counts(ax: Axes | None, counts: pd.Series, shuffled: np.ndarray, title: str) -> Axes:
    """Draw the units by number of runs, over the range that holds 95% of shuffled maps."""
    ax = style.axes(ax)
    low, high = np.quantile(shuffled, [0.025, 0.975], axis=0, method="weibull")
    used = np.flatnonzero((high > 0) | (counts > 0))
    shown = slice(used[0], used[-1] + 1)
    runs = counts.index.to_numpy()[shown]
    band = f"95% of {len(shuffled):,} shuffled maps"
    ax.bar(runs, (high - low)[shown], 0.7, low[shown], color=style.AREAL, alpha=0.3, label=band)
    mean = shuffled.mean(axis=0)[shown]
    ax.hlines(mean, runs - 0.35, runs + 0.35, color=style.AREAL, linewidth=1, label="Expected")
    size = 6 if len(runs) <= 30 else 2
    observed = counts.to_numpy()[shown]
    ax.plot(runs, observed, "o-", color=style.OBSERVED, ms=size, linewidth=1, label="Observed")
    ax.use_sticky_edges = False
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    xlabel = "Runs in the list of a unit and its neighbours (fewer is more clustered)"
    style.finish(ax, title, xlabel, "Units")
    style.legend(ax)
    return ax


def plot_categories(
    ax: Axes | None,
    shapes: np.ndarray,
    codes: np.ndarray,
    names: Sequence[Any],
    listed: np.ndarray,
    title: str,
) -> Axes:
    """Map the categories."""
    legend = category_legend(codes, names, listed)
    return maps.plot_map(ax, shapes, legend.keys, legend.colours, title=title)


def category_legend(codes: np.ndarray, names: Sequence[Any], listed: np.ndarray) -> Legend:
    """Colour categories, whose codes go by falling frequency; the rarest of many share a grey."""
    palette: Sequence[str] = style.CATEGORIES
    if len(names) > len(palette):
        palette = [to_hex(colormaps["tab20"](i)) for i in range(_MOST_COLOURS)]
    texts = np.array([str(name) for name in names], object)
    texts[_MOST_COLOURS:] = f"{len(names) - _MOST_COLOURS:,} others"
    colours = dict(zip(texts[listed[listed < _MOST_COLOURS]], palette, strict=False))
    if len(names) > _MOST_COLOURS:
        colours[texts[-1]] = style.BACKGROUND
    return Legend(texts[codes], colours)
