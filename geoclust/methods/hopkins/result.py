"""The result of a Hopkins test."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import named, option
from geoclust.errors import counted, listing
from geoclust.methods.hopkins.draws import Trial
from geoclust.results.base import SignificanceResult, result
from geoclust.results.pattern import WINDOW_WORDS, PatternFields, areal_null_words
from geoclust.results.summary import Summary, TextTable, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FRAME_WORDS = {**WINDOW_WORDS, "bounds": "given bounds"}
_STEADY_SAMPLE = 200  # one sample's H then has a standard deviation of 0.025
_MEANINGS = {
    "clustered": "lie closer together than",
    "dispersed": "are more evenly spaced than",
    "not significant": "cannot be told apart from",
    "not tested": "were not compared with",
}
_UNIFORMITY = (
    "H tests whether the rows fill the frame evenly, not whether they form groups: a single "
    "bell-shaped cloud is usually called clustered too. To look for groups, use homogeneity."
)


@result
class HopkinsResult(SignificanceResult, PatternFields):
    """The Hopkins statistic and its test.

    Attributes
    ----------
    statistic : float
        H, the mean over the repeats: near 1 is clustered, 0.5 random, near 0 regular.
    statistics : ndarray
        H of each repeat.
    std : float or None
        Their standard deviation; ``None`` for one repeat.
    pvalue_asymptotic : float or None
        From the Beta law of one sample. For the mean of several repeats it is too large, so it
        never decides their verdict, and without permutations it is ``None``.
    share_significant : float
        The share of repeats above the ``1 - alpha`` quantile of the Beta law.
    checks : DataFrame
        Five questions to ask of a Hopkins test, with ``question``, ``ok``, ``answer`` and
        ``advice``.
    columns : tuple of str or None
        The attributes tested; ``None`` for locations.
    dimensions, m, k, repeats, exponent, torus, scale
        As used.
    window : str
        The frame's name; ``"bounds"`` or ``"polygon"`` for one of your own.
    """

    statistic: float
    statistics: np.ndarray
    std: float | None
    share_significant: float
    checks: pd.DataFrame
    columns: tuple[str, ...] | None
    dimensions: int
    m: int
    k: int
    repeats: int
    exponent: float
    torus: bool
    scale: bool
    _first: Trial  # the first repeat
    _outline: Any
    _stepped: bool = False  # whether some columns kept their few values in the null

    @property
    def _beta(self) -> int | None:
        """Both parameters of the Beta law of one sample, where there is one."""
        return self.m * self.k if self.null == "standard" and not self._stepped else None

    def _verdict_sentence(self) -> str:
        if self._stepped and self.dimensions == 1:
            return "Not tested: the only column has too few different values."
        if self.pvalue is None and self._beta and self.repeats > 1:
            return (
                "Not tested: no formula gives the p-value of a mean of repeats, so set "
                f"{named('permutations')} above 0."
            )
        return super()._verdict_sentence()

    def summary(self) -> Summary:
        subject = self._subject() if self.columns is None else f"{self.n_observed:,} rows"
        chance = f"points thrown at random in the {_FRAME_WORDS[self.window]}"
        if self.null == "areal":
            chance = areal_null_words(self.n_observed, self.n_units, self.risk, self.strata)
        meaning = _MEANINGS[self.verdict]
        if self.verdict == "not significant" and self.alternative != "two-sided":
            meaning = f"are not clearly more {self.alternative} than"
        facts = [("H", f"{show(self.statistic, 3)} (near 1 is clustered, near 0 regular)")]
        if len(self.null_distribution):
            facts.append(("H by chance", show(float(self.null_distribution.mean()), 3)))
        if self.repeats > 1:
            spread = f"{self.repeats:,}, standard deviation {show(self.std, 2)}"
            if self._beta:
                spread += f", {self.share_significant:.0%} above the Beta limit"
            facts.append(("Repeats", spread))
        if self.columns is not None:
            scaled = " (scaled)" if self.scale else ""
            facts.append(("Columns", listing(self.columns, 6) + scaled))
        sample = f"{counted(self.m, 'row')} and as many probes; exponent {self.exponent:g}"
        facts.append(("Sample", sample + (f"; neighbour {self.k}" if self.k > 1 else "")))
        # The Beta p-value comes last. It does not fit a mean, so it is not shown beside one.
        facts += self._test_facts("Beta")[: 1 if self.repeats > 1 else 2]
        checks = [
            (check.question, "yes" if check.ok else "take care", check.answer)
            for check in self.checks.itertuples()
        ]
        advice = [] if self.columns is None else [_UNIFORMITY]
        if self.repeats == 1 and self.m < _STEADY_SAMPLE and self.checks.loc["rows", "ok"]:
            advice.append(
                f"H rests on one random sample of {counted(self.m, 'row')}, so it changes with "
                f"the seed. {option('repeats', 100)} gives a steadier and more sensitive test."
            )
        return Summary(
            "Hopkins statistic" + (", areal" if self.null == "areal" else ""),
            f"{self._verdict_sentence()} The {subject} {meaning} {chance}.",
            facts,
            [TextTable(("Check", "Answer", "Why"), checks, "lll")],
            [*advice, *filter(None, self.checks["advice"]), *self._risk_advice()],
        )

    @documented
    def plot(
        self, ax: Axes | None = None, *, kind: Literal["both", "arrows", "repeats"] = "both"
    ) -> Axes:
        """Draw the distances behind H, and H against chance.

        Parameters
        ----------
        kind : {"both", "arrows", "repeats"}, default "both"
            ``"arrows"`` leads from the first repeat's sampled rows and probes to their
            neighbours. ``"repeats"`` sets the values of H against the Beta density and the
            simulated null.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        from geoclust.methods.hopkins import plot as hopkins
        from geoclust.plots import style

        if options.choice("kind", kind, ("both", "arrows", "repeats")) == "both":
            left, right = style.panels(ax, "ab", (11.0, 4.8)).values()
            self.plot(right, kind="repeats")
            return self.plot(left, kind="arrows")
        if kind == "arrows":
            return hopkins.plot_arrows(
                ax, *self._first, names=self.columns, scaled=self.scale, outline=self._outline
            )
        return hopkins.plot_repeats(
            ax,
            self.statistics,
            self.null_distribution,
            self.null,
            beta=self._beta,
            title=self._verdict_sentence(),
        )
