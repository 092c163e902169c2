"""Blocks of maps, made where they are needed, so that no cluster is sent them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.kernels.sweep import WIDTH
from geoclust.nulls.columns import Null, marked


class Maps(Protocol):
    """Any number of maps, in blocks of `WIDTH`. The last block is filled up."""

    @property
    def count(self) -> int:
        """The number of maps that are wanted."""

    def block(self, number: int) -> np.ndarray:
        """Return the same maps whenever and wherever this is called."""


@dataclass(frozen=True)
class NullMaps:
    """The draws of a null."""

    null: Null
    count: int
    seeds: Runner

    @classmethod
    def of(cls, null: Null, count: int, runner: Runner) -> NullMaps:
        return cls(null, count, replace(runner, executor=None, progress=False))

    def block(self, number: int) -> np.ndarray:
        return self.null.maps(self.seeds.branch(1, number).rng(), WIDTH)


@dataclass(frozen=True)
class SubsetMaps:
    """Yes/no maps that are given as rows of unit numbers."""

    subsets: np.ndarray
    n_units: int

    @property
    def count(self) -> int:
        return len(self.subsets)

    def block(self, number: int) -> np.ndarray:
        rows = np.arange(number * WIDTH, (number + 1) * WIDTH)
        return marked(self.subsets.take(rows, axis=0, mode="clip"), self.n_units)


def blocks_of(maps: Maps) -> range:
    """Return the numbers of the blocks."""
    return range(-(-maps.count // WIDTH))
