"""Plots as files and as pictures inside a page. None of them opens a window."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable
from typing import Any, NamedTuple

from PIL import Image

from geoclust.plots import style

_DPI = 200  # sharp in print and on dense screens


class Picture(NamedTuple):
    """A PNG as a ``data:`` address, with the width at which its labels read like the text."""

    address: str
    width: int


def save(
    draw: Callable[[], Any], target: Any, kind: str = "png", heading: str = "", dpi: int = _DPI
) -> float:
    """Save the figure of the axes that ``draw`` returns, and give its width in inches."""
    with style.offscreen():
        figure = draw().figure
    if heading:
        figure.suptitle(style.literal(heading), fontweight="bold")
    # matplotlib would sign a PNG with its web address.
    unsigned = {"metadata": {"Software": None}} if kind == "png" else {}
    figure.savefig(target, format=kind, dpi=dpi, facecolor="white", **unsigned)
    return float(figure.get_figwidth())


def picture(draw: Callable[[], Any], dpi: int = _DPI) -> Picture:
    """Embed a plot. PNG stays small on any map, and the viewer in QGIS can show it."""
    full, stream = io.BytesIO(), io.BytesIO()
    inches = save(draw, full, "tiff", dpi=dpi)
    # A plot has few colours, and a palette makes its file a third as large.
    palette = Image.open(full).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    palette.save(stream, "png")
    encoded = base64.b64encode(stream.getvalue()).decode("ascii")
    return Picture(f"data:image/png;base64,{encoded}", round(120 * inches))
