"""Whether and where one column clusters, and for yes/no what the usual tests make of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import Notes
from geoclust.inference.settings import Settings
from geoclust.methods.neighbor_test.analysis import NeighborTest
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.result import ScanResult
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.layer import Layer
from geoclust.prepare.pattern import prepare_pattern
from geoclust.study.compare.analysis import compare
from geoclust.study.compare.result import CompareResult

LARGE_MAP = 20_000  # units; a full scan's time grows with their square
LARGE_WINDOW = 1000


@dataclass(frozen=True)
class Survey:
    """The results for one column."""

    variable: Column
    neighbors: NeighborResult
    scan: ScanResult
    comparison: CompareResult | None
    limit: str  # says how the scan's window was limited, if it was
    notes: tuple[str, ...]


def survey(
    frame: pd.DataFrame,
    settings: Settings,
    *,
    observed: Any,
    kind: str | None,
    name: Any,
    direction: str,
    window: Any,
    radii: Any,
    universe: Any,
    **columns: Any,
) -> Survey:
    """Check the accessor's arguments and run the tests; ``columns`` as for `prepare_column`."""
    notes, runner, design = Notes(), settings.runner, ScanOptions.of(direction=direction)
    kind = kind or (None if universe is None else "yes_no")
    layer = Layer(frame, None, notes, runner)
    variable = prepare_column(
        layer, observed, notes, runner, kind=kind, universe=universe, argument="observed", **columns
    )
    places, comparison = variable.units.features(name), None
    of_input = list(notes)
    limit = ""
    if len(variable.values) > LARGE_MAP:
        design = replace(design, max_units=LARGE_WINDOW)
        limit = (
            f"The map has over {LARGE_MAP:,} units, so the scan's window was limited to "
            f"{LARGE_WINDOW:,} units, and a larger cluster shows as several. To scan without that "
            f"limit, run {analysis('scan')}."
        )
    scanner = Scan.of(variable, design, runner)
    settings = replace(settings, later=scanner.test_seconds(settings.permutations))

    if variable.kind == "yes_no":
        marked = variable.name if observed is None and universe is None else observed
        fair = columns["risk"], columns["strata"]
        pattern = prepare_pattern(
            layer, notes, runner, marked, True, universe, window, *fair, with_study_area=True
        )
        comparison = compare(pattern, radii, settings, notes)
        neighbors = comparison.neighbor_test
        assert neighbors is not None
    else:
        if window is not None:
            notes.warn(f"{option('window')} is used only with a yes/no column.")
        neighbors = NeighborTest.of(variable, None, settings, notes).run(settings, notes)

    one_sided = replace(settings, alternative="clustered", later=0.0)
    scan = scanner.run(one_sided, Notes(of_input), places)
    own = [f"About the scan: {note}" for note in scan.notes if note not in of_input]
    return Survey(variable, neighbors, scan, comparison, limit, (*notes, *own))
