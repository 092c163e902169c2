"""Draws the strengths of a screen."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from geoclust.plots import style

_MOST_COLUMNS, _MOST_GROUPS = 40, 60
_STRENGTH = "Strength (Moran's I among near neighbours)"
_COLOURS = {**style.VERDICTS, "not significant": "#BBBBBB", "not tested": style.STANDARD}


def plot_strengths(ax: Axes | None, table: pd.DataFrame, by: str | None, title: str) -> Axes:
    """Draw a bar for each column, or a cell for each column and group; the strongest first."""
    table = table[table["error"].isna()]
    columns = _strongest(table, "column", _MOST_COLUMNS)
    groups = [] if by is None else _strongest(table, "group", _MOST_GROUPS)
    shown = table[table["column"].isin(columns) & (by is None or table["group"].isin(groups))]
    if len(shown) < len(table):
        title += " The strongest are shown."
    width = max(7.0, 3 + 0.17 * len(groups))
    ax = style.axes(ax, (width, 2.0 + 0.22 * len(columns) + 0.4 * bool(by)))
    rows = [columns.index(name) for name in shown["column"]]
    if by is None:
        _bars(ax, shown, rows)
    else:
        _grid(ax, shown, rows, groups)
    ax.set_yticks(range(len(columns)), _labels(columns))
    ax.set_ylim(len(columns) - 0.5, -0.5)
    return style.finish(ax, title, _STRENGTH if by is None else f"{by} (a dot is significant)", "")


def _strongest(table: pd.DataFrame, key: str, most: int) -> list[Any]:
    means = table.groupby(key, sort=False)["strength"].mean()
    return means[means.abs().nlargest(most).index].sort_values(ascending=False).index.tolist()


def _labels(names: list[Any]) -> list[str]:
    texts = (str(name) for name in names)
    return [style.literal(text if len(text) <= 32 else f"{text[:31]}…") for text in texts]


def _bars(ax: Axes, shown: pd.DataFrame, rows: list[int]) -> None:
    ax.barh(rows, shown["strength"], 0.7, color=shown["verdict"].map(_COLOURS))
    ax.axvline(0, color=style.INK, linewidth=0.8)
    present = [verdict for verdict in _COLOURS if (shown["verdict"] == verdict).any()]
    style.legend(ax, [Patch(color=_COLOURS[one], label=one.capitalize()) for one in present])


def _grid(ax: Axes, shown: pd.DataFrame, rows: list[int], groups: list[Any]) -> None:
    across = np.array([groups.index(name) for name in shown["group"]])
    cells = np.full((max(rows) + 1, len(groups)), np.nan)
    cells[rows, across] = shown["strength"]
    shades = LinearSegmentedColormap.from_list("", [style.AREAL, "white", style.OBSERVED])
    reach = max(shown["strength"].abs().max(), 0.3)  # so that noise stays pale
    image = ax.imshow(
        cells, shades.with_extremes(bad=style.BACKGROUND), vmin=-reach, vmax=reach, aspect="auto"
    )
    found = shown["verdict"].isin(["clustered", "dispersed"]).to_numpy()
    ax.scatter(across[found], np.array(rows)[found], 9, style.INK)
    ax.set_xticks(range(len(groups)), _labels(groups), rotation=90 if len(groups) > 6 else 0)
    bar = ax.figure.colorbar(image, ax=ax, pad=0.02)
    bar.set_label("Strength", fontsize=9.5)
    bar.ax.tick_params(labelsize=8.5)
