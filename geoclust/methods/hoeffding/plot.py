"""A labelled matrix as a heat map."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from geoclust.plots import style

MOST_NUMBERED = 14  # columns; beyond this the figures no longer fit their cells
MOST_NAMED = 60


def plot_heatmap(
    ax: Axes | None, matrix: pd.DataFrame, starred: np.ndarray, *, title: str, diagonal: bool
) -> Axes:
    """Colour each cell by its value. A ``diagonal`` would swamp the scale, so it stays grey."""
    rows, columns = matrix.shape
    ax = style.axes(ax, (min(3.8 + 0.6 * columns, 12), min(1.8 + 0.55 * rows, 11)))
    values = matrix.to_numpy(float)
    hidden = np.isnan(values) | (np.eye(rows, columns, dtype=bool) & diagonal)
    top = values[~hidden].max(initial=0.05)
    colours = colormaps["Blues"].with_extremes(bad=style.BACKGROUND)
    image = ax.imshow(
        np.ma.array(values, mask=hidden), cmap=colours, vmin=0, vmax=top, aspect="auto"
    )
    if rows <= MOST_NAMED:
        numbered = columns <= MOST_NUMBERED
        for (i, j), value in np.ndenumerate(values):
            figure = "n/a" if np.isnan(value) else f"{value:z.3f}"
            text = (figure if numbered else "") + ("*" if starred[i, j] else "")
            colour = "white" if value > 0.6 * top and not hidden[i, j] else style.INK
            if text:
                ax.text(j, i, text, ha="center", va="center", fontsize=8.5, color=colour)
        ax.set_xticks(range(columns), [style.literal(name) for name in matrix.columns])
        if columns > 1:
            for label in ax.get_xticklabels():
                label.set(rotation=35, ha="right", rotation_mode="anchor")
        ax.set_yticks(range(rows), [style.literal(name) for name in matrix.index])
    ax.figure.colorbar(image, ax=ax).ax.tick_params(labelsize=8.5)
    style.finish(ax, title)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    return ax
