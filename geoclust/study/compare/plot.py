"""The map beside both nulls of each test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from geoclust.methods.ann.plot import RATIO_LABEL
from geoclust.methods.neighbor_test.plot import plot_scales
from geoclust.methods.ripley_k.plot import plot_k
from geoclust.plots import style
from geoclust.plots.distribution import histogram, mark_observed
from geoclust.plots.maps import plot_map
from geoclust.results.summary import p_clause

if TYPE_CHECKING:
    from geoclust.study.compare.result import CompareResult


def plot_comparison(
    ax: Axes | None, result: CompareResult, units: np.ndarray, mask: np.ndarray
) -> Axes:
    """Draw the map beside both nulls of each test."""
    neighbors = result.neighbor_test
    layout, size = ("ad;bc", (11.0, 8.6)) if neighbors else ("abc", (13.5, 4.4))
    panel = style.panels(ax, layout, size)
    if neighbors:
        plot_scales(panel["d"], neighbors, f"Neighbour test. {neighbors._verdict_sentence()}", 2)
    colours = {"Other units": style.BACKGROUND, "Observed": style.OBSERVED}
    labels = np.where(mask, "Observed", "Other units")
    plot_map(panel["a"], units, labels, colours, title=result._title(), wrap=52)

    def title(name: str, verdict: str, pvalue: float | None) -> str:
        return f"{name}, areal: {verdict}" + ("" if pvalue is None else f" ({p_clause(pvalue)})")

    for one, label in ((result.standard_ann, "random points"), (result.ann, "random units")):
        text = f"{one.null.capitalize()} null: {label}"
        histogram(panel["b"], one.null_distribution, one.null, text)
    mark_observed(panel["b"], result.ann.statistic)
    style.finish(
        panel["b"], title("ANN", result.ann.verdict, result.ann.pvalue), RATIO_LABEL, "Draws"
    )
    style.legend(panel["b"], columns=2)

    k = result.ripley_k
    plot_k(panel["c"], [result.standard_ripley_k, k], title("K", k.verdict, k.pvalue), columns=2)
    return panel["a"]
