"""The global spatial runs test, and join counts as a second opinion."""

from geoclust.methods.runs.analysis import runs_test
from geoclust.methods.runs.join_counts import JoinCountsResult
from geoclust.methods.runs.result import RunsResult

__all__ = ["JoinCountsResult", "RunsResult", "runs_test"]
