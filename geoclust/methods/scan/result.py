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
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    def _n_significant(self) -> int:
        return int((self.clusters["pvalue"] <= self.alpha).sum())

    @property
    def _n_confirmed(self) -> int:
        return int((self.clusters["verdict"] == "clustered").sum())

    @property
    def _sentences(self) -> list[str]:
        """Each cluster in plain words."""
        return words.sentences(self)

    @property
    def _outlines(self) -> gpd.GeoDataFrame:
        """The clusters as a file can hold them."""
        table = self.clusters.copy()
        members = [", ".join(map(str, own)) for own in table["members"]]
        table["members"] = pd.Series(members, dtype=str)
        for name in {"center", "category", "scarce_category"} & set(
            table.select_dtypes(exclude="number")
        ):
            table[name] = table[name].map(str).astype(str)
        if "relative_risk" in table:
            table["relative_risk"] = table["relative_risk"].replace(np.inf, np.nan)
        table.insert(len(table.columns) - 1, "summary", pd.Series(self._sentences, dtype=str))
        return table

    def _flat_table(self) -> pd.DataFrame:
        return pd.DataFrame(self._outlines.drop(columns="geometry"))

    def _verdict_sentence(self) -> str:
        return words.headline(self)

    def _summary(self) -> Summary:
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
