"""The result of a homogeneity analysis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import Remedy, option
from geoclust.errors import InputError, counted
from geoclust.inference.settings import Settings
from geoclust.methods.homogeneity.distances import Rows
from geoclust.methods.homogeneity.elbows import curvature_elbow, slope_elbow
from geoclust.methods.homogeneity.split import SplitResult, compare_split
from geoclust.methods.homogeneity.tree import Tree
from geoclust.results.base import Result, result
from geoclust.results.layers import MapLayer
from geoclust.results.summary import Summary, TextTable

if TYPE_CHECKING:
    from geopandas import GeoSeries
    from matplotlib.axes import Axes

_LABELS = Remedy(
    "labels() gives each row's group, and labels(groups=...) any other cut",
    "--output writes each row's group, and --groups chooses any other cut",
    "The output layer has each row's group, and {groups} chooses any other cut",
)
_RULES = {"slope": slope_elbow, "curvature": curvature_elbow}


@result
class HomogeneityResult(Result):
    """How alike the members of a group are, for every cut of a dendrogram.

    Attributes
    ----------
    homogeneity : Series
        H, indexed by the number of groups: 0 for one group, 1 when every row is alone. With
        weights it starts at the number of separate parts of the map.
    linkage : ndarray
        The dendrogram as a SciPy linkage matrix over the rows used, in their order.
    n : int
        The number of rows used.
    method : str
        The linkage method, or ``"given"``.
    metric, scale
        As given.
    weights : str or None
        How neighbours were found, if only they could merge.
    """

    homogeneity: pd.Series
    linkage: np.ndarray
    n: int
    method: str
    metric: str
    scale: bool
    weights: str | None
    _tree: Tree
    _rows: Rows
    _geometry: GeoSeries | None = None  # of every row, as given
    _flatten: Callable[[GeoSeries], np.ndarray] = np.asarray  # projects it, for the map
    _chosen: int | None = None  # the number of groups given to with_groups
    _graph: Any = None  # the neighbours among the rows used, as a sparse matrix

    def elbow(self, method: Literal["slope", "curvature"] = "slope") -> int | None:
        """Return the number of groups past which more add little.

        Parameters
        ----------
        method : {"slope", "curvature"}, default "slope"
            ``"slope"`` is where the curve turns straight: the first of four successive second
            differences within 0.02. ``"curvature"`` is its sharpest bend, often at fewer groups.

        Returns
        -------
        int or None
            ``None`` if the curve has no elbow.
        """
        position = _RULES[options.choice("method", method, _RULES)](self.homogeneity.to_numpy())
        return None if position is None else int(self.homogeneity.index[position])

    @property
    def groups(self) -> int | None:
        """The number of groups in use: that of `with_groups`, or else the slope elbow."""
        return self._chosen or self.elbow()

    @property
    def score(self) -> float | None:
        """H at that number of groups."""
        return self.homogeneity.get(self.groups)

    def with_groups(self, groups: int) -> HomogeneityResult:
        """Return a copy whose text, labels, layers and plots use this many groups.

        Parameters
        ----------
        groups : int
            Where to cut the dendrogram.
        """
        return replace(self, _chosen=self._groups(groups))

    def layers(self) -> dict[str, MapLayer]:
        return {"units": MapLayer(self.to_layer(), colour="group")}

    def _groups(self, groups: int | None) -> int:
        groups = self.groups if groups is None else options.whole_number("groups", groups, 1)
        fewest = int(self.homogeneity.index[0])
        if groups is None:
            raise InputError(
                "The curve has no slope elbow, so there is no default number of groups. Look at "
                f"{remedies.PLOT()} and choose one, such as "
                f"{option('groups', min(fewest + 2, self.n))}."
            )
        if groups > self.n:
            raise InputError(f"{self.n:,} rows cannot make {groups:,} groups. Ask for fewer.")
        if groups < fewest:
            raise InputError(
                f"The map has {fewest:,} separate parts, islands included, so it cannot be cut "
                f"into {counted(groups, 'connected region')}. Ask for at least {fewest:,}, or use "
                f"weights that link the parts, such as {option('weights', 6)}."
            )
        return groups

    def labels(self, groups: int | None = None) -> pd.Series:
        """Return each row's group.

        Parameters
        ----------
        groups : int, optional
            The number of groups; by default the slope elbow, and an error if there is none.

        Returns
        -------
        Series
            Numbers from 1, the largest group first, on the data's whole index. Rows that were
            left out are ``pd.NA``.
        """
        numbers = np.zeros(len(self._rows.index), np.int64)
        numbers[self._rows.kept] = self._tree.cut(self._groups(groups))
        labels = numbers if numbers.all() else pd.arrays.IntegerArray(numbers, numbers == 0)
        return pd.Series(labels, index=self._rows.index, name="group")

    def to_layer(self, groups: int | None = None) -> pd.DataFrame:
        """Return each row's group as a table, ready to map or write to a file.

        Parameters
        ----------
        groups : int, optional
            As in `labels`.

        Returns
        -------
        GeoDataFrame or DataFrame
            The column ``group`` on the layer's index, with its geometry if it had any.
        """
        table = self.labels(groups).to_frame()
        if self._geometry is None:
            return table
        import geopandas as gpd

        return gpd.GeoDataFrame(table, geometry=self._geometry.array.copy())

    @documented
    def split_test(
        self,
        groups: int | None = None,
        *,
        permutations: int = 999,
        alpha: float = 0.05,
        seed: options.Seed = None,
        n_jobs: int | None = None,
        executor: Any = None,
        progress: options.Progress = True,
    ) -> SplitResult:
        """Test whether one split is sharper than the splits of data without groups.

        Each draw replaces the parent group with one normal cloud of the same covariance, and
        splits that by the same method. With given distances, a ready linkage, or a metric for
        counts or yes/no values there is no such cloud, and the verdict is ``"not tested"``.

        Parameters
        ----------
        groups : int, optional
            Test the split that leads to this many groups; by default the slope elbow.

        Returns
        -------
        SplitResult
            With ``statistic``, the mean distance within the halves, and ``pvalue``.
        """
        settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
        groups = self._groups(groups)
        if groups == self.homogeneity.index[0]:
            raise InputError(
                f"No split leads to {counted(groups, 'group')}: that is where the curve starts. "
                f"Pass {option('groups', groups + 1)} or more."
            )
        graph = False if self.weights is not None and self._graph is None else self._graph
        return compare_split(self._tree, self._rows, self.method, graph, groups, settings)

    def to_frame(self) -> pd.DataFrame:
        """Return the curve as a table.

        Returns
        -------
        DataFrame
            ``groups``, ``homogeneity``, and ``gain`` over one group fewer.
        """
        return self.homogeneity.to_frame().assign(gain=self.homogeneity.diff()).reset_index()

    def _public(self) -> dict[str, Any]:
        elbows = {"elbow_slope": self.elbow(), "elbow_curvature": self.elbow("curvature")}
        cut = {"groups": self.groups, "labels": self.groups and self.labels()}
        return super()._public() | elbows | cut

    def _answer(self) -> str:
        elbow, kind = self.elbow(), "group" if self.weights is None else "region"
        if elbow is None:
            return f"The curve has no elbow, so no number of {kind}s stands out."
        if elbow == self.homogeneity.index[0]:
            return (
                f"The curve starts out straight, so its elbow, at {counted(elbow, kind)}, means "
                "little. The first splits may only peel off outliers: try "
                f"{option('linkage', 'ward')}."
            )
        return (
            f"The curve levels off at {counted(elbow, kind)}. There, the distance between two "
            f"members of a {kind} is on average {1 - self.homogeneity[elbow]:.0%} of that between "
            f"any two rows (H = {self.homogeneity[elbow]:.3f})."
        )

    def summary(self) -> Summary:
        elbows = {"slope": self.elbow(), "curvature": self.elbow("curvature")}
        facts = [
            ("Rows", f"{self.n:,}"),
            ("Linkage", f"{self.method}, on {self.metric} distances{', scaled' * self.scale}"),
            *([] if self.weights is None else [("Neighbours", self.weights)]),
            *((f"Elbow by {rule}", str(at or "none")) for rule, at in elbows.items()),
        ]
        if self._chosen:
            facts.append((f"Cut at {self.groups:,} groups", f"H = {self.score:.3f}"))
        curve, lines = self.homogeneity, []
        for groups in sorted({*curve.index[:10], *filter(None, elbows.values())}):
            sizes = np.bincount(self._tree.cut(groups))[1:]
            mark = "elbow" if groups == elbows["slope"] else ""
            lines.append(
                (f"{groups:,}", f"{curve[groups]:.3f}", f"{sizes[0]:,}", f"{sizes[-1]:,}", mark)
            )
        return Summary(
            "Homogeneity analysis",
            self._answer(),
            facts,
            [TextTable(("Groups", "H", "Largest", "Smallest", ""), lines, "rrrrl")],
            [
                "An elbow is a guide, not a test: data without real groups has one too. "
                f"{_LABELS()}."
            ],
        )

    @documented
    def plot(
        self,
        ax: Axes | None = None,
        *,
        groups: int | None = None,
        kind: Literal["both", "curve", "dendrogram", "map"] = "both",
    ) -> Axes:
        """Draw the curve with its elbow beside the cut dendrogram, or the map of groups.

        Parameters
        ----------
        groups : int, optional
            Where to cut; by default the slope elbow.
        kind : {"both", "curve", "dendrogram", "map"}, default "both"
            The map needs a result from ``gdf.clust.homogeneity``.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        from geoclust.methods.homogeneity import plot as plots
        from geoclust.plots import style

        if options.choice("kind", kind, ("both", "curve", "dendrogram", "map")) == "both":
            left, right = style.panels(ax, "ab", (11.0, 4.6)).values()
            self.plot(right, groups=groups, kind="dendrogram")
            return self.plot(left, groups=groups, kind="curve")
        if kind == "map":
            if self._geometry is None:
                raise InputError("A map needs geometry. Use gdf.clust.homogeneity on a layer.")
            noun = "group" if self.weights is None else "region"
            return plots.plot_groups(ax, self._flatten(self._geometry), self.labels(groups), noun)
        cut = self.groups if groups is None else self._groups(groups)
        if kind == "curve":
            return plots.plot_curve(
                ax, self.homogeneity, self.elbow(), self.elbow("curvature"), cut
            )
        tree = self._tree
        return plots.plot_dendrogram(
            ax,
            tree.linkage,
            tree.firsts,
            tree.cut(cut) if cut else None,
            self._rows.index[self._rows.kept],
            parts=int(self.homogeneity.index[0]),
        )
