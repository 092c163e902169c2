"""The defaults that ArcGIS's two tools on locations share, and how they mislead."""

from __future__ import annotations

from typing import Any

from geoclust import options
from geoclust.catalogue import remedies, shared
from geoclust.catalogue.model import Unset
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes
from geoclust.prepare.pattern import Pattern


def null_and_window(
    compat: Any, areal: Any, window: Any, risk: Any, strata: Any
) -> tuple[Any, Any]:
    """Return ``areal`` and ``window``, with ArcGIS's in place of those that are not set."""
    if options.check(shared.COMPAT, compat) is None:
        return areal, window
    if areal is None and risk is None and strata is None:  # either asks for the areal null
        areal = False
    return areal, "min_rectangle" if window is None or isinstance(window, Unset) else window


def note_traps(pattern: Pattern, null: str, notes: Notes, *, own_area: bool = False) -> None:
    """Say how ArcGIS's null and window mislead, where they are in use."""
    if pattern.reprojected:
        notes.add(
            "ArcGIS measures longitude and latitude in another way, so its numbers will differ a "
            "little. Project the layer first to get the same ones."
        )
    if null != "standard":  # under the others, the window scales every draw alike
        return
    if not pattern.are_polygons:  # which have had a warning
        remedy = option("areal", True) if pattern.is_subset else f"them all as {option('universe')}"
        notes.add(
            "As in ArcGIS, chance means points thrown at random. That misleads if only certain "
            f"places were possible, such as addresses or centroids: then pass {remedy}."
        )
    if pattern.window_name == "min_rectangle" and not own_area:
        notes.add(
            "As in ArcGIS, the window is the smallest rectangle round the features. It shrinks "
            "round one compact cluster and hides it, and its empty corners pass for clustering. "
            f"Prefer the real boundary, as {remedies.OWN_WINDOW()}."
        )
