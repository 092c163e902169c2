"""The result of Ripley's K test."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import analysis, option
from geoclust.inference.pvalues import TIE
from geoclust.results.base import SignificanceResult, result
from geoclust.results.pattern import WINDOW_WORDS, PatternFields, warn_unlike_arcgis
from geoclust.results.summary import Summary, TextTable, show, show_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 25


@result
class RipleyKResult(SignificanceResult, PatternFields):
    """The result of Ripley's K test. ``pvalue`` is the global one, over all radii.

    Attributes
    ----------
    radii, k, l : ndarray
        The distances, K at each, and L = √(K/π).
    expected : ndarray
        The mean K of the draws; πr² without draws.
    lower, upper : ndarray
        The global envelope of K. An open side is infinite. With ``compat="arcgis"``, the least
        and greatest of the draws.
    pointwise_lower, pointwise_upper : ndarray
        The envelope for one radius chosen beforehand.
    pointwise_pvalues : ndarray or None
        The p-value at each radius alone. Picking the smallest overstates the evidence.
    most_extreme_radius : float or None
        Where K ranks farthest out among the draws; the verdict follows its side there.
    area : float
        The window's area.
    counts : str or None
        The column with each unit's number of events.
    correction, compat
        As used.
    """

    radii: np.ndarray
    k: np.ndarray
    l: np.ndarray
    expected: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    pointwise_lower: np.ndarray
    pointwise_upper: np.ndarray
    pointwise_pvalues: np.ndarray | None
    most_extreme_radius: float | None
    area: float
    correction: str
    counts: str | None = None
    compat: str | None = None
    _global: tuple[np.ndarray, np.ndarray] | None = None  # where lower and upper are ArcGIS's
    _listed_radii: bool = False
    _reprojected: bool = False

    def to_frame(self) -> pd.DataFrame:
        """Return the curves.

        Returns
        -------
        DataFrame
            A row for each radius, on the K scale but for ``l``.
        """
        curves = ("k", "l", "expected", "lower", "upper", "pointwise_lower", "pointwise_upper")
        columns = {"radius": self.radii} | {name: getattr(self, name) for name in curves}
        return pd.DataFrame(columns | {"pointwise_pvalue": self.pointwise_pvalues}, dtype=float)

    def to_table(self) -> pd.DataFrame:
        return self.to_frame().assign(pvalue=self.pvalue, verdict=self.verdict)

    def to_arcgis(self) -> pd.DataFrame:
        """Return the table of ArcGIS's Multi-Distance Spatial Cluster Analysis, by its names.

        Without ``compat="arcgis"``, a warning names the settings that differ from its defaults.

        Returns
        -------
        DataFrame
            A row for each radius, on the L scale. ``ExpectedK`` is the radius, as in ArcGIS,
            but the L of ``expected`` under the areal null. The envelope is ``lower`` and ``upper``.
        """
        if not self.compat:
            own = {
                f"the edge correction is {self.correction!r}, not 'none'": self.correction
                != "none",
                "the radii are not its distance bands": not self._listed_radii,
                "the envelope is the global one, not the range of the draws": self.permutations > 0,
            }
            window = None if self.window == "polygon" else self.window
            warn_unlike_arcgis(self.null, window, self._reprojected, own)
        return self._arcgis_table()

    def _arcgis_table(self) -> pd.DataFrame:
        expected = self._as_l(self.expected) if self.null == "areal" else self.radii
        return pd.DataFrame(
            {
                "ExpectedK": expected,
                "ObservedK": self.l,
                "DiffK": self.l - expected,
                "LwConfEnv": self._as_l(self.lower),
                "HiConfEnv": self._as_l(self.upper),
            }
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw L(r) − r with its envelope."""
        from geoclust.methods.ripley_k.plot import plot_k

        return plot_k(ax, [self], f"Ripley's K of {self._title()}. {self._verdict_sentence()}")

    @staticmethod
    def _as_l(k: np.ndarray) -> np.ndarray:
        return np.sign(k) * np.sqrt(np.abs(k) / np.pi)

    def _beyond(self, envelope: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """Return where K is above an envelope, by default the one shown, and where below it."""
        lower, upper = envelope or (self.lower, self.upper)
        return self.k > upper * (1 + TIE), self.k < lower * (1 - TIE)

    def _reach(self, chosen: np.ndarray) -> str:
        """Name the runs of chosen radii: ``10 to 30 and 50 metres``."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        runs = [dict.fromkeys(show(self.radii[i]) for i in (a, b - 1)) for a, b in edges]
        if len(runs) > 3:
            runs = [dict.fromkeys(show(radius) for radius in self.radii[chosen][[0, -1]])]
            return f"several distances from {' to '.join(runs[0])} {self.unit}"
        return f"{' and '.join(' to '.join(run) for run in runs)} {self.unit}"

    def _subject(self) -> str:
        if self.counts is None:
            return super()._subject()
        return f"events counted by {self.counts!r}" + (
            f" in the {super()._subject()}" if self.column else ""
        )

    def _null_words(self, null: str) -> str:
        if self.counts is None:
            return super()._null_words(null)
        units = f"all {self.n_units:,}" if null == "areal" else f"the {self.n_observed:,}"
        within = "" if self.strata is None else f", within each stratum of {self.strata!r}"
        return f"shuffles of the counts among {units} units{within}"

    def _answer(self) -> str:
        if self.pvalue is None:
            return self._verdict_sentence()
        above, below = self._beyond(self._global)
        near = "observed neighbours" if self.counts is None else "events at other units"
        found = [
            f"{amount} {near} within {self._reach(chosen)}"
            for amount, chosen in (("more", above), ("fewer", below))
            if chosen.any()
        ]
        chance = self._null_words(self.null)
        if self.verdict == "not significant":
            amount = {"clustered": "more", "dispersed": "fewer"}.get(self.alternative)
            claim = f"do not have clearly {amount or 'more or fewer'} {near}"
        elif found:
            claim = f"have {', and '.join(found)}{',' * (len(found) > 1)}"
        else:  # on the envelope at several radii, and beyond it at none
            claim = f"have {'more' if self.verdict == 'clustered' else 'fewer'} {near}"
        return f"{self._verdict_sentence()} The {self._subject()} {claim} than in {chance}."

    def summary(self) -> Summary:
        facts = [
            ("Window", f"{WINDOW_WORDS[self.window]}, {show(self.area)} square {self.unit}"),
            ("Edge correction", self.correction),
            *self._test_facts(""),
        ]
        header = [f"Radius ({self.unit})", "L", "L by chance"]
        columns = [[show(v) for v in c] for c in (self.radii, self.l, self._as_l(self.expected))]
        places = np.select([np.isnan(self.k), *self._beyond()], ["n/a", "above", "below"], "inside")
        advice = self._risk_advice()
        if self.counts is not None:
            advice.append(
                "Counts cluster wherever people do. To ask whether the rate is clustered, give "
                f"{analysis('neighbor_test')} the counts and {option('population')}."
            )
        if self.compat:
            shown = self._arcgis_table().iloc[:, : 5 if self.permutations else 3]
            header[1:] = shown.columns
            columns[1:] = [[show(v) for v in shown[name]] for name in shown]
            if self.permutations:
                header.append("Envelope")
                columns.append(places.tolist())
        elif self.pointwise_pvalues is not None:
            header += ["p at this radius", "Global envelope"]
            columns += [[show_p(p) for p in self.pointwise_pvalues], places.tolist()]
            advice.append(
                "Report the global p-value at the top: it allows for looking at many radii. The "
                "p-value at one radius is valid only if that radius was chosen beforehand."
            )
        else:
            header[2] = "L of random points"
        step = 1 + (len(self.radii) - 1) // _MOST_ROWS
        if step > 1:
            advice.append(f"One radius in {step} is shown; {remedies.TABLE()} has them all.")
        align = "r" * (len(header) - 1) + ("l" if self.permutations else "r")
        table = TextTable(header, list(zip(*columns, strict=True))[::step], align)
        return Summary(f"Ripley's K, {self.null} null", self._answer(), facts, [table], advice)
