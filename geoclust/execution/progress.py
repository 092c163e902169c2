"""Reports how far a step has come: to a callback, a terminal, a notebook or a log."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from html import escape

from geoclust.options import Progress

PATIENCE = 2.0  # seconds of work before a bar appears
LOG_PAUSE = 60.0  # seconds before a line in a log, and between two

Report = Callable[[float], object]


@contextmanager
def reporting(progress: Progress, label: str) -> Iterator[Report]:
    """Yield a function to call with the share of the step that is done."""
    if callable(progress):
        yield progress
        return
    due = time.monotonic() + 5 * PATIENCE  # the first block may be waiting for the compiler
    show: Report | None = None

    def report(share: float) -> None:
        nonlocal show, due
        if show is None:
            if share > 0:
                due = min(due, time.monotonic() + PATIENCE)
            if progress is False or sys.stderr is None or time.monotonic() < due:
                return
            show = shown.enter_context(_display(label, share))
        show(share)

    with ExitStack() as shown:
        yield report


@contextmanager
def _display(label: str, share: float) -> Iterator[Report]:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if hasattr(shell, "kernel"):
        yield from _in_notebook(label)
    elif getattr(sys.stderr, "isatty", bool)():  # QGIS's console has no such method
        from tqdm import tqdm

        layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
        with tqdm(total=1.0, initial=share, desc=label, leave=False, bar_format=layout) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        yield _in_log(label)


def _in_notebook(label: str) -> Iterator[Report]:
    """Show the page's own progress element, which needs no widget extension."""
    from IPython.display import DisplayHandle

    handle, last = DisplayHandle(), None

    def show(share: float) -> None:
        nonlocal last
        if (percent := int(100 * share)) != last:
            bar = f'{escape(label)} <progress value="{percent}" max="100"></progress> {percent}%'
            draw = handle.display if last is None else handle.update
            draw({"text/html": bar, "text/plain": f"{label}: {percent}%"}, raw=True)
            last = percent

    try:
        yield show
    finally:
        handle.update({"text/html": "", "text/plain": ""}, raw=True)


def _in_log(label: str) -> Report:
    due, last = time.monotonic() + LOG_PAUSE, None

    def show(share: float) -> None:
        nonlocal due, last
        if time.monotonic() >= due and (percent := int(100 * share)) != last:
            due, last = time.monotonic() + LOG_PAUSE, percent
            with suppress(OSError):  # a closed pipe is no reason to stop the work
                print(f"{label}: {percent}% done", file=sys.stderr, flush=True)

    return show
