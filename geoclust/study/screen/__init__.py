"""The neighbour test of many columns and groups, in one table."""

from geoclust.study.screen.result import ScreenResult

__all__ = ["ScreenResult"]
