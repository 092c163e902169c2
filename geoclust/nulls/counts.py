"""What chance means for counts: each stratum's cases, dealt out afresh among its units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoclust.kernels.multinomial import independent_counts, settle, top_up
from geoclust.nulls.columns import Null
from geoclust.nulls.strata import Strata

# With fewer cases in the mean unit, they are best placed one by one; with more, by NumPy.
_FEW, _MANY = 2, 2000


@dataclass(frozen=True)
class Counts(Null):
    """Cases that are dealt in proportion to the expected counts: the Poisson model."""

    name = "multinomial"

    @cached_property
    def totals(self) -> np.ndarray:
        """The cases in each stratum."""
        return np.bincount(self.strata.codes, self.observed).round().astype(np.int64)

    @cached_property
    def _ladder(self) -> tuple[np.ndarray, np.ndarray]:
        return _ladder(self.expected, self.strata)

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        n, strata = len(self.observed), self.strata
        if self.totals.sum() > _MANY * n:
            return self.dealt(rng, np.broadcast_to(self.expected, (count, n)))
        maps, seeds = np.zeros((count, n)), rng.integers(2**64, size=count + 1, dtype=np.uint64)
        if self.totals.sum() > _FEW * n:
            means = self.expected * (1 - 3 / np.sqrt(np.maximum(self.totals, 9)))[strata.codes]
            _independent(seeds[count:], means, np.zeros(n), maps)
        top_up(seeds[:count], self.totals, *self._ladder, strata.members, strata.starts, maps)
        return maps

    def dealt(self, rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
        """Return a map for each row of ``means``, with the cases dealt in proportion to it."""
        maps, strata, totals = np.zeros(means.shape), self.strata, self.totals
        shares = means[:, strata.members]
        sums = np.add.reduceat(shares, strata.starts[:-1], axis=1)
        sizes = np.diff(strata.starts)
        shares = shares / np.repeat(np.where(sums > 0, sums, 1), sizes, axis=1)
        if totals.sum() < _FEW * len(self.observed):
            lines = np.repeat(np.cumsum(totals > 0) - 1, totals)  # a stratum with cases is 1 long
            for row, own in zip(maps, shares * np.repeat(totals > 0, sizes), strict=True):
                spots = np.sort(lines + rng.random(len(lines)))
                places = np.searchsorted(own.cumsum()[:-1], spots, "right")
                row[strata.members] = np.bincount(places, minlength=len(row))
            return maps
        parts = np.split(shares, strata.starts[1:-1], axis=1)
        maps[:, strata.members] = np.hstack([*map(rng.multinomial, totals, parts)])
        return maps


@dataclass(frozen=True)
class BinomialCounts(Counts):
    """Cases that are dealt among the people, so that nobody is a case twice.

    With one chance in each stratum the draws are multivariate hypergeometric.
    """

    population: np.ndarray

    name = "hypergeometric"
    cost = 3e-8

    @cached_property
    def chances(self) -> np.ndarray:
        """Each unit's chance that a person is a case."""
        return np.clip(self.expected / np.maximum(self.population, 1), 1e-9, 1 - 1e-9)

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        if count < 16 or self.expected.mean() > _MANY:
            return self.dealt(rng, np.broadcast_to(self.chances, (count, len(self.observed))))
        maps, seed = np.zeros((count, len(self.observed))), rng.integers(2**64, size=1, dtype="u8")
        _independent(seed, self.population * self.chances, self.chances, maps)
        return self._settled(rng, maps)

    def dealt(self, rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
        """Return a map for each row of ``means``, which are chances for one person."""
        return self._settled(rng, rng.binomial(self.population.astype(int), means).astype(float))

    @cached_property
    def _ladders(self) -> tuple[np.ndarray, ...]:
        cases = self.population * self.chances
        both = _ladder(cases, self.strata), _ladder(self.population - cases, self.strata)
        return tuple(map(np.stack, zip(*both, strict=True)))

    def _settled(self, rng: np.random.Generator, maps: np.ndarray) -> np.ndarray:
        seeds, strata = rng.integers(2**64, size=len(maps), dtype=np.uint64), self.strata
        (edges, guides), groups = self._ladders, (strata.members, strata.starts)
        settle(seeds, self.totals, self.population, edges, guides, *groups, maps)
        return maps


def _ladder(weights: np.ndarray, strata: Strata) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges and the guide by which the kernels pick a unit in proportion to these."""
    parts = [part.cumsum() for part in np.split(weights[strata.members], strata.starts[1:-1])]
    edges = np.concatenate(
        [s + (part / part[-1] if part[-1] else part + 1) for s, part in enumerate(parts)]
    )
    steps = np.linspace(0, len(parts), 8 * len(edges) + 1) * (1 - 1e-15)
    return edges, np.searchsorted(edges, steps, "right").astype(np.int32)


def _independent(seed: np.ndarray, means: np.ndarray, chances: np.ndarray, out: np.ndarray) -> None:
    scratch = np.empty(int(18 * means.max() ** 0.5) + 64), np.empty(len(out))
    independent_counts(seed, means, chances, *scratch, np.empty(len(out), np.int64), out)
