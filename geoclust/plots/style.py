"""The one look that all plots share. It changes no global matplotlib setting."""

from __future__ import annotations

import re
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoclust.results import looks

OBSERVED = looks.HOT
AREAL = looks.COLD  # also the permutation null
STANDARD = "#7F7F7F"
BACKGROUND, INK = looks.BACKGROUND, looks.INK
CATEGORIES, VERDICTS, SHADES = looks.CATEGORIES, looks.VERDICTS, looks.SHADES
SPOTS = {"hot": OBSERVED, "cold": AREAL, "neither": BACKGROUND}

_thread = threading.local()


@contextmanager
def offscreen() -> Iterator[None]:
    """Make figures that pyplot does not know of, for files: they open no window."""
    before = getattr(_thread, "offscreen", False)
    _thread.offscreen = True
    try:
        yield
    finally:
        _thread.offscreen = before


def new_figure(size: tuple[float, float] = (7.0, 4.2)) -> Figure:
    """Make a figure, through pyplot only where a window is safe and wanted."""
    on_main = threading.current_thread() is threading.main_thread()
    if getattr(_thread, "offscreen", False) or not on_main:
        return Figure(figsize=size, layout="constrained")
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained")


def axes(ax: Axes | None, size: tuple[float, float] = (7.0, 4.2)) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    return new_figure(size).add_subplot() if ax is None else ax


def panels(ax: Axes | None, mosaic: str, size: tuple[float, float], **grid: Any) -> dict[str, Axes]:
    """Lay out lettered panels, such as ``"ab;ac"``, in a new figure or in place of ``ax``."""
    if ax is None:
        return dict(new_figure(size).subplot_mosaic(mosaic, **grid))
    rows = mosaic.split(";")
    figure, place = ax.figure, ax.get_subplotspec()
    if place is None:
        place = figure.add_gridspec(1, 1)[0]
    cells = place.subgridspec(len(rows), len(rows[0]), **grid)
    made: dict[str, Axes] = {}
    for name in dict.fromkeys("".join(rows)):
        down = [i for i, row in enumerate(rows) if name in row]
        across = slice(rows[down[0]].index(name), rows[down[0]].rindex(name) + 1)
        cell = cells[down[0] : down[-1] + 1, across]
        if made:
            made[name] = figure.add_subplot(cell)
        else:
            ax.set_subplotspec(cell)
            made[name] = ax
    return made


def literal(text: object) -> str:
    """Keep users' text from being read as mathematics, or hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def finish(ax: Axes, title: str, xlabel: str = "", ylabel: str = "", *, wrap: int = 75) -> Axes:
    """Label the axes, taking all text literally, and remove the clutter."""
    whole = re.sub(r"\(p [=<] ", lambda p: p[0].replace(" ", "\0"), title)  # never split a p-value
    title = textwrap.fill(whole, wrap).replace("\0", " ")
    ax.set_title(literal(title), loc="left", fontsize=10.5, color=INK)
    ax.set_xlabel(literal(xlabel), fontsize=9.5)
    ax.set_ylabel(literal(ylabel), fontsize=9.5)
    ax.tick_params(labelsize=8.5)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, handles: Any = None, columns: int = 3) -> None:
    """Put the legend under the axes, where it cannot cover data."""
    from matplotlib.transforms import offset_copy

    drop = 34 if ax.axison else 2  # points: room for tick labels and the axis label
    below = offset_copy(ax.transAxes, ax.figure.figure, y=-drop, units="points")
    ax.legend(
        handles=handles or ax.get_legend_handles_labels()[0],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        fontsize=8.5,
    )
