"""The map of the scan."""

from __future__ import annotations

from matplotlib.axes import Axes

from geoclust.methods.scan import words
from geoclust.methods.scan.result import ScanResult
from geoclust.plots import areas


def plot_clusters(ax: Axes | None, result: ScanResult) -> Axes:
    """Colour the clusters' units, and outline and number each cluster."""
    title = f"Scan of {words.subject(result)}. {words.headline(result)}"
    if broad := getattr(result, "broad_trends", ()):
        title += " The hot spots show where a broad trend is strongest."
    looks = areas.cluster_looks(result.clusters, result.alpha, broad)
    return areas.plot_areas(
        ax,
        result._places.shapes,
        result.labels,
        result._planar,
        looks,
        title=title,
        n_units=result.n_units,
    )
