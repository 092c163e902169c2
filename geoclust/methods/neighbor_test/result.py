"""The result of the neighbour test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.inference.pvalues import TIE
from geoclust.results.base import SignificanceResult, result
from geoclust.results.methods import Methods
from geoclust.results.pattern import areal_null_words, cut_rate_advice
from geoclust.results.summary import Summary, TextTable, percent, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For each kind: its name, whose neighbours are counted, and what they have in common with it.
_WORDS = {
    "yes_no": ("yes/no", "marked unit", "are marked"),
    "categories": ("categories", "unit", "have its category"),
    "numbers": ("numbers", "high unit", "are high too"),
    "counts": ("counts", "high-rate unit", "have a high rate too"),
}
_ELSEWHERE = {
    "yes_no": "the unmarked units",
    "categories": "some of the categories",
    "numbers": "the low values or in a few extreme ones",
    "counts": "the low rates or in a few extreme ones",
}
_MEANINGS = {
    "clustered": "Nearby units are more alike in {} than chance explains.",
    "dispersed": "Nearby units are less alike in {} than chance explains.",
    "not significant": "Chance could explain how alike nearby units are in {}.",
}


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

        allowed = " and ".join(repr(name) for name in (self.risk, self.strata) if name is not None)
        subject = self._subject() + (f", allowing for {allowed}" if allowed else "")
        return plot_scales(ax, self, f"Neighbour test of {subject}. {self._verdict_sentence()}")

    def _subject(self) -> str:
        name = "the values" if self.column is None else repr(self.column)
        if self.kind != "counts":
            return name
        return f"the rate of {'cases' if self.column is None else name}"

    def _telling_scale(self) -> int:
        return int(np.searchsorted(self.k, self.most_extreme_k or min(8, self.k[-1])))

    def _shares(self) -> list[str]:
        """Return the share of neighbours that are alike at that scale, and what chance gives."""
        shares = self.alike[self._telling_scale()], self.alike_by_chance[self._telling_scale()]
        shown = [percent(share) for share in shares]
        return shown if shown[0] != shown[1] else [f"{share:.1%}" for share in shares]

    def _one_sided(self) -> str:
        if self.verdict == "not significant" and self.alternative != "two-sided":
            return f" Only a {self.alternative} pattern was looked for."
        return ""

    def _figure(self) -> str:
        at, shown = self._telling_scale(), self._shares()
        _, whose, what = _WORDS[self.kind]
        nearest = f"a {whose}'s {self.k[at]:,} nearest"
        if self.k[at] == 1:
            nearest, what = f"the {whose}s' nearest neighbours", what.replace("its", "their")
        share, chance = self.alike[at], self.alike_by_chance[at]
        sentence = f"Of {nearest}, {shown[0]} {what}; chance gives {shown[1]}."
        if {"clustered": share <= chance, "dispersed": share >= chance}.get(self.verdict):
            sentence += f" So the evidence lies in {_ELSEWHERE[self.kind]}."
        return sentence

    def _null_words(self, null: str = "") -> str:
        within = "" if self.strata is None else f" within each stratum of {self.strata!r}"
        if self.n_observed is not None:
            return areal_null_words(self.n_observed, self.n_units, self.risk, self.strata)
        if self.null == "fitted":
            return f"maps with the same cases dealt out at random{within}"
        what = "standardised rates" if self.kind == "counts" else "values"
        return f"maps with the same {what} shuffled{within}"

    def summary(self) -> Summary:
        meaning = _MEANINGS.get(self.verdict, "").format(
            self._subject() if self.column or self.kind == "counts" else "value"
        )
        meaning += self._one_sided()
        base = self.population or self.expected
        facts = [
            ("Values", _WORDS[self.kind][0] + (f", against {base!r}" if base else "")),
            ("Units", f"{self.n_units:,}"),
            ("Chance means", self._null_words()),
            *self._test_facts(""),
        ]
        if self.kind in ("numbers", "counts"):
            among = "" if self.strata is None else ", after allowing for the strata"
            facts.insert(2, ("High means", f"in the top quarter{among}"))
        places = [self.moran > self.upper + TIE, self.moran < self.lower - TIE]
        columns = {
            "Nearest": [f"{k:,}" for k in self.k],
            f"Distance ({self.unit})": map(show, self.distances),
            "Alike": map(percent, self.alike),
            "By chance": map(percent, self.alike_by_chance),
            "Moran's I": [f"{value:.3f}" for value in self.moran],
        }
        if self.permutations:
            columns["Envelope"] = np.select(places, ["above", "below"], "inside").tolist()
        table = TextTable(
            list(columns), list(zip(*columns.values(), strict=True)), "rrrrrl"[: len(columns)]
        )
        answer = f"{meaning} {self._figure()}".strip()
        headline = self._verdict_sentence()
        advice, subject = self._advice(), self._subject()
        return Summary("Neighbour test", answer, facts, [table], advice, headline, subject)

    def methods(self) -> Methods:
        *others, last = (f"{k:,}" for k in self.k)
        scales = f"{', '.join(others)} and {last}" if others else last
        rates = ""
        if self.kind == "counts":
            rates = (
                f" Rates against {self.population or self.expected!r} were first standardised by "
                "empirical Bayes (Assunção and Reis 1999)."
            )
        draws = "No random draws were made, so it was not tested."
        if self.permutations:
            draws = (
                "One p-value for all scales ranks the most extreme of their normal scores among "
                f"those of {self.permutations:,} {self._null_words()}."
            )
        return Methods(
            f"Clustering of {self._subject()} in {self.n_units:,} units was measured by Moran's I "
            f"(Moran 1950) over each unit's {scales} nearest neighbours, counted by rank (Cuzick "
            f"and Edwards 1990).{rates} {draws} {self._test_settings()}"
        )

    def _advice(self) -> list[str]:
        if self.verdict != "clustered":
            return []
        doubt = ""
        if self.kind == "numbers":
            doubt = (
                f"If these values are rates, test the cases with {option('population')} instead: "
                "small populations give extreme rates."
            )
        elif self.kind == "yes_no" and self.strata is None and self.risk is None:
            doubt = cut_rate_advice()
        return [doubt] if doubt else []
