"""Events, counted into units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from geoclust.accessor.base import FrameMethods
from geoclust.catalogue.docstrings import documented

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class EventMethods(FrameMethods):
    """Counting."""

    @documented
    def count(
        self,
        units: GeoDataFrame | None = None,
        *,
        cell: float | None = None,
        window: Any = None,
        counts: Any = None,
        time: Any = None,
        period: Literal["day", "week", "month", "quarter", "year"] | None = None,
    ) -> GeoDataFrame:
        """Count events, such as crimes or cases, into hexagons or into your own polygons.

        An event on a border is counted once. Events outside are left out, with a warning.

        Returns
        -------
        geopandas.GeoDataFrame
            The units with the column ``count``, zeros included; with ``time``, a row for each unit
            and period. Hexagons also have a ``name``, their ``share_inside`` the window and,
            without ``time``, the count ``expected`` if events were spread evenly.
            ``attrs["notes"]`` says what was done, such as which size and window were chosen.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("nc_sids")
        >>> events = counties.sample_points(3, rng=1).explode().to_frame()
        >>> events.clust.count(counties)["count"].unique().tolist()
        [3]
        >>> hexagons = events.clust.count(cell=40_000, window=counties)
        >>> int(hexagons["count"].sum())
        300

        References
        ----------
        Edelsbrunner, H., Kirkpatrick, D. and Seidel, R. (1983). On the shape of a set of points in
        the plane. *IEEE Transactions on Information Theory* 29, 551-559.
        """
        from geoclust.prepare.counting import count_events

        return count_events(
            self._frame, units, cell=cell, window=window, counts=counts, time=time, period=period
        )
