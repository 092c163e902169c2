"""The result of the neighbour test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.methods.neighbor_test import words
from geoclust.results.allowances import allowed_for
from geoclust.results.base import SignificanceResult, result
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class NeighborResult(SignificanceResult):
    """The result of the neighbour test. ``pvalue`` covers all scales at once.

    Attributes
    ----------
    kind : str
        How the column was read: ``"counts"``, ``"yes_no"``, ``"categories"`` or ``"numbers"``.
    k, moran : ndarray
        The numbers of nearest neighbours, and Moran's I at each. Higher is more clustered.
    lower, upper : ndarray
        The envelope of ``moran``: a significant result leaves it. An open side is infinite.
    most_extreme_k : int or None
        The scale at which the map stands out most; ``None`` without draws.
    statistic : float or None
        Moran's I at that scale.
    distances : ndarray
        The median distance to the k-th nearest unit, in ``unit``.
    alike, alike_by_chance : ndarray
        The share of neighbours that the printed sentence gives, at each scale.
    null : str
        ``"areal"`` for yes/no, ``"permutation"`` for shuffled values, or ``"fitted"`` for cases
        that were dealt out afresh.
    null_distribution : ndarray
        Moran's I, as draws × scales.
    n_units, n_observed : int
        The number of units tested, and for yes/no the number that are marked.
    column, population, expected, risk, strata : str or None
        The columns that were used.
    strength : float or None
        Moran's I among the 8 nearest, or with the ``weights``. Unlike ``statistic``, it can be
        compared between columns: 0 is no pattern, and 1 is about the most there can be.
    weights : str or None
        The neighbours that replaced the scales. ``k`` is then their mean number.
    adjust : tuple of str
        The columns that were allowed for.
    model : str or None
        The law of counts: ``"poisson"`` or ``"binomial"``.
    n_places : int or None
        The number of places, if those were tested because the rows at each agree.
    """

    kind: str
    k: np.ndarray
    moran: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    most_extreme_k: int | None
    statistic: float | None
    distances: np.ndarray
    alike: np.ndarray
    alike_by_chance: np.ndarray
    n_units: int
    n_observed: int | None
    column: str | None
    unit: str
    population: str | None
    expected: str | None
    risk: str | None
    strata: str | None
    strength: float | None = None
    weights: str | None = None
    adjust: tuple[str, ...] = ()
    model: str | None = None
    n_places: int | None = None
    _of_events: bool = False

    def to_frame(self) -> pd.DataFrame:
        """Return the figures of each scale.

        Returns
        -------
        DataFrame
            ``k``, ``distance``, ``moran``, ``lower``, ``upper``, ``alike`` and
            ``alike_by_chance``.
        """
        names = ("moran", "lower", "upper", "alike", "alike_by_chance")
        columns = {"k": self.k, "distance": self.distances}
        return pd.DataFrame(columns | {name: getattr(self, name) for name in names})

    def to_table(self) -> pd.DataFrame:
        return self.to_frame().assign(pvalue=self.pvalue, verdict=self.verdict)

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw Moran's I at every scale against its envelope."""
        from geoclust.methods.neighbor_test.plot import plot_scales

        subject = words.subject(self)
        if allowed := allowed_for(self):
            subject += f", allowing for {allowed}"
        return plot_scales(ax, self, f"Neighbour test of {subject}. {self._verdict_sentence()}")

    def summary(self) -> Summary:
        return words.summary(self)

    def methods(self) -> Methods:
        return words.methods(self)
