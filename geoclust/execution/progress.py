"""Reports how far a step has come, as a bar or to the user's callback."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from geoclust.options import Progress

PATIENCE = 2.0  # seconds of work before a bar appears


@contextmanager
def reporting(progress: Progress, label: str) -> Iterator[Callable[[float], object]]:
    """Yield a function to call with the share of the step that is done."""
    if callable(progress):
        yield progress
        return
    due = time.monotonic() + 5 * PATIENCE  # the first block may be waiting for the compiler
    bar: Any = None

    def report(share: float) -> None:
        nonlocal bar, due
        if bar is None:
            if share > 0:
                due = min(due, time.monotonic() + PATIENCE)
            if progress is False or sys.stderr is None or time.monotonic() < due:
                return
            from tqdm import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
            bar = tqdm(total=1.0, initial=share, desc=label, leave=False, bar_format=layout)
        bar.update(share - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
