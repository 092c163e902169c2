"""The result of the hot spot analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import special

from geoclust.catalogue.docstrings import documented
from geoclust.methods.hot_spots import words
from geoclust.prepare.features import Features
from geoclust.results.base import Result, result
from geoclust.results.layers import MapLayer, storable
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class HotSpotsResult(Result):
    """The hot and cold spots. Each Series is on the layer's index, and missing for a row left out.

    Attributes
    ----------
    verdict : str
        ``"clustered"`` if there is any spot, and otherwise ``"not significant"``.
    pvalue : float
        The smallest q-value, which tests the whole map.
    spots : Series
        ``"hot"``, ``"cold"`` or ``"neither"``. A spot is a unit whose q-value is at most ``alpha``.
    pvalues, qvalues : Series
        The test of each unit's neighbourhood, before and after Benjamini and Hochberg's correction
        for testing them all. Both are doubled when both directions were looked for.
    outliers : Series
        ``"high"`` or ``"low"`` for a unit that is clearly unlike its neighbourhood, else missing.
    clusters : GeoDataFrame
        Each connected area of hot or of cold units, the strongest first: ``cluster``,
        ``direction``, ``center``, ``members``, ``n_units``, ``observed``, ``expected``,
        ``relative_risk``, its units' smallest ``pvalue`` and ``qvalue``, ``share_beyond`` (of its
        units, those whose own value is on its side), ``center_name`` and the outline. Numbers have
        ``mean_inside``, ``mean_outside`` and ``mean_expected`` in place of the counts.
    labels : Series
        The number of each unit's area, and 0 for none.
    n_hot, n_cold, n_units : int
        The numbers of hot units, of cold units, and of all that were tested.
    n_observed : int or None
        The number of cases, or of marked units.
    kind : str
        How the column was read: ``"numbers"``, ``"yes_no"`` or ``"counts"``.
    model : str or None
        For counts, ``"poisson"`` or ``"binomial"``.
    extra_variance : float or None
        For counts, the variance of the units' own risks that the scores allow for.
    neighborhood : str
        What a neighbourhood is, in words.
    radius, direction, alpha
        As given.
    column, population, expected, strata : str or None
        The columns that were used.
    adjust : tuple of str
        The columns that were allowed for.
    unit : str
        The unit of ``radius``.
    """

    verdict: str
    pvalue: float
    spots: pd.Series
    pvalues: pd.Series
    qvalues: pd.Series
    outliers: pd.Series
    clusters: gpd.GeoDataFrame
    labels: pd.Series
    n_hot: int
    n_cold: int
    n_units: int
    n_observed: int | None
    kind: str
    model: str | None
    extra_variance: float | None
    neighborhood: str
    radius: float | None
    direction: str
    alpha: float
    column: str | None
    population: str | None
    expected: str | None
    strata: str | None
    adjust: tuple[str, ...]
    unit: str
    _figures: pd.DataFrame  # a row for each unit
    _population: np.ndarray | None
    _raw_rates: str | None  # the trace of small populations that was allowed for
    _rows: np.ndarray  # each unit's first row
    _of_row: np.ndarray  # each row's unit, or -1
    _of_events: bool
    _places: Features
    _planar: tuple[Any, ...]  # each area's outline on the plane of the map

    @property
    def n_clusters(self) -> int:
        """The number of hot and cold areas."""
        return len(self.clusters)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every row of the layer, in its order and with its index.

        Returns
        -------
        GeoDataFrame
            For counts, the unit's ``observed`` and ``expected`` cases. Then its own ``value``,
            which for counts is the rate; the ``neighborhood_value`` and what chance would make it,
            ``neighborhood_expected``; ``n_members``, ``pvalue``, ``qvalue``, ``spot``,
            ``cluster``, ``outlier`` and the layer's own geometry.
        """
        figures = self._figures.drop(columns="gi_star")
        whole = dict.fromkeys({"observed", "n_members"} & set(figures), "Int64")
        results = self.pvalues, self.qvalues, self.spots, self.labels, self.outliers
        table = figures.astype(whole).reindex(self._of_row)
        return self._on_layer(table.assign(**{own.name: own.array.copy() for own in results}))

    def to_arcgis(self) -> pd.DataFrame:
        """Return the classic Gi* of each ``value``, for the same neighbourhoods.

        It is here for comparison. It is not corrected for testing every unit, and it assumes that
        the values are normal and equally precise, so it marks spots on most random maps.

        Returns
        -------
        GeoDataFrame
            ``GiZScore``, the two-sided ``GiPValue``, and ``Gi_Bin``: ±3, ±2 and ±1 at 99, 95 and
            90% confidence, as ArcGIS's Hot Spot Analysis gives them.
        """
        z = self._figures["gi_star"].reindex(self._of_row)
        p = 2 * special.ndtr(-z.abs())
        bins = np.sign(z) * sum(p <= level for level in (0.1, 0.05, 0.01))
        return self._on_layer(
            pd.DataFrame({"GiZScore": z, "GiPValue": p, "Gi_Bin": bins.astype("Int64")})
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Map the hot and cold spots, with the strongest areas numbered."""
        from geoclust.methods.hot_spots.plot import plot_spots

        return plot_spots(ax, self)

    def summary(self) -> Summary:
        return words.summary(self)

    def methods(self) -> Methods:
        return Methods(words.methods(self))

    def layers(self) -> dict[str, MapLayer]:
        units, outlines = self.to_frame(), storable(self.clusters, words.sentences(self))
        return {
            "units": MapLayer(units, colour="spot", palette="spots", new_features=self._of_events),
            "outlines": MapLayer(outlines, palette="outlines", label="cluster", new_features=True),
        }

    def _on_layer(self, table: pd.DataFrame) -> gpd.GeoDataFrame:
        geometry = self._places.geometry
        name = "geometry" if geometry.name in table else geometry.name
        table = table.set_axis(geometry.index)
        table[name] = geometry.array.copy()
        return gpd.GeoDataFrame(table, geometry=name)
