"""Runs library code for an algorithm, with progress, warnings and cancelling.

The code gets a Python thread of its own. Cancelling then never waits for an import or the
compiler, and pyproj stays off Qt's pooled threads: Python forgets such a thread between tasks,
while pyproj keeps a pointer to the context that went with it, and crashes on the next run.
"""

from __future__ import annotations

import contextvars
import queue
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from geoclust.errors import GeoclustWarning

_T = TypeVar("_T")
_TICK = 0.05  # seconds


class Cancelled(Exception):
    """The user pressed Cancel."""


class _Worker(threading.Thread):
    def __init__(self, task: Callable[[Callable[[float], None]], Any]) -> None:
        super().__init__(name="geoclust-toolbox", daemon=True)
        self.task = task
        self.spelling = contextvars.copy_context()
        self.share = 0.0
        self.abandoned = False
        self.warnings: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.result: Any = None
        self.error: BaseException | None = None

    def report(self, share: float) -> None:
        if self.abandoned:
            raise Cancelled
        self.share = share

    def run(self) -> None:
        try:
            self.result = self.spelling.run(self.task, self.report)
        except BaseException as error:
            self.error = error


class _Router:
    """Hands a worker's warnings to its own log; ``catch_warnings`` would mix up two runs."""

    def __init__(self, others: Callable[..., None]) -> None:
        self._others = others

    def __call__(self, message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        thread = threading.current_thread()
        if isinstance(thread, _Worker) and issubclass(category, GeoclustWarning):
            thread.warnings.put(str(message))
        else:
            self._others(message, category, *where, **more)


def run(task: Callable[[Callable[[float], None]], _T], feedback: Any) -> _T:
    """Call ``task`` with a ``progress`` callable, and wait for its result or for Cancel."""
    if not isinstance(warnings.showwarning, _Router):
        warnings.showwarning = _Router(warnings.showwarning)
    # A warning is charged to the first caller outside geoclust, which in a worker is `threading`.
    warnings.filterwarnings("always", category=GeoclustWarning, module="threading$")
    worker = _Worker(task)
    worker.start()
    try:
        running = True
        while running:
            worker.join(_TICK)
            running = worker.is_alive()
            while not worker.warnings.empty():
                feedback.pushWarning(worker.warnings.get())
            if feedback.isCanceled():
                raise Cancelled
            feedback.setProgress(100 * worker.share)
    finally:
        worker.abandoned = True
    if worker.error is not None:
        raise worker.error
    return worker.result
