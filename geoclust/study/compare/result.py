"""The result of a comparison."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust.methods.ann.result import AnnResult
from geoclust.methods.neighbor_test.result import NeighborResult
from geoclust.methods.ripley_k.result import RipleyKResult
from geoclust.results.base import result
from geoclust.results.methods import Methods
from geoclust.results.pattern import PatternFields
from geoclust.results.summary import Summary, show
from geoclust.study.compare import text as compare_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class CompareResult(PatternFields):
    """The answer for one pattern, with the usual tests beside it.

    Attributes
    ----------
    pvalue, verdict : float or None, str
        The answer to report, which is that of the neighbour test.
    neighbor_test : NeighborResult or None
        That test. A result stored by geoclust 1.0.0 has none, and no verdict.
    ann, ripley_k : AnnResult, RipleyKResult
        The areal tests of distances.
    standard_ann, standard_ripley_k : AnnResult, RipleyKResult
        The standard tests with the study area.
    false_alarm_draws : int
        The number of fresh random subsets behind each false-alarm rate.
    alternative, permutations, alpha
        As given.
    seed : int
        The seed used. Pass it as ``seed=`` to repeat the run.
    """

    pvalue: float | None = None
    verdict: str = "not tested"
    neighbor_test: NeighborResult | None = None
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
    _isolation: float = 0.0

    def to_frame(self) -> pd.DataFrame:
        """Return the comparison.

        Returns
        -------
        DataFrame
            ``test, null, window, radius, statistic, pvalue, verdict, false_alarm_rate``.
            ``radius`` is NaN but in the rows of K at one radius. ``statistic`` is the ratio for
            ANN and K for Ripley's K; in a global row, K at the most extreme radius. The last row
            is the neighbour test's, with Moran's I.
        """
        return self._table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map, the neighbour test, and both nulls of ANN and K.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Its place is split into the panels; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
            The map. Its ``figure`` holds all the panels.
        """
        from geoclust.study.compare.plot import plot_comparison

        return plot_comparison(ax, self, self._units, self._mask)

    def _public(self) -> dict[str, Any]:
        words = {"answer": self.summary().whole_answer, "advice": compare_text.advice(self)}
        return words | {"table": self._table.to_dict("records")} | super()._public()

    def summary(self) -> Summary:
        return replace(compare_text.summary(self), subject=f"the {self._subject()}")

    def methods(self) -> Methods:
        radii = self.ripley_k.radii
        reach = f"a radius of {show(radii[0])}"
        if len(radii) > 1:
            reach = f"{len(radii):,} radii from {show(radii[0])} to {show(radii[-1])}"
        centroids = ", each taken at its centroid," if self._units.ndim == 1 else ""
        draws = "No random draws were made, so only the standard ANN was tested."
        if self.permutations:
            draws = (
                f"The areal tests (Vidanapathirana et al. 2022) compare them with "
                f"{self.permutations:,} {self._null_words('areal')}. The p-value of K is that of "
                "the global extreme rank length test over all radii (Myllymäki et al. 2017). The "
                "standard tests assume complete spatial randomness; their K is simulated, and "
                "their ANN uses the normal approximation."
            )
        return Methods(
            f"For comparison, the locations of the {self._subject()}{centroids} were described by "
            "the average nearest neighbour (ANN) ratio (Clark and Evans 1954) and by Ripley's K "
            f"(Ripley 1977), with isotropic edge correction, at {reach} {self.unit}. {draws} The "
            "rows named after ArcGIS and QGIS follow those programs' formulas and default windows; "
            "the programs themselves were not run. Each false-alarm rate is the share of a further "
            f"{self.false_alarm_draws:,} random sets that the test calls significant."
        )
