"""Counts false alarms with ArcGIS's defaults, and those of K with counts.

Usage: ``python -m benchmarks.arcgis [--sets 2000]``. Prints a Markdown table.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import geoclust

Trial = Callable[[], dict[str, bool]]


def trials(rng: np.random.Generator) -> Iterator[tuple[str, Trial]]:
    """Yield a kind of data without clusters, and what each test says of a fresh set of it."""
    options: dict[str, Any] = {"permutations": 99, "seed": rng, "n_jobs": 1, "progress": False}

    def points(count: int) -> dict[str, bool]:
        xy = rng.random((count, 2))
        ann = partial(geoclust.ann, xy, compat="arcgis", permutations=0, seed=rng)
        k = geoclust.ripley_k(xy, compat="arcgis", **options)
        return {
            "ANN, normal p-value": ann().verdict != "not significant",
            "The same, Manhattan": ann(metric="manhattan").verdict != "not significant",
            "K leaves the range of 99 draws": bool(((k.k < k.lower) | (k.k > k.upper)).any()),
            "K, global p-value": k.verdict != "not significant",
        }

    def counts(xy: np.ndarray, make: Callable[[], np.ndarray]) -> dict[str, bool]:
        k = geoclust.ripley_k(xy, counts=make(), radii=10, **options)
        return {"K with counts": k.verdict != "not significant"}

    for count in (20, 100):
        yield f"{count} random points", partial(points, count)
    layer = geoclust.datasets.load("nc_sids")
    xy, births = layer.centroid.get_coordinates().to_numpy(), layer["births"].to_numpy()
    for name, make in {
        "Poisson counts": lambda: rng.poisson(3, len(xy)),
        "Skewed counts, half of them 0": lambda: rng.negative_binomial(0.4, 0.18, len(xy)),
        "Counts that follow the births": lambda: rng.poisson(births / 500),
    }.items():
        yield f"{name}, on `nc_sids`", partial(counts, xy, make)


def main() -> None:
    """Print the share of data sets that each test calls significant at the 5% level."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=2000)
    sets = parser.parse_args().sets
    print("| Data | Test | Significant |\n| --- | --- | --- |")
    for data, trial in trials(np.random.default_rng(1)):
        runs = [trial() for _ in range(sets)]
        for test in runs[0]:
            print(f"| {data} | {test} | {np.mean([run[test] for run in runs]):.1%} |", flush=True)


if __name__ == "__main__":
    main()
