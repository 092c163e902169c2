"""What is measured on each kind of column, and what chance could have made of it.

A map is a row with a value for each unit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.dealing import poisson_counts, top_up
from geoclust.kernels.likelihood import BERNOULLI, NORMAL, POISSON, Law
from geoclust.kernels.ranked import shuffle_within
from geoclust.nulls.subsets import SubsetNull
from geoclust.prepare.marked import chances
from geoclust.prepare.strata import Strata
from geoclust.prepare.variable import Variable

# With fewer cases in the mean unit, they are best placed one by one; with more, by NumPy.
_FEW, _MANY = 2, 2000


@dataclass(frozen=True)
class Model(ABC):
    """The observed map, and each unit's value by chance."""

    observed: np.ndarray
    expected: np.ndarray
    direction: str
    strata: Strata

    null = "permutation"
    form = POISSON

    @abstractmethod
    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return that many maps with no spatial pattern."""

    @property
    def law(self) -> Law:
        high, low = self.direction != "low", self.direction != "high"
        return self.form, float(self.observed.sum()), len(self.observed), high, low

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        """Turn the kernels' values into log likelihood ratios."""
        return ratios


@dataclass(frozen=True)
class Counts(Model):
    """Cases that are dealt out within each stratum, in proportion to the expected counts."""

    null = "multinomial"

    @cached_property
    def totals(self) -> np.ndarray:
        return np.bincount(self.strata.codes, self.observed).round().astype(np.int64)

    @cached_property
    def _ladder(self) -> tuple[np.ndarray, np.ndarray]:
        """The edges and the guide of `top_up`."""
        starts, ordered = self.strata.starts, self.expected[self.strata.members]
        parts = [part.cumsum() for part in np.split(ordered, starts[1:-1])]
        edges = np.concatenate(
            [s + (part / part[-1] if part[-1] else part + 1) for s, part in enumerate(parts)]
        )
        steps = np.linspace(0, len(parts), 8 * len(edges) + 1) * (1 - 1e-15)
        return edges, np.searchsorted(edges, steps, "right").astype(np.int32)

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        n, strata = len(self.observed), self.strata
        if self.totals.sum() > _MANY * n:
            return self.dealt(rng, np.broadcast_to(self.expected, (count, n)))
        maps, seeds = np.zeros((count, n)), rng.integers(2**64, size=count + 1, dtype=np.uint64)
        if self.totals.sum() > _FEW * n:
            means = self.expected * (1 - 3 / np.sqrt(np.maximum(self.totals, 9)))[strata.codes]
            ladder = np.empty(int(18 * means.max() ** 0.5) + 32)
            poisson_counts(
                seeds[count:], means, ladder, np.empty(count), np.empty(count, np.int64), maps
            )
        top_up(seeds[:count], self.totals, *self._ladder, strata.members, strata.starts, maps)
        return maps

    def dealt(self, rng: np.random.Generator, risks: np.ndarray) -> np.ndarray:
        """Return a map for each row of ``risks``, with the cases dealt in proportion to it."""
        maps, strata = np.zeros(risks.shape), self.strata
        for units, total in zip(
            np.split(strata.members, strata.starts[1:-1]), self.totals, strict=True
        ):
            if total:
                part = risks[:, units]
                maps[:, units] = rng.multinomial(total, part / part.sum(axis=1, keepdims=True))
        return maps


@dataclass(frozen=True)
class Marks(Model):
    """Yes and no, under the areal null."""

    subsets: SubsetNull

    null = "areal"
    form = BERNOULLI

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return marked(self.subsets.draw(rng, count), len(self.observed))


def marked(subsets: np.ndarray, n: int) -> np.ndarray:
    """Return the maps on which these rows of unit numbers are marked."""
    maps = np.zeros((len(subsets), n))
    np.put_along_axis(maps, subsets, 1.0, axis=1)
    return maps


@dataclass(frozen=True)
class _Shuffled(Model):
    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        maps = np.empty((count, len(self.observed)))
        seeds = rng.integers(2**64, size=count, dtype=np.uint64)
        shuffle_within(seeds, self.observed, self.strata.members, self.strata.starts, maps)
        return maps


@dataclass(frozen=True)
class Numbers(_Shuffled):
    """Numbers less their stratum's mean, scaled so that their squares add up to their count."""

    form = NORMAL

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        n = len(self.observed)
        return -n / 2 * np.log1p(-np.minimum(ratios / n, 1 - 1e-12))  # a perfect split is infinite


@dataclass(frozen=True)
class Categories(_Shuffled):
    """Codes from 0. ``expected`` has the share of each category, as strata × categories."""

    @cached_property
    def totals(self) -> np.ndarray:
        return np.bincount(self.observed.astype(int))

    @cached_property
    def gains(self) -> tuple[np.ndarray, np.ndarray]:
        """What each further unit of a category adds to Σ x ln x, and where each category starts."""
        origins = self.totals.cumsum() - self.totals
        inside = np.arange(len(self.observed)) - np.repeat(origins, self.totals)
        outside = np.repeat(self.totals, self.totals) - inside
        return xlogx(inside + 1) - xlogx(inside) + xlogx(outside - 1) - xlogx(outside), origins


def xlogx(x: np.ndarray | int) -> np.ndarray:
    """Return x ln x, which is 0 at 0."""
    return xlogy(x, x)


def expected_cases(cases: np.ndarray, base: np.ndarray, strata: Strata) -> np.ndarray:
    """Scale the population or the expected counts to each stratum's cases."""
    totals, bases = (np.bincount(strata.codes, column) for column in (cases, base))
    return base * (totals / np.where(bases > 0, bases, 1))[strata.codes]


def model_of(variable: Variable, direction: str) -> Model:
    """Return the model that suits the variable's kind."""
    values, strata = variable.values, Strata.of(variable)
    if variable.kind == "yes_no":
        expected = chances(values, variable.risk, variable.strata)
        return Marks(values, expected, direction, strata, variable.areal_null())
    if variable.base is not None:
        return Counts(values, expected_cases(values, variable.base, strata), direction, strata)
    centred = values - strata.means(values)
    centred -= strata.means(centred)  # what rounding left of a large mean
    if np.abs(centred).max() <= 1e-13 * np.abs(values).max():
        raise InputError(
            "Every unit has the same value, so there is nothing to test."
            if variable.strata is None
            else "The units of each stratum all have the same value, so there is nothing to test. "
            f"Leave {option('strata')} out, or make the strata coarser."
        )
    if variable.kind == "categories":
        table = np.zeros((len(strata.starts) - 1, len(variable.categories)))
        np.add.at(table, (strata.codes, values.astype(int)), 1)
        return Categories(values, table / table.sum(axis=1, keepdims=True), "both", strata)
    centred /= np.abs(centred).max()
    return Numbers(centred / centred.std(), np.zeros(len(values)), direction, strata)
