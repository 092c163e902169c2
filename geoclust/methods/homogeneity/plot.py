"""The homogeneity curve, the cut dendrogram and the map of groups."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from geoclust.errors import counted
from geoclust.plots import style
from geoclust.plots.maps import plot_map

MOST_NAMED_LEAVES = 60
_PALETTE = (
    *style.CATEGORIES[:-1],
    *(to_hex(colormaps["tab20b"](i)) for step in (0, 2) for i in range(step, 20, 4)),
)


def _colour(group: int) -> str:
    return _PALETTE[(group - 1) % len(_PALETTE)]


def plot_curve(
    ax: Axes | None, curve: pd.Series, slope: int | None, curvature: int | None, cut: int | None
) -> Axes:
    """Draw H against the number of groups, as far as is needed to judge the elbows."""
    ax = style.axes(ax)
    shown = curve.iloc[: max(50, 2 * max(slope or 0, curvature or 0, cut or 0))]
    ax.plot(shown.index, shown, color=style.AREAL, marker=".", markersize=4, linewidth=1.2)
    for groups, label, colour, line in (
        (slope, "Elbow by slope", style.OBSERVED, "-"),
        (curvature, "Elbow by curvature", style.STANDARD, "--"),
        (None if cut == slope else cut, "Cut", style.INK, ":"),
    ):
        if groups:
            ax.axvline(groups, color=colour, linestyle=line, label=f"{label}: {groups:,}")
    ax.set_ylim(min(0.0, shown.min()) - 0.02, 1.02)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    title = "Homogeneity of each cut" + ("" if slope else ": no elbow by slope")
    style.finish(ax, title, "Number of groups", "Homogeneity H")
    if slope or curvature or cut:
        style.legend(ax)
    return ax


def plot_dendrogram(
    ax: Axes | None,
    linkage: np.ndarray,
    firsts: np.ndarray,
    labels: np.ndarray | None,
    names: pd.Index,
    *,
    parts: int,
) -> Axes:
    """Draw the tree, coloured by group; ``firsts`` is the position of each node's first leaf.

    SciPy's own drawing recurses, and so fails on a deep tree.
    """
    ax = style.axes(ax)
    n = len(linkage) + 1
    leaves = np.argsort(firsts[:n])
    groups = n if labels is None else int(labels.max())
    x, y = firsts.astype(float), np.r_[np.zeros(n), linkage[:, 2]]
    lines, colours = [], []
    for node, (a, b) in enumerate(linkage[: n - parts, :2].astype(int), n):
        # Regions can merge at less than their own heights; a branch must not point downwards.
        x[node], y[node] = (x[a] + x[b]) / 2, max(y[node], y[a], y[b])
        lines.append([(x[a], y[a]), (x[a], y[node]), (x[b], y[node]), (x[b], y[b])])
        group = labels[leaves[firsts[node]]] if labels is not None and node < 2 * n - groups else 0
        colours.append(_colour(group) if group else style.STANDARD)
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=1.2 if n < 200 else 0.6))
    if labels is not None:
        strip = [_colour(group) for group in labels[leaves]]
        ax.scatter(np.arange(n), np.zeros(n), c=strip, marker="s", s=10, linewidths=0, zorder=3)
        below, above = y[: 2 * n - groups].max(), y[2 * n - groups : 2 * n - parts]
        if len(above) and below < above.min():
            ax.axhline(
                (below + above.min()) / 2, color=style.OBSERVED, linewidth=0.8, dashes=(4, 3)
            )
    ax.autoscale_view()
    title = "Dendrogram" + ("" if labels is None else f", cut into {counted(groups, 'group')}")
    style.finish(ax, title, "", "Distance at which groups merge")
    ax.set_xticks([])
    if n <= MOST_NAMED_LEAVES:
        texts = [style.literal(str(name)[:20]) for name in names[leaves]]
        ax.set_xticks(range(n), texts, rotation=90, fontsize=6.5)
    ax.tick_params(axis="x", length=0)
    ax.spines["bottom"].set_visible(False)
    return ax


def plot_groups(ax: Axes | None, shapes: np.ndarray, labels: pd.Series, noun: str) -> Axes:
    """Map each unit's group, with the units that were left out in grey."""
    numbers = labels.to_numpy(int, na_value=0)
    groups = int(numbers.max())
    names = np.array(["Left out", *(f"{noun.capitalize()} {g}" for g in range(1, groups + 1))])
    colours = dict(zip(names, [style.BACKGROUND, *map(_colour, range(1, groups + 1))], strict=True))
    drawn = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    return plot_map(ax, shapes[drawn], names[numbers[drawn]], colours, title=counted(groups, noun))
