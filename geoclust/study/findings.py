"""Whether, where and when one column clusters: the tests of a report, on one prepared map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from geoclust.catalogue.analyses.space_time_scan import BASELINE, MAX_SHARE
from geoclust.catalogue.model import Unset
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, MutedNotes, Notes
from geoclust.inference.settings import Settings
from geoclust.methods.hot_spots.analysis import find_hot_spots
from geoclust.methods.hot_spots.design import Search
from geoclust.methods.hot_spots.result import HotSpotsResult
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.result import ScanResult
from geoclust.methods.space_time.analysis import SpaceTimeOptions, scan_panel
from geoclust.methods.space_time.result import SpaceTimeScanResult
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.events import events_column, rows_in_window
from geoclust.prepare.features import Features
from geoclust.prepare.layer import Layer
from geoclust.prepare.links import links_among
from geoclust.prepare.panel import Panel, prepare_panel
from geoclust.prepare.pattern import prepare_pattern
from geoclust.study.compare.analysis import compare
from geoclust.study.compare.result import CompareResult

LARGE_MAP = 20_000  # units; a full scan's time grows with their square
LARGE_WINDOW = 1000
_OF_COLUMN = ("population", "expected", "risk", "strata", "adjust", "model", "universe")
_OF_SCAN = ("shape", "max_share", "max_radius", "direction", "overdispersion", "max_units")


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The results for one column."""

    column: Column
    features: Features
    counting: str  # says how events were counted into hexagons, if they were
    neighbors: NeighborResult
    scan: ScanResult
    hot_spots: HotSpotsResult | None = None  # categories have none
    other_side: ScanResult | None = None  # run if only the wrong direction may explain no cluster
    space_time: SpaceTimeScanResult | None = None
    comparison: CompareResult | None = None
    limit: str = ""  # says how the scan's window was limited, if it was

    def results(self) -> dict[str, Any]:
        """Return those that were run, in the order in which a reader wants them."""
        found = {
            "hot_spots": self.hot_spots,
            "space_time": self.space_time,
            "scan": self.scan,
            "neighbors": self.neighbors,
            "compare": self.comparison,
        }
        if self.prospective:
            found = {"space_time": self.space_time} | found
        return {key: result for key, result in found.items() if result is not None}

    @property
    def prospective(self) -> bool:
        """Whether the question is what is going on now."""
        return self.space_time is not None and self.space_time.prospective

    @property
    def of_events(self) -> bool:
        return self.column.of_events

    @property
    def subject(self) -> str:
        """What was tested, for a sentence."""
        return (
            "the events"
            if self.of_events
            else (self.comparison or self.neighbors).summary().subject
        )

    @property
    def verb(self) -> str:
        return "are" if self.of_events or self.comparison or self.subject == "the values" else "is"

    @property
    def noun(self) -> str:
        return "hexagon" if self.of_events else "unit"


def run_tests(
    layer: Layer,
    settings: Settings,
    notes: Notes,
    given: dict[str, Any],
    *,
    weights_taken: bool = False,
) -> Findings:
    """Run every test that suits the column. ``given`` holds the report's options."""
    runner, options = settings.runner, ScanOptions.of(*(given[key] for key in _OF_SCAN))
    search = Search.of(
        None if weights_taken or isinstance(given["weights"], Unset) else given["weights"],
        given["radius"],
        "both" if isinstance(given["direction"], Unset) else given["direction"],
        settings.alpha,
    )
    panel = _panel(layer, given)
    column, features, counting = _column(layer, notes, given, panel)
    options.check_kind(column.kind)
    of_input, links = list(notes), None
    options, limit = _limited(options, len(column))
    if options.shape == "flexible":
        links = links_among(column.units, given["weights"], notes, runner)
    scanner = Scan.of(column, options, runner, links)
    settings = replace(settings, later=scanner.test_seconds(settings.permutations))

    comparison = spots = space_time = None
    if column.kind == "yes_no" and not column.adjust:
        comparison = _compared(layer, column, settings, notes, given)
    elif given["window"] is not None and not counting:
        notes.warn(f"{option('window')} is used only with a yes/no column, or with events.")
    neighbors = (comparison and comparison.neighbor_test) or NeighborTest.of(
        column, None, settings, notes
    ).run(settings, notes)

    if column.kind != "categories":
        spots = find_hot_spots(column, search, features, notes, runner)
    one_sided = replace(settings, alternative="clustered", later=0.0)
    scan, other_side = scanner.run(one_sided, Notes(of_input), features), None
    one_way = column.kind != "categories" and options.direction != "both"
    if one_way and (neighbors.verdict, scan.verdict) == ("clustered", "not significant"):
        turned = replace(options, direction="low" if options.direction == "high" else "high")
        other_side = Scan.of(column, turned, runner, links).run(one_sided, MutedNotes(), features)
    if panel is not None:
        space_time = _when(panel, one_sided, Notes(of_input), given)
    for name, result in (("scan", scan), ("space-time scan", space_time)):
        for note in result.notes if result else ():
            if note not in of_input:
                notes.add(f"About the {name}: {note}")
    return Findings(
        column=column,
        features=features,
        counting=counting,
        neighbors=neighbors,
        scan=scan,
        hot_spots=spots,
        other_side=other_side,
        space_time=space_time,
        comparison=comparison,
        limit=limit,
    )


