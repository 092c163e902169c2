"""Runs geoclust and each installed peer on the same work, and prints Markdown tables.

Usage: ``python -m benchmarks [NAME ...]``. Each case has a process of its own, so that peak
memory is that case's. Run it on an idle machine.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import warnings

from benchmarks import races, scale, scan_races
from benchmarks.measure import MissingPeerError, Timing
from geoclust import GeoclustWarning

RACES = (*races.RACES, scan_races.scan_counts, scan_races.scan_yes_no)
CASES = (*scale.CASES, scan_races.scan_85k)
TABLES = (
    (RACES, ("Work", "geoclust", "Peak memory", "Peer", "Peer's time", "Ratio", "Target")),
    (CASES, ("Work", "Time", "Peak memory")),
)
BY_NAME = {case.__name__: case for cases, _ in TABLES for case in cases}


def row(*cells: str) -> None:
    """Print one row of a table."""
    print(f"| {' | '.join(cells)} |", flush=True)


def figure(value: float) -> str:
    """Round to three digits."""
    return f"{float(f'{value:.3g}'):,g}"


def figures(timing: Timing) -> tuple[str, str]:
    """Format a time and its peak memory."""
    return f"{figure(timing.seconds)} s", f"{timing.megabytes:,.0f} MB" if timing.megabytes else ""


def run(name: str) -> None:
    """Run one case in this process."""
    warnings.simplefilter("ignore", GeoclustWarning)
    case = BY_NAME[name]
    steps, title = case(), (case.__doc__ or name).rstrip(".")
    if case in CASES:
        for description, timing in steps:
            row(description, *figures(timing))
        return
    ours = next(steps)[1]
    try:
        for peer, theirs, target in steps:
            ratio = theirs.seconds / ours.seconds
            aim = f"{target:,}×{'' if ratio >= target else ', missed'}"
            row(title, *figures(ours), peer, figures(theirs)[0], f"{figure(ratio)}×", aim)
    except (MissingPeerError, ModuleNotFoundError) as missing:
        row(title, *figures(ours), f"not installed: {missing}", "", "", "")


def main() -> int:
    """Run the chosen cases, or all; fail if one fails or two programs disagree."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BY_NAME))
    parser.add_argument("--here", choices=BY_NAME, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        run(arguments.here)
        return 0
    if unknown := set(arguments.names) - set(BY_NAME):
        parser.error(f"unknown case {', '.join(unknown)}")
    failed = 0
    for cases, header in TABLES:
        if names := [c.__name__ for c in cases if c.__name__ in (arguments.names or BY_NAME)]:
            print()
            row(*header)
            row(*["---"] * len(header))
        for name in names:
            failed |= subprocess.run(
                [sys.executable, "-m", "benchmarks", "--here", name]
            ).returncode
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
