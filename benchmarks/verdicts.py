"""Counts the verdicts of four tests on data that could mislead them, and on real patterns.

Usage: ``python -m benchmarks.verdicts [local] [split] [hopkins] [hoeffding] [--sets 400]``.
Prints a Markdown table. It uses public names only, so it also runs against an older release.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import geoclust

Trials = Iterator[tuple[str, Callable[[], bool]]]
QUIET: dict[str, Any] = {"n_jobs": 1, "progress": False}


def counties() -> Any:
    """Return the example counties as points, which are quicker to prepare."""
    layer = geoclust.datasets.load("southeast_counties")
    return layer.set_geometry(layer.centroid)


def local(rng: np.random.Generator) -> Trials:
    """Yield maps of marked counties; a find is any significant unit."""
    layer = counties()
    coords = layer.get_coordinates().to_numpy()

    def shuffled(share: float) -> np.ndarray:
        return rng.permutation(len(layer)) < share * len(layer)

    def halves() -> np.ndarray:
        along = coords @ rng.normal(size=2)
        return along > np.median(along)

    def patch() -> np.ndarray:
        away = np.hypot(*(coords - rng.choice(coords)).T)
        return (away <= np.sort(away)[19]) | shuffled(0.1)

    def finds(marks: Callable[[], np.ndarray], neighbours: int) -> bool:
        result = layer.clust.local_runs_test(neighbours, marks(), permutations=0, **QUIET)
        return bool(result.verdict.isin(["clustered", "dispersed"]).any())

    maps = {
        "2% marked at random": partial(shuffled, 0.02),
        "25% marked at random": partial(shuffled, 0.25),
        "two halves": halves,
        "a patch of 20, and 10% of the rest": patch,
    }
    for name, marks in maps.items():
        for neighbours in (6, 12):
            yield f"{name}, {neighbours} neighbours", partial(finds, marks, neighbours)


def split(rng: np.random.Generator) -> Trials:
    """Yield tables of 100 rows and 3 columns; a find is the verdict "clustered"."""
    layer = counties()[:100]
    fifth = np.arange(100)[:, None] < 20
    tables = {
        "one normal cloud": lambda: rng.normal(size=(100, 3)) * [1, 2, 3],
        "uniform": lambda: rng.random((100, 3)),
        "one skewed cloud": lambda: rng.lognormal(sigma=0.5, size=(100, 3)),
        "one skewed cloud, correlated": lambda: np.exp(
            rng.normal(0, 0.4, (100, 1)) + rng.normal(0, 0.3, (100, 3))
        ),
        "two clouds 3 apart": lambda: rng.normal(size=(100, 3)) + [[0, 0, 0], [3, 0, 0]] * 50,
        "two clouds 5 apart": lambda: rng.normal(size=(100, 3)) + [[0, 0, 0], [5, 0, 0]] * 50,
        "clouds of 80 and 20, 5 apart": lambda: rng.normal(size=(100, 3)) + fifth * [5, 0, 0],
    }

    def finds(table: str, groups: int, **options: Any) -> bool:
        frame = layer.assign(**dict(zip("abc", tables[table]().T, strict=True)))
        result = frame.clust.homogeneity(list("abc"), **options, **QUIET)
        groups += result.homogeneity.index[0] - 1
        try:
            test = result.split_test(groups, permutations=19, seed=rng, **QUIET)
        except geoclust.InputError:  # two single rows
            return False
        return test.verdict == "clustered"

    for linkage in ("average", "ward"):
        for table in tables:
            yield f"{table}, {linkage}", partial(finds, table, 2, linkage=linkage)
        cloud = partial(finds, "one normal cloud", linkage=linkage)
        yield f"one normal cloud, {linkage}, 5 groups", partial(cloud, 5)
    yield "one normal cloud, ward, regions", partial(cloud, 2, weights=6)


def hopkins(rng: np.random.Generator) -> Trials:
    """Yield tables of 200 rows; a find is any significant verdict."""

    def finds(shares: list[float], blobs: bool = False, **options: Any) -> bool:
        measured = rng.random((200, 2)) + blobs * 2 * rng.integers(2, size=(200, 1))
        table = np.c_[measured, rng.choice(len(shares), 200, p=shares)]
        result = geoclust.hopkins(table, permutations=39, seed=rng, **options, **QUIET)
        return result.verdict in ("clustered", "dispersed")

    yield "uniform, with a 0/1 column", partial(finds, [0.5, 0.5])
    yield "uniform, with a rare 1, scaled", partial(finds, [0.95, 0.05], scale=True)
    yield "uniform, with five grades", partial(finds, [0.2] * 5)
    yield "uniform, with 30 whole numbers", partial(finds, [1 / 30] * 30)
    yield "two groups, with a 0/1 column", partial(finds, [0.5, 0.5], blobs=True)


def hoeffding(rng: np.random.Generator) -> Trials:
    """Yield pairs of random fields on the counties; a find is the verdict "dependent"."""
    layer = counties()
    coords = layer.get_coordinates().to_numpy()
    distances = cdist(coords, coords) / 1000

    def finds(root: np.ndarray, r: float, cut: int = 0, draws: int = 99) -> bool:
        a, b = rng.normal(size=(2, len(root))) @ root.T
        fields = [a, r * a + np.sqrt(1 - r * r) * b]
        a, b = [field > np.quantile(field, 0.7) for field in fields[:cut]] + fields[cut:]
        pair = layer.assign(a=a, b=b)
        result = pair.clust.hoeffding(["a", "b"], permutations=draws, seed=rng, **QUIET)
        return result.verdict.loc["a", "b"] == "dependent"

    for reach in (1, 25, 50, 100, 300):
        root = np.linalg.cholesky(np.exp(-distances / reach))
        yield f"independent, range {reach} km", partial(finds, root, 0)
        if reach == 100:
            yield f"independent, range {reach} km, one yes/no", partial(finds, root, 0, cut=1)
            yield f"independent, range {reach} km, both yes/no", partial(finds, root, 0, cut=2)
            yield f"independent, range {reach} km, no draws", partial(finds, root, 0, draws=0)
            yield f"correlated at 0.5, range {reach} km", partial(finds, root, 0.5)


def main() -> None:
    """Run the studies that are named, or all."""
    studies = {study.__name__: study for study in (local, split, hopkins, hoeffding)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(studies))
    parser.add_argument("--sets", type=int, default=400)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    print("| Test | Data | Finds something |\n| --- | --- | --- |")
    for name in arguments.names:
        for data, finds in studies[name](np.random.default_rng(0)):
            share = np.mean([finds() for _ in range(arguments.sets)])
            print(f"| {name} | {data} | {share:.1%} |", flush=True)


if __name__ == "__main__":
    main()
