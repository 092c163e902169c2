"""Neighbours, for the rest of PySAL."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.accessor.base import FrameMethods
from geoclust.errors import Notes

if TYPE_CHECKING:
    from libpysal.graph import Graph


class GraphMethods(FrameMethods):
    """Neighbours, for the rest of PySAL."""

    def graph(self, weights: Any = "queen", *, snap: float = 1.5e-8) -> Graph:
        """Return the neighbours that geoclust would use, as a libpysal ``Graph``.

        Parameters
        ----------
        weights : str, int, libpysal W or Graph, or matrix, default "queen"
            One of "queen", "rook", "touching" and "bordering" for polygons, a number of nearest
            units, or weights of your own, which are checked and matched to the rows.
        snap : float, default 1.5e-8
            The widest gap between polygons that still counts as touching, in the layer's own unit.

        Returns
        -------
        libpysal.graph.Graph
            On the layer's index. A row with no geometry has no neighbours.

        Examples
        --------
        >>> import geoclust
        >>> counties = geoclust.datasets.load("nc_sids")
        >>> counties.clust.graph("queen").n_edges
        490

        References
        ----------
        Rey, S. J. and Anselin, L. (2007). PySAL: a Python library of spatial analytical methods.
        The Review of Regional Studies 37, 5–27.
        """
        from geoclust.execution.runner import Runner
        from geoclust.prepare.weights import prepare_neighbours

        runner = Runner.of(0, None, None, False)
        found = prepare_neighbours(self._frame, weights, Notes(), runner, snap=snap)
        return found.graph(self._frame.index)
