"""False alarms and power of the scan on counts.

Usage: ``python -m benchmarks.scan {false-alarms,variants,power} [DATASETS]``. The map ``neast``
and the 26 power scenarios may not be redistributed, and are read from ``GEOCLUST_REFERENCE_DATA``.
"""

from __future__ import annotations

import argparse
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoclust
from benchmarks.__main__ import row
from benchmarks.neighbors import Map
from benchmarks.races import LAYERS
from geoclust.errors import Notes
from geoclust.inference.settings import Settings
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among

CountMap = tuple[str, np.ndarray, np.ndarray, int]
SPREAD = 0.3  # of the units' risks, as a share of their mean
RISKS = {
    "Poisson": lambda rng, n: np.ones(n),
    "gamma": lambda rng, n: rng.gamma(SPREAD**-2, size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, np.log1p(SPREAD**2) ** 0.5, n),
}


def _reference(name: str) -> Path | None:
    folder = os.environ.get("GEOCLUST_REFERENCE_DATA")
    return Path(folder) / "scan" / name if folder else None


def _maps() -> Iterator[CountMap]:
    """Yield each map's name, coordinates, population and number of cases."""
    counties = Map("counties")
    yield "counties", counties.xy, counties.population, 20 * counties.n
    if path := _reference("neast.csv"):
        neast = pd.read_csv(path)
        for total in (neast["cases"].sum(), 600):
            yield "neast", neast[["x", "y"]].to_numpy(), neast["population"].to_numpy(), total
    conus = pd.read_csv(LAYERS / "conus_cases.csv")
    yield "conus", Map("conus").xy, conus["population"].to_numpy(), conus["cases"].sum()


def shares(
    xy: np.ndarray, people: np.ndarray, datasets: Iterable[np.ndarray], draws: int, **options: Any
) -> np.ndarray:
    """Return how often Kulldorff's scan is significant, and how often the verdict is clustered."""
    design, links, found = ScanOptions.of(**options), None, []
    for seed, cases in enumerate(datasets):
        settings = Settings.of("clustered", draws, 0.05, seed, 1, None, False)
        variable = prepare_column(
            PlainLayer(xy, Notes(), settings.runner),
            cases,
            Notes(),
            settings.runner,
            kind="counts",
            population=people,
        )
        if design.shape == "flexible" and links is None:
            links = links_among(variable.units, 6, Notes(), settings.runner)
        # The tables and outlines of a whole result would double the time.
        plain, _, check = Scan.of(variable, design, settings.runner, links).test(settings)
        found.append((plain.pvalue, max(plain.pvalue, (check or plain).pvalue)))
    return np.mean(np.array(found) <= 0.05, axis=0)


def _alarms(on: CountMap, datasets: int, **options: Any) -> Iterator[str]:
    """Scan maps on which each unit has a risk of its own, with no spatial pattern."""
    (_, xy, people, total), rng = on, np.random.default_rng(1)
    for risks in RISKS.values():
        weights = (people * risks(rng, len(xy)) for _ in range(datasets))
        made = (rng.multinomial(total, one / one.sum()) for one in weights)
        yield " / ".join(f"{100 * share:.1f}" for share in shares(xy, people, made, 59, **options))


def false_alarms(datasets: int = 400) -> None:
    """Print the percentages of false alarms, of Kulldorff's scan and of the verdict.

    The large map gets half as many data sets.
    """
    row("Map", "Cases", *RISKS)
    row(*["---"] * (2 + len(RISKS)))
    for on in _maps():
        row(on[0], f"{on[3]:,}", *_alarms(on, datasets // 2 if on[0] == "conus" else datasets))


def variants(datasets: int = 200) -> None:
    """Print the same for other options, on the first map."""
    row("Option", *RISKS)
    row(*["---"] * (1 + len(RISKS)))
    on = next(_maps())
    for name, value in (("direction", "low"), ("direction", "both"), ("shape", "flexible")):
        row(f'`{name}="{value}"`', *_alarms(on, datasets, **{name: value}))


def power(datasets: int = 500) -> None:
    """Scan the planted clusters of Kulldorff, Tango and Park (2003) and Duczmal et al. (2006)."""
    if not (path := _reference("benchmark.npz")):
        raise SystemExit("The scenarios are not redistributed: set GEOCLUST_REFERENCE_DATA.")
    neast, found = pd.read_csv(path.with_name("neast.csv")), []
    row("Scenario", "Kulldorff's scan", "Verdict")
    row(*["---"] * 3)
    for name, cases in np.load(path).items():
        xy, people = neast[["x", "y"]].to_numpy(), neast["population"].to_numpy()
        found.append(shares(xy, people, cases[:datasets], 319))
        row(name, *(f"{share:.3f}" for share in found[-1]))
    row("Mean", *(f"{share:.3f}" for share in np.mean(found, axis=0)))


if __name__ == "__main__":
    studies = {"false-alarms": false_alarms, "variants": variants, "power": power}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("datasets", type=int, nargs="*")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    studies[arguments.study](*arguments.datasets)
