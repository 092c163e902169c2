"""The scan against SaTScan's batch program, if ``satscan`` is on the PATH, and on a large map."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoclust
from benchmarks.measure import MissingPeerError, Timing, agree, timed
from benchmarks.races import LAYERS, QUIET, Race, layer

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


def _satscan(model: int, **files: Any) -> Timing:
    """Time a whole run. Each file is given as its columns, which follow the unit's number."""
    if not (program := shutil.which("satscan")):
        raise MissingPeerError("satscan")
    settings = _SETTINGS | {"ModelType": model}
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in files.items():
            settings[name] = f"{name}.txt"
            pd.DataFrame(columns).to_csv(Path(folder, f"{name}.txt"), sep=" ", header=False)
        command = [program, *(f"--{name}={value}" for name, value in settings.items())]
        timing = timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
        clusters = pd.read_csv(Path(folder, "result.col.txt"), sep=r"\s+")
    return Timing(timing.seconds, clusters["LLR"][0])


def _race(column: str) -> Race:
    xy, data = layer("conus")[1], pd.read_csv(LAYERS / "conus_cases.csv")
    values, people = data[column], data["population"] if column == "cases" else None
    options = {"population": people, "overdispersion": False, **QUIET}
    ours = timed(lambda: geoclust.scan(xy, values, **options), 10)
    yield "geoclust", ours
    if people is None:
        theirs = _satscan(1, CoordinatesFile=xy, CaseFile=values, ControlFile=1 - values)
    else:
        dated = {"year": 2000, "people": people}
        theirs = _satscan(0, CoordinatesFile=xy, CaseFile=values, PopulationFile=dated)
    agree(ours.value.statistic, theirs.value, 1e-6)
    yield "SaTScan", theirs


def scan_counts() -> Race:
    """Scan of counts, 3,107 counties, one thread."""
    return _race("cases")


def scan_yes_no() -> Race:
    """Scan of yes/no, 3,107 counties, one thread."""
    return _race("yes")


def scan_85k() -> Iterator[tuple[str, Timing]]:
    """Counts on as many units as the United States has census tracts, on two threads."""
    rng, n = np.random.default_rng(0), 85_000
    xy, people = rng.random((n, 2)), rng.lognormal(8, 0.5, n).round()
    cases = rng.poisson(people * 0.003 * np.where(np.hypot(*(xy - 0.3).T) < 0.03, 1.3, 1))
    for share in (0.02, 0.5):
        options = {"population": people, "max_share": share, "overdispersion": False, **QUIET}
        work = partial(geoclust.scan, xy, cases, **options | {"n_jobs": 2})
        yield f"Counts at {n:,} points, `max_share={share}`", timed(work, 0, time.perf_counter)
