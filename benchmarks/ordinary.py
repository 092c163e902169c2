"""False alarms and power on ordinary inputs: confounders, means, long tables and shared homes.

Usage: ``python -m benchmarks.ordinary [DATASETS] [WORD]``. Prints a Markdown table of the rows
whose names hold that word.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import geopandas as gpd
import numpy as np
from scipy import special

import geoclust
from benchmarks.neighbors import Map

Case = Callable[[np.random.Generator], tuple[gpd.GeoDataFrame, dict[str, Any]]]
TESTS = ("neighbor_test", "scan", "hot_spots")


def cases(on: Map, planted: bool = False) -> Iterator[tuple[str, Case]]:
    """Yield inputs that have no pattern of their own, or else one in a tenth of the units."""
    n, people = on.n, on.population
    points = gpd.GeoDataFrame({"people": people}, geometry=gpd.points_from_xy(*on.xy.T))
    unit = (on.xy - on.xy.min(axis=0)) / np.ptp(on.xy, axis=0)

    def smooth(rng: np.random.Generator) -> np.ndarray:
        waves = np.sin(unit @ rng.normal(0, 5, (2, 6)) + rng.uniform(0, 7, 6)).sum(axis=1)
        return (waves - waves.mean()) / waves.std() + rng.normal(0, 0.2, n)

    def patch(rng: np.random.Generator) -> np.ndarray:
        distances = np.hypot(*(on.xy - on.xy[rng.integers(n)]).T)
        return planted * (distances < np.quantile(distances, 0.1))

    def confounded(kind: str) -> Case:
        def made(rng: np.random.Generator) -> Any:
            x, extra = smooth(rng), patch(rng)
            value = {
                "counts": rng.poisson(people * 0.004 * np.exp(0.4 * x + 0.4 * extra)),
                "numbers": 2 * x + 0.3 * x**2 + rng.normal(extra),
                "yes/no": rng.random(n) < special.expit(1.5 * x - 1.5 + 2.5 * extra),
            }[kind]
            options = {"population": "people"} if kind == "counts" else {}
            return points.assign(value=value, x=x), {"adjust": "x", **options}

        return made

    def means(rng: np.random.Generator) -> Any:
        sizes = np.ceil((people / np.median(people)) ** 1.5 * 20)
        value = rng.normal(0.25 * patch(rng), np.sqrt(0.01 + 1 / sizes))
        return points.assign(value=value, people=sizes), {"kind": "numbers", "population": "people"}

    def by_age(rng: np.random.Generator) -> Any:
        old = special.expit(smooth(rng) - 1)
        sizes = np.ceil(people[:, None] * np.column_stack([1 - old, 1 - old, old, old]) / 2)
        risks = np.outer(1 + 0.6 * patch(rng), [0.0005, 0.001, 0.006, 0.012])
        table = points.loc[points.index.repeat(4)].assign(group=np.tile(list("abcd"), n))
        table = table.assign(people=sizes.ravel(), value=rng.poisson(sizes * risks).ravel())
        return table, {"population": "people", "strata": "group"}

    def common(rng: np.random.Generator) -> Any:
        sizes = np.ceil(people / 30).astype(int)
        value = rng.binomial(sizes, special.expit(rng.normal(2.1 + 0.5 * patch(rng), 0.3)))
        return points.assign(value=value, people=sizes), {"population": "people"}

    def homes(rng: np.random.Generator) -> Any:
        ill = rng.random(n) < 0.15 + 0.4 * patch(rng)
        rows = np.r_[np.arange(n), np.flatnonzero(ill & (rng.random(n) < 0.2))]
        return points.assign(value=ill).iloc[rows], {}

    def households(rng: np.random.Generator) -> Any:
        rows = np.repeat(np.arange(n), 1 + rng.poisson(3 * unit[:, 0]))
        chance = special.expit(rng.normal(-2.5 + 2 * patch(rng), 1.5))
        return points.iloc[rows].assign(value=rng.random(len(rows)) < chance[rows]), {}

    for kind in ("counts", "numbers", "yes/no"):
        yield f"A smooth confounder, {kind}", confounded(kind)
    yield "Means over very different numbers", means
    yield "A long table by age, with strata", by_age
    yield "A common outcome", common
    yield "A second case in a fifth of the homes", homes
    yield "Households that share their risk", households


def rate(case: Case, test: str, datasets: int, permutations: int = 199) -> float:
    """Return the share of data sets that a test calls clustered or dispersed."""
    rng, found = np.random.default_rng(1), 0
    for seed in range(datasets):
        layer, options = case(rng)
        if test != "hot_spots":
            options |= {"seed": seed, "permutations": permutations}
        with warnings.catch_warnings(action="ignore", category=geoclust.GeoclustWarning):
            result = getattr(layer.clust, test)("value", **options, n_jobs=1, progress=False)
        found += result.verdict in ("clustered", "dispersed")
    return found / datasets


def main(datasets: int = 400, word: str = "", tests: tuple[str, ...] = TESTS) -> None:
    """Print each test's false alarms, and after the stroke its power."""
    on = Map("counties")
    print(f"| Input | {' | '.join(tests)} |\n|{' --- |' * (len(tests) + 1)}")
    for (name, random), (_, planted) in zip(cases(on), cases(on, True), strict=True):
        if word in name:
            both = [(rate(random, t, datasets), rate(planted, t, datasets // 4)) for t in tests]
            print(f"| {name} | {' | '.join(f'{a:.1%} / {b:.0%}' for a, b in both)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
