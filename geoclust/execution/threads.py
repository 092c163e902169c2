"""Runs jobs on local threads, so that the calling thread stays free for Ctrl-C."""

from __future__ import annotations

import contextvars
import queue
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeAlias

# Every backend yields (position, result) as jobs end, and None every TICK seconds between.
Events: TypeAlias = Generator[tuple[int, Any] | None, None, None]
TICK = 0.1

_worker = threading.local()


def checkpoint() -> None:
    """End the current job if its run was interrupted. Long jobs call this between kernels."""
    stop = getattr(_worker, "stop", None)
    if stop is not None and stop.is_set():
        raise CancelledError


def on_threads(task: Callable[[Any], Any], items: Sequence[Any], threads: int) -> Events:
    """Apply ``task`` to each item.

    The threads are daemons, unlike a ThreadPoolExecutor's, so an interrupted program exits
    without waiting for a kernel to return.
    """
    todo: queue.SimpleQueue[int] = queue.SimpleQueue()
    done: queue.SimpleQueue[tuple[int, Any] | BaseException] = queue.SimpleQueue()
    stop = threading.Event()
    for position in range(len(items)):
        todo.put(position)

    def work() -> None:
        _worker.stop = stop
        while not stop.is_set():
            try:
                position = todo.get_nowait()
            except queue.Empty:
                return
            try:
                done.put((position, task(items[position])))
            except BaseException as error:
                done.put(error)

    try:
        for _ in range(min(threads, len(items))):
            run = contextvars.copy_context().run  # so that a job's errors speak to the same door
            threading.Thread(target=run, args=(work,), name="geoclust", daemon=True).start()
        left = len(items)
        while left:
            try:
                outcome = done.get(timeout=TICK)
            except queue.Empty:
                yield None
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            left -= 1
            yield outcome
    finally:
        stop.set()
