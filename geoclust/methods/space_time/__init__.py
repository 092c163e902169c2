"""The space-time scan statistic: where and when cases cluster."""

from geoclust.methods.space_time.result import SpaceTimeScanResult

__all__ = ["SpaceTimeScanResult"]
