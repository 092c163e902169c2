"""Hoeffding's D (Hoeffding 1948), with ties as in SAS PROC CORR."""

from geoclust.methods.hoeffding.analysis import hoeffding, hoeffding_matrix
from geoclust.methods.hoeffding.result import HoeffdingMatrixResult, HoeffdingResult

__all__ = ["HoeffdingMatrixResult", "HoeffdingResult", "hoeffding", "hoeffding_matrix"]
