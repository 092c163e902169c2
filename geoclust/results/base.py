"""The base classes of all results."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform

import numpy as np
import pandas as pd

from geoclust.catalogue import ANALYSES
from geoclust.catalogue.spelling import named
from geoclust.results.layers import MapLayer
from geoclust.results.methods import Methods
from geoclust.results.plain import plain
from geoclust.results.summary import Summary, p_clause, show_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_T = TypeVar("_T")


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
def result(cls: type[_T]) -> type[_T]:
    """Make a result class a frozen dataclass. Fields that start with ``_`` are private."""
    made = dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)
    if any(cls.__name__ in entry.exports for entry in ANALYSES.values()):
        made.__module__ = "geoclust"  # which a pickle names, wherever the class may move
    return made


@result
class Result(ABC):
    """What every result offers. Print it, or end a notebook cell with it, to read it.

    Attributes
    ----------
    notes : tuple of str
        What was done to the input, and any doubts about it.
    """

    notes: tuple[str, ...]

    @abstractmethod
    def summary(self) -> Summary:
        """Return the parts of the printed text.

        Returns
        -------
        Summary
            With the ``title``, the ``whole_answer``, the labelled ``facts`` and the ``advice``.
        """

    @abstractmethod
    def plot(self, ax: Axes | None = None) -> Any:
        """Draw the result."""

    def to_frame(self) -> pd.DataFrame:
        """Return the result as a table.

        Returns
        -------
        DataFrame
            One row with every field that is a single value.
        """
        row = {
            name: value for name, value in self._public().items() if pd.api.types.is_scalar(value)
        }
        return pd.DataFrame([row])

    def to_dict(self) -> dict[str, Any]:
        """Return every field in a form that is valid JSON.

        Returns
        -------
        dict
            Missing and infinite numbers are ``None``.
        """
        return dict(plain(self._public()))

    def to_table(self) -> pd.DataFrame:
        """Return a table that can stand alone in a file, as the command line writes it.

        Returns
        -------
        DataFrame
            `to_frame`, with the overall answer added where that lacks it.
        """
        return self.to_frame()

    def layers(self) -> dict[str, MapLayer]:
        """Return what can be mapped, and how to colour it.

        Returns
        -------
        dict of MapLayer
            ``"units"`` if each unit has an answer, and ``"outlines"`` if there are clusters.
        """
        return {}

    def explore(self, **options: Any) -> Any:
        """Return an interactive map on a base map, if the result has an answer for each unit.

        It needs the extra ``geoclust[explore]``, and a browser needs the network to show it.

        Parameters
        ----------
        **options
            Passed to ``GeoDataFrame.explore``, such as ``tiles``, or ``m`` to draw on your map.

        Returns
        -------
        folium.Map
            A notebook shows it, and its ``save`` writes a page.
        """
        from geoclust.results.explore import explore

        features = getattr(self, "_places", None)
        return explore(self, features and features.names_of, options)

    def methods(self) -> Methods:
        """Describe what was done, ready to paste into a paper.

        Returns
        -------
        geoclust.results.methods.Methods
            With the ``text`` and its ``references``.
        """
        return Methods("")

    def _public(self) -> dict[str, Any]:
        names = (field.name for field in fields(self))
        return {name: getattr(self, name) for name in names if not name.startswith("_")}

    def __repr__(self) -> str:
        return self.summary().text(self.notes)

    def _repr_html_(self) -> str:
        return self.summary().html(self.notes)


@result
class SignificanceResult(Result):
    """What the result of every test offers.

    Attributes
    ----------
    pvalue : float or None
        Simulated; without permutations, the closed-form value, or ``None`` if there is none.
    pvalue_asymptotic : float or None
        The closed-form p-value, where one exists.
    verdict : str
        ``"clustered"``, ``"dispersed"``, ``"not significant"`` or ``"not tested"``.
    null : str
        ``"areal"``, ``"standard"`` or ``"permutation"``.
    null_distribution : ndarray
        The statistic of each draw.
    alternative, permutations, alpha
        As given.
    seed : int
        The seed used. Pass it as ``seed=`` to repeat the run.
    """

    pvalue: float | None
    pvalue_asymptotic: float | None
    verdict: str
    null: str
    null_distribution: np.ndarray
    alternative: str
    permutations: int
    alpha: float
    seed: int

    def _verdict_sentence(self) -> str:
        """Return the opening of the answer, such as ``Clustered (p = 0.002).``."""
        if self.pvalue is None:
            return (
                "Not tested: this null has no closed-form p-value, so set "
                f"{named('permutations')} above 0."
            )
        return f"{self.verdict.capitalize()} ({p_clause(self.pvalue)})."

    def _test_settings(self) -> str:
        """Return the last sentence of the methods."""
        sides = "two-sided"
        if self.alternative != sides:
            sides = f"one-sided, towards {self.alternative}"
        return (
            f"Testing was {sides}, at a significance level of {self.alpha:g}, with the random "
            f"seed {self.seed}."
        )

    def _test_facts(self, closed_form: str) -> list[tuple[str, str]]:
        """Return the last lines of the figures; ``closed_form`` names the asymptotic law."""
        facts = []
        sides = "two-sided" if self.alternative == "two-sided" else f"one-sided, {self.alternative}"
        if self.permutations:
            how = f"{sides}; {self.permutations:,} draws, seed {self.seed}"
            facts.append(("p-value", f"{show_p(self.pvalue)} ({how})"))
        if self.pvalue_asymptotic is not None:
            facts.append((f"p-value, {closed_form}", f"{show_p(self.pvalue_asymptotic)} ({sides})"))
        return facts
