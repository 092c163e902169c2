"""False alarms and power of the neighbour test.

Usage: ``python -m benchmarks.neighbors false-alarms|power [DATASETS]``. Prints a Markdown table.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

import geoclust

Made = Callable[[np.random.Generator], dict[str, Any]]


class Map:
    """A reference layer, with ways to put made-up values on it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.layer = gpd.read_file(Path(__file__).parents[1] / "tests" / "data" / f"{name}.gpkg")
        self.xy = self.layer.centroid.get_coordinates().to_numpy()
        self.n = len(self.xy)
        self.large = np.argsort(self.layer.area.to_numpy())[-(self.n // 5) :]

    @cached_property
    def graph(self) -> csr_matrix:
        first, second = self.layer.sindex.query(self.layer.geometry, predicate="intersects")
        apart = first != second
        return csr_matrix((np.ones(apart.sum()), (first[apart], second[apart])), (self.n, self.n))

    @cached_property
    def touching(self) -> list[np.ndarray]:
        return np.split(self.graph.indices, self.graph.indptr[1:-1])

    @cached_property
    def population(self) -> np.ndarray:
        """A smooth population that varies about a hundredfold."""
        noise = np.random.default_rng(0).normal(size=self.n)
        smooth = noise[KDTree(self.xy).query(self.xy, max(self.n // 30, 6))[1]].mean(axis=1)
        return np.exp(9 + 1.1 * smooth / smooth.std() + 0.3 * noise).round()

    def marks(self, units: Any) -> dict[str, Any]:
        return {"values": np.isin(np.arange(self.n), units)}

    def favouring(self, rng: np.random.Generator, region: Any, odds: float) -> dict[str, Any]:
        """Mark a tenth of the units, those of the region that many times as likely."""
        chance = np.where(self.marks(region)["values"], odds, 1.0)
        return self.marks(rng.choice(self.n, self.n // 10, False, chance / chance.sum()))

    def fifth_round(self, centre: int) -> np.ndarray:
        """Grow a region from unit to touching unit, ring by ring."""
        steps = dijkstra(self.graph, indices=centre)
        return np.lexsort((np.hypot(*(self.xy - self.xy[centre]).T), steps))[: self.n // 5]

    def patch(self, rng: np.random.Generator, start: int, size: int) -> list[int]:
        """Grow a solid patch, one random touching unit at a time."""
        units = [start]
        while len(units) < size:
            edge = np.setdiff1d(np.concatenate([self.touching[unit] for unit in units]), units)
            if not len(edge):
                break
            units.append(int(rng.choice(edge)))
        return units

    def apart(self, rng: np.random.Generator) -> dict[str, Any]:
        """Mark a tenth of the units so that no two touch."""
        units: list[int] = []
        for unit in rng.permutation(self.n):
            if len(units) < self.n // 10 and not np.isin(self.touching[unit], units).any():
                units.append(unit)
        return self.marks(units)

    def cases(self, total: int, law: str = "", strata: bool = False) -> Made:
        """Deal cases out by population, with risks that vary by 30% under the named law."""
        half = self.xy[:, 0] > np.median(self.xy[:, 0])

        def made(rng: np.random.Generator) -> dict[str, Any]:
            risks = {
                "gamma": rng.gamma(1 / 0.09, 1, self.n),
                "lognormal": rng.lognormal(0, 0.294, self.n),
            }
            weights = self.population * risks.get(law, 1.0) * (1 + 2 * half * strata)
            values = rng.multinomial(total, weights / weights.sum())
            return {
                "values": values,
                "population": self.population,
                "strata": half if strata else None,
            }

        return made


def without_pattern(on: Map) -> Iterator[tuple[str, Made]]:
    """Yield columns of every kind that have no spatial pattern."""
    n = on.n
    yield "yes/no", lambda rng: on.favouring(rng, [], 1)
    yield (
        "categories",
        lambda rng: {"values": rng.choice(list("abcd"), n, p=[0.6, 0.25, 0.1, 0.05])},
    )
    yield "numbers, skewed", lambda rng: {"values": rng.lognormal(0, 1.5, n)}
    totals = {f"{total} cases": total for total in (30, 100)}
    totals |= {f"{each} cases a unit": each * n for each in (2, 10, 100)}
    for name, total in totals.items():
        for law in ("", "gamma", "lognormal"):
            yield f"{name}, {law or 'Poisson'}", on.cases(total, law)
    yield "10 cases a unit, gamma, strata", on.cases(10 * n, "gamma", strata=True)


def planted(tracts: Map, counties: Map, conus: Map) -> Iterator[tuple[Map, str, Made]]:
    """Yield patterns of marks on uneven maps."""

    def round_large(on: Map, odds: float) -> Made:
        return lambda rng: on.favouring(rng, on.fifth_round(rng.choice(on.large)), odds)

    def solid(rng: np.random.Generator) -> dict[str, Any]:
        return tracts.marks(tracts.patch(rng, rng.choice(tracts.large), tracts.n // 10))

    def anywhere(rng: np.random.Generator) -> dict[str, Any]:
        return counties.favouring(rng, counties.fifth_round(int(rng.integers(counties.n))), 3.5)

    def patches(rng: np.random.Generator) -> dict[str, Any]:
        units = [conus.patch(rng, start, 6) for start in rng.choice(conus.n, 7)]
        return conus.favouring(rng, np.concatenate(units), 60)

    west = np.argsort(conus.xy[:, 0])[: round(0.14 * conus.n)]
    yield tracts, "random", lambda rng: tracts.favouring(rng, [], 1)
    yield tracts, "a solid patch grown from a large tract", solid
    yield tracts, "a fifth round a large tract, at odds 10", round_large(tracts, 10)
    yield tracts, "no two marked units touch", tracts.apart
    yield counties, "a fifth of the units, at odds 3.5", anywhere
    yield conus, "the westernmost 14%, at odds 2", lambda rng: conus.favouring(rng, west, 2)
    yield conus, "a fifth round a large county, at odds 3", round_large(conus, 3)
    yield conus, "seven patches of six counties, at odds 60", patches


def rates(
    on: Map, made: Made, datasets: int, test: Any = None, **options: Any
) -> tuple[float, float]:
    """Return the shares of data sets that are called clustered, and dispersed."""
    rng, verdicts = np.random.default_rng(1), []
    for seed in range(datasets):
        given = made(rng)
        with warnings.catch_warnings(action="ignore", category=geoclust.GeoclustWarning):
            run = test or geoclust.neighbor_test
            result = run(
                on.xy, given.pop("values"), **given, **options, seed=seed, n_jobs=1, progress=False
            )
        verdicts.append(result.verdict)
    return verdicts.count("clustered") / datasets, verdicts.count("dispersed") / datasets


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def power(datasets: int = 200) -> None:
    """Print how often each test calls a planted pattern clustered, and dispersed."""
    _print_row("Map", "Pattern", "Areal ANN", "Neighbour test", "Scan")
    _print_row(*["---"] * 5)
    for on, name, made in planted(*map(Map, ("tracts", "counties", "conus"))):
        cells = [
            " / ".join(f"{100 * rate:.0f}" for rate in rates(on, made, datasets, test))
            for test in (geoclust.ann, geoclust.neighbor_test)
        ]
        scanned = rates(on, made, datasets, geoclust.scan, permutations=199)[0]
        _print_row(on.name, name, *cells, f"{100 * scanned:.0f}")


def false_alarms(datasets: int = 1000) -> None:
    """Print how often the neighbour test, with 199 draws, rejects columns with no pattern."""
    maps = [Map(name) for name in ("grid", "tracts", "counties")]
    _print_row("Column", *(on.name for on in maps))
    _print_row(*["---"] * 4)
    for row in zip(*map(without_pattern, maps), strict=True):
        shares = (
            sum(rates(on, made, datasets, permutations=199))
            for on, (_, made) in zip(maps, row, strict=True)
        )
        _print_row(row[0][0], *(f"{share:.1%}" for share in shares))


if __name__ == "__main__":
    studies = {"power": power, "false-alarms": false_alarms}
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))
