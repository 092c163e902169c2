"""The results of Hoeffding's test, for one pair and for many."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import named
from geoclust.errors import counted, listing
from geoclust.results.base import Result, SignificanceResult, result
from geoclust.results.summary import Summary, TextTable, show, show_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 20
_SCALE = (
    "D is near 0 for unrelated values and 1 for a perfect rising or falling relation; ties lower "
    "it. It detects curves that correlation misses, but gives neither shape nor direction: plot "
    "the values to see them."
)
_INDEPENDENT_ROWS = (
    "The test takes the rows as independent. If both columns vary smoothly over a map, it calls "
    "them dependent too often."
)
_SPATIAL = (
    "Nearby units have similar values, so they count as fewer independent rows. The spatial "
    "p-value allows for that, and the verdict follows it."
)


@result
class HoeffdingResult(SignificanceResult):
    """Hoeffding's D for two variables, and its upper-tail test.

    Attributes
    ----------
    statistic : float
        D, scaled as in SAS: 1 for a perfect monotone relation without ties.
    n : int
        The number of complete rows.
    x, y : str
        The variables' names.
    verdict : str
        ``"dependent"`` or ``"not significant"``.
    """

    statistic: float
    n: int
    x: str
    y: str

    def summary(self) -> Summary:
        pair = f"{self.x!r} and {self.y!r}"
        meaning = f"These rows give no clear sign of a relation between {pair}."
        if self.verdict == "dependent":
            meaning = f"{pair} are related in some way, not necessarily along a line."
        facts = [("D", show(self.statistic)), ("Rows", f"{self.n:,}")]
        return Summary(
            "Hoeffding's D",
            f"{self._verdict_sentence()} {meaning}",
            facts + self._test_facts("limit law"),
            advice=[_SCALE, _INDEPENDENT_ROWS],
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw D against its permutation null."""
        from geoclust.plots.distribution import plot_null

        title = f"{self.x} and {self.y}: {self._verdict_sentence()}"
        return plot_null(
            ax, self.statistic, self.null_distribution, self.null, title=title, xlabel="D"
        )


@result
class HoeffdingMatrixResult(Result):
    """Hoeffding's D for every pair of columns, or for each column and its spatial lag.

    The frames have a row and a column for each variable, or with weights the one column ``lag``.

    Attributes
    ----------
    statistic : DataFrame
        D; NaN under five complete rows or with a constant column, as ``notes`` then says. With
        ties the diagonal is below 1.
    pvalue : DataFrame
        From the permutations, or without them from the limit law. NaN on the diagonal.
    pvalue_asymptotic : DataFrame or None
        From the limit law, which does not hold for a lag.
    pvalue_spatial : DataFrame or None
        For the pairs of a layer: ``pvalue``, raised where both columns vary smoothly over the
        map. ``None`` for a plain table, and with weights.
    n : DataFrame
        The number of rows used.
    verdict : DataFrame
        ``"dependent"``, ``"not significant"`` or ``"not tested"``. It follows
        ``pvalue_spatial`` where there is one.
    null : str
        ``"permutation"``.
    null_distribution : ndarray
        Draws × tests, in the order of the rows of `to_frame`.
    weights : str or None
        How neighbours were found.
    missing, permutations, alpha, seed
        As used.
    """

    statistic: pd.DataFrame
    pvalue: pd.DataFrame
    pvalue_asymptotic: pd.DataFrame | None
    pvalue_spatial: pd.DataFrame | None = None
    n: pd.DataFrame
    verdict: pd.DataFrame
    null: str
    null_distribution: np.ndarray
    weights: str | None
    missing: str
    permutations: int
    alpha: float
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each test.

        Returns
        -------
        DataFrame
            ``x``, ``y``, ``statistic``, ``n``, ``pvalue``, ``pvalue_asymptotic``, ``verdict``
            and ``pvalue_spatial``.
        """
        size = len(self.statistic)
        i, j = np.arange(size), np.zeros(size, int)
        if self.weights is None:
            i, j = np.triu_indices(size, 1)
        table = {"x": list(self.statistic.index[i]), "y": list(self.statistic.columns[j])}
        for name in ("statistic", "n", "pvalue", "pvalue_asymptotic", "verdict", "pvalue_spatial"):
            frame = getattr(self, name)
            table[name] = [np.nan] * len(i) if frame is None else frame.to_numpy()[i, j]
        return pd.DataFrame(table)

    def _answer(self, tests: pd.DataFrame) -> str:
        found = tests[tests["verdict"] == "dependent"]
        tested = int(tests["pvalue"].notna().sum())
        if not tested:
            if self.weights is None or self.permutations:
                return "Not tested: see the notes."
            return (
                f"Not tested: a lag has no closed-form p-value, so set {named('permutations')} "
                "above 0."
            )
        if self.weights is not None:
            names = f": {listing(map(repr, found['x']))}" if len(found) else ""
            return (
                f"Spatially dependent, that is, related to the neighbours' values, in {len(found)} "
                f"of {counted(tested, 'column')}{names}."
            )
        answer = f"Dependent in {len(found):,} of {counted(tested, 'pair')}."
        if len(found):
            top = found.iloc[0]
            answer += f" The strongest is {top.x!r} with {top.y!r} (D = {show(top.statistic, 3)})."
        return answer

    def summary(self) -> Summary:
        tests = self.to_frame().astype({"x": object, "y": object})
        tests = tests.sort_values("statistic", ascending=False, kind="stable")
        shown = {"pvalue": "p-value"}
        if self.pvalue_spatial is not None and not self.pvalue_spatial.equals(self.pvalue):
            shown = {"pvalue": "Plain p-value", "pvalue_spatial": "Spatial p-value"}
        header = ("Column", "Against", "D", "Rows", *shown.values(), "Verdict")
        lines = [
            (
                *(str(t.x), str(t.y), show(t.statistic, 3), f"{t.n:,}"),
                *(show_p(getattr(t, name)) for name in shown),
                t.verdict,
            )
            for t in tests.head(_MOST_LINES).itertuples()
        ]
        facts = [] if self.weights is None else [("Neighbours", self.weights)]
        if self.permutations:
            facts.append(("p-values", f"{self.permutations:,} permutations, seed {self.seed}"))
        elif self.weights is None:
            facts.append(("p-values", "from the limit law"))
        advice = [_SCALE]
        if len(shown) > 1:
            advice.append(_SPATIAL)
        elif self.weights is None and self.pvalue_spatial is None:
            advice.append(_INDEPENDENT_ROWS)
        if len(tests) > _MOST_LINES:
            advice.insert(
                0, f"These are the {_MOST_LINES} strongest; {remedies.TABLE()} lists all."
            )
        if false_alarms := round(len(tests) * self.alpha):
            advice.append(
                f"Among {len(tests):,} tests, chance makes about {false_alarms:,} significant."
            )
        return Summary(
            "Hoeffding's D" + ("" if self.weights is None else " against the spatial lag"),
            self._answer(tests),
            facts,
            [TextTable(header, lines, f"llrr{'r' * len(shown)}l")],
            advice,
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw D as a heat map, with a star on each significant value."""
        from geoclust.methods.hoeffding.plot import plot_heatmap

        return plot_heatmap(
            ax,
            self.statistic,
            (self.verdict == "dependent").to_numpy(),
            title=f"Hoeffding's D (* dependent at p ≤ {self.alpha:g})",
            diagonal=self.weights is None,
        )
