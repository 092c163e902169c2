"""The distances behind the Hopkins statistic, and its values against chance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoclust.plots import style
from geoclust.plots.distribution import mark_observed

MOST_ARROWS = 150  # of each kind
MOST_POINTS = 50_000


def plot_arrows(
    ax: Axes | None,
    points: np.ndarray,
    queries: np.ndarray,
    ranks: np.ndarray,
    period: np.ndarray,
    *,
    names: Sequence[str] | None,
    scaled: bool,
    outline: Any,
) -> Axes:
    """Draw arrows to the neighbours; ``queries`` are the sampled rows, then as many probes."""
    ax = style.axes(ax, (6.4, 5.4))
    dimensions, m = points.shape[1], len(queries) // 2
    basis, labels = _view(points, names, scaled)
    if outline is not None:
        rings = shapely.get_rings(shapely.get_parts(outline))
        lines = [shapely.get_coordinates(ring) for ring in rings]
        ax.add_collection(LineCollection(lines, colors=style.INK, linewidths=0.5))
    dots = points[:: 1 + len(points) // MOST_POINTS] @ basis
    size = float(np.clip(4000 / len(dots), 0.3, 12))
    x, y = dots.T
    ax.scatter(x, y, s=size, color="#999999", linewidths=0, rasterized=len(dots) > 5000)
    shown = np.linspace(0, m - 1, min(m, MOST_ARROWS)).astype(int)
    for chosen, colour, marker, label, side in (
        (shown, style.OBSERVED, "o", "Sampled rows", 1),
        (shown + m, style.AREAL, "x", "Probes", -1),
    ):
        steps = _steps(points, queries[chosen], ranks[chosen], period) @ basis
        starts = queries[chosen] @ basis
        if dimensions == 1:  # on one line the arrows would hide each other
            starts[:, 1] = side * np.linspace(0.2, 1, len(starts))
            steps[:, 1] = -starts[:, 1]
        x, y = starts.T
        ax.scatter(x, y, s=16, color=colour, marker=marker, linewidths=1, label=label)
        ax.quiver(x, y, *steps.T, color=colour, angles="xy", scale_units="xy", scale=1, width=0.004)
    if dimensions == 1:
        ax.set_yticks([])
    else:
        ax.set_aspect("equal", adjustable="datalim")
    title = "From sampled rows and probes to their neighbours"
    if m > MOST_ARROWS:
        title += f" ({MOST_ARROWS} of {m:,} each)"
    style.finish(ax, title, *labels, wrap=55)
    if names is None:
        ax.set_axis_off()
    style.legend(ax)
    return ax


def _view(
    points: np.ndarray, names: Sequence[str] | None, scaled: bool
) -> tuple[np.ndarray, list[str]]:
    """Return the projection onto the page, and the labels of its axes."""
    dimensions = points.shape[1]
    if dimensions > 2:
        directions = np.linalg.eigh(np.cov(points.T))[1]
        return directions[:, :-3:-1], ["First principal component", "Second principal component"]
    labels = [name + (" (scaled)" if scaled else "") for name in names or ("x", "y")]
    return np.eye(dimensions, 2), labels


def _steps(
    points: np.ndarray, queries: np.ndarray, ranks: np.ndarray, period: np.ndarray
) -> np.ndarray:
    """Return the vector from each query to its neighbour, across the edge on a torus."""
    from scipy.spatial import KDTree

    torus = np.isfinite(period).all()
    if torus:  # twice, because a tiny negative number wraps to the period itself
        points, queries = points % period % period, queries % period % period
    tree = KDTree(points, balanced_tree=False, boxsize=period if torus else None)
    found = [tree.query(query, [rank])[1][0] for query, rank in zip(queries, ranks, strict=True)]
    steps = points[found] - queries
    return steps - period * np.round(steps / period) if torus else steps


def plot_repeats(
    ax: Axes | None,
    statistics: np.ndarray,
    draws: np.ndarray,
    null: str,
    *,
    beta: int | None,
    title: str,
) -> Axes:
    """Draw the repeats of H against the Beta(``beta``, ``beta``) density and the draws."""
    from scipy import stats

    ax = style.axes(ax)
    colour = style.STANDARD if null == "standard" else style.AREAL
    repeated = len(statistics) > 1
    # One width for all bars, or repeats that agree closely would flatten everything else.
    width = max(np.ptp(np.r_[statistics, draws, 0.5]), 1e-6) / 40
    if len(draws) > 1:
        label = f"{null.capitalize()} null: {len(draws):,} {'means' if repeated else 'draws'}"
        _density(ax, draws, width, colour, label)
    if repeated:
        _density(ax, statistics, width, style.OBSERVED, f"{len(statistics):,} repeats")
    if beta is not None:
        low = stats.beta.ppf(1e-5, beta, beta)
        h = np.linspace(low, 1 - low, 300)
        label = f"Beta({beta:,}, {beta:,})"
        ax.plot(h, stats.beta.pdf(h, beta, beta), color=style.INK, linewidth=1.2, label=label)
    mark_observed(ax, float(statistics.mean()))
    style.finish(ax, title, "H (0 regular, 0.5 random, 1 clustered)", "Density", wrap=55)
    style.legend(ax, columns=2)
    return ax


def _density(ax: Axes, values: np.ndarray, width: float, colour: str, label: str) -> None:
    count = int(np.ptp(values) // width) + 1
    bins = (values.max() - width * np.arange(count, -1, -1)).tolist()
    ax.hist(values, bins=bins, density=True, color=colour, alpha=0.5, label=label)
