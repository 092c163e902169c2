"""The scans against SaTScan's batch program, if ``satscan`` is on the PATH, and on large maps."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import geoclust
from benchmarks.measure import MissingPeerError, Timing, agree, timed
from benchmarks.races import LAYERS, QUIET, Race, layer
from benchmarks.scan import reference

_SETTINGS = {
    "AnalysisType": 1,  # purely spatial
    "PrecisionCaseTimes": 0,
    "CoordinatesType": 0,
    "ScanAreas": 1,
    "MaxSpatialSizeInPopulationAtRisk": 50,
    "MonteCarloReps": 999,
    "PValueReportType": 1,  # every draw is made
    "ReportGumbel": "y",
    "ReportGiniClusters": "n",
    "NumberParallelProcesses": 1,
    "MostLikelyClusterEachCentroidASCII": "y",
    "PrintAsciiColumnHeaders": "y",
    "LogRunToHistoryFile": "n",
    "ResultsFile": "result.txt",
}


def _satscan(own: dict[str, Any], **files: Any) -> Timing:
    """Time a whole run. Each file is given as its columns, which follow the unit's number."""
    if not (program := shutil.which("satscan")):
        raise MissingPeerError("satscan")
    settings = _SETTINGS | own
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in files.items():
            settings[name] = f"{name}.txt"
            pd.DataFrame(columns).to_csv(Path(folder, f"{name}.txt"), sep=" ", header=False)
        command = [program, *(f"--{name}={value}" for name, value in settings.items())]
        timing = timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
        clusters = pd.read_csv(Path(folder, "result.col.txt"), sep=r"\s+")
    return Timing(timing.seconds, clusters["LLR"][0])


def _race(values: Any, people: Any = None, model: str | None = None) -> Race:
    xy = layer("conus")[1]
    options = {"population": people, "model": model, "overdispersion": False, **QUIET}
    ours = timed(lambda: geoclust.scan(xy, values, **options), 10)
    yield "geoclust", ours
    files = {"CoordinatesFile": xy, "CaseFile": values}
    if model == "poisson":
        theirs = _satscan({"ModelType": 0}, **files, PopulationFile={"year": 2000, "n": people})
    else:
        others = (1 if people is None else people) - values
        theirs = _satscan({"ModelType": 1}, **files, ControlFile=others)
    agree(ours.value.statistic, theirs.value, 1e-6)
    yield "SaTScan", theirs


def scan_counts() -> Race:
    """Scan of counts, 3,107 counties, one thread."""
    data = pd.read_csv(LAYERS / "conus_cases.csv")
    return _race(data["cases"], data["population"], "poisson")


def scan_yes_no() -> Race:
    """Scan of yes/no, 3,107 counties, one thread."""
    return _race(pd.read_csv(LAYERS / "conus_cases.csv")["yes"])


def scan_binomial() -> Race:
    """Binomial scan, 3,107 counties, one thread."""
    people = pd.read_csv(LAYERS / "conus_cases.csv")["population"].to_numpy() // 1000 + 10
    return _race(np.random.default_rng(0).binomial(people, 0.3), people, "binomial")


def _race_in_time(name: str, draws: int) -> Race:
    """Look back under the Poisson model, in up to half of the people and half of the periods."""
    units = pd.read_csv(LAYERS / f"space_time/{name}_units.csv.gz").set_index("id")
    table = pd.read_csv(LAYERS / f"space_time/{name}.csv.gz").join(units, "id").set_index("id")
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    options = {"baseline": "constant", "max_share": 0.5, "overdispersion": False, **QUIET}
    options |= {"time": "period", "population": "population", "permutations": draws}
    ours = timed(partial(frame.reset_index().clust.space_time_scan, "cases", **options), 10)
    yield "geoclust", ours
    first = last = table["period"]
    unit = 4  # numbered periods
    if first.dtype.kind != "i":
        months, unit = pd.PeriodIndex(first, freq="M"), 2
        first, last = (days.strftime("%Y/%m/%d") for days in (months.start_time, months.end_time))
    own = {"AnalysisType": 3, "ModelType": 0, "MonteCarloReps": draws, "MaxTemporalSize": 50}
    own |= {"PrecisionCaseTimes": unit, "TimeAggregationUnits": unit, "TimeAggregationLength": 1}
    own |= {"StartDate": first.min(), "EndDate": last.max()}
    # A population that is given for a period's first and last day is not interpolated.
    ends = [first] if first is last else [first, last]
    people = pd.concat(table.assign(period=days)[["period", "population"]] for days in ends)
    cases = table.assign(period=first)[["cases", "period"]]
    theirs = _satscan(own, CoordinatesFile=units[["x", "y"]], CaseFile=cases, PopulationFile=people)
    agree(ours.value.statistic, theirs.value, 1e-6)
    yield "SaTScan", theirs


def space_time_counties() -> Race:
    """Space-time scan, 549 counties, 24 months, 999 draws."""
    return _race_in_time("counties", 999)


def space_time_conus() -> Race:
    """Space-time scan, 3,107 counties, 12 periods, 99 draws."""
    return _race_in_time("conus", 99)


def space_time_covid() -> Iterator[tuple[str, Timing]]:
    """The default call on a real table, on two threads."""
    weeks = pd.read_csv(reference("real/covid_weeks.csv"), dtype={"fips": str})
    scan = layer("conus")[0].merge(weeks).clust.space_time_scan
    options = {"time": "week_ending", "population": "population", **QUIET, "n_jobs": 2}
    work = partial(scan, "cases", **options)
    yield "COVID-19, 3,107 counties, 26 weeks", timed(work, 0, time.perf_counter)


def scan_85k() -> Iterator[tuple[str, Timing]]:
    """Counts on as many units as the United States has census tracts, on two threads."""
    rng, n = np.random.default_rng(0), 85_000
    xy, people = rng.random((n, 2)), rng.lognormal(8, 0.5, n).round()
    cases = rng.poisson(people * 0.003 * np.where(np.hypot(*(xy - 0.3).T) < 0.03, 1.3, 1))
    for share in (0.02, 0.5):
        options = {"population": people, "max_share": share, "overdispersion": False, **QUIET}
        work = partial(geoclust.scan, xy, cases, **options | {"n_jobs": 2})
        yield f"Counts at {n:,} points, `max_share={share}`", timed(work, 0, time.perf_counter)


RACES = (scan_counts, scan_yes_no, scan_binomial, space_time_counties, space_time_conus)
