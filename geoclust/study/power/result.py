"""The result of a power study."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from geoclust.results.base import Result, result
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.results.summary import Summary, TextTable, percent, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ENOUGH = 0.8  # the customary power of an adequate test
_NAMES = {"neighbors": "Neighbour test", "scan": "Scan"}
_CLUSTERS = {
    "single_cluster": "one large cluster",
    "multiple_clusters": "many small clusters",
    "cluster_anywhere": "a cluster anywhere on the map",
}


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
            ``test, null, window, radius, pattern, n_observed, rejection_rate, standard_error,
            wrong_verdict_rate``. ``radius`` is NaN but for K at one radius. For the ``"random"``
            pattern both rates are the type I error. For the others ``rejection_rate`` is the
            power, and the wrong verdict is a two-sided test's ``"dispersed"``.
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
            if row.test in _NAMES:
                return _NAMES[row.test]
            if row.test == "ann":
                return f"ANN, {row.null}, {WINDOW_WORDS[row.window]}"
            reach = "all radii" if math.isnan(row.radius) else f"within {show(row.radius)}"
            return f"K, {row.null}, {reach}"

        wrong = self._table.get("wrong_verdict_rate", math.nan)  # 1.0.0 stored none
        labels = [label(row) for row in self._table.itertuples()]
        return self._table.assign(label=labels, wrong_verdict_rate=wrong)

    def _answer(self) -> str:
        table = self._labelled()
        main = table[table["radius"].isna()]
        areal = main[(main["null"] == "areal") & (main["window"] != "bbox")]
        sentences = []
        for pattern, rows in areal.groupby("pattern", sort=False):
            if pattern == "random":
                standard = main[(main["null"] == "standard") & (main["pattern"] == "random")]
                usual = f", and the standard tests in {_span(standard)}" if len(standard) else ""
                sentences.append(
                    f"With no cluster, the areal tests raise a false alarm in {_span(rows)} of "
                    f"data sets{usual}."
                )
                continue
            for test, own in rows.groupby(rows["test"].where(rows["test"].isin(_NAMES), "")):
                who = f"{_NAMES[test].lower()} finds" if test else "areal tests find"
                if not test and len(own) < len(rows):
                    who = "areal tests of distances find"
                weak = own.groupby("n_observed")["rejection_rate"].max().min() < _ENOUGH
                caveat = ", so a negative result does not rule that out" if weak else ""
                what = _CLUSTERS[str(pattern)]
                sentences.append(f"The {who} {what} in {_span(own)} of data sets{caveat}.")
                if (wrong := own["wrong_verdict_rate"].max()) > self.alpha:
                    sentences.append(f"In up to {percent(wrong)} the verdict is even 'dispersed'.")
        return " ".join(sentences)

    def _cell(self, row: Any) -> str:
        misled = row.pattern != "random" and row.wrong_verdict_rate > self.alpha
        return percent(row.rejection_rate) + (f" ({percent(row.wrong_verdict_rate)})" * misled)

    def summary(self) -> Summary:
        table = self._labelled()
        groups = [
            rows
            for _, sizes in table.groupby("pattern", sort=False)
            for _, rows in sizes.groupby("n_observed", sort=False)
        ]
        header = ["Pattern", *(_short(rows["pattern"].iloc[0]) for rows in groups)]
        columns = [
            ["Observed units", *groups[0]["label"]],
            *(
                [f"{rows['n_observed'].iloc[0]:,}", *map(self._cell, rows.itertuples())]
                for rows in groups
            ),
        ]
        cells = list(zip(*columns, strict=True))
        key = (
            f"Each figure is the share of {self.datasets:,} simulated data sets that the test "
            f"rejects at alpha {self.alpha:g}, with a standard error of at most "
            f"{100 * table['standard_error'].max():.1f} points (seed {self.seed}). Random sets are "
            f"tested two-sided and should be rejected {percent(self.alpha)} of the time; the "
            "single and multiple clusters are tested one-sided. High power means nothing in a "
            "test with many false alarms."
        )
        if any("(" in cell for column in columns[1:] for cell in column):
            key += " In brackets is the share that a two-sided test wrongly calls dispersed."
        if table["radius"].notna().any():
            key += f" Radii are in {self.unit}."
        return Summary(
            f"What the tests can find on this map of {self.n_units:,} units",
            self._answer(),
            tables=[TextTable(header, cells, "l" + "r" * len(groups))],
            advice=[key],
        )


def _short(pattern: str) -> str:
    return pattern.removeprefix("cluster_").partition("_")[0]


def _span(rows: pd.DataFrame) -> str:
    rates = rows["rejection_rate"]
    return " to ".join(dict.fromkeys([percent(rates.min()), percent(rates.max())]))
