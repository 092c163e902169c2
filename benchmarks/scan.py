"""False alarms and power of the scan on made-up counts.

Usage: ``python -m benchmarks.scan STUDY [DATASETS]``. Prints a Markdown table. The map ``neast``
and the 26 power scenarios may not be redistributed, and are read from ``GEOCLUST_REFERENCE_DATA``.
"""

from __future__ import annotations

import argparse
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

import geoclust
from benchmarks.neighbors import Map
from geoclust.errors import Notes
from geoclust.inference.settings import Settings
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.significance import JudgedClusters
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among

Rows = Iterator[Iterable[str]]
# Each law makes counts with about the expected values ``e``, and with no spatial pattern.
LAWS: dict[str, Callable[[np.random.Generator, np.ndarray], np.ndarray]] = {
    "Same risk": lambda rng, e: rng.poisson(e),
    "Gamma risks": lambda rng, e: rng.poisson(e * rng.gamma(1 / 0.09, 0.09, len(e))),
    "Lognormal risks": lambda rng, e: rng.poisson(e * rng.lognormal(0, 0.3, len(e))),
    "Clumps": lambda rng, e: (clumps := rng.poisson(e / 2)) + rng.poisson(clumps),
    "Small units vary more": lambda rng, e: rng.poisson(
        e * rng.gamma(shape := np.sqrt(e / np.median(e)) / 0.16, 1 / shape)
    ),
}


def reference(name: str) -> Path:
    """Return the path of a file that is not redistributed."""
    if not (folder := os.environ.get("GEOCLUST_REFERENCE_DATA")):
        raise SystemExit(f"{name} is not redistributed: set GEOCLUST_REFERENCE_DATA.")
    return Path(folder) / name


def judged(
    xy: np.ndarray,
    people: np.ndarray,
    datasets: Iterable[np.ndarray],
    draws: int = 59,
    model: str | None = None,
    **options: Any,
) -> Iterator[JudgedClusters]:
    """Scan each set of counts, without the tables and outlines, which would double the time."""
    chosen, links, layer = ScanOptions.of(**options), None, None
    for seed, cases in enumerate(datasets):
        settings = Settings.of("clustered", draws, 0.05, seed, 1, None, False)
        given = Notes(), settings.runner
        layer = layer or PlainLayer(xy, *given)
        column = prepare_column(layer, cases, *given, kind="counts", model=model, population=people)
        if chosen.shape == "flexible" and links is None:
            links = links_among(column.units, 6, *given)
        yield Scan.of(column, chosen, settings.runner, links).test(settings)


def shares(scans: Iterable[JudgedClusters]) -> np.ndarray:
    """Return how often Kulldorff's scan is significant, and how often the verdict is clustered."""
    return np.mean([(one.listed.pvalue <= 0.05, one.verdict == "clustered") for one in scans], 0)


def percents(found: Iterable[float]) -> str:
    """Put shares in one cell."""
    return " / ".join(f"{100 * share:.0f}" for share in found)


def nearest(xy: np.ndarray, centre: int, count: int) -> np.ndarray:
    """Mark a unit and those round it."""
    return np.hypot(*(xy - xy[centre]).T).argsort().argsort() < count


def _northeast() -> tuple[np.ndarray, np.ndarray]:
    neast = pd.read_csv(reference("scan/neast.csv"))
    return neast[["x", "y"]].to_numpy(), neast["population"].to_numpy()


def false_alarms(datasets: int = 200) -> Rows:
    """Scan maps whose units differ by each of the `LAWS`."""
    counties, northeast = Map("counties"), _northeast()
    yield "Map", "Cases", *LAWS
    for name, (xy, people), total, options in (
        ("245 northeastern counties", northeast, 600, {}),
        ("The same", northeast, 59_000, {}),
        ('The same, `direction="both"`', northeast, 3_000, {"direction": "both"}),
        ('The same, `shape="flexible"`', northeast, 3_000, {"shape": "flexible"}),
        ("549 southeastern counties", (counties.xy, counties.population), 11_000, {}),
    ):
        rng, expected, cells = np.random.default_rng(1), total * people / people.sum(), []
        for law in LAWS.values():
            made = (law(rng, expected) for _ in range(datasets))
            cells.append(percents(shares(judged(xy, people, made, **options))))
        yield name, f"{total:,}", *cells


def power(datasets: int = 100) -> Rows:
    """Scan the planted clusters of Kulldorff, Tango and Park (2003) and Duczmal et al. (2006)."""
    (xy, people), found = _northeast(), []
    yield "Scenario", "Kulldorff's scan", "Verdict"
    for name, cases in np.load(reference("scan/benchmark.npz")).items():
        found.append(shares(judged(xy, people, cases[:datasets], 319)))
        yield name, *(f"{share:.3f}" for share in found[-1])
    yield "Mean", *(f"{share:.3f}" for share in np.mean(found, axis=0))


