"""The one runner: seeds, blocks of draws, threads or a cluster, progress."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from geoclust import options
from geoclust.errors import InputError
from geoclust.execution.executors import on_executor
from geoclust.execution.progress import reporting
from geoclust.execution.threads import on_threads

# Makes that many draws and returns a row for each. It must pickle and hold no changing state.
DrawTask: TypeAlias = Callable[[np.random.Generator, int], np.ndarray]
_Item = TypeVar("_Item")

_SHORTEST_BLOCK, _LONGEST_BLOCK = 0.002, 0.1  # seconds
_BLOCKS = 32  # enough to keep the cores of one machine evenly busy


def spans(count: int, cost: float, multiple: int = 1) -> list[tuple[int, int]]:
    """Cut ``range(count)`` into blocks, given the rough seconds that one element takes.

    The cut depends on the problem alone, never on the machine, so neither does the result.
    """
    seconds = min(max(count * cost / _BLOCKS, _SHORTEST_BLOCK), _LONGEST_BLOCK)
    size = max(1, round(seconds / max(cost, 1e-12) / multiple)) * multiple
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@dataclass(frozen=True)
class Runner:
    """Where work runs, and the seed that fixes its random numbers."""

    seed: int
    threads: int
    executor: Any
    progress: options.Progress
    stream: tuple[int, ...] = ()

    @classmethod
    def of(
        cls,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> Runner:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(
                "executor must be a concurrent.futures executor or a Dask Client, "
                f"not {executor!r}."
            )
        if progress is not None and not callable(progress):
            progress = options.flag("progress", progress)
        return cls(options.seed_number(seed), options.thread_count(n_jobs), executor, progress)

    def again(self) -> Runner:
        """Return this runner for later work: on local threads, if its executor has been closed."""
        if self.executor is not None:
            try:
                self.executor.submit(int)
            except Exception:  # each kind of executor has an error of its own for this
                return replace(self, executor=None)
        return self

    def branch(self, *keys: int) -> Runner:
        """Return a runner whose random numbers are independent of this one's."""
        return replace(self, stream=(*self.stream, *keys))

    def rng(self) -> np.random.Generator:
        """Return a generator for randomness outside the draws, independent of them."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(*self.stream, 0)))

    def draws(
        self, task: DrawTask, count: int, *, cost: float, label: str, multiple: int = 1
    ) -> np.ndarray:
        """Make ``count`` draws, at least one, in blocks that each have their own seed.

        ``cost`` is the rough seconds for one draw, from a formula and never from a clock.
        Blocks hold a ``multiple`` of draws, for kernels that work on many at once.
        """
        blocks = [
            (np.random.SeedSequence(self.seed, spawn_key=(*self.stream, 1, i)), stop - start)
            for i, (start, stop) in enumerate(spans(count, cost, multiple))
        ]
        return np.concatenate(self._run(_Seeded(task), blocks, label, self.executor))

    def map(self, task: Callable[[_Item], Any], items: Sequence[_Item], label: str) -> list[Any]:
        """Apply ``task`` to each item on this machine's threads; results keep their order."""
        return self._run(task, items, label, None)

    def spread(self, task: Callable[[_Item], Any], items: Sequence[_Item], label: str) -> list[Any]:
        """Do as `map` does, on the executor if there is one. The task must pickle."""
        return self._run(task, items, label, self.executor)

    def _run(
        self, task: Callable[[Any], Any], items: Sequence[Any], label: str, executor: Any
    ) -> list[Any]:
        if executor is None:
            events = on_threads(task, items, self.threads)
        else:
            events = on_executor(task, items, executor)
        results: dict[int, Any] = {}
        with closing(events), reporting(self.progress, label) as report:
            for event in events:
                if event is not None:
                    results[event[0]] = event[1]
                report(len(results) / len(items))
        return [results[position] for position in range(len(items))]


@dataclass(frozen=True)
class _Seeded:
    task: DrawTask

    def __call__(self, block: tuple[np.random.SeedSequence, int]) -> np.ndarray:
        return self.task(np.random.default_rng(block[0]), block[1])
