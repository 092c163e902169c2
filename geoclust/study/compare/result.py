"""The result of a comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust.methods.ann.result import AnnResult
from geoclust.methods.ripley_k.result import RipleyKResult
from geoclust.results.base import result
from geoclust.results.pattern import PatternFields
from geoclust.results.summary import Summary
from geoclust.study.compare import text as compare_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class CompareResult(PatternFields):
    """The standard and the areal tests of one pattern, side by side.

    Attributes
    ----------
    ann, ripley_k : AnnResult, RipleyKResult
        The areal tests, which are the ones to report.
    standard_ann, standard_ripley_k : AnnResult, RipleyKResult
        The standard tests with the study area.
    false_alarm_draws : int
        The number of fresh random subsets behind each false-alarm rate.
    alternative, permutations, alpha
        As given.
    seed : int
        The seed used. Pass it as ``seed=`` to repeat the run.
    """

    ann: AnnResult
    ripley_k: RipleyKResult
    standard_ann: AnnResult
    standard_ripley_k: RipleyKResult
    false_alarm_draws: int
    alternative: str
    permutations: int
    alpha: float
    seed: int
    _table: pd.DataFrame
    _units: np.ndarray
    _mask: np.ndarray

    def to_frame(self) -> pd.DataFrame:
        """Return the comparison.

        Returns
        -------
        DataFrame
            ``test, null, window, radius, statistic, pvalue, verdict, false_alarm_rate``.
            ``radius`` is NaN for ANN and for the global K. ``statistic`` is the ratio for ANN
            and K for Ripley's K; in a global row, K at the most extreme radius.
        """
        return self._table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map, and both nulls of each test.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Its place is split into the three panels; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
            The map. Its ``figure`` holds all three panels.
        """
        from geoclust.study.compare.plot import plot_comparison

        return plot_comparison(ax, self, self._units, self._mask)

    def _public(self) -> dict[str, Any]:
        words = {"answer": self._summary().whole_answer, "advice": compare_text.advice(self)}
        return words | {"table": self._table.to_dict("records")} | super()._public()

    def _summary(self) -> Summary:
        return compare_text.summary(self)
