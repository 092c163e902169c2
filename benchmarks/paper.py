"""Runs the simulation study of Vidanapathirana, Wang, McLain and Self beside its published rates.

Usage: ``python benchmarks/paper.py``. Prints Markdown tables.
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

MAPS = {"grid": "grid", "counties": "southeast_counties", "tracts (stand-in)": "albuquerque_tracts"}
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
}
# Columns: the five radii.
PUBLISHED_K = {
    ("grid", "random", "standard"): [
        (0.98, 1.00),
        (0.91, 0.99),
        (0.81, 0.76),
        (0.80, 0.50),
        (0.90, 0.99),
    ],
    ("grid", "random", "areal"): [
        (0.08, 0.03),
        (0.08, 0.03),
        (0.07, 0.06),
        (0.06, 0.05),
        (0.06, 0.03),
    ],
    ("grid", "multiple_clusters", "areal"): [
        (1.00, 1.00),
        (1.00, 1.00),
        (1.00, 1.00),
        (1.00, 0.97),
        (0.99, 0.93),
    ],
    ("counties", "random", "standard"): [
        (1.00, 1.00),
        (0.82, 0.63),
        (0.80, 0.72),
        (0.73, 0.67),
        (0.68, 0.58),
    ],
    ("counties", "random", "areal"): [
        (0.09, 0.02),
        (0.04, 0.04),
        (0.04, 0.07),
        (0.07, 0.05),
        (0.05, 0.05),
    ],
    ("counties", "multiple_clusters", "areal"): [
        (0.77, 0.76),
        (1.00, 1.00),
        (0.95, 0.85),
        (0.68, 0.55),
        (0.49, 0.42),
    ],
}


def rates(name: str, datasets: int, seed: int) -> pd.DataFrame:
    """Return one map's rates, with the standard K also against envelopes of n points."""
    settings, notes = Settings.of("two-sided", 999, 0.05, seed, None, None, False), Notes()
    stage = Stage.of(geoclust.datasets.load(MAPS[name]), PATTERNS, None, 10, notes, settings.runner)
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
    arguments = parser.parse_args()
    started = time.perf_counter()
    table = pd.concat([rates(name, arguments.datasets, arguments.seed) for name in MAPS])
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
