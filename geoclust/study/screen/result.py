"""The result of a screen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import analysis, named
from geoclust.errors import counted
from geoclust.results.allowances import allowed_for
from geoclust.results.base import Result, result
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary, TextTable, show_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 40
_MOST_ERRORS = 3
_ORDER = {"clustered": 0, "dispersed": 1, "not significant": 2, "not tested": 3}


@result
class ScreenResult(Result):
    """The neighbour test of each column in each group, corrected for the number of tests.

    Attributes
    ----------
    by, population, expected, strata : str or None
        The columns that were used.
    adjust : tuple of str
        The columns that were allowed for.
    weights : str or None
        The neighbours that replaced the scales, if any.
    alternative, permutations, alpha
        As given. ``alpha`` is the false discovery rate.
    seed : int
        The seed of every test. Give it to `neighbor_test` to see one row in full.
    """

    by: str | None
    population: str | None
    expected: str | None
    strata: str | None
    adjust: tuple[str, ...]
    weights: str | None
    alternative: str
    permutations: int
    alpha: float
    seed: int
    _table: pd.DataFrame

    @property
    def n_tests(self) -> int:
        """The number of p-values that the correction allows for."""
        return int(self._table["pvalue"].count())

    @property
    def n_significant(self) -> int:
        """The number of rows that are clustered or dispersed."""
        return int(self._table["verdict"].isin(["clustered", "dispersed"]).sum())

    @property
    def n_failed(self) -> int:
        """The number of rows with an ``error``."""
        return int(self._table["error"].count())

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each column and group, in the order of the columns.

        Returns
        -------
        DataFrame
            ``column``, ``group``, ``kind``, ``n_units``, ``strength``, ``pvalue``, ``qvalue``,
            ``verdict`` and ``error``. The verdict follows ``qvalue``. A test that could not be
            made is ``"not tested"``, and its ``error`` says why.
        """
        return self._table.copy()

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the strength of each column, or with groups a grid of them."""
        from geoclust.study.screen.plot import plot_strengths

        return plot_strengths(ax, self._table, self.by, self.summary().headline)

    def _public(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("n_tests", "n_significant", "n_failed")}
        return counts | {"table": self._table.to_dict("records")} | super()._public()

    def _ranked(self) -> pd.DataFrame:
        """Return the rows that were measured: the findings by strength, then the rest by p."""
        rows = self._table[self._table["error"].isna()]
        found = ~rows["verdict"].eq("not significant")
        weakness = (-rows["strength"].abs()).where(found, rows["pvalue"])
        keys = {"rank": rows["verdict"].map(_ORDER), "weakness": weakness}
        return rows.assign(**keys).sort_values(list(keys), kind="stable")

    def _name(self, row: Any) -> str:
        return repr(row.column) + ("" if self.by is None else f" in {row.group}")

    def _answer(self) -> tuple[str, str]:
        if not self.n_tests:
            return "Not tested.", f"Set {named('permutations')} above 0 to get p-values."
        rows, tests = self._ranked(), counted(self.n_tests, "test")
        counts = rows["verdict"].value_counts()
        found = [f"{counts[one]:,} {one}" for one in ("clustered", "dispersed") if one in counts]
        allowing = (
            f"The verdicts allow for the number of tests, so that on average at most "
            f"{100 * self.alpha:g}% of the findings are false."
        )
        if not found:
            alone = int((rows["pvalue"] <= self.alpha).sum())
            lucky = (
                f"Taken one by one, {alone:,} would pass, but not after allowing for their number."
            )
            return f"Nothing significant in {tests}.", lucky if alone else "None passes even alone."
        best = next(rows.itertuples())
        return (
            f"Of {tests}: {' and '.join(found)}.",
            f"The most {best.verdict} is {self._name(best)}, with a strength of "
            f"{best.strength:.2f}. {allowing}",
        )

    def summary(self) -> Summary:
        table, rows = self._table, self._ranked()
        sides = "two-sided" if self.alternative == "two-sided" else f"one-sided, {self.alternative}"
        facts = {
            "Columns": f"{table['column'].nunique():,}",
            "Groups": self.by and f"{table['group'].nunique():,}, by {self.by!r}",
            "Against": (base := self.population or self.expected) and repr(base),
            "Allowing for": allowed_for(self),
            "Neighbours": self.weights,
            "p-values": self.n_tests and f"{sides}; {self.permutations:,} draws, seed {self.seed}",
        }
        shown = rows[:_MOST_ROWS]
        cells = {
            "Column": shown["column"].map(str),
            **({"Group": shown["group"].map(str)} if self.by else {}),
            "Kind": shown["kind"].replace("yes_no", "yes/no"),
            "Units": [f"{count:,}" for count in shown["n_units"]],
            "Strength": [f"{value:z.2f}" for value in shown["strength"]],
            "p-value": map(show_p, shown["pvalue"]),
            "q-value": map(show_p, shown["qvalue"]),
            "Verdict": shown["verdict"],
        }
        lines = list(zip(*cells.values(), strict=True))
        near = "with those neighbours" if self.weights else "among the 8 nearest units"
        advice = [
            f"Strength is Moran's I {near}: about 0 with no pattern, and towards 1 where "
            "neighbours are alike. The q-value is the p-value corrected for the number of tests, "
            f"and gives the verdict. {analysis('neighbor_test')} shows one column in full."
        ]
        if len(rows) > _MOST_ROWS:
            advice.append(
                f"{_MOST_ROWS} rows are shown, and {remedies.TABLE()} has all {len(table):,}."
            )
        failed = table[table["error"].notna()]
        advice += [
            f"Not tested, {self._name(row)}: {row.error}"
            for row in failed.drop_duplicates("error")[:_MOST_ERRORS].itertuples()
        ]
        headline, answer = self._answer()
        return Summary(
            "Screen of many neighbour tests",
            answer,
            [(name, str(value)) for name, value in facts.items() if value],
            [TextTable(list(cells), lines, "l" * (len(cells) - 5) + "rrrrl")],
            advice,
            headline,
        )

    def methods(self) -> Methods:
        table = self._table
        text = f"Clustering of {counted(table['column'].nunique(), 'column')}"
        if self.by:
            text += f", in each of {counted(table['group'].nunique(), 'group')} by {self.by!r},"
        scales = "each unit's nearest neighbours at several scales (Cuzick and Edwards 1990)"
        text += f" was measured by Moran's I (Moran 1950) over {self.weights or scales}."
        if (table["kind"] == "counts").any():
            base = self.population or self.expected
            text += (
                f" Counts were taken as rates{f' against {base!r}' * bool(base)} and standardised "
                "by empirical Bayes (Assunção and Reis 1999)."
            )
        if allowed := allowed_for(self):
            text += f" Each test allowed for {allowed}."
        if not self.n_tests:
            return Methods(f"{text} No random draws were made, so nothing was tested.")
        sides = "two-sided" if self.alternative == "two-sided" else "one-sided"
        return Methods(
            f"{text} Each {sides} p-value came from {self.permutations:,} random maps, with the "
            f"seed {self.seed}. The false discovery rate of the {counted(self.n_tests, 'test')} "
            f"was controlled at {self.alpha:g} (Benjamini and Hochberg 1995)."
        )
