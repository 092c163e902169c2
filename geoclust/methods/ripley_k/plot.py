"""Ripley's K against the envelope of one null or of several."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from geoclust.plots import style

if TYPE_CHECKING:
    from geoclust.methods.ripley_k.result import RipleyKResult


def plot_k(ax: Axes | None, results: Sequence[RipleyKResult], title: str, columns: int = 3) -> Axes:
    """Draw one observed L(r) − r against the envelope of each result's null."""
    ax = style.axes(ax)
    first = results[0]
    scale, unit = 1.0, first.unit
    if unit == "metres" and first.radii[-1] >= 5000:
        scale, unit = 1000.0, "km"
    r = first.radii / scale
    x = r if len(r) > 1 else r * [0.98, 1.02]  # one radius still needs a band with some width

    def centred(result: RipleyKResult, k: np.ndarray) -> np.ndarray:
        return result._as_l(k) / scale - r

    observed = centred(first, first.k)
    curves = [[centred(one, k) for k in (one.lower, one.expected, one.upper)] for one in results]
    everything = np.concatenate([observed, np.ravel(curves)])
    finite = everything[np.isfinite(everything)]
    margin = 0.08 * (np.ptp(finite) or r[-1])
    bottom, top = finite.min() - margin, finite.max() + margin
    for result, (lower, middle, upper) in zip(results, curves, strict=True):
        colour = style.STANDARD if result.null == "standard" else style.AREAL
        null = f"{result.null.capitalize()} null" if result.counts is None else "Shuffled counts"
        label = null if result.permutations else "Random points"
        if result.permutations:
            low, high = [np.resize(np.clip(side, bottom, top), len(x)) for side in (lower, upper)]
            label += (
                ": range of the draws" if result.compat else f": {1 - result.alpha:.0%} envelope"
            )
            ax.fill_between(x, low, high, color=colour, alpha=0.3, linewidth=0, label=label)
            label = "Its mean" if len(results) == 1 else "_"
        ax.plot(x, np.resize(middle, len(x)), "--", color=colour, linewidth=1, label=label)
    marker = "o" if len(r) <= 30 else None
    ax.plot(r, observed, color=style.OBSERVED, marker=marker, markersize=3.5, label="Observed")
    ax.set_ylim(bottom, top)
    style.finish(ax, title, f"Distance r ({unit})", f"L(r) − r ({unit}); higher is more clustered")
    style.legend(ax, columns=columns)
    return ax
