"""Moran's I at every scale, against the envelope."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.plots import style


def plot_scales(ax: Axes | None, result: NeighborResult, title: str, columns: int = 3) -> Axes:
    """Draw the curve. An open side of the envelope runs off the plot."""
    ax, k = style.axes(ax), result.k
    shown = np.concatenate([result.moran, result.lower, result.upper, [0]])
    shown = shown[np.isfinite(shown)]
    margin = 0.08 * (np.ptp(shown) or 1)
    bottom, top = shown.min() - margin, shown.max() + margin
    if result.permutations:
        # Each scale has its own bar, since the lower side stops after the first three.
        low, high = np.clip([result.lower, result.upper], bottom, top)
        half = 2 ** (0.5 * min(np.diff(np.log2(k)), default=1) * 0.6)
        label = f"Range of chance ({100 * (1 - result.alpha):g}% envelope)"
        ax.bar(
            k / half,
            high - low,
            k * (half - 1 / half),
            low,
            align="edge",
            color=style.AREAL,
            alpha=0.3,
            label=label,
        )
    ax.axhline(0, color=style.STANDARD, linewidth=0.6)
    ax.plot(k, result.moran, color=style.OBSERVED, marker="o", markersize=4, label="Observed")
    ax.set_xscale("log", base=2)
    ticks = k[:: 1 + len(k) // 12]
    ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
    ax.set_ylim(bottom, top)
    across = "Number of nearest neighbours"
    if result.weights:
        across = f"Mean number of neighbours ({result.weights})"
        ax.set_xlim(k[0] / 2, k[0] * 2)
    style.finish(ax, title, across, "Moran's I; higher is more clustered")
    style.legend(ax, columns=columns)
    return ax