def low_clusters(datasets: int = 200) -> Rows:
    """Count the maps with a low cluster beside a hot spot: listed, and confirmed."""
    on, rng = Map("counties"), np.random.default_rng(1)
    expected = 20 * on.population / on.population.mean()

    def made(law: str, cold: float) -> np.ndarray:
        hot = rng.integers(on.n)
        far = rng.choice(np.flatnonzero(~nearest(on.xy, hot, on.n // 2)))
        risks = 1 + 1.5 * nearest(on.xy, hot, 34) + (cold - 1) * nearest(on.xy, far, 34)
        return LAWS[law](rng, expected * risks)

    def has_low(one: JudgedClusters) -> tuple[bool, bool]:
        low = one.listed.sides < 0
        return (low & (one.listed.pvalues <= 0.05)).any(), (one.pvalues_adjusted[low] <= 0.05).any()

    yield "Units", "No true low cluster", "One at half the risk"
    for law in ("Same risk", "Gamma risks"):
        cells = []
        for cold in (1, 0.5):
            maps = (made(law, cold) for _ in range(datasets))
            scans = judged(on.xy, on.population, maps, direction="both")
            cells.append(percents(np.mean([*map(has_low, scans)], axis=0)))
        yield law, *cells


def common_outcomes(datasets: int = 200) -> Rows:
    """Look for schools with few vaccinated pupils, under both models."""
    rng = np.random.default_rng(1)
    xy, pupils = rng.random((400, 2)), np.ceil(rng.lognormal(4.3, 0.6, 400)).astype(int)
    chances: dict[str, Callable[[], Any]] = {
        "All at 93%": lambda: 0.93,
        "Each with its own rate, about 89%": lambda: rng.beta(8, 1, 400),
        "The same, with a long low tail": lambda: special.expit(rng.normal(2.6, 1.2, 400)),
        "Twenty neighbours at 85%, the rest at 93%": lambda: (
            0.93 - 0.08 * nearest(xy, rng.integers(400), 20)
        ),
    }
    yield "Schools", '`model="poisson"`', "Binomial, the default"
    for name, chance in chances.items():
        made = [rng.binomial(pupils, chance()) for _ in range(datasets)]
        scans = (judged(xy, pupils, made, 59, one, direction="low") for one in ("poisson", None))
        yield name, *(percents(shares(own)[1:]) for own in scans)


def broad_trends(datasets: int = 50) -> Rows:
    """Count the clustered maps on which a broad trend is named."""
    on, rng = Map("counties"), np.random.default_rng(1)
    centred, people = (on.xy - on.xy.mean(axis=0)) / on.xy.std(axis=0), on.population

    def gradient() -> np.ndarray:
        angle = rng.uniform(0, 2 * np.pi)
        return 0.5 * centred @ [np.cos(angle), np.sin(angle)]

    def patch() -> np.ndarray:
        return 2.0 * nearest(on.xy, rng.integers(on.n), 34)

    kinds: dict[str, tuple[Callable[[np.ndarray], np.ndarray], dict[str, Any]]] = {
        "Counts": (lambda x: rng.poisson(people * np.exp(x / 3) / 500), {"population": people}),
        "Numbers": (rng.normal, {}),
        "Yes/no": (lambda x: rng.normal(x) > 1, {}),
    }
    yield "Kind", "A plain gradient", "A local cluster"
    for kind, (values, options) in kinds.items():
        cells, options = [], options | {"permutations": 59, "n_jobs": 1, "progress": False}
        for pattern in (gradient, patch):
            runs = (
                geoclust.scan(on.xy, values(pattern()), seed=s, **options) for s in range(datasets)
            )
            named = [bool(one.broad_trends) for one in runs if one.verdict == "clustered"]
            cells.append(percents([np.mean(named)]))
        yield kind, *cells


def run(*studies: Callable[..., Rows]) -> None:
    """Print the table of the study that the command line names."""
    by_name = {study.__name__.replace("_", "-"): study for study in studies}
    parser = argparse.ArgumentParser()
    parser.add_argument("study", choices=by_name)
    parser.add_argument("datasets", type=int, nargs="*")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    for number, cells in enumerate(map(list, by_name[arguments.study](*arguments.datasets))):
        print(f"| {' | '.join(cells)} |" + f"\n|{' --- |' * len(cells)}" * (not number), flush=True)


if __name__ == "__main__":
    run(false_alarms, power, low_clusters, common_outcomes, broad_trends)
