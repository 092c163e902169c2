"""False alarms and power of the space-time scan, beside SaTScan's models.

Usage: ``python -m benchmarks.space_time [DATASETS] [WORD]``. Prints a Markdown table of the rows
whose names hold that word. Each data set has 100 units and 24 periods.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np

import geoclust

UNITS, PERIODS = 100, 24
_MAP = np.random.default_rng(0)
XY, PEOPLE = _MAP.random((UNITS, 2)), _MAP.lognormal(np.log(8000), 0.7, UNITS).round()
_TIME = np.arange(PERIODS)
_RATES = 0.001 * np.exp(0.01 * _TIME + 0.3 * np.sin(2 * np.pi * _TIME / 12))


def _serial(rng: np.random.Generator) -> np.ndarray:
    noise = rng.normal(size=(UNITS, PERIODS))
    for period in range(1, PERIODS):
        noise[:, period] = 0.7 * noise[:, period - 1] + 0.51**0.5 * noise[:, period]
    return np.exp(0.3 * noise)


def _planted(rng: np.random.Generator, now: bool) -> np.ndarray:
    risks, first = np.ones((UNITS, PERIODS)), PERIODS - 3 if now else rng.integers(PERIODS - 2)
    risks[np.hypot(*(XY - rng.choice(XY)).T).argsort()[:6], first : first + 3] = 1.5
    return risks


GROWTH, POWER = "Regional growth of a known population", "Power: 6 units × 3 periods at risk 1.5"
# Each gives the risks of the cells, from a generator and whether the scan is prospective.
RISKS: dict[str, Callable[[np.random.Generator, bool], Any]] = {
    "Trend and season": lambda rng, now: 1,
    "Lasting differences between units": lambda rng, now: rng.lognormal(0, 0.3, (UNITS, 1)),
    "Extra variation of 30% in each cell": lambda rng, now: rng.gamma(
        1 / 0.09, 0.09, (UNITS, PERIODS)
    ),
    GROWTH: lambda rng, now: 1,
    "Serial correlation of 0.7": lambda rng, now: _serial(rng),
    POWER: _planted,
}
MODELS: dict[str, dict[str, Any]] = {
    "SaTScan's Poisson": {"population": "people", "baseline": "period", "overdispersion": False},
    "SaTScan's permutation": {"overdispersion": False},
    "Default": {"population": "people"},
    "Default, no population": {},
}


def rate(name: str, datasets: int, *, prospective: bool, **options: Any) -> float:
    """Return the share of one row's data sets that are called clustered."""
    rng, found = np.random.default_rng(1), 0
    growth = np.exp(0.03 * np.outer(XY[:, 0] > 0.7, _TIME) * (name == GROWTH))
    people, points = PEOPLE[:, None] * growth, gpd.points_from_xy(*XY.repeat(PERIODS, 0).T)
    table = gpd.GeoDataFrame(
        {"t": np.tile(_TIME, UNITS), "people": people.ravel()}, geometry=points
    )
    options |= {"permutations": 99, "n_jobs": 1, "progress": False, "prospective": prospective}
    for seed in range(datasets):
        cases = rng.poisson(people * _RATES * RISKS[name](rng, prospective)).ravel()
        with warnings.catch_warnings(action="ignore", category=geoclust.GeoclustWarning):
            result = table.clust.space_time_scan(cases, time="t", seed=seed, **options)
        found += result.verdict == "clustered"
    return found / datasets


def main(datasets: int = 200, word: str = "") -> None:
    """Print the percentages looking back, and after the stroke those of a prospective scan."""
    print(f"| Counts | {' | '.join(MODELS)} |\n|{' --- |' * (len(MODELS) + 1)}")
    for name in (name for name in RISKS if word in name):
        cells = (
            " / ".join(
                f"{100 * rate(name, datasets, prospective=p, **one):.0f}" for p in (False, True)
            )
            for one in MODELS.values()
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
