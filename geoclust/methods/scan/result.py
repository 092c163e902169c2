"""The result of the scan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.methods.scan import words
from geoclust.methods.scan.clusters import FIGURES, LAST_COLUMNS
from geoclust.prepare.features import Features
from geoclust.results.base import SignificanceResult, result
from geoclust.results.layers import MapLayer, storable
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class ScanResult(SignificanceResult):
    """The result of the scan. ``pvalue`` is the best cluster's.

    Attributes
    ----------
    verdict : str
        ``"clustered"`` if any listed cluster is, and otherwise the best one's verdict.
    kind : str
        How the column was read: ``"counts"``, ``"yes_no"``, ``"categories"`` or ``"numbers"``.
    statistic : float
        The log likelihood ratio of the best cluster; 0 if no window qualifies.
    clusters : GeoDataFrame
        Each cluster whose ``pvalue`` is significant, best first, and always the best one:
        ``cluster``, ``direction``, ``center``, ``members``, ``n_units``, ``observed``,
        ``expected``, ``relative_risk``, ``llr``, ``pvalue``, ``pvalue_gumbel``, ``radius``,
        ``center_name``, ``verdict``, the outline, ``pvalue_adjusted`` and ``share_beyond``.
        Categories add the ``category`` that the counts are of, and
        ``scarce_category``, ``scarce_observed`` and ``scarce_expected`` for the one that is most
        lacking. Numbers have ``mean_inside``, ``mean_outside`` and ``mean_expected`` in place of
        the counts.

        ``pvalue_adjusted`` allows for the better clusters and for extra variation, and the
        ``verdict`` is ``"clustered"`` if it is significant. Otherwise the verdict is ``"uneven"``
        where the excess comes from single units, ``"not significant"`` or ``"not tested"``.
        ``share_beyond`` is the share of the members whose own value lies on the cluster's side.
    broad_trends : tuple of int
        The numbers of the clusters that are a broad trend rather than a local cluster.
    labels : Series
        Each unit's cluster, if its ``pvalue`` is significant: 0 for none, and missing if the unit
        was left out.
    extra_variance : float or None
        The variance of the units' relative risks that the best cluster leaves unexplained.
    robust : ScanResult or None
        The scan of scores, if it was run as a check. With no extra variation it is not needed.
    null : str
        ``"multinomial"`` or ``"hypergeometric"`` for counts, ``"fitted"`` for their scores,
        ``"areal"`` for yes/no, or ``"permutation"``.
    model : str or None
        For counts, ``"poisson"`` or ``"binomial"``.
    adjust : tuple of str
        The columns that were allowed for.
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

    model: str | None = None
    adjust: tuple[str, ...] = ()
    broad_trends: tuple[int, ...] = ()
    # A result that was stored by release 1.1.0 has neither these nor the clusters' `LAST_COLUMNS`.
    _of_events: bool = False
    _doubtful: bool = False  # whether the extra variation may itself be chance
    _centres: tuple[str, ...] = ()  # their names in full
    _own: pd.DataFrame | None = None  # each row's own figures
    _single_units: dict[int, list[int]] | None = None  # the rows behind each uneven cluster
    _cores: dict[int, tuple[int, int]] | None = None  # size and central row, if only a core holds

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every row of the layer, in its order and with its index.

        Returns
        -------
        GeoDataFrame
            The ``labels`` as ``cluster``, that cluster's figures, and the layer's own geometry.
            Then come the unit's own ``unit_value``, what chance would give it as
            ``unit_expected``, and for counts the first over the second as ``unit_ratio``.
        """
        names = ["direction", "n_units", *FIGURES[self.kind], "llr", "pvalue", "pvalue_gumbel"]
        figures = pd.DataFrame(self.clusters.filter([*names, "verdict", *LAST_COLUMNS]))
        whole = {name: "Int64" for name in names if name.endswith(("n_units", "observed"))}
        rows = self.labels.fillna(0).to_numpy(int) - 1
        table = figures.astype(whole).reindex(rows).set_axis(self.labels.index)
        table.insert(0, "cluster", self.labels.array.copy())
        if self._own is not None:
            table = table.assign(**{name: own.array.copy() for name, own in self._own.items()})
        geometry = self._places.geometry
        name = "geometry" if geometry.name in table else geometry.name
        table.insert(len(names) + 2, name, geometry.array.copy())
        return gpd.GeoDataFrame(table, geometry=name)

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Map the layer, with the clusters outlined and numbered."""
        from geoclust.methods.scan.plot import plot_clusters

        return plot_clusters(ax, self)

    @property
    def n_clusters(self) -> int:
        """The number of clusters that Kulldorff's scan calls significant."""
        return int((self.clusters["pvalue"] <= self.alpha).sum())

    def layers(self) -> dict[str, MapLayer]:
        last = self.clusters.filter(LAST_COLUMNS)
        outlines = storable(self.clusters.drop(columns=last.columns), words.sentences(self))
        outlines = outlines.join(last)
        return {
            "units": MapLayer(
                self.to_frame(), colour="cluster", palette="clusters", new_features=self._of_events
            ),
            "outlines": MapLayer(outlines, palette="outlines", label="cluster", new_features=True),
        }

    def to_table(self) -> pd.DataFrame:
        return self.layers()["outlines"].attributes

    def methods(self) -> Methods:
        return Methods(words.methods(self))

    def _verdict_sentence(self) -> str:
        return words.headline(self)

    def summary(self) -> Summary:
        return words.summary(self)
