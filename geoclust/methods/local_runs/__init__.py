"""The local spatial runs test."""

from geoclust.methods.local_runs.result import LocalRunsResult

__all__ = ["LocalRunsResult"]
