"""Where the clusters are."""

from geoclust.accessor.base import FrameMethods


class ScanMethods(FrameMethods):
    """The scan statistic."""
