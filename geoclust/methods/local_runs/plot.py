"""The map of the local runs test."""

from __future__ import annotations

from matplotlib.axes import Axes

from geoclust.errors import InputError
from geoclust.methods.local_runs.result import VERDICTS, LocalRunsResult
from geoclust.plots import maps, style


def plot_verdicts(ax: Axes | None, result: LocalRunsResult) -> Axes:
    """Colour each unit by its verdict."""
    sequences = result._sequences
    if sequences.shapes is None:
        raise InputError("A map needs geometry, and this table had none.")
    title = f"Local runs test of {sequences.subject()}, at {result._rate()}"
    colours = {verdict: style.VERDICTS[verdict] for verdict in reversed(VERDICTS)}
    verdicts = result.verdict.iloc[sequences.neighbours.rows]
    return maps.plot_map(ax, sequences.shapes, verdicts, colours, title=title)
