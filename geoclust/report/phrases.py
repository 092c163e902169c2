"""Where an area lies and what it holds, in the words of the report's opening."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.results.summary import percent, show

if TYPE_CHECKING:
    from geoclust.study.findings import Findings

SPOTS = {"high": "hot", "low": "cold"}


def best_cluster(scan: Any) -> Any:
    """Return the cluster that decides a scan's verdict, if that is not a negative one."""
    if scan.verdict not in ("clustered", "uneven"):
        return None
    return next(row for row in scan.clusters.itertuples() if row.verdict == scan.verdict)


def has_spots(found: Findings, side: str) -> bool:
    """Tell whether there are spots on this side: high or low."""
    return found.hot_spots is not None and side in set(found.hot_spots.clusters["direction"])


def units_in(found: Findings, result: Any, numbers: Any) -> np.ndarray:
    """Tell which units are in the areas with these numbers."""
    return np.isin(result.labels.to_numpy(int, na_value=0)[found.column.units.rows], numbers)


def place(found: Findings, result: Any, row: Any) -> str:
    """Name an area by its centre, and by its states or the like if it spans several."""
    rows = found.column.units.rows[units_in(found, result, [row.cluster])]
    centre = rows[found.column.units.index[rows].isin([row.center])]
    name = found.features.names_of(centre, in_full=True)[0] if len(centre) == 1 else row.center_name
    regions = found.features.regions_of(rows, row.center)
    if len(regions) > 4:
        regions[3:] = [f"{len(regions) - 3} more"]
    across = f" (across {joined(regions)})" if len(regions) > 1 else ""
    return f"{'at' if row.n_units == 1 else 'round'} {name}{across}"


def contents(found: Findings, units: np.ndarray, category: Any = None) -> str:
    """Set what these units hold against the rest, in the column's own terms."""
    column = found.column
    values = column.values
    if column.kind == "categories":
        values = values == column.categories.index(category)
        own, rest = (percent(values[part].mean()) for part in (units, ~units))
        return f"where {own} are {str(category)!r}, against {rest} elsewhere"
    expected = column.expected()
    allowing = bool(column.adjust) or column.strata is not None or column.risk is not None
    inside, other = values[units].mean(), (expected[units] if allowing else values[~units]).mean()
    against = "expected" if allowing else "elsewhere"
    if column.kind == "yes_no":
        return f"where {percent(inside)} are marked, against {percent(other)} {against}"
    if column.kind == "numbers":
        digits = next((d for d in range(3, 15) if show(inside, d) != show(other, d)), 3)
        return f"with a mean of {show(inside, digits)} against {show(other, digits)} {against}"
    cases = "events" if found.of_events else "cases"
    share, ratio = values[units].sum() / values.sum(), values[units].sum() / expected[units].sum()
    digits = next((d for d in range(2, 6) if float(f"{ratio:.{d}g}") != 1), 2)
    times = f"{show(ratio, digits)} times" if ratio > 1 else f"{percent(ratio)} of"
    held = f"{percent(share) if share else 'none'} of the {cases}"
    if found.of_events:
        base, usual = f"{percent(expected[units].sum() / expected.sum())} of the ground", "density"
    elif column.population is not None and not allowing:
        people = column.population[units].sum() / column.population.sum()
        base, usual = f"{percent(people)} of the population", "rate"
    else:
        return f"with {held}" + f", which is {times} the number expected" * bool(share)
    return f"with {base} and {held}" + f" ({times} the overall {usual})" * bool(share)


def joined(parts: list[str], comma: str = ", ") -> str:
    """List parts as a sentence does."""
    last = f"{comma}and " if comma == "; " else " and "
    return last.join(filter(None, [comma.join(parts[:-1]), parts[-1]]))