def _column(
    layer: Layer, notes: Notes, given: dict[str, Any], panel: Panel | None
) -> tuple[Column, Features, str]:
    """Prepare what is tested, over all periods. For events, also say how they were counted."""
    observed, name = given["observed"], given["name"]
    columns = {key: given[key] for key in _OF_COLUMN}
    kind = given["kind"] or (None if given["universe"] is None else "yes_no")
    where = {"cell": given["cell"], "window": given["window"], "keeps_window": True}
    if panel is not None:
        kind = "counts"
        if observed is None:
            columns = {}  # classes of single cases change only what is expected over time
        if observed is None and panel.units.are_polygons:  # each row is a case in its polygon
            assert panel.period_of_row is not None
            observed = pd.Series(1 * (panel.period_of_row >= 0), layer.table.index, name="cases")
    events = events_column(
        layer.table,
        notes,
        layer.runner,
        name=name,
        kind=kind,
        dated=panel is not None,
        observed=observed,
        **where,
        **columns,
    )
    if events:
        return events, events.units.features("name"), next(n for n in notes if "hexagons" in n)
    column = prepare_column(
        layer, observed, notes, layer.runner, kind=kind, argument="observed", **columns
    )
    return column, column.units.features(name), ""


def _limited(options: ScanOptions, units: int) -> tuple[ScanOptions, str]:
    """Limit the circles on a large map, and say so."""
    if units <= LARGE_MAP or options.shape != "circle" or options.max_units or options.max_radius:
        return options, ""
    return replace(options, max_units=LARGE_WINDOW), (
        f"The map has over {LARGE_MAP:,} units, so the scan's window was limited to "
        f"{LARGE_WINDOW:,} units, and a larger cluster shows as several. To set another limit, "
        f"give {option('max_units')} or {option('max_radius')}."
    )


def _panel(layer: Layer, given: dict[str, Any]) -> Panel | None:
    """Prepare the cases of each period, if the report is to say when."""
    if given["time"] is None:
        if unused := [name for name in ("period", "prospective", "max_periods") if given[name]]:
            raise InputError(
                f"{option(unused[0])} needs the dates. Name them with {option('time')}."
            )
        return None
    clashes = [name for name in ("risk", "strata", "universe") if given[name] is not None]
    clashes += ["kind"] * (given["kind"] not in (None, "counts"))
    if clashes:
        raise InputError(
            f"{option('time')} is for counts or events, and does not go with "
            f"{option(clashes[0])}. Leave one of them out."
        )
    dates = given["time"], given["period"]
    sizes = {key: given[key] for key in ("population", "expected")}
    window = given["window"] if given["observed"] is None else None
    within = rows_in_window(layer.table, window)
    return prepare_panel(layer, given["observed"], *dates, given["adjust"], within, **sizes)


def _when(
    panel: Panel, settings: Settings, notes: Notes, given: dict[str, Any]
) -> SpaceTimeScanResult:
    """Run the space-time scan with the scan's options, in circles no larger than its own."""
    own = {"shape": "circle", "max_share": min(given["max_share"], MAX_SHARE.default)}
    circles = ScanOptions.of(*((given | own)[key] for key in _OF_SCAN))
    circles, limit = _limited(circles, len(panel.units))
    if limit:
        notes.add(limit)
    timing = given["prospective"], given["max_periods"]
    chosen = SpaceTimeOptions.of(circles, BASELINE.default, *timing, False)
    return scan_panel(panel, chosen, settings, notes, panel.units.features(given["name"]))


def _compared(
    layer: Layer, column: Column, settings: Settings, notes: Notes, given: dict[str, Any]
) -> CompareResult:
    """Set the usual tests beside the neighbour test."""
    marked, universe = given["observed"], given["universe"]
    if marked is None and universe is None:
        marked = column.name
    others = given["window"], given["risk"], given["strata"]
    pattern = prepare_pattern(
        layer, notes, settings.runner, marked, True, universe, *others, with_study_area=True
    )
    return compare(pattern, given["radii"], settings, notes)
