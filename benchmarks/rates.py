"""Counts how often each default test rejects data with no pattern, at the 5% level.

Usage: ``python benchmarks/rates.py``. Prints a Markdown table.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import libpysal
import numpy as np

import geoclust

Trial = Callable[..., Any]
MAPS = ("albuquerque_tracts", "grid", "southeast_counties")
SLOW = ("Areal K", "Standard K", "Hopkins")  # these get a quarter of the data sets
DRAWS = 39  # the fewest with which a two-sided test can reject exactly 5%


def trials(rng: np.random.Generator) -> Iterator[tuple[str, str, Trial]]:
    """Yield a test, a kind of random data, and a function that tests fresh data of that kind."""

    def on_subset(test: Trial, units: Any, **options: Any) -> Any:
        return test(units, rng.permutation(len(units)) < len(units) // 4, **options)

    def on_uniform(test: Trial, dimensions: int, **options: Any) -> Any:
        return test(rng.random((100, dimensions)), **options)

    tests = {"ANN": geoclust.ann, "K": geoclust.ripley_k}
    for name in MAPS:
        centroids = geoclust.datasets.load(name).centroid.get_coordinates().to_numpy()
        for title, test in tests.items():
            yield f"Areal {title}", f"A quarter of `{name}`", partial(on_subset, test, centroids)
    for title, test in tests.items():
        yield f"Standard {title}", "100 uniform points", partial(on_uniform, test, 2)
    for dimensions in (2, 5, 10):
        data = f"100 uniform rows, {dimensions} columns"
        yield "Hopkins", data, partial(on_uniform, geoclust.hopkins, dimensions)
    queen = libpysal.weights.lat2W(20, 20, rook=False).sparse
    yield (
        "Runs",
        "Three categories on a 20 × 20 grid",
        lambda **options: geoclust.runs_test(rng.integers(3, size=400), queen, **options),
    )
    yield (
        "Hoeffding's D",
        "50 rows of five tied values",
        lambda **options: geoclust.hoeffding(*rng.integers(5, size=(2, 50)), **options),
    )


def main() -> None:
    """Print the rate of the simulated p-value, and of the closed-form one where there is one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    rng = np.random.default_rng(arguments.seed)
    print("| Test | Random data | Data sets | `pvalue` | `pvalue_asymptotic` |")
    print("| --- | --- | --- | --- | --- |")
    for test, data, trial in trials(rng):
        sets = max(arguments.datasets // (4 if test in SLOW else 1), 1)
        runs = (trial(permutations=DRAWS, seed=rng, n_jobs=1, progress=False) for _ in range(sets))
        pvalues = np.array([(run.pvalue, run.pvalue_asymptotic) for run in runs], dtype=float)
        rates = ["" if np.isnan(p).all() else f"{np.mean(p <= 0.05):.1%}" for p in pvalues.T]
        print(f"| {test} | {data} | {sets:,} | {' | '.join(rates)} |", flush=True)


if __name__ == "__main__":
    main()
