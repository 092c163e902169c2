"""The result of a power study."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from geoclust.results.base import Result, result
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.results.summary import Summary, Table, percent, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ENOUGH = 0.8  # the customary power of an adequate test


@result
class PowerResult(Result):
    """How often each test rejects simulated patterns on one map.

    Attributes
    ----------
    n_units : int
        The number of units on the map.
    unit : str
        The unit of the radii.
    datasets : int
        The number of data sets behind each rate.
    permutations : int
        The draws in the null that the data sets of one size share.
    alpha : float
        As given.
    seed : int
        The seed used. Pass it as ``seed=`` to repeat the run.
    """

    n_units: int
    unit: str
    datasets: int
    permutations: int
    alpha: float
    seed: int
    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Return the rates.

        Returns
        -------
        DataFrame
            ``test, null, window, radius, pattern, n_observed, rejection_rate, standard_error``.
            ``radius`` is NaN for ANN and for the global K. For the ``"random"`` pattern the rate
            is the type I error; for the others it is the power.
        """
        return self._table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each test's rejection rates, with a panel for each pattern.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Its place is split into the panels; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel. Its ``figure`` holds them all.
        """
        from geoclust.study.power.plot import plot_power

        return plot_power(ax, self._labelled(), self.alpha, self.unit)

    def _public(self) -> dict[str, Any]:
        return {"table": self._table.to_dict("records")} | super()._public()

    def _labelled(self) -> pd.DataFrame:
        def label(row: Any) -> str:
            if row.test == "ann":
                return f"ANN, {row.null}, {WINDOW_WORDS[row.window]}"
            reach = "all radii" if math.isnan(row.radius) else f"within {show(row.radius)}"
            return f"K, {row.null}, {reach}"

        return self._table.assign(label=[label(row) for row in self._table.itertuples()])

    def _answer(self) -> str:
        main = self._table[self._table["radius"].isna()]
        areal = main[(main["null"] == "areal") & (main["window"] == "study_area")]

        def span(rows: pd.DataFrame) -> str:
            rates = rows["rejection_rate"]
            return " to ".join(dict.fromkeys([percent(rates.min()), percent(rates.max())]))

        sentences = []
        for pattern, rows in areal.groupby("pattern", sort=False):
            if pattern == "random":
                standard = main[(main["null"] == "standard") & (main["pattern"] == "random")]
                sentences.append(
                    f"With no cluster, the areal tests raise a false alarm in {span(rows)} of "
                    f"data sets, and the standard tests in {span(standard)}."
                )
                continue
            what = "one large cluster" if pattern == "single_cluster" else "many small clusters"
            weak = rows.groupby("n_observed")["rejection_rate"].max().min() < _ENOUGH
            caveat = ", so a negative result does not rule that out" if weak else ""
            sentences.append(f"The areal tests find {what} in {span(rows)} of data sets{caveat}.")
        return " ".join(sentences)

    def _summary(self) -> Summary:
        table = self._labelled()
        groups = [
            rows
            for _, sizes in table.groupby("pattern", sort=False)
            for _, rows in sizes.groupby("n_observed", sort=False)
        ]
        header = ["Pattern", *(rows["pattern"].iloc[0].partition("_")[0] for rows in groups)]
        columns = [
            ["Observed units", *groups[0]["label"]],
            *(
                [f"{rows['n_observed'].iloc[0]:,}", *map(percent, rows["rejection_rate"])]
                for rows in groups
            ),
        ]
        cells = list(zip(*columns, strict=True))
        key = (
            f"Each figure is the share of {self.datasets:,} simulated data sets that the test "
            f"rejects at alpha {self.alpha:g}, with a standard error of at most "
            f"{100 * table['standard_error'].max():.1f} points (seed {self.seed}). Random sets are "
            f"tested two-sided and should be rejected {percent(self.alpha)} of the time; clusters "
            "are tested one-sided. High power means nothing in a test with many false alarms."
        )
        if table["radius"].notna().any():
            key += f" Radii are in {self.unit}."
        return Summary(
            f"What the tests can find on this map of {self.n_units:,} units",
            self._answer(),
            tables=[Table(header, cells, "l" + "r" * len(groups))],
            advice=[key],
        )
