"""Runs jobs on the user's executor or Dask client, sending the task to each worker once."""

from __future__ import annotations

import pickle
import queue
import uuid
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from geoclust.execution.threads import TICK, Events

# On a worker process: the task it was sent last, by token.
_received: dict[str, Callable[[Any], Any]] = {}


class _NotReceived:
    """A worker's reply when it has not been sent the task yet."""


def is_dask_client(executor: Any) -> bool:
    """Tell a Dask client from a ``concurrent.futures`` executor without importing Dask."""
    return hasattr(executor, "scheduler_info")


def on_executor(task: Callable[[Any], Any], items: Sequence[Any], executor: Any) -> Events:
    """Apply ``task`` to each item on ``executor``, which is left open."""
    if isinstance(executor, ThreadPoolExecutor):
        return _collect(lambda item, _: executor.submit(task, item), items)
    parcel = pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
    if is_dask_client(executor):
        # A task, not scattered data: the scheduler can make it again if its worker dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = executor.submit(pickle.loads, parcel, pure=False)
        return _collect(lambda item, _: executor.submit(_apply, shared, item, pure=False), items)
    token = uuid.uuid4().hex
    return _collect(
        lambda item, asked: executor.submit(_apply_kept, token, parcel if asked else None, item),
        items,
    )


def _apply(task: Callable[[Any], Any], item: Any) -> Any:
    return task(item)


def _apply_kept(token: str, parcel: bytes | None, item: Any) -> Any:
    task = _received.get(token)
    if task is None:
        if parcel is None:
            return _NotReceived()
        task = pickle.loads(parcel)
        _received.clear()
        _received[token] = task
    return task(item)


def _collect(submit: Callable[[Any, bool], Any], items: Sequence[Any]) -> Events:
    """Submit every job, and send the task along only when a worker asks for it."""
    ended: queue.SimpleQueue[tuple[int, int]] = queue.SimpleQueue()
    running: dict[int, Any] = {}
    parcels = 0

    def start(position: int, with_task: bool) -> None:
        running[position] = future = submit(items[position], with_task)
        ticket = (position, parcels)
        future.add_done_callback(lambda _: ended.put(ticket))

    try:
        for position in range(len(items)):
            start(position, False)
        while running:
            try:
                position, parcels_before = ended.get(timeout=TICK)
            except queue.Empty:
                yield None
                continue
            result = running.pop(position).result()
            if isinstance(result, _NotReceived):
                # A parcel sent since this job went out may be the one its worker needed.
                send = parcels == parcels_before
                parcels += send
                start(position, send)
            else:
                yield position, result
    finally:
        for future in running.values():
            future.cancel()
