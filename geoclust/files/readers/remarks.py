"""A plain list in place of `ColumnWarnings`, as the doors pass."""

from collections.abc import Iterable
from typing import Any

from geoclust.files.readers.column_warnings import ColumnWarnings, Remark

__all__ = ["Remark", "tell"]


def tell(remarks: Iterable[Remark], frame: Any, used: Any = None) -> None:
    """Issue the warnings in a list."""
    ColumnWarnings.of(list(remarks)).issue(frame, used)
