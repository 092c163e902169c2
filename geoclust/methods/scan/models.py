"""What is measured on each kind of column, and what chance could have made of it.

A map is a row with a value for each unit.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from geoclust.kernels.likelihood import BERNOULLI, NORMAL, POISSON, Law
from geoclust.nulls import columns
from geoclust.nulls.columns import Null
from geoclust.nulls.strata import Strata
from geoclust.prepare.column import Column


@dataclass(frozen=True)
class Model:
    """The observed map, and each unit's value by chance."""

    observed: np.ndarray
    expected: np.ndarray
    direction: str
    strata: Strata
    chance: Null

    form = POISSON

    @property
    def null(self) -> str:
        return self.chance.name

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return that many maps with no spatial pattern."""
        return self.chance.maps(rng, count)

    @property
    def law(self) -> Law:
        high, low = self.direction != "low", self.direction != "high"
        return self.form, float(self.observed.sum()), len(self.observed), high, low

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        """Turn the kernels' values into log likelihood ratios."""
        return ratios


class Counts(Model):
    """Cases, with the Poisson ratio."""


class Marks(Model):
    """Yes and no, with the Bernoulli ratio."""

    form = BERNOULLI


@dataclass(frozen=True)
class Numbers(Model):
    """Numbers less their stratum's mean, scaled so that their squares add up to their count."""

    form = NORMAL

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        n = len(self.observed)
        return -n / 2 * np.log1p(-np.minimum(ratios / n, 1 - 1e-12))  # a perfect split is infinite


@dataclass(frozen=True)
class Categories(Model):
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


def model_of(column: Column, direction: str) -> Model:
    """Return the model that suits the column's kind."""
    null = column.null()
    kinds = {"yes_no": Marks, "counts": Counts, "numbers": Numbers, "categories": Categories}
    direction = "both" if isinstance(null, columns.Categories) else direction
    return kinds[column.kind](null.observed, null.expected, direction, null.strata, null)
