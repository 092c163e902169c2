"""What is measured on each kind of column, and what chance could have made of it.

A map is a row with a value for each unit. Each null makes up to `LANES` of them at a time.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.lanes import LANES
from geoclust.kernels.ranked import shuffle_within
from geoclust.nulls.subsets import SubsetNull
from geoclust.prepare.marked import chances
from geoclust.prepare.ranking import Ranking
from geoclust.prepare.strata import Strata
from geoclust.prepare.variable import Variable

_SPARSE = 0.2  # with a larger share of zero counts, standardised rates cannot be shuffled


@dataclass(frozen=True)
class Null(ABC):
    """The observed map, and the centre that is taken from every map."""

    observed: np.ndarray
    centre: np.ndarray

    name = "permutation"
    passes = 1  # over the neighbours, for each map
    cost = 4e-9  # rough seconds to draw one unit's value

    @abstractmethod
    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return that many maps with no spatial pattern."""

    def parts(self, maps: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the maps whose products are summed, each with its centre."""
        yield maps, self.centre

    def groups(self, maps: np.ndarray) -> Iterator[np.ndarray]:
        """Yield masks of the units that the result's sentence calls alike: the top quarter."""
        cut = np.quantile(maps, 0.75, axis=-1, keepdims=True, method="lower")
        yield np.where(cut < maps.max(axis=-1, keepdims=True), maps > cut, maps >= cut)

    def moran(self, ranking: Ranking, maps: np.ndarray) -> np.ndarray:
        """Return Moran's I as maps × scales; 0 for a map without differences."""
        found = [ranking.products(rows, centre) for rows, centre in self.parts(maps)]
        products, squares = map(sum, zip(*found, strict=True))
        return np.asarray(products / np.where(squares > 0, squares, np.inf))

    def alike(self, ranking: Ranking, maps: np.ndarray) -> np.ndarray:
        """Return the share of a unit's neighbours that are in its group, as maps × scales."""
        zero = np.zeros(maps.shape[1])
        found = [ranking.products(mask.astype(float), zero) for mask in self.groups(maps)]
        products, members = map(sum, zip(*found, strict=True))
        return np.asarray(products / np.maximum(members, 1))


@dataclass(frozen=True)
class Marks(Null):
    """Yes and no, under the areal null."""

    subsets: SubsetNull

    name = "areal"

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.of_subsets(self.subsets.draw(rng, count))

    def of_subsets(self, subsets: np.ndarray) -> np.ndarray:
        """Return the maps on which these rows of unit numbers are marked."""
        maps = np.zeros((len(subsets), len(self.observed)))
        for row, subset in zip(maps, subsets, strict=True):
            row[subset] = 1
        return maps

    def groups(self, maps: np.ndarray) -> Iterator[np.ndarray]:
        yield maps > 0


@dataclass(frozen=True)
class Shuffled(Null):
    """Numbers, dealt to the units of their stratum at random."""

    strata: Strata

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        maps = np.empty((count, len(self.observed)))
        seeds = rng.integers(2**64, size=count, dtype=np.uint64)
        shuffle_within(seeds, self.observed, self.strata.members, self.strata.starts, maps)
        return maps


@dataclass(frozen=True)
class Categories(Shuffled):
    """Codes, shuffled likewise and measured as a yes/no column for each category."""

    passes: int = 1

    def groups(self, maps: np.ndarray) -> Iterator[np.ndarray]:
        return (maps == code for code in range(self.passes))

    def parts(self, maps: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for code, mask in enumerate(self.groups(maps)):
            yield mask.astype(float), self.strata.means((self.observed == code).astype(float))


@dataclass(frozen=True)
class Counts(Null):
    """Standardised rates of cases that are dealt out afresh, each unit with a risk of its own."""

    strata: Strata
    base: np.ndarray
    totals: np.ndarray  # of the cases in each stratum
    variance: float  # of the units' relative risks, which follow a gamma law

    name = "fitted"
    cost = 7e-8

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        strata, maps = self.strata, np.zeros((count, len(self.base)))
        sizes, totals = np.diff(strata.starts), self.totals
        base, of_case = self.base[strata.members], None
        if totals.sum() < 2 * len(base):  # few cases are quicker to place one by one
            of_case = np.repeat(np.arange(len(sizes)), totals)
        for row in maps:
            weights = base
            if self.variance > 1e-6:
                weights = base * (rng.standard_gamma(1 / self.variance, len(base)) + 1e-200)
            weights = weights / np.repeat(np.add.reduceat(weights, strata.starts[:-1]), sizes)
            if of_case is None:
                shares = np.split(weights, strata.starts[1:-1])
                cases = np.concatenate([*map(rng.multinomial, totals, shares)])
            else:
                spots = np.sort(of_case + rng.random(len(of_case)))
                places = np.searchsorted(weights.cumsum()[:-1], spots, "right")
                cases = np.bincount(places, minlength=len(base))
            row[strata.members] = cases
            row[:] = standardised(row, self.base)
            row -= strata.means(row)
        return maps


def standardised(cases: np.ndarray, base: np.ndarray) -> np.ndarray:
    """Return Assunção and Reis's (1999) standardised rates, with their variance at least 0."""
    rates, mean = cases / base, cases.sum() / base.sum()
    between = (base * (rates - mean) ** 2).sum() / base.sum() - mean / base.mean()
    return (rates - mean) / np.sqrt(max(between, 0.0) + mean / base)


def null_of(variable: Variable) -> Null:
    """Return the null that suits the variable's kind."""
    values, strata = variable.values, Strata.of(variable)
    if variable.kind == "yes_no":
        return Marks(values, chances(values, variable.risk, variable.strata), variable.areal_null())
    if variable.base is not None:
        values = standardised(values, variable.base)
    scale = np.abs(values).max()
    centred = values - strata.means(values)
    if np.abs(centred).max() <= 1e-13 * scale:
        what = "rate" if variable.kind == "counts" else "value"
        if variable.strata is None:
            raise InputError(f"Every unit has the same {what}, so there is nothing to test.")
        raise InputError(
            f"The units of each stratum all have the same {what}, so there is nothing to test. "
            f"Leave {option('strata')} out, or make the strata coarser."
        )
    zero = np.zeros(len(values))
    if variable.kind == "categories":
        return Categories(values, zero, strata, len(variable.categories))
    if variable.base is None:
        return Shuffled(centred / np.abs(centred).max(), zero, strata)
    cases, base = variable.values, variable.base
    # Where strata differ in risk, the standardised rates in each still depend on the population.
    if variable.strata is None and np.mean(cases == 0) <= _SPARSE:
        return Shuffled(centred, zero, strata)
    totals = np.bincount(strata.codes, cases)
    expected = base * (totals / np.bincount(strata.codes, base))[strata.codes]
    some = expected > 0
    c, e, total = cases[some], expected[some], totals[strata.codes][some]
    # The pairs of cases in one unit, against those that Poisson counts would give.
    poisson = (e * (total - 1) / total).sum()
    variance = max((c * (c - 1) / e).sum() / poisson - 1, 0.0) if poisson else 0.0
    return Counts(centred, zero, strata, base, totals.astype(np.int64), float(variance))


@dataclass(frozen=True)
class Draws:
    """A draw task: Moran's I of the null's maps, or their shares of neighbours that are alike."""

    null: Null
    ranking: Ranking
    shares: bool = False

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        measure = self.null.alike if self.shares else self.null.moran
        sizes = (min(LANES, draws - done) for done in range(0, draws, LANES))
        return np.vstack([measure(self.ranking, self.null.maps(rng, size)) for size in sizes])
