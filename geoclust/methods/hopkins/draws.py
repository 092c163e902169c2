"""Hopkins' H for one pattern, and for the patterns of each null."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from geoclust import options
from geoclust.catalogue.analyses.hopkins import REPEATS
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, counted
from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels import kdtree
from geoclust.methods.hopkins.frames import Frame
from geoclust.methods.hopkins.steps import Rounding
from geoclust.nulls.subsets import SubsetNull


class Choices(NamedTuple):
    """The user's arguments, not yet checked."""

    m: Any
    k: Any
    repeats: Any
    exponent: Any
    torus: Any
    scale: Any


@dataclass(frozen=True)
class Sampling:
    """How H is measured on a pattern of ``n`` rows."""

    n: int
    dimensions: int
    m: int
    k: int
    repeats: int
    exponent: float
    torus: bool
    scale: bool

    @classmethod
    def of(cls, shape: tuple[int, ...], choices: Choices) -> Sampling:
        """Check the user's arguments against the data's shape."""
        n, dimensions = shape
        m, k, repeats, exponent, torus, scale = choices
        if m is None:
            m = -(-n // 10)
        elif isinstance(m, float | np.floating) and 0 < m <= 1:
            m = max(1, int(np.ceil(m * n - 1e-9)))
        m, k = options.whole_number("m", m, 1), options.whole_number("k", k, 1)
        if m > n:
            raise InputError(
                f"{m:,} rows cannot be sampled from {n:,}. Leave {named('m')} out for a tenth."
            )
        if k >= n:
            raise InputError(
                f"{option('k', k)} is too large: a row has {counted(n - 1, 'other row')}."
            )
        repeats = options.check(REPEATS, repeats)
        options.require_memory(
            48.0 * repeats * m * (dimensions + 2),
            f"{repeats:,} repeats of {m:,} probes",
            "Lower repeats or m.",
        )
        power = float(dimensions) if exponent is None else options.number("exponent", exponent)
        torus, scale = options.flag("torus", torus), options.flag("scale", scale)
        return cls(n, dimensions, m, k, repeats, power, torus, scale)

    @property
    def query_cost(self) -> float:
        """Rough seconds to find one neighbour; the tree prunes less with each dimension."""
        visited = min(self.n, 40 * self.k**0.5 * 1.6 ** min(self.dimensions, 40))
        return 1e-7 + visited * (self.dimensions + 2) * 5e-10

    @property
    def cost(self) -> float:
        """Rough seconds to make and measure one pattern."""
        building = self.n * self.dimensions * 3e-8
        return 5e-5 + building + 2 * self.m * self.repeats * self.query_cost

    def statistics(self, squares: np.ndarray) -> np.ndarray:
        """Return each repeat's H from the squared distances of all rows, then all probes."""
        squares = squares.reshape(2, self.repeats, self.m)
        # Dividing by the longest distance keeps a high power from overflowing.
        longest = squares.max(axis=(0, 2), keepdims=True)
        shares = np.divide(squares, longest, out=np.ones_like(squares), where=longest > 0)
        rows, probes = (shares ** (self.exponent / 2)).sum(axis=2)
        return probes / (rows + probes)


class Trial(NamedTuple):
    """One pattern and the places from which neighbours are sought in it."""

    points: np.ndarray
    queries: np.ndarray  # the sampled rows of every repeat, then the probes
    ranks: np.ndarray  # k, or k + 1 for a query that is itself one of the points
    period: np.ndarray


@dataclass(frozen=True)
class HopkinsNull(ABC):
    """Measures the observed pattern and the random ones by the same steps."""

    sampling: Sampling
    rows: SubsetNull  # picks m of the n rows

    @abstractmethod
    def pattern(self, rng: np.random.Generator) -> np.ndarray:
        """Return a random pattern."""

    @abstractmethod
    def trial(self, rng: np.random.Generator, pattern: np.ndarray) -> Trial:
        """Sample the rows and probes for a pattern."""

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """Return the mean H of each of ``draws`` random patterns."""
        out = np.empty(draws)
        for draw in range(draws):
            checkpoint()
            trial = self.trial(rng, self.pattern(rng))
            squares, order = np.empty(len(trial.ranks)), _nearby_first(trial)
            squares[order] = _search(self._tree(trial), trial, order)
            out[draw] = self.sampling.statistics(squares).mean()
        return out

    def measure(self, trial: Trial, runner: Runner) -> np.ndarray:
        """Return each repeat's H, with the search spread over the threads."""
        label = "Finding neighbours"
        (tree,) = runner.map(self._tree, [trial], label)
        squares, order = np.empty(len(trial.ranks)), _nearby_first(trial)
        parts = [order[start:stop] for start, stop in spans(len(order), self.sampling.query_cost)]
        squares[order] = np.concatenate(runner.map(partial(_search, tree, trial), parts, label))
        return self.sampling.statistics(squares)

    def _tree(self, trial: Trial) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        axes = trial.points.T.copy()
        return axes, *kdtree.build(axes, self.sampling.k + 1)


def _nearby_first(trial: Trial) -> np.ndarray:
    """Order the queries by grid cell, so that a large tree is mostly read from the cache."""
    if trial.points.size < 50_000:
        return np.arange(len(trial.ranks))
    axes = trial.queries.T[:16]
    bits, cells = 16 // len(axes), np.zeros(len(trial.ranks), np.uint16)
    for axis in axes:
        steps = (axis - axis.min()) * ((2**bits - 0.001) / (np.ptp(axis) or 1.0))
        cells = cells * np.uint16(2**bits % 2**16) + steps.astype(np.uint16)
    return np.argsort(cells, kind="stable")


def _search(tree: Any, trial: Trial, chosen: np.ndarray) -> np.ndarray:
    points, nodes, boxes = tree
    queries, squares = trial.queries.take(chosen, axis=0), np.empty(len(chosen))
    kdtree.search(points, nodes, boxes, trial.period, queries, trial.ranks[chosen], squares)
    return squares


def row_sampler(sampling: Sampling) -> SubsetNull:
    """Return the sampler of m of the n rows."""
    return SubsetNull(
        np.arange(sampling.n), np.array([0, sampling.n]), np.array([sampling.m]), None
    )


@dataclass(frozen=True)
class StandardNull(HopkinsNull):
    """Points thrown at random in the frame. What was estimated from the data is estimated again."""

    frame: Frame
    rounding: Rounding | None = None

    def pattern(self, rng: np.random.Generator) -> np.ndarray:
        points = self.frame.sample(rng, self.sampling.n)
        return self.rounding(points) if self.rounding else points

    def trial(self, rng: np.random.Generator, pattern: np.ndarray) -> Trial:
        """Throw the probes into the pattern's own frame."""
        sampling, frame = self.sampling, self.frame.around(pattern)
        sampled = self.rows.draw(rng, sampling.repeats).ravel()
        queries = np.empty((2 * len(sampled), sampling.dimensions))
        queries[: len(sampled)] = pattern[sampled]
        queries[len(sampled) :] = frame.sample(rng, len(sampled))
        ranks = np.full(len(queries), sampling.k)
        ranks[: len(sampled)] += 1
        period = frame.period() if sampling.torus else None
        if period is None:
            period = np.full(sampling.dimensions, np.inf)
        if sampling.scale:
            spread = pattern.std(axis=0, ddof=1)
            return Trial(pattern / spread, queries / spread, ranks, period / spread)
        return Trial(pattern, queries, ranks, period)


@dataclass(frozen=True)
class ArealNull(HopkinsNull):
    """Random subsets of the units; a pattern is ascending unit numbers.

    The probes are m units of a fresh draw, so they follow risk and strata as the observed units
    would by chance, which keeps H near a half. They never depend on the pattern being measured,
    so the observed pattern is exchangeable with the draws and the p-value is exact.
    """

    coords: np.ndarray
    subsets: SubsetNull
    period: np.ndarray

    def pattern(self, rng: np.random.Generator) -> np.ndarray:
        return self.subsets.draw(rng, 1)[0]

    def trial(self, rng: np.random.Generator, pattern: np.ndarray) -> Trial:
        """Draw the probes from all units; none is its own neighbour."""
        repeats = self.sampling.repeats
        sampled, picks = self.rows.draw(rng, 2 * repeats).reshape(2, repeats, -1)
        probes = np.take_along_axis(self.subsets.draw(rng, repeats), picks, axis=1)
        units = np.concatenate([pattern[sampled].ravel(), probes.ravel()])
        member = pattern.take(np.searchsorted(pattern, units), mode="clip") == units
        points, queries = self.coords.take(pattern, axis=0), self.coords.take(units, axis=0)
        return Trial(points, queries, self.sampling.k + member, self.period)
