"""The result of the scan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.methods.scan import words
from geoclust.methods.scan.clusters import FIGURES
from geoclust.prepare.features import Features
from geoclust.results.base import SignificanceResult, result
from geoclust.results.layers import MapLayer, storable
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MODELS = {
    "counts": "Poisson",
    "yes_no": "Bernoulli",
    "categories": "multinomial",
    "numbers": "normal",
}


@result
class ScanResult(SignificanceResult):
    """The result of the scan. ``pvalue`` is the best cluster's.

    Attributes
    ----------
    verdict : str
        ``"clustered"``, ``"not significant"`` or ``"not tested"``; or for counts ``"uneven"``,
        when Kulldorff's scan is significant and the weighted one is not.
    kind : str
        How the column was read: ``"counts"``, ``"yes_no"``, ``"categories"`` or ``"numbers"``.
    statistic : float
        The log likelihood ratio of the best cluster; 0 if no window qualifies.
    clusters : GeoDataFrame
        Each significant cluster, best first, and always the best one: ``cluster``, ``direction``,
        ``center``, ``members``, ``n_units``, ``observed``, ``expected``, ``relative_risk``,
        ``llr``, ``pvalue``, ``pvalue_gumbel``, ``radius``, ``center_name``, its own ``verdict`` and
        the outline. Categories add the ``category`` that the counts are of, and
        ``scarce_category``, ``scarce_observed`` and ``scarce_expected`` for the one that is most
        lacking. Numbers have ``mean_inside``, ``mean_outside`` and ``mean_expected`` in place of
        the counts.
    labels : Series
        Each unit's significant cluster: 0 for none, and missing if the unit was left out.
    extra_variance : float or None
        The variance of the units' relative risks that the best cluster leaves unexplained.
    robust : ScanResult or None
        The weighted scan, if it was run as a check. With no extra variance it is not needed.
    null : str
        ``"multinomial"`` for counts, ``"fitted"`` for weighted counts, ``"areal"`` for yes/no, or
        ``"permutation"``.
    null_distribution : ndarray
        The largest log likelihood ratio of each draw.
    shape, max_share, max_radius, max_units, direction, overdispersion
        As used.
    n_units, n_observed : int
        The number of units scanned, and that of the cases or the marked units.
    column, population, expected, risk, strata : str or None
        The columns that were used.
    unit : str
        The unit of every distance.
    """

    kind: str
    statistic: float
    clusters: gpd.GeoDataFrame
    labels: pd.Series
    extra_variance: float | None
    robust: ScanResult | None
    shape: str
    max_share: float
    max_radius: float | None
    max_units: int | None
    direction: str
    overdispersion: bool | str
    n_units: int
    n_observed: int | None
    column: str | None
    unit: str
    population: str | None
    expected: str | None
    risk: str | None
    strata: str | None
    _places: Features
    _planar: tuple[Any, ...]  # each cluster's outline on the plane of the map

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every row of the layer, in its order and with its index.

        Returns
        -------
        GeoDataFrame
            The ``labels`` as ``cluster``, that cluster's figures, and the layer's own geometry.
        """
        names = ["direction", "n_units", *FIGURES[self.kind], "llr", "pvalue", "pvalue_gumbel"]
        figures = pd.DataFrame(self.clusters[[*names, "verdict"]])
        whole = {name: "Int64" for name in names if name.endswith(("n_units", "observed"))}
        rows = self.labels.fillna(0).to_numpy(int) - 1
        table = figures.astype(whole).reindex(rows).set_axis(self.labels.index)
        table.insert(0, "cluster", self.labels.array.copy())
        geometry = self._places.geometry
        name = "geometry" if geometry.name in table else geometry.name
        table[name] = geometry.array.copy()
        return gpd.GeoDataFrame(table, geometry=name)

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Map the layer, with the clusters outlined and numbered."""
        from geoclust.methods.scan.plot import plot_clusters

        return plot_clusters(ax, self)

    @property
    def n_clusters(self) -> int:
        """The number of significant clusters."""
        return int((self.clusters["pvalue"] <= self.alpha).sum())

    _n_significant = n_clusters

    @property
    def _n_confirmed(self) -> int:
        return int((self.clusters["verdict"] == "clustered").sum())

    def layers(self) -> dict[str, MapLayer]:
        outlines = storable(self.clusters, words.sentences(self))
        return {
            "units": MapLayer(self.to_frame(), colour="cluster", palette="clusters"),
            "outlines": MapLayer(outlines, palette="outlines", label="cluster", new_features=True),
        }

    def to_table(self) -> pd.DataFrame:
        return self.layers()["outlines"].attributes

    def methods(self) -> Methods:
        sought = words.SIDES[self.direction] + " values"
        if self.kind == "categories":
            sought = "an unusual mix of categories"
        text = (
            f"Clusters of {sought} were sought with the spatial scan statistic (Kulldorff 1997), "
            f"under the {_MODELS[self.kind]} model, in {words.windows(self)}."
        )
        if self.permutations:
            text += (
                " Each p-value ranks a cluster's likelihood ratio among the largest ratios of "
                f"{self.permutations:,} random maps. Clusters do not overlap."
            )
        if self.robust is not None and self.permutations:
            text += (
                " The counts vary more than Poisson counts do, so the scan was repeated with "
                "weights from a fitted negative binomial law, and the map was called clustered "
                "only if both scans were significant."
            )
        return Methods(text)

    def _verdict_sentence(self) -> str:
        return words.headline(self)

    def summary(self) -> Summary:
        return words.summary(self)


def cluster_verdicts(
    clusters: pd.DataFrame, rows: list[np.ndarray], alpha: float, robust: ScanResult | None
) -> list[str]:
    """Judge each cluster. A significant one holds if any weighted scan finds part of it too."""
    if robust is not None:
        labels = robust.labels.fillna(0).to_numpy(int)
        theirs = np.array(["", *robust.clusters["direction"]])[labels]
    verdicts = []
    for own, side, pvalue in zip(rows, clusters["direction"], clusters["pvalue"], strict=True):
        if not pvalue <= alpha:
            verdicts.append("not tested" if np.isnan(pvalue) else "not significant")
        else:
            verdicts.append("clustered" if robust is None or side in theirs[own] else "uneven")
    return verdicts
