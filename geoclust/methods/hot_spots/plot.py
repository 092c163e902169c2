"""The map of the hot spots."""

from __future__ import annotations

from matplotlib.axes import Axes

from geoclust.methods.hot_spots import words
from geoclust.methods.hot_spots.result import HotSpotsResult
from geoclust.plots import areas
from geoclust.results.looks import NO_SPOT, spot_looks


def plot_spots(ax: Axes | None, result: HotSpotsResult) -> Axes:
    """Colour the hot and cold units, number their areas, and mark the outliers."""
    return areas.plot_areas(
        ax,
        result._places.shapes,
        result.labels,
        result._planar,
        spot_looks(result.clusters),
        title=f"Hot spots of {words.subject(result)}. {words.headline(result)}",
        rest=NO_SPOT,
        outliers=result.outliers,
        n_units=result.n_units,
    )
