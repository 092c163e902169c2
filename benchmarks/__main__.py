"""Prints the tables of docs/speed.md: whole calls, and races with each installed peer.

Usage: ``python -m benchmarks [--write] [--at-once N] [NAME ...]``. Each case has a process of its
own, so that peak memory is that case's. Times are CPU seconds on one thread, which other work on
the machine disturbs less than it does the clock.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from benchmarks import races, scale, scan_races
from benchmarks.measure import ROOT, MissingPeerError, Timing
from geoclust import GeoclustWarning

Case = Callable[[], Iterator[tuple[str, Timing]]]
Rows = Iterator[Sequence[str]]


def row(*cells: str) -> None:
    """Print one row of a table."""
    print(f"| {' | '.join(cells)} |", flush=True)


def figure(value: float) -> str:
    """Round to two digits, which is as many as a second run repeats."""
    return f"{float(f'{value:.2g}'):,g}"


def seconds(timing: Timing) -> str:
    """Format a time."""
    return f"{figure(timing.seconds)} s"


def memory(timing: Timing) -> str:
    """Format a peak of memory."""
    return f"{round(timing.megabytes, -1):,.0f} MB" if timing.megabytes else ""


def title(case: Case) -> str:
    """Name a case by its docstring."""
    return (case.__doc__ or case.__name__).rstrip(".")


def across(case: Case) -> Rows:
    """Give each step a column."""
    timings = [timing for _, timing in case()]
    yield title(case), *map(seconds, timings), memory(timings[-1])


def down(case: Case) -> Rows:
    """Give each step a row."""
    for description, timing in case():
        yield description, seconds(timing), memory(timing)


def raced(case: Case) -> Rows:
    """Give each rival a row, beside the first step."""
    steps = case()
    ours = next(steps)[1]
    start = title(case), seconds(ours), memory(ours)
    try:
        for rival, theirs, *_ in steps:
            yield *start, rival, seconds(theirs), f"{figure(theirs.seconds / ours.seconds)}×"
    except (MissingPeerError, ModuleNotFoundError) as missing:
        yield *start, f"not installed: {missing}", "", ""


class Table(NamedTuple):
    """A table of the page. Cases that read the clock must run ``alone``."""

    header: str
    rows: Callable[[Case], Rows]
    cases: Sequence[Case]
    alone: bool = False


TABLES = (
    Table(
        "| Units | `compare` | `neighbor_test` | `scan` | `report` | Peak memory |",
        across,
        scale.MAPS,
    ),
    Table("| Work | Time | Peak memory |", down, scale.CASES),
    Table("| Work | geoclust | Peak memory | Peer | Peer's time | Ratio |", raced, races.RACES),
)
BY_NAME_ONLY = (  # these read the clock, or take many minutes
    Table(
        "| Work | Time on the clock | Peak memory |",
        down,
        [scale.threads, scan_races.scan_85k, scan_races.space_time_covid],
        alone=True,
    ),
    TABLES[2]._replace(cases=scan_races.RACES),
)
BY_NAME = {case.__name__: (t, case) for t in TABLES + BY_NAME_ONLY for case in t.cases}


def run(names: Sequence[str], at_once: int) -> dict[str, Any]:
    """Return the finished process of each case."""
    one_thread = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

    def start(name: str) -> Any:
        command = [sys.executable, "-m", "benchmarks", "--here", name]
        done = subprocess.run(
            command, env=os.environ | one_thread, stdout=subprocess.PIPE, text=True
        )
        print(done.stdout, end="", file=sys.stderr)
        return done

    shared = [name for name in names if not BY_NAME[name][0].alone]
    with ThreadPoolExecutor(at_once) as pool:
        found = dict(zip(shared, pool.map(start, shared), strict=True))
    return found | {name: start(name) for name in names if name not in found}


def main() -> int:
    """Run the chosen cases, or the page's; fail if one fails or two programs disagree."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BY_NAME))
    parser.add_argument("--write", action="store_true", help="put the tables in docs/speed.md")
    parser.add_argument("--at-once", type=int, default=2, help="cases that run side by side")
    parser.add_argument("--here", choices=BY_NAME, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        warnings.simplefilter("ignore", GeoclustWarning)
        table, case = BY_NAME[arguments.here]
        for cells in table.rows(case):
            row(*cells)
        return 0
    if unknown := set(arguments.names) - set(BY_NAME):
        parser.error(f"unknown case {', '.join(unknown)}")
    if arguments.names and arguments.write:
        parser.error("--write takes no names, since the page's figures come from one run")
    names = arguments.names or [case.__name__ for table in TABLES for case in table.cases]
    done, page = run(names, arguments.at_once), ROOT / "docs/speed.md"
    text = page.read_text("utf-8")
    for header, _, cases, _ in TABLES + BY_NAME_ONLY:
        if rows := "".join(done[c.__name__].stdout for c in cases if c.__name__ in done):
            table = f"{header}\n|{' --- |' * header.count('| ')}\n{rows}"
            text = re.sub(rf"(?m)^{re.escape(header)}\n(\|.*\n)+", table, text)
            print(f"\n{table}", end="")
    failed = any(process.returncode for process in done.values())
    if arguments.write and not failed:
        page.write_text(text, "utf-8")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
