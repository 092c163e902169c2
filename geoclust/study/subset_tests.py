"""Runs every standard and areal test on many subsets of one map, against shared nulls."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geoclust.execution.runner import Runner
from geoclust.inference.envelopes import global_pvalues, pointwise_tails
from geoclust.inference.pvalues import Tails, normal_tails, simulated_tails
from geoclust.inference.scores import Scores
from geoclust.methods.ann.clark_evans import ClarkEvans, enclosing_sizes
from geoclust.methods.ripley_k.curves import Curves
from geoclust.nulls.sources import Measured, SubsetMaker, Subsets

_FORMULA = ClarkEvans()
NO_WINDOW = "none"


class Outcome(NamedTuple):
    """One test, with its statistic, p-value and leaning for each subset; NaN if not tested."""

    test: str
    null: str
    window: str
    radius: float
    statistic: np.ndarray
    pvalue: np.ndarray
    side: np.ndarray

    def key(self) -> dict[str, Any]:
        """Return the columns that name the test in a table."""
        return {"test": self.test, "null": self.null, "window": self.window, "radius": self.radius}

    def rejection_rate(self, alpha: float, side: str | None = None) -> float:
        """Return the share of subsets significant to this side, or NaN if none was tested."""
        rejected = (self.pvalue <= alpha) & (side is None or self.side == side)
        return math.nan if np.isnan(self.pvalue).all() else float(np.mean(rejected))


@dataclass(frozen=True)
class SubsetTests:
    """Measures subsets of ``count`` units.

    A subset's row holds its mean neighbour distance, the area of each of ``windows``, then K at
    each radius.
    """

    coords: np.ndarray
    count: int
    study_area: float
    windows: tuple[str, ...]
    radii: np.ndarray
    curves: Curves | None

    def measure(self, coords: np.ndarray, subsets: np.ndarray) -> np.ndarray:
        areas = [
            np.full(len(subsets), self.study_area)
            if name == "study_area"
            else enclosing_sizes(name, coords, subsets)[0]
            for name in self.windows
        ]
        k = np.full((len(subsets), len(self.radii)), np.nan)
        if self.curves:
            k = self.curves.measure(coords, subsets)
        return np.column_stack([_FORMULA.distances(coords, subsets), *areas, k])

    def draw(self, maker: SubsetMaker, draws: int, runner: Runner, label: str) -> np.ndarray:
        cost, multiple = self.curves[1:] if self.curves else (0.0, 1)
        cost += maker.cost + _FORMULA.cost(self.count) + 1e-5 + self.count * 1e-7
        task = Measured(Subsets(self.coords, maker), self.measure)
        return runner.draws(task, draws, cost=cost, label=label, multiple=multiple)

    def ratios(self, rows: np.ndarray, window: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the Clark–Evans ratio and z in each subset's own window; NaN if it is flat."""
        area = rows[:, 1 + self.windows.index(window)]
        expected, error = _FORMULA.moments(self.count, np.where(area > 0, area, np.nan))
        return rows[:, 0] / expected, (rows[:, 0] - expected) / error

    def k(self, rows: np.ndarray) -> np.ndarray:
        """Return subsets × radii."""
        return rows[:, 1 + len(self.windows) :]

    def standard_ann(self, rows: np.ndarray, window: str, alternative: str) -> Outcome:
        """Test by the normal law, as ArcGIS and QGIS do."""
        ratio, zscore = self.ratios(rows, window)
        key = ("ann", "standard", window, math.nan)
        return Outcome(*key, ratio, *_decided(normal_tails(zscore), alternative))

    def areal_ann(
        self, rows: np.ndarray, window: str, null: np.ndarray, alternative: str
    ) -> Outcome:
        """Test against the ``null`` ratios; a subset on one line counts as dispersed."""
        ratio = self.ratios(rows, window)[0]
        tails = _untested(ratio.shape)
        if len(null):
            tested, draws = (np.where(np.isnan(v), np.inf, v) for v in (ratio, null))
            tails = simulated_tails(tested, draws, high_is_clustered=False)
        return Outcome("ann", "areal", window, math.nan, ratio, *_decided(tails, alternative))

    def ripley_k(
        self, rows: np.ndarray, name: str, null: np.ndarray, alternative: str
    ) -> Iterator[Outcome]:
        """Test against the ``null`` curves: globally first, then at each radius."""
        k, key = self.k(rows), ("ripley_k", name, "study_area")
        blank = np.full(len(k), np.nan)
        overall = global_pvalues(k, null, alternative) if len(null) else blank
        tails = pointwise_tails(k, null) if len(null) else _untested(k.shape)
        pvalues, sides = _decided(tails, alternative)
        leaning = sides[np.arange(len(k)), pvalues.argmin(axis=1)]
        yield Outcome(*key, math.nan, blank, overall, leaning)
        for r, radius in enumerate(self.radii):
            yield Outcome(*key, float(radius), k[:, r], pvalues[:, r], sides[:, r])


def neighbors(curves: np.ndarray, null: np.ndarray, alternative: str) -> Outcome:
    """Test rows of Moran's I at each scale against the ``null`` ones."""
    tails = Scores.of(null).tails(curves, null) if len(null) else _untested((len(curves),))
    key = ("neighbors", "areal", NO_WINDOW, math.nan)
    return Outcome(*key, np.full(len(curves), np.nan), *_decided(tails, alternative))


def _untested(shape: tuple[int, ...]) -> Tails:
    return Tails(np.full(shape, np.nan), np.full(shape, np.nan))


def _decided(tails: Tails, alternative: str) -> tuple[np.ndarray, np.ndarray]:
    return tails.pvalue(alternative), tails.side(alternative)
