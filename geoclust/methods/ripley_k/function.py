"""Estimates Ripley's K, for one pattern."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.inference.pvalues import TIE
from geoclust.kernels.lanes import LANES
from geoclust.methods.ripley_k.edge_weights import EdgeWeights, Isotropic, Translation
from geoclust.methods.ripley_k.point_index import PointIndex, rounding
from geoclust.methods.ripley_k.share_grid import ShareGrid
from geoclust.windows.window import Window

_Span: TypeAlias = tuple[int, int]


class Margins(NamedTuple):
    """Two numbers for each point."""

    floors: np.ndarray  # the squared distance up to which its pairs are known to weigh 1
    usable: np.ndarray  # for how many radii it is a centre: all, but in the border method


@dataclass(frozen=True)
class KFunction:
    """The estimator for one window, set of radii and correction."""

    window: Window
    radii: np.ndarray
    correction: str
    edge: EdgeWeights | None
    far: ShareGrid | None = None  # stands in for ``edge`` at long distances

    @classmethod
    def of(cls, window: Window, radii: np.ndarray, correction: str) -> KFunction:
        edge: EdgeWeights | None = None
        if correction == "isotropic":
            edge = Isotropic(window)
        elif correction == "translate":
            edge = Translation.of(window)
        return cls(window, radii, correction, edge)

    @property
    def noise(self) -> float:
        """What the rounding of coordinates as large as these can add to a distance."""
        return rounding(self.window.bounds)

    @property
    def limits(self) -> np.ndarray:
        """The squared radii, widened so that rounding cannot split the ties of a lattice."""
        return (self.radii * (1 + TIE) + self.noise) ** 2

    def cost(self, count: int, pairs: float) -> float:
        """Return rough seconds for one pattern with that many points and ordered pairs.

        The costs cut the draws into seeded blocks, so to change one changes seeded results.
        """
        each = 4e-9 if self.far else self.edge.cost if self.edge else 5e-10
        return 5e-5 + count * 3e-7 + pairs * each

    def seconds(self, count: int, pairs: float, points: np.ndarray) -> float:
        """Return a closer guess than `cost`, for a pattern that lies as these points do."""
        each = self.edge.cost if self.edge else 0.0
        if self.correction == "isotropic":  # only pairs beyond a point's depth are weighed
            floors = self.margins(points[:: 1 + len(points) // 256]).floors
            each = (min(1.3 * each, 4e-7) + 2e-8) * np.maximum(
                1 - floors / self.limits[-1], 0
            ).mean()
        return float(5e-5 + count * 3e-7 + pairs * (each + 5e-10))

    def random_pairs(self, count: int) -> float:
        """Return roughly how many ordered pairs that many random points have in reach."""
        return count**2 * min(1.0, np.pi * self.limits[-1] / self.window.area)

    def margins(
        self, points: np.ndarray, runner: Runner | None = None, *, repeated: bool = False
    ) -> Margins:
        """Return what each point's distance to the boundary means for this correction."""
        depth = np.full(len(points), np.inf if self.correction == "none" else 0.0)
        if self.correction in ("isotropic", "border"):
            if self.correction == "isotropic" and repeated:
                depth = self.window.least_depth(points)
            elif runner is None or len(points) < 10_000:
                depth = self.window.depth(points)
            else:
                blocks = [points[start:stop] for start, stop in spans(len(points), 1e-6)]
                depth = np.concatenate(runner.map(self.window.depth, blocks, "Edges"))
        usable = np.full(len(points), len(self.radii))
        if self.correction == "border":
            usable = np.searchsorted(self.radii, depth * (1 + TIE) + self.noise, "right")
        return Margins(np.maximum(depth, 0) ** 2, usable)

    def scaled(self, sums: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """Turn patterns × radii of summed weights into K; ``usable`` is patterns × points."""
        count = usable.shape[1]
        if self.correction != "border":
            return sums * (self.window.area / (count * (count - 1)))
        tallies = np.array([np.bincount(row, minlength=len(self.radii) + 1) for row in usable])
        centres = count - np.cumsum(tallies, axis=1)[:, :-1]
        undefined = np.full(sums.shape, np.nan)
        return np.divide(sums * self.window.area / count, centres, undefined, where=centres > 0)

    def curve(
        self,
        points: np.ndarray,
        pairs: float,
        runner: Runner | None = None,
        margins: Margins | None = None,
    ) -> np.ndarray:
        """Return K for points in Hilbert order that have roughly that many pairs in reach."""
        index, limits = PointIndex(points), self.limits
        floors, usable = margins or self.margins(points, runner, repeated=runner is None)

        def weigh(span: _Span) -> np.ndarray:
            checkpoint()
            sums = index.neighbours(*span, limits, usable)
            if self.edge:
                for batch in index.pairs(*span, floors, self.far.start if self.far else limits[-1]):
                    excess = self.edge.weights(index.x, index.y, floors, batch) - 1
                    sums += np.bincount(batch.rings(limits), excess, len(limits)).cumsum()
            if self.far:
                sums += self.far.excess(index, span, floors, self.radii)
            return sums

        cost = self.cost(len(points), pairs) / len(points)
        if runner is None:  # already one of many jobs: cut only to stay interruptible
            sums = sum(map(weigh, spans(len(points), cost / 50, LANES)))
        else:
            sums = sum(runner.map(weigh, spans(len(points), cost, LANES), "Ripley's K"))
        return self.scaled(np.atleast_2d(sums), usable[None])[0]
