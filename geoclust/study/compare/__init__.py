"""The usual tests beside the areal ones."""

from geoclust.study.compare.result import CompareResult

__all__ = ["CompareResult"]
