"""The neighbour test: Moran's I over each unit's k nearest, at many k at once."""

from geoclust.methods.neighbor_test.analysis import neighbor_test
from geoclust.methods.neighbor_test.result import NeighborResult

__all__ = ["NeighborResult", "neighbor_test"]
