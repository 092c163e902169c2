"""Ripley's K."""

from geoclust.methods.ripley_k.analysis import ripley_k
from geoclust.methods.ripley_k.result import RipleyKResult

__all__ = ["RipleyKResult", "ripley_k"]
