"""The average nearest neighbour test."""

from geoclust.methods.ann.analysis import ann
from geoclust.methods.ann.result import AnnResult

__all__ = ["AnnResult", "ann"]
