"""False alarms and power of the hot spots, beside Gi* with a false discovery correction.

Usage: ``python -m benchmarks.hot_spots {made-up,harder,real,rates} [DATASETS] [WORD]``. Prints a
Markdown table of the rows whose names hold that word. The real columns and populations may not be
redistributed, and are read from ``GEOCLUST_REFERENCE_DATA``.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import special, stats

import geoclust
from benchmarks.neighbors import Map
from geoclust.errors import MutedNotes
from geoclust.execution.runner import Runner
from geoclust.methods.hot_spots import figures
from geoclust.methods.hot_spots.design import Search
from geoclust.methods.hot_spots.testing import LocalTests, Scored
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import PlainLayer

# Makes the arguments of a call from a mask of the units in the planted patch.
Made = Callable[[np.random.Generator, np.ndarray], dict[str, Any]]
PATCH = 34  # units


def four_towns(xy: np.ndarray) -> np.ndarray:
    """Return populations that span a factor of about 100, and fall away from four towns."""
    rng = np.random.default_rng(0)
    towns = xy[rng.choice(len(xy), 4, replace=False)]
    distances = np.hypot(*(xy[:, None] - towns).T).min(axis=0)
    nearness = np.exp(-distances / np.median(distances))
    return (1000 * 100**nearness * rng.lognormal(0, 0.25, len(xy))).round()


def _gamma(rng: np.random.Generator, variance: Any, n: int) -> np.ndarray:
    return rng.gamma(1 / variance, variance, n)


def _lognormal(rng: np.random.Generator, sigma: Any, n: int) -> np.ndarray:
    return rng.lognormal(-(sigma**2) / 2, sigma, n)


def _counts(people: np.ndarray, mean: float, factor: float, risks: Any = None) -> Made:
    """Make so many cases in the mean unit; ``risks`` draws each unit's own from its expectation."""
    expected = people * (mean / people.mean())

    def made(rng: np.random.Generator, patch: np.ndarray) -> dict[str, Any]:
        own = 1 if risks is None else risks(rng, expected)
        cases = rng.poisson(expected * own * np.where(patch, factor, 1))
        return {"values": cases, "population": people}

    return made


def made_up(xy: np.ndarray) -> Iterator[tuple[str, Made]]:
    """Yield the usual kinds of column."""
    n, people = len(xy), four_towns(xy)

    def numbers(shape: Callable[[np.ndarray], np.ndarray]) -> Made:
        return lambda rng, patch: {"values": shape(rng.normal(1.2 * patch))}

    yield "Normal", numbers(lambda x: x)
    yield "Lognormal", numbers(np.exp)
    yield "Four fifths zeros", numbers(lambda x: np.maximum(x - special.ndtri(0.8), 0))
    yield "Yes/no, 5% marked", lambda rng, patch: {"values": rng.random(n) < 0.05 + 0.45 * patch}
    yield "Poisson counts", _counts(people, 20, 1.8)
    yield "Gamma risks, 30%", _counts(people, 20, 1.8, lambda rng, e: _gamma(rng, 0.09, n))
    yield "Lognormal risks, σ = 0.8", _counts(people, 20, 4, lambda rng, e: _lognormal(rng, 0.8, n))
    yield "Small units vary more", _counts(people, 20, 1.8, lambda rng, e: _gamma(rng, 10 / e, n))
    yield "Rare cases", _counts(people, 0.5, 4)
    yield "Very rare cases", _counts(people, 0.1, 4)


def harder(xy: np.ndarray) -> Iterator[tuple[str, Made]]:
    """Yield columns that are awkward in other ways."""
    n, people = len(xy), four_towns(xy)
    small, east = people < np.median(people), stats.zscore(xy[:, 0])

    def by_size(first: float, second: float) -> Made:
        sigma = np.where(small, first, second)
        return _counts(people, 40, 1.8, lambda rng, e: _lognormal(rng, sigma, n))

    def means(rng: np.random.Generator, patch: np.ndarray) -> dict[str, Any]:
        sizes = np.ceil(people / 2000)
        values = _gamma(rng, 2 / sizes, n) * (1 + patch)
        return {"values": values, "kind": "numbers", "population": sizes}

    def common(rng: np.random.Generator, patch: np.ndarray) -> dict[str, Any]:
        sizes = np.ceil(people / 100).astype(int)
        cases = rng.binomial(sizes, special.expit(rng.normal(2.1 + 0.7 * patch, 0.3)))
        return {"values": cases, "population": sizes}

    def adjusted(shape: Callable[[np.ndarray], np.ndarray]) -> Made:
        def made(rng: np.random.Generator, patch: np.ndarray) -> dict[str, Any]:
            known = east + rng.normal(0, 0.2, n)
            return {"values": shape(rng.normal(known + 1.5 * patch)), "adjust": known}

        return made

    yield (
        "Ratings from 1 to 5",
        lambda rng, patch: {"values": rng.normal(3.8 + 1.2 * patch).round().clip(1, 5)},
    )
    yield "Rare cases, equal units", _counts(np.full(n, 1000.0), 0.2, 5)
    yield "Risks vary by 80% in small units and 10% in large", by_size(0.8, 0.1)
    yield "Risks vary by 10% in small units and 80% in large", by_size(0.1, 0.8)
    yield "Skewed means over 1 to 50 people", means
    yield "A common outcome", common
    yield from raw_rates(people)
    yield "Adjusted: normal", adjusted(lambda x: x)
    yield "Adjusted: lognormal", adjusted(np.exp)
    yield "Adjusted: half zeros", adjusted(lambda x: np.maximum(x, 0))
    yield "Adjusted: yes/no", adjusted(lambda x: x > 1)


