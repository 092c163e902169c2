"""Lays out one result from what it declares: its summary, and its layers or its plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from geoclust.plots import style
from geoclust.report.figures import picture
from geoclust.results.looks import MOST_NUMBERED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.results.base import Result


class Guide(NamedTuple):
    """What a reader who is no statistician needs beside a result."""

    heading: str
    asks: str = ""
    about: str = ""
    caption: str = ""  # of its plot, which is shown only if it has one
    size: tuple[float, float] = (5.6, 3.3)


GUIDES = {
    "hot_spots": Guide(
        "Where: the hot spots",
        "Which neighbourhoods are high or low?",
        "Each unit is judged together with its neighbours, so a hot spot need not be high itself. "
        "The test allows for the number of neighbourhoods that were tried.",
    ),
    "space_time": Guide(
        "When",
        "Did any area have more than its usual share for a time?",
        "The space-time scan tries every circle of nearby units over every run of periods, and its "
        "p-values allow for the whole search. An area that is always high is no cluster in time.",
        "The most unusual places and times, with their observed and expected cases.",
        (8.6, 5.6),
    ),
    "scan": Guide(
        "The best single clusters: the scan",
        "Which one area differs most from the rest?",
        "The scan tries every set of nearby units of one shape, and its p-values allow for the "
        "whole search. A cluster's edge is approximate: a unit inside it need not be unusual.",
    ),
    "neighbors": Guide(
        "Whether: the neighbour test",
        "Are nearby units alike, over the whole map?",
        caption="Orange shows how alike each unit is to its nearest 1, 2, 4 or more units. Blue is "
        "what chance gives. The pattern is significant if the line leaves the blue anywhere. A bar "
        "that runs off the plot has no limit on that side.",
    ),
    "runs": Guide(
        "Categories of {subject}",
        caption="A run is a stretch of one category in the list of a unit and its neighbours, "
        "nearest first. Few runs mean that neighbours are alike.",
    ),
}


def section(key: str, result: Result, mapped: dict[str, Any] | None) -> dict[str, Any]:
    """Return what the page shows of a result. ``mapped`` is its map, if it has one."""
    summary, outlines = result.summary(), result.layers().get("outlines")
    guide = GUIDES.get(key, Guide(summary.title))
    areas = []
    if outlines is not None:
        table = outlines.table.assign(
            doubted=outlines.table.get("verdict", "clustered") != "clustered"
        )
        areas = list(table.sort_values("doubted", kind="stable")["summary"].items())

    def untitled() -> Axes:
        ax = result.plot(style.axes(None, guide.size))
        ax.set_title("", loc="left")
        return ax

    return guide._asdict() | {
        "key": key,
        "heading": guide.heading.format(subject=summary.subject),
        "summary": summary,
        "map": mapped,
        "plot": picture(untitled) if guide.caption else None,
        "areas": areas[:MOST_NUMBERED],
        "more": len(areas[MOST_NUMBERED:]),
        "comparison": None,
    }
