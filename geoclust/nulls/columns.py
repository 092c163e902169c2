"""What chance means for a column of yes/no, numbers or categories.

A map is a row with a value for each unit. The nulls of counts are in `counts` and `rates`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.ranked import shuffle_within
from geoclust.nulls.strata import Strata
from geoclust.nulls.subsets import SubsetNull, chances


@dataclass(frozen=True)
class Null(ABC):
    """The observed map, and each unit's mean on the maps that chance makes."""

    observed: np.ndarray
    expected: np.ndarray
    strata: Strata

    name = "permutation"
    cost = 4e-9  # rough seconds to draw one unit's value

    @abstractmethod
    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return that many maps with no spatial pattern."""


@dataclass(frozen=True)
class Marks(Null):
    """Yes and no, under the areal null."""

    subsets: SubsetNull

    name = "areal"

    @classmethod
    def of(cls, marks: np.ndarray, risk: np.ndarray | None, strata: Strata) -> Marks:
        subsets = SubsetNull.like(np.flatnonzero(marks), len(marks), risk, strata.codes)
        return cls(marks, chances(marks, risk, strata.codes), strata, subsets)

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return marked(self.subsets.draw(rng, count), len(self.observed))


def marked(subsets: np.ndarray, n_units: int) -> np.ndarray:
    """Return the maps on which these rows of unit numbers are marked."""
    maps = np.zeros((len(subsets), n_units))
    np.put_along_axis(maps, subsets, 1.0, axis=1)
    return maps


@dataclass(frozen=True)
class Shuffled(Null):
    """Values that are dealt to the units of their stratum at random."""

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        maps = np.empty((count, len(self.observed)))
        seeds = rng.integers(2**64, size=count, dtype=np.uint64)
        shuffle_within(seeds, self.observed, self.strata.members, self.strata.starts, maps)
        return maps


@dataclass(frozen=True)
class Numbers(Shuffled):
    """Numbers less their stratum's mean, scaled so that their squares add up to their count."""

    @classmethod
    def of(cls, values: np.ndarray, strata: Strata, what: str = "value") -> Numbers:
        centred = deviations(values, strata, what)
        centred /= np.abs(centred).max()
        return cls(centred / centred.std(), np.zeros(len(values)), strata)


@dataclass(frozen=True)
class Categories(Shuffled):
    """Codes from 0. ``expected`` has the share of each category, as strata × categories."""

    @classmethod
    def of(cls, codes: np.ndarray, strata: Strata) -> Categories:
        deviations(codes, strata)
        table = np.zeros((len(strata), int(codes.max()) + 1))
        np.add.at(table, (strata.codes, codes.astype(int)), 1)
        return cls(codes, table / table.sum(axis=1, keepdims=True), strata)


def deviations(values: np.ndarray, strata: Strata, what: str = "value") -> np.ndarray:
    """Return the values less their stratum's mean, and refuse them if nothing is left."""
    centred = values - strata.means(values)
    centred -= strata.means(centred)  # what rounding left of a large mean
    if np.abs(centred).max() <= 1e-13 * np.abs(values).max():
        raise InputError(
            f"Every unit has the same {what}, so there is nothing to test."
            if len(strata) == 1
            else f"The units of each stratum all have the same {what}, so there is nothing to "
            f"test. Leave {option('strata')} out, or make the strata coarser."
        )
    return centred
