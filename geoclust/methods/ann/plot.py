"""The nearest neighbour ratio against its null distribution."""

from __future__ import annotations

from matplotlib.axes import Axes

from geoclust.methods.ann.result import AnnResult
from geoclust.plots.distribution import plot_null

RATIO_LABEL = "Nearest neighbour ratio (lower is more clustered)"


def plot_ann(ax: Axes | None, result: AnnResult) -> Axes:
    """Draw the ratios of the draws, and mark the observed one."""
    title = f"Nearest neighbours of {result._title()}. {result._verdict_sentence()}"
    draws = result.null_distribution
    return plot_null(ax, result.statistic, draws, result.null, title=title, xlabel=RATIO_LABEL)
