"""How the report's tests bear on each other. Each reason rests on a figure of this very map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.errors import counted
from geoclust.inference.settings import out_of_reach
from geoclust.report.phrases import (
    SPOTS,
    best_cluster,
    has_spots,
    place,
    units_in,
)
from geoclust.results.summary import p_clause, percent

if TYPE_CHECKING:
    from geoclust.study.findings import Findings

_SMALL = 0.1  # of the units


def reconciled(found: Findings) -> list[str]:
    """Say how the tests bear on each other."""
    whole, scan, spots = found.neighbors, found.scan, found.hot_spots
    if out_of_reach(whole.permutations, whole.alpha, doubled=True) or scan.pvalue is None:
        return []
    best, alike = best_cluster(scan), whole.verdict == "clustered"
    marked = spots is not None and spots.verdict == "clustered"
    if best is None:
        said = _without_cluster(found) if alike or marked else []
    else:
        said = _with_cluster(found, best)
    if not alike and (marked or scan.verdict == "clustered"):
        own = (spots, spots.clusters["cluster"]) if spots and marked else (scan, [best.cluster])
        if (units := units_in(found, *own)).mean() <= _SMALL:
            said.append(
                f"What stands out is only {units.sum():,} of the "
                f"{counted(len(units), found.noun)}, "
                "which adds little to the neighbour test's average over the whole map."
            )
        else:
            said.append(
                "The neighbour test, which averages over the whole map, does not back this."
            )
    if found.space_time is not None:
        together = "The hot spots, the scan and the neighbour test take all periods together."
        return [together, *(said or ["None of those finds clustering."])]
    return said or ["None of the tests finds clustering."]


def _with_cluster(found: Findings, best: Any) -> list[str]:
    scan, spots, word = found.scan, found.hot_spots, SPOTS[best.direction]
    size, members = counted(best.n_units, found.noun), units_in(found, scan, [best.cluster])
    if scan.verdict == "uneven":
        said = [
            f"The scan's best cluster, of {size}, is real, but it comes from single {found.noun}s "
            "rather than a region, so the scan calls it uneven."
        ]
        if found.neighbors.verdict == "clustered":
            said.append(
                "That is a verdict on the scan's clusters, and not on the map: the neighbour test "
                "still finds that nearby units are alike."
            )
    elif best.cluster in scan.broad_trends:
        said = [
            f"The scan's best cluster, of {size}, is a broad trend rather than a local cluster."
        ]
        if best.share_beyond < 0.5 and found.column.kind in ("counts", "numbers"):
            share = percent(min(best.share_beyond, 0.49))
            said.append(f"Only {share} of its {found.noun}s are themselves {best.direction}.")
    else:
        said = [f"The scan's best cluster has {size}."]
        if found.neighbors.verdict == "clustered":
            said = [f"The scan backs the neighbour test, and its best cluster has {size}."]
    if spots is None:
        return [*said, "Categories are neither high nor low, so they have no hot spots."]
    if not has_spots(found, best.direction):
        return [
            *said,
            f"There are no {word} spots: no neighbourhood stands out by itself, once the number of "
            "neighbourhoods is allowed for.",
        ]
    own = units_in(
        found, spots, spots.clusters["cluster"][spots.clusters["direction"] == best.direction]
    )
    inside = int((own & members).sum())
    if not inside:
        return [
            *said,
            f"None of the {word} spots lies in it, so the two point to different places.",
        ]
    held = "all" if inside == own.sum() else f"{inside:,}"
    return [
        *said,
        f"It holds {held} of the {counted(own.sum(), f'{word} spot')}. For the shape of an area, "
        "go by the spots, which follow the values and no set form.",
    ]


def _without_cluster(found: Findings) -> list[str]:
    scan, other = found.scan, found.other_side
    if other is not None and (best := best_cluster(other)) is not None:
        return [
            f"The scan looked only for {scan.direction} values, and found no cluster. Run again "
            f"for {other.direction} values, it finds {counted(best.n_units, found.noun)} "
            f"{place(found, other, best)} ({p_clause(best.pvalue)})."
        ]
    said = "The scan finds no one cluster that is strong enough to stand out by itself"
    said += ", whether it looks for high or for low values." if other is not None else "."
    if found.hot_spots is not None and found.hot_spots.verdict == "clustered":
        return [said, "The hot spots judge each neighbourhood instead, and some of those do."]
    return [said, "So nearby units are alike, but these data cannot say where that is strongest."]
