"""The result of the local spatial runs test."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import Remedy, analysis
from geoclust.errors import counted
from geoclust.prepare.sequences import Sequences
from geoclust.results.base import Result, result
from geoclust.results.layers import MapLayer
from geoclust.results.summary import Summary, TextTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WHERE = Remedy(
    "plot() maps them and to_frame() lists them",
    "--plot maps them and --format csv lists them",
    "The output layer maps them",
)
_COLUMNS = ("category", "runs", "expected", "zscore", "pvalue", "pvalue_fdr", "verdict")
VERDICTS = ("clustered", "dispersed", "not significant", "not tested")
_MOST_CATEGORIES = 12  # rows of the printed table


@result
class LocalRunsResult(Result):
    """The result of the local spatial runs test.

    Each Series has the layer's index and a value for every row. Islands, and rows that left the
    analysis, have no p-value and the verdict ``"not tested"``.

    Attributes
    ----------
    category, runs : Series
        The unit's category, and the runs in the list of it and its neighbours.
    expected, zscore, pvalue_asymptotic : Series
        The mean, z-score and normal p-value when all units are shuffled, as in spqdep.
    pvalue : Series
        From shuffles in which the unit keeps its category. With no permutations it is exact, or
        under ``compat="spqdep"`` the normal one.
    pvalue_fdr : Series
        ``pvalue`` after Benjamini and Hochberg's false discovery rate correction.
    verdict : Series
        ``"clustered"`` or ``"dispersed"`` where ``pvalue_fdr`` is at most ``alpha``.
    smallest_pvalue : float or None
        The smallest exact p-value that any unit could have with these neighbours; ``None`` if the
        exact law was not worked out.
    null : str
        ``"permutation"``.
    null_distribution : DataFrame
        The runs of each draw, with a column for each category and number of neighbours.
    column, compat : str or None
        The column tested, and ``compat`` as given.
    alternative, permutations, alpha
        As given.
    seed : int
        The seed used. Pass it as ``seed=`` to repeat the run.
    """

    category: pd.Series
    runs: pd.Series
    expected: pd.Series
    zscore: pd.Series
    pvalue: pd.Series
    pvalue_fdr: pd.Series
    pvalue_asymptotic: pd.Series
    verdict: pd.Series
    smallest_pvalue: float | None = None
    null: str
    null_distribution: pd.DataFrame
    column: str | None
    compat: str | None
    alternative: str
    permutations: int
    alpha: float
    seed: int
    _sequences: Sequences
    _geometry: Any  # the layer's GeoSeries, or None
    _blind: bool = False  # nothing was found, and hardly anything could have been

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every row of the layer, in its order and with its index.

        Returns
        -------
        GeoDataFrame
            ``category``, ``runs``, ``expected``, ``zscore``, ``pvalue``, ``pvalue_fdr``,
            ``verdict`` and the layer's own geometry; a DataFrame if it had none.
        """
        columns = {name: getattr(self, name).array for name in _COLUMNS}
        table = pd.DataFrame(columns, index=self.verdict.index, copy=True)
        if self._geometry is None:
            return table
        import geopandas as gpd

        name = "geometry" if self._geometry.name in _COLUMNS else self._geometry.name
        table[name] = self._geometry.array.copy()
        return gpd.GeoDataFrame(table, geometry=name)

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Map the verdicts."""
        from geoclust.methods.local_runs.plot import plot_verdicts

        return plot_verdicts(ax, self)

    @property
    def n_clustered(self) -> int:
        """The number of clustered units."""
        return int((self.verdict == "clustered").sum())

    @property
    def n_dispersed(self) -> int:
        """The number of dispersed units."""
        return int((self.verdict == "dispersed").sum())

    def layers(self) -> dict[str, MapLayer]:
        return {"units": MapLayer(self.to_frame(), colour="verdict", palette="verdicts")}

    def _rate(self) -> str:
        return f"a false discovery rate of {100 * self.alpha:g}%"

    def summary(self) -> Summary:
        sequences = self._sequences
        labels, verdicts = sequences.labels, self.verdict.iloc[sequences.neighbours.rows]
        tally = np.column_stack(
            [np.bincount(labels.codes, (verdicts == name).to_numpy(float)) for name in VERDICTS]
        ).astype(int)
        clustered, dispersed, rest, _ = tally.sum(axis=0)
        found = {
            "clustered": f"{clustered:,} clustered",
            "dispersed": f"{dispersed:,} dispersed",
        }
        answer = (
            f"Of {counted(clustered + dispersed + rest, 'unit')} tested for {sequences.subject()}: "
            f"{found.get(self.alternative) or ' and '.join(found.values())}, at {self._rate()}."
        )
        if self._blind:
            answer += " That does not mean that the map is random: the neighbours are too few."
        how = "normal approximation" if self.smallest_pvalue is None else "exact"
        if self.permutations:
            how = f"{self.permutations:,} conditional draws, seed {self.seed}"
        sides = self.alternative if self.alternative not in found else "one-sided"
        facts = [*sequences.facts(), ("p-values", f"{sides}; {how}")]

        most = np.argsort(-tally[labels.listed, :2].sum(axis=1), kind="stable")[:_MOST_CATEGORIES]
        rows = [(str(labels.names[code]), tally[code]) for code in labels.listed[np.sort(most)]]
        if others := len(tally) - len(rows):
            rows.append((f"{others:,} more", tally.sum(axis=0) - sum(row for _, row in rows)))
        cells = [[name, *(f"{count:,}" for count in row)] for name, row in rows]
        table = TextTable(["Category", *map(str.capitalize, VERDICTS)], cells, "lrrrr")
        advice = [
            "Around a clustered unit the category changes less often than chance explains, given "
            f"the unit's own; around a dispersed unit, more often. {_WHERE()}."
        ]
        if not (clustered or dispersed or self._blind):
            advice.append(
                "One unit's neighbours are little evidence, so the map may be clustered even "
                f"though no unit stands out. {analysis('runs_test')} tests it as a whole."
            )
        return Summary("Local spatial runs test", answer, facts, [table], advice)
