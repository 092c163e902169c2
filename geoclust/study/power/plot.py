"""Rejection rates by test, pattern and size."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from geoclust.plots import style

_TITLES = {
    "random": "No cluster: false alarms",
    "single_cluster": "One large cluster: power",
    "multiple_clusters": "Many small clusters: power",
    "cluster_anywhere": "A cluster anywhere: power",
}
_MARKERS = "os^Dv"


def plot_power(ax: Axes | None, table: pd.DataFrame, alpha: float, unit: str) -> Axes:
    """Draw a panel for each pattern, with two standard errors either side of each rate."""
    patterns, sizes = table["pattern"].unique(), table["n_observed"].unique()
    tests = len(table) // (len(patterns) * len(sizes))
    size = (2.6 + 3 * len(patterns), min(1.7 + 0.27 * tests, 30))
    panels = list(style.panels(ax, "abcd"[: len(patterns)], size).values())
    handles: dict[str, Any] = {}
    for panel, pattern in zip(panels, patterns, strict=True):
        for s, count in enumerate(sizes):
            rows = table[(table["pattern"] == pattern) & (table["n_observed"] == count)]
            y = np.arange(tests) + 0.6 * ((s + 0.5) / len(sizes) - 0.5)
            colours = np.where(rows["null"] == "areal", style.AREAL, style.STANDARD).tolist()
            rate, error = rows["rejection_rate"], 2 * rows["standard_error"]
            marker = _MARKERS[s % len(_MARKERS)]
            panel.hlines(y, rate - error, rate + error, colors=colours, linewidth=1)
            panel.scatter(rate, y, c=colours, marker=marker, s=16)
            label = f"{count:,} units"
            handles[label] = Line2D(
                [], [], color=style.INK, marker=marker, ls="", ms=4, label=label
            )
            wrong = rows["wrong_verdict_rate"].to_numpy()
            if pattern != "random" and (shown := wrong > alpha).any():
                label = "Called dispersed"
                handles[label] = panel.scatter(
                    wrong[shown], y[shown], c=style.OBSERVED, marker="x", s=16, label=label
                )
        if pattern == "random":
            label = f"alpha = {alpha:g}"
            handles[label] = panel.axvline(alpha, color=style.OBSERVED, linewidth=1, label=label)
        panel.set_yticks(range(tests), rows["label"] if panel is panels[0] else [""] * tests)
        panel.set(xlim=(-0.04, 1.04), ylim=(tests - 0.4, -0.6))
        panel.xaxis.set_major_formatter(PercentFormatter(1.0))
        panel.grid(axis="y", color=style.BACKGROUND, linewidth=0.5)
        panel.set_axisbelow(True)
        style.finish(panel, _TITLES[pattern], "Data sets rejected")
    if table["radius"].notna().any():
        panels[0].set_ylabel(style.literal(f"Test (radii in {unit})"), fontsize=9.5)
    style.legend(panels[len(panels) // 2], list(handles.values()))
    return panels[0]
