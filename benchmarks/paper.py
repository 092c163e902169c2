"""Runs the simulation study of Vidanapathirana, Wang, McLain and Self beside its published rates.

Usage: ``python benchmarks/paper.py [--postal-areas FILE]``. Prints Markdown tables. The third map
is not bundled; docs/study.md says where to get it.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

import geoclust
from geoclust.errors import Notes
from geoclust.inference.settings import Settings
from geoclust.simulate.subsets import Stage
from geoclust.study.power.analysis import Study

BUNDLED = {"grid": "grid", "counties": "southeast_counties"}
POSTAL = "postal areas"
TESTS = ("ann", "ripley_k")
PATTERNS = ("random", "single_cluster", "multiple_clusters")
SIZES = (0.1, 0.25)
N_POINTS = "standard, n points"
ANN_TOLERANCE, K_TOLERANCE = 0.08, 0.15

# Each pair is for n/10 and n/4 units. The paper prints its standard ANN pairs the other way round.
# Columns: standard with the study area, then the bounding box; areal likewise.
PUBLISHED_ANN = {
    ("grid", "random"): [(0.39, 1.00), (0.75, 1.00), (0.05, 0.05), (0.05, 0.04)],
    ("grid", "multiple_clusters"): [(1.00, 0.00), (0.53, 0.00), (1.00, 1.00), (0.92, 0.98)],
    ("counties", "random"): [(0.35, 0.99), (0.06, 0.01), (0.07, 0.05), (0.06, 0.04)],
    ("counties", "multiple_clusters"): [(1.00, 0.95), (0.99, 0.96), (1.00, 1.00), (0.99, 0.98)],
    (POSTAL, "random"): [(0.99, 1.00), (0.83, 1.00), (0.06, 0.05), (0.05, 0.06)],
    (POSTAL, "multiple_clusters"): [(1.00, 1.00), (0.93, 1.00), (0.65, 0.64), (0.52, 0.58)],
}
# Columns: the five radii.
_K = """\
grid; random; standard; .98, 1.00 | .91, .99 | .81, .76 | .80, .50 | .90, .99
grid; random; areal; .08, .03 | .08, .03 | .07, .06 | .06, .05 | .06, .03
grid; multiple; areal; 1.00, 1.00 | 1.00, 1.00 | 1.00, 1.00 | 1.00, .97 | .99, .93
counties; random; standard; 1.00, 1.00 | .82, .63 | .80, .72 | .73, .67 | .68, .58
counties; random; areal; .09, .02 | .04, .04 | .04, .07 | .07, .05 | .05, .05
counties; multiple; areal; .77, .76 | 1.00, 1.00 | .95, .85 | .68, .55 | .49, .42
postal areas; random; standard; .06, .35 | 1.00, 1.00 | 1.00, 1.00 | .98, 1.00 | .87, .91
postal areas; random; areal; .05, .00 | .06, .05 | .03, .04 | .06, .05 | .05, .06
postal areas; multiple; standard; .53, .50 | 1.00, 1.00 | 1.00, 1.00 | 1.00, 1.00 | .83, .80
postal areas; multiple; areal; .19, .06 | .74, .61 | .66, .55 | .44, .39 | .34, .30"""
PUBLISHED_K = {
    (name, pattern.replace("multiple", "multiple_clusters"), null): [
        tuple(map(float, pair.split(","))) for pair in pairs.split("|")
    ]
    for name, pattern, null, pairs in (line.split("; ") for line in _K.splitlines())
}


def rates(name: str, layer: Any, datasets: int, seed: int) -> pd.DataFrame:
    """Return one map's rates, with the standard K also against envelopes of n points."""
    settings, notes = Settings.of("two-sided", 999, 0.05, seed, None, None, False), Notes()
    stage = Stage.of(layer, PATTERNS, None, 10, notes, settings.runner)
    study = Study.of(stage, None, 5, datasets, settings, notes)
    # The paper counts distances below a radius, not up to it, which matters on the grid.
    study = replace(
        study, function=replace(study.function, radii=study.function.radii * (1 - 1e-6))
    )
    draws = study.settings.permutations
    envelope = study.random_curves(len(stage.order), draws, settings.runner.branch(0))
    rows = []
    for count in map(stage.count, SIZES):
        rows += study.rates(count, TESTS, PATTERNS)
        again = study.rates(count, ["ripley_k"], ["random"], envelope)
        rows += [row | {"null": N_POINTS} for row in again if row["null"] == "standard"]
    return pd.DataFrame(rows).assign(map=name)


def postal_areas(path: Any) -> Any:
    """Read the areas of Alberta, Saskatchewan and Manitoba, also from a file of all Canada."""
    layer = geoclust.read(path)
    if "CFSAUID" in layer:  # the first letter of a postal code is its province
        layer = layer[layer["CFSAUID"].str[0].isin(["R", "S", "T"])]
    return layer


def cells(table: pd.DataFrame, test: str) -> Iterator[tuple[Any, Any, Any]]:
    """Yield each row's key, our pairs of rates, and the published pairs if there are any."""
    rows = table[(table["test"] == test) & (table["radius"].notna() | (test == "ann"))]
    keys = ["map", "pattern"] if test == "ann" else ["map", "pattern", "null"]
    for key, group in rows.groupby(keys, sort=False):
        ours = group["rejection_rate"].to_numpy().reshape(len(SIZES), -1).T
        published_key = tuple("standard" if part == N_POINTS else part for part in key)
        yield key, ours, (PUBLISHED_ANN | PUBLISHED_K).get(published_key)


def report(table: pd.DataFrame, test: str, columns: list[str], tolerance: float) -> None:
    """Print a table: our pair, then the published one in brackets, in bold where they differ."""

    def pair(rates: Any) -> str:
        return ", ".join(f"{rate:.2f}".removeprefix("0") for rate in rates)

    print(f"| | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for key, ours, published in cells(table, test):
        texts = [pair(rates) for rates in ours]
        for column, theirs in enumerate(published or ()):
            mark = "**" if abs(ours[column] - theirs).max() > tolerance else ""
            texts[column] = f"{mark}{texts[column]}{mark} ({pair(theirs)})"
        print(f"| {', '.join(part.partition('_')[0] for part in key)} | {' | '.join(texts)} |")
    print()


def main() -> None:
    """Run the study on all three maps."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--postal-areas", help="a file of forward sortation areas")
    arguments = parser.parse_args()
    layers = {name: geoclust.datasets.load(dataset) for name, dataset in BUNDLED.items()}
    if arguments.postal_areas:
        layers[POSTAL] = postal_areas(arguments.postal_areas)
    else:
        print("The postal areas are left out, since --postal-areas names no file.\n")
    started = time.perf_counter()
    table = pd.concat(rates(*each, arguments.datasets, arguments.seed) for each in layers.items())
    print("Rejection rates for n/10, n/4 units; published rates in brackets.\n")
    print(f"ANN; bold is over {ANN_TOLERANCE} from the published rate.\n")
    windows = [
        f"{null}, {window}" for null in ("standard", "areal") for window in ("study area", "bbox")
    ]
    report(table, "ann", windows, ANN_TOLERANCE)
    print(f"Ripley's K; bold is over {K_TOLERANCE} from the published rate.\n")
    report(table, "ripley_k", [f"radius {r}" for r in range(1, 6)], K_TOLERANCE)
    print(f"The study took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
