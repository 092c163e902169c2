"""geoclust against version 1.0.0, which is taken from the repository's history."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.measure import ROOT, Timing, agree, in_new_python, timed
from benchmarks.races import QUIET, Race

FOLDER = "GEOCLUST_BENCHMARK_RELEASE"  # the variable that says where it is unpacked
_COMMIT = "e1aba6d2d2c8ee1c8b0491c0bd876706ba7233c8"


def unpack(folder: str) -> None:
    """Put the release in a folder, ready to import."""
    archive = subprocess.check_output(["git", "archive", _COMMIT, "geoclust", "data"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    compileall.compile_dir(folder, quiet=1)


def _scaled(run: Callable[[int], Timing], ours: Timing) -> tuple[str, Timing]:
    """Scale the release's time for 100 draws up to 999, but not what it spends only once."""
    one, more = run(1), run(100)
    agree(ours.value, more.value)
    each = (more.seconds - one.seconds) / 99
    return "1.0.0, scaled from 100", Timing(one.seconds + 998 * each, None)


def _compare(layer: str, tree: Path | str, draws: int = 999) -> Timing:
    call = f".clust.compare('random25', permutations={draws}, **{QUIET})"
    small = "conus" if tree == ROOT else "counties"  # large enough to load every kernel
    setup = f"frame = {layer}; races.layer({small!r})[0]{call}"
    if draws < 999:  # the release has no option for the draws behind its false alarms
        fewer = f"import_module('geoclust.study.compare')._FRESH_DRAWS = {draws}, {draws}"
        setup = f"from importlib import import_module; {fewer}; {setup}"
    return in_new_python(setup, f"frame{call}.ann.statistic", tree)


def compare_counties() -> Race:
    """`compare`, 3,107 counties."""
    run = partial(_compare, "races.layer('conus')[0]")
    yield "geoclust", (ours := run(ROOT))
    theirs = run(os.environ[FOLDER])
    agree(ours.value, theirs.value)
    yield "1.0.0", theirs


def compare_cells() -> Race:
    """`compare`, 30,000 uneven cells in a square."""
    run = partial(_compare, "maps.square(30_000)")
    yield "geoclust", (ours := run(ROOT))
    yield _scaled(partial(run, os.environ[FOLDER]), ours)


def intricate_window() -> Race:
    """Standard K, 500 points in a window of 100,000 vertices."""

    def run(tree: Path | str, draws: int) -> Timing:
        call = "frame.clust.ripley_k('random25', areal=False, window=window, radii=5, "
        call += f"**{QUIET}, permutations="
        setup = f"frame, window = maps.intricate(); {call}1)"
        return in_new_python(setup, f"{call}{draws}).k.tolist()", tree)

    yield "geoclust", (ours := run(ROOT, 999))
    yield _scaled(partial(run, os.environ[FOLDER]), ours)


def first_command() -> Race:
    """The first `geoclust compare` after installing, 549 counties."""
    command = "compare data/southeast_counties.gpkg --observed high_unemployment"

    def seconds(tree: Path | str) -> float:
        with tempfile.TemporaryDirectory() as empty:
            first = partial(
                subprocess.check_output,
                [sys.executable, "-m", "geoclust", *command.split()],
                cwd=tree,
                env=os.environ | {"NUMBA_CACHE_DIR": empty},
                stderr=subprocess.STDOUT,
            )
            return timed(first, 0).seconds

    # The two take turns, since one run of each differs more by the machine's noise than by version.
    rounds = [(seconds(ROOT), seconds(os.environ[FOLDER])) for _ in range(3)]
    for name, times in zip(("geoclust", "1.0.0"), zip(*rounds, strict=True), strict=True):
        yield name, Timing(min(times), None)


RACES = (compare_counties, compare_cells, intricate_window, first_command)
