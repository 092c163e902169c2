"""The result of the average nearest neighbour test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.inference.pvalues import normal_tails
from geoclust.results.base import SignificanceResult, result
from geoclust.results.pattern import WINDOW_WORDS, PatternFields, warn_unlike_arcgis
from geoclust.results.summary import Summary, percent, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class AnnResult(SignificanceResult, PatternFields):
    """The result of an average nearest neighbour test.

    Attributes
    ----------
    statistic : float
        The Clark–Evans ratio, ``observed_distance / expected_distance``. Compare it with
        ``null_mean``, not with 1.
    observed_distance : float
        The mean distance from an observed unit to its k-th nearest observed neighbour.
    expected_distance, zscore : float
        Those of Clark and Evans for random points, under either null.
    null_mean : float or None
        The mean ratio of the draws. Without draws, 1 for the standard null, else ``None``.
    area : float
        The window's area, or the ``area`` given.
    k, metric, correction, window_per_draw, compat
        As used.
    """

    statistic: float
    observed_distance: float
    expected_distance: float
    zscore: float
    null_mean: float | None
    area: float
    k: int
    metric: str
    correction: str | None
    window_per_draw: bool
    compat: str | None = None
    _own_area: bool = False
    _reprojected: bool = False

    def to_arcgis(self) -> pd.DataFrame:
        """Return the five values of ArcGIS's Average Nearest Neighbor tool, by its names.

        Without ``compat="arcgis"``, a warning names the settings that differ from its defaults.

        Returns
        -------
        DataFrame
            One row. ``PValue`` is the two-sided normal one under the standard null, as in
            ArcGIS, and ``pvalue`` under the areal null.
        """
        if not self.compat:
            own = {
                f"the distance is to neighbour number {self.k}": self.k > 1,
                "Donnelly's correction is applied": self.correction is not None,
                "the expected distance is the Manhattan one": self.metric == "manhattan",
            }
            window = None if self._own_area else self.window
            warn_unlike_arcgis(self.null, window, self._reprojected, own)
        normal = float(normal_tails(self.zscore).pvalue("two-sided"))
        row = {
            "NNObserved": self.observed_distance,
            "NNExpected": self.expected_distance,
            "NNRatio": self.statistic,
            "NNZScore": self.zscore,
            "PValue": normal if self.null == "standard" else self.pvalue,
        }
        return pd.DataFrame([row], dtype=float)

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution of the ratio, with the observed value."""
        from geoclust.methods.ann.plot import plot_ann

        return plot_ann(ax, self)

    def summary(self) -> Summary:
        neighbour = "nearest neighbour" if self.k == 1 else f"neighbour number {self.k}"
        answer = self._verdict_sentence()
        ratio = show(self.statistic)
        if self.null_mean:  # 0 if the points of every draw share their places
            gap = self.statistic / self.null_mean - 1
            answer += (
                f" On average, the {self._subject()} are {percent(abs(gap))} "
                f"{'closer to' if gap < 0 else 'farther from'} their {neighbour} than in "
                f"{self._null_words(self.null)}."
            )
            ratio += f" (chance gives {show(self.null_mean)})"
        if self.verdict == "not significant":
            sought = "" if self.alternative == "two-sided" else f" towards {self.alternative}"
            answer += f" That is no clear departure from chance{sought}."
        metric = ", Manhattan" if self.metric == "manhattan" else ""
        corrected = ", with Donnelly's correction" if self.correction else ""
        facts = [
            ("Mean distance", f"{show(self.observed_distance)} {self.unit}{metric}"),
            ("Expected of random points", f"{show(self.expected_distance)} {self.unit}{corrected}"),
            ("Ratio of the two", ratio),
            ("z-score", f"{self.zscore:.2f}" + (" (not used)" if self.null == "areal" else "")),
            ("Window", f"{WINDOW_WORDS[self.window]}, {show(self.area)} square {self.unit}"),
            *self._test_facts("normal"),
        ]
        advice = self._risk_advice()
        if self.pvalue_asymptotic is not None and not (self.correction or self.compat):
            advice.append(
                "The normal p-value is the kind that ArcGIS and QGIS print. It ignores the "
                "window's edge and calls chance significant too often, so prefer the simulated one."
            )
        return Summary(f"Average nearest neighbour, {self.null} null", answer, facts, (), advice)
