"""The result of the space-time scan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.docstrings import documented
from geoclust.methods.space_time import words
from geoclust.results.base import SignificanceResult, result
from geoclust.results.layers import MapLayer, storable
from geoclust.results.methods import Methods
from geoclust.results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.methods.space_time.clusters import Course
    from geoclust.prepare.features import Features
    from geoclust.prepare.timeline import Timeline

_PER_ROW = "direction start end n_units observed expected relative_risk llr pvalue pvalue_adjusted"
_ALARM = ("alarm", "alarm_since", "recurrence_interval", "recurrence_days")


@result
class SpaceTimeScanResult(SignificanceResult):
    """The result of the space-time scan. ``pvalue`` is the best cluster's, as in SaTScan.

    Attributes
    ----------
    verdict : str
        ``"clustered"`` if any cluster holds; ``"uneven"`` if extra variation could explain all
        that are significant; ``"not significant"`` or ``"not tested"``.
    pvalue_adjusted : float or None
        The smallest of the clusters'. It decides whether the verdict is ``"clustered"``.
    statistic : float
        The log likelihood ratio of the best cluster; 0 if no cylinder qualifies.
    clusters : GeoDataFrame
        Each significant cluster, best first, and always the best one, with the columns that the
        spatial scan has for counts. ``start`` and ``end`` are its first and last period, and
        ``members`` the labels of its units' rows in all periods. A prospective scan adds
        ``recurrence_interval``, in periods, and ``subsided``, which is true if the last period
        has clearly gone back to the expected.
    labels : Series
        Each row's significant cluster: 0 for none, and missing if the row was left out.
    extra_variance : float or None
        The variance of the risk of one unit in one period, beyond the levels of both. It is
        None if the check was not asked for, or had no significant cluster to check.
    null : str
        ``"multinomial"``, ``"permutation"`` with no population, or ``"rotation"`` for the
        weighted scan alone.
    null_distribution : ndarray
        The largest log likelihood ratio of each draw.
    baseline, prospective, weekday, direction, overdispersion
        As given.
    max_share, max_radius, max_units, max_periods
        As used.
    n_units, n_periods, n_observed : int
        The numbers of units, periods and cases.
    period : str
        The length of a period, such as ``"week"`` or ``"2 years"``; ``"period"`` if they are
        numbered.
    column, time, population, expected : str or None
        The columns that were used.
    adjust : tuple of str
        The columns that were allowed for.
    unit : str
        The unit of every distance.
    """

    pvalue_adjusted: float | None
    statistic: float
    clusters: gpd.GeoDataFrame
    labels: pd.Series
    extra_variance: float | None
    baseline: str
    prospective: bool
    weekday: bool
    direction: str
    overdispersion: bool | str
    max_share: float
    max_radius: float | None
    max_units: int | None
    max_periods: int
    n_units: int
    n_periods: int
    n_observed: int
    period: str
    column: str | None
    time: str | None
    population: str | None
    expected: str | None
    adjust: tuple[str, ...]
    unit: str
    _timeline: Timeline
    _places: Features
    _planar: tuple[Any, ...]  # each cluster's outline on the plane of the map
    _courses: tuple[Course, ...]
    _mapped: pd.Series  # the labels to draw: a unit of a table has its best cluster of any period
    _checked: bool  # whether there was extra variation to allow for

    @property
    def n_clusters(self) -> int:
        """The number of significant clusters."""
        return int((self.clusters["pvalue"] <= self.alpha).sum())

    @property
    def last_period(self) -> Any:
        """The last period of the data, in which a prospective cluster ends."""
        return self._timeline.labels[-1:].tolist()[0]

    @property
    def alarm(self) -> bool | None:
        """Whether any cluster holds, if the scan was prospective and tested; otherwise None."""
        return self.verdict == "clustered" if self.prospective and self.permutations else None

    @property
    def alarm_since(self) -> Any:
        """The ``start`` of the best cluster that holds, or None with no alarm."""
        return self._held["start"].tolist()[0] if self.alarm else None

    @property
    def recurrence_interval(self) -> float | None:
        """In how many periods chance would give one signal so strong; None unless prospective."""
        return 1 / self.pvalue_adjusted if self.prospective and self.pvalue_adjusted else None

    @property
    def recurrence_days(self) -> float | None:
        """The recurrence interval in days, if the periods have a calendar."""
        days, periods = self._timeline.mean_days, self.recurrence_interval
        return periods * days if periods and days else None

    @property
    def _held(self) -> pd.DataFrame:
        return self.clusters[self.clusters["verdict"] == "clustered"]

    def over_time(self) -> pd.DataFrame:
        """Return the curves that `plot` draws.

        Returns
        -------
        DataFrame
            For each ``cluster`` and ``period``, the ``observed`` and ``expected`` cases of its
            units, and whether the period is ``inside`` it.
        """
        courses, periods = self._courses, np.arange(self.n_periods)
        inside = [(own.first <= periods) & (periods <= own.last) for own in courses]
        columns = {
            "cluster": self.clusters["cluster"].to_numpy().repeat(self.n_periods),
            "period": self._timeline.labels[np.tile(periods, len(courses))].array,
            "observed": np.ravel([own.observed for own in courses]).round().astype(np.int64),
            "expected": np.ravel([own.expected for own in courses]),
            "inside": np.ravel(inside).astype(bool),
        }
        return pd.DataFrame(columns)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every row of the layer, in its order and with its index.

        Returns
        -------
        GeoDataFrame
            The ``labels`` as ``cluster``, that cluster's figures, and the layer's own geometry.
        """
        figures = pd.DataFrame(self.clusters[[*_PER_ROW.split(), "verdict"]])
        figures = figures.astype(dict.fromkeys(figures.select_dtypes("int64"), "Int64"))
        table = figures.reindex(self.labels.fillna(0).to_numpy(int) - 1).set_axis(self.labels.index)
        table.insert(0, "cluster", self.labels.array.copy())
        geometry = self._places.geometry
        name = "geometry" if geometry.name in table else geometry.name
        table[name] = geometry.array.copy()
        return gpd.GeoDataFrame(table, geometry=name)

    def to_table(self) -> pd.DataFrame:
        return self.layers()["outlines"].attributes

    def layers(self) -> dict[str, MapLayer]:
        outlines, line = storable(self.clusters, words.sentences(self)), self._timeline
        playing = "start", "end"
        if line.edges is not None:
            firsts, stops = (
                [own.first for own in self._courses],
                [own.last + 1 for own in self._courses],
            )
            at = outlines.columns.get_loc("end") + 1
            outlines.insert(at, "first_day", line.edges[firsts].astype("M8[D]").astype("M8[ms]"))
            last_days = (line.edges[stops] - np.timedelta64(1, "s")).astype("M8[D]")
            outlines.insert(at + 1, "last_day", last_days.astype("M8[ms]"))
            playing = "first_day", "last_day"
        return {
            "units": MapLayer(self.to_frame(), colour="cluster", palette="clusters"),
            "outlines": MapLayer(
                outlines, palette="outlines", label="cluster", new_features=True, period=playing
            ),
        }

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Map the clusters, and draw the observed and expected cases of the first few over time.

        Returns
        -------
        matplotlib.axes.Axes
            The map. The curves are the other axes of its figure.
        """
        from geoclust.methods.space_time.plot import plot_clusters

        return plot_clusters(ax, self)

    def methods(self) -> Methods:
        return Methods(words.methods(self))

    def summary(self) -> Summary:
        return words.summary(self)

    def _verdict_sentence(self) -> str:
        return words.headline(self)

    def _public(self) -> dict[str, Any]:
        more = (*_ALARM, "last_period", "n_clusters")
        return super()._public() | {name: getattr(self, name) for name in more}
