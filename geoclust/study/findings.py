"""Whether, where and when one column clusters: the tests of a report, on one prepared map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from geoclust.catalogue.model import Unset
from geoclust.catalogue.spelling import option
from geoclust.errors import MutedNotes, Notes
from geoclust.inference.settings import Settings
from geoclust.methods.hot_spots.analysis import find_hot_spots
from geoclust.methods.hot_spots.design import Search
from geoclust.methods.hot_spots.result import HotSpotsResult
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.result import ScanResult
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.events import counted_events
from geoclust.prepare.features import Features
from geoclust.prepare.layer import Layer
from geoclust.prepare.links import links_among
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
    space_time: Any = None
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
        return {key: result for key, result in found.items() if result is not None}

    @property
    def of_events(self) -> bool:
        return bool(self.counting)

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
    runner, observed, name = settings.runner, given["observed"], given["name"]
    options = ScanOptions.of(*(given[key] for key in _OF_SCAN))
    search = Search.of(
        None if weights_taken or isinstance(given["weights"], Unset) else given["weights"],
        given["radius"],
        "both" if isinstance(given["direction"], Unset) else given["direction"],
        settings.alpha,
    )
    columns = {key: given[key] for key in _OF_COLUMN}
    kind = given["kind"] or (None if given["universe"] is None else "yes_no")
    where = {"cell": given["cell"], "window": given["window"], "keeps_window": True}
    hexagons = counted_events(
        layer.table, notes, name=name, kind=kind, observed=observed, **where, **columns
    )
    units, counting = layer, ""
    if hexagons is not None:
        units, observed, name = Layer(hexagons, None, notes, runner), "count", "name"
        columns, counting = {"expected": "expected"}, next(n for n in notes if "hexagons" in n)
    column = prepare_column(
        units, observed, notes, runner, kind=kind, argument="observed", **columns
    )
    options.check_kind(column.kind)
    features, of_input, limit = column.units.features(name), list(notes), ""
    if (
        len(column) > LARGE_MAP
        and options.shape == "circle"
        and not (options.max_units or options.max_radius)
    ):
        options = replace(options, max_units=LARGE_WINDOW)
        limit = (
            f"The map has over {LARGE_MAP:,} units, so the scan's window was limited to "
            f"{LARGE_WINDOW:,} units, and a larger cluster shows as several. To set another limit, "
            f"give {option('max_units')} or {option('max_radius')}."
        )
    links = None
    if options.shape == "flexible":
        links = links_among(column.units, given["weights"], notes, runner)
    scanner = Scan.of(column, options, runner, links)
    settings = replace(settings, later=scanner.test_seconds(settings.permutations))

    comparison = spots = None
    if column.kind == "yes_no" and not column.adjust:
        comparison = _compared(layer, column, settings, notes, given)
    elif given["window"] is not None and hexagons is None:
        notes.warn(f"{option('window')} is used only with a yes/no column, or with events.")
    neighbors = (comparison and comparison.neighbor_test) or NeighborTest.of(
        column, None, settings, notes
    ).run(settings, notes)

    if column.kind != "categories":
        spots = find_hot_spots(
            column, search, features, notes, runner, of_events=hexagons is not None
        )
    one_sided = replace(settings, alternative="clustered", later=0.0)
    scan, other_side = scanner.run(one_sided, Notes(of_input), features), None
    one_way = column.kind != "categories" and options.direction != "both"
    if one_way and (neighbors.verdict, scan.verdict) == ("clustered", "not significant"):
        turned = replace(options, direction="low" if options.direction == "high" else "high")
        other_side = Scan.of(column, turned, runner, links).run(one_sided, MutedNotes(), features)
    for note in scan.notes:
        if note not in of_input:
            notes.add(f"About the scan: {note}")
    return Findings(
        column=column,
        features=features,
        counting=counting,
        neighbors=neighbors,
        scan=scan,
        hot_spots=spots,
        other_side=other_side,
        comparison=comparison,
        limit=limit,
    )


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
