"""The scan statistic: where the clusters are."""

from geoclust.methods.scan.analysis import scan
from geoclust.methods.scan.result import ScanResult

__all__ = ["ScanResult", "scan"]
