"""Timing, peak memory, and calls to other programs."""

from __future__ import annotations

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).parents[1]


class MissingPeerError(Exception):
    """The other program is not installed."""


@dataclass
class Timing:
    """The best time of some work, its result, and the process's peak memory so far."""

    seconds: float
    value: Any = field(repr=False)
    megabytes: float = 0.0


def cpu_time() -> float:
    """Return the CPU seconds of this process and of those that it has waited for."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def timed(
    work: Callable[[], Any], budget: float = 3.0, clock: Callable[[], float] = cpu_time
) -> Timing:
    """Run ``work`` up to seven times, until ``budget`` seconds are spent, and keep the best."""
    times: list[float] = []
    while len(times) < 7 and sum(times) <= budget:
        started = clock()
        value = work()
        times.append(clock() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Timing(min(times), value, peak / (1e6 if sys.platform == "darwin" else 1e3))


def in_new_python(setup: str, work: str, tree: Path | str) -> Timing:
    """Time one expression, whose value must suit JSON, with the geoclust in that folder."""
    code = (
        f"import json, sys; sys.path[:0] = {[str(tree), str(ROOT)]}; import geoclust; "
        f"from benchmarks import maps, measure, races; {setup}; "
        f"print(json.dumps(vars(measure.timed(lambda: {work}, 0))))"
    )
    reply = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code])
    return Timing(**json.loads(reply))


def in_r(task: str, **inputs: Any) -> Timing:
    """Run a task of peers.R, which times itself and leaves its start-up out."""
    if not shutil.which("Rscript"):
        raise MissingPeerError("R")
    with tempfile.TemporaryDirectory() as folder:
        request = Path(folder) / "request.json"
        request.write_text(json.dumps(inputs, default=np.ndarray.tolist))
        script = Path(__file__).with_name("peers.R")
        done = subprocess.run(["Rscript", script, task, request], capture_output=True, text=True)
    if "there is no package called" in done.stderr:
        raise MissingPeerError(done.stderr.splitlines()[0])
    if done.returncode:
        raise RuntimeError(done.stderr)
    reply = json.loads(done.stdout)
    return Timing(reply["seconds"], np.array(reply["value"]))


def scaled(timing: Timing, done: int, wanted: int = 999) -> Timing:
    """Scale the time of a few draws up to all of them."""
    return Timing(timing.seconds * wanted / done, timing.value)


def agree(ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """Stop the benchmark unless both programs computed the same statistic."""
    np.testing.assert_allclose(ours, theirs, rtol=tolerance)