def raw_rates(people: np.ndarray) -> Iterator[tuple[str, Made]]:
    """Yield rates of Poisson counts as plain numbers, with no word of their population."""

    def rates(counts: Made) -> Made:
        return lambda rng, patch: {"values": counts(rng, patch)["values"] / people}

    for mean, factor in ((100, 1.8), (20, 1.8), (2, 4), (0.1, 4)):
        yield f"Rates, with a mean of {mean:g} cases", rates(_counts(people, mean, factor))


class Study:
    """One map, whose columns are tested without the tables and outlines of a whole result."""

    def __init__(self, xy: np.ndarray) -> None:
        self.xy, self.runner = xy, Runner.of(0, 1, None, False)
        self.layer = PlainLayer(xy, MutedNotes(), self.runner)
        units, search = self.layer.units(), Search.of()
        self.around = search.neighbourhoods(units, MutedNotes(), self.runner)[0]
        self.usual = search.usual(units, self.around, self.runner)

    def spots(self, values: np.ndarray, **given: Any) -> np.ndarray:
        """Return 1 for a hot unit and −1 for a cold one, in a row for Gi* and one for geoclust."""
        column = prepare_column(self.layer, values, MutedNotes(), self.runner, **given)
        z = figures.gi_star(figures.unit_figures(column, self.around)["value"], self.around)
        classic = np.sign(z) * (stats.false_discovery_control(2 * special.ndtr(-abs(z))) <= 0.05)
        scored = Scored.of(column, lambda: self.usual)
        ours = LocalTests.of(scored, scored.laws(self.around), "both").spots(0.05)
        return np.array([classic, ours])[:, column.units.of_row]

    def false_alarms(self, made: Made, datasets: int) -> np.ndarray:
        """Return the shares of random maps on which each marks any spot."""
        rng, none = np.random.default_rng(1), np.zeros(len(self.xy), bool)
        return np.mean([self.spots(**made(rng, none)).any(axis=1) for _ in range(datasets)], axis=0)

    def power(self, made: Made, datasets: int) -> np.ndarray:
        """Return the mean share that each marks as hot, of the patch round a random unit."""
        rng, found = np.random.default_rng(2), []
        for _ in range(datasets):
            patch = stats.rankdata(np.hypot(*(self.xy - rng.choice(self.xy)).T), "ordinal") <= PATCH
            found.append((self.spots(**made(rng, patch))[:, patch] > 0).mean(axis=1))
        return np.mean(found, axis=0)


def _covid(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "covid_weeks.csv", dtype={"fips": str}).set_index("fips")


def real_rates(folder: Path) -> Iterator[tuple[str, np.ndarray, Made]]:
    """Yield `raw_rates` on the true populations of the 3,107 counties."""
    counties = Map("conus")
    people = _covid(folder).groupby("fips")["population"].first()[counties.layer["fips"]]
    return ((name, counties.xy, made) for name, made in raw_rates(people.to_numpy(float)))


def real(folder: Path) -> Iterator[tuple[str, np.ndarray, Made]]:
    """Yield real counts, whose risks are shuffled and whose cases are drawn afresh."""

    def shuffled(name: str, units: gpd.GeoDataFrame, cases: Any, people: Any) -> Any:
        cases, people = np.maximum(np.asarray(cases), 0), np.asarray(people, float)
        expected = people * (cases.sum() / people.sum())
        risks = (cases + 0.5) / (expected + 0.5)

        def made(rng: np.random.Generator, patch: np.ndarray) -> dict[str, Any]:
            return {"values": rng.poisson(expected * rng.permutation(risks)), "expected": expected}

        return name, units.centroid.get_coordinates().to_numpy(), made

    counties, weeks = Map("conus").layer, _covid(folder)
    for day in ("2020-04-05", "2020-06-28"):
        week = weeks[weeks["week_ending"] == day].loc[counties["fips"]]
        yield shuffled(f"COVID-19, week to {day}", counties, week["cases"], week["population"])
    events = geoclust.read(folder / "memphis_robberies.csv").to_crs(32615)
    city = gpd.read_file(folder / "memphis_precincts.gpkg").to_crs(32615)
    cells = events[events.within(city.union_all())].clust.count(cell=500, window=city)
    yield shuffled("Memphis robberies", cells, cells["count"], cells["share_inside"])
    table = pd.read_csv(folder / "penn_strata.csv").groupby("county")[["cases", "population"]].sum()
    penn = gpd.read_file(folder / "penn_counties.gpkg").to_crs(5070).join(table, "county")
    yield shuffled("Pennsylvania lung cancer", penn, penn["cases"], penn["population"])


def main() -> None:
    """Print the percentages, with half as many data sets for the power."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["made-up", "harder", "real", "rates"])
    parser.add_argument("datasets", type=int, nargs="?", default=1000)
    parser.add_argument("word", nargs="?", default="")
    given = parser.parse_args()
    header = ["Column", "Any spot by chance: Gi*", "geoclust"]
    if given.study in ("real", "rates"):
        folder = Path(os.environ["GEOCLUST_REFERENCE_DATA"]) / "real"
        rows = real(folder) if given.study == "real" else real_rates(folder)
    else:
        xy, columns = Map("counties").xy, made_up if given.study == "made-up" else harder
        rows = ((name, xy, made) for name, made in columns(xy))
    if given.study != "real":
        header += ["Share of a patch found: Gi*", "geoclust"]
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for name, xy, made in rows:
        if given.word in name:
            study = Study(xy)
            shares = [f"{share:.1%}" for share in study.false_alarms(made, given.datasets)]
            if given.study != "real":
                shares += [f"{share:.0%}" for share in study.power(made, given.datasets // 2)]
            print(f"| {name} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
