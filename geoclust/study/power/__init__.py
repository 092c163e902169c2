"""Rejection rates on simulated patterns."""

from geoclust.study.power.result import PowerResult

__all__ = ["PowerResult"]
