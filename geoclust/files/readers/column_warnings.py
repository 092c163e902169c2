"""Warnings about a table's columns, held back until it is known which columns matter."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

import pandas as pd

from geoclust.errors import counted, warn
from geoclust.files.names import folded, quoted

_MOST = 3  # warnings of one kind


class Remark(NamedTuple):
    """One warning."""

    column: Any
    kind: str
    message: str


class ColumnWarnings:
    """What reading found doubtful in each column, told briefly however wide the table is."""

    def __init__(self) -> None:
        self._held: list[tuple[Any, str, str]] = []
        self.totalled: set[Any] = set()  # the columns that add up to their table's own total

    @classmethod
    def of(cls, held: Any) -> ColumnWarnings:
        """Hold the warnings in a caller's list."""
        if isinstance(held, cls):
            return held
        made = cls()
        made._held = held
        return made

    def add(self, column: Any, kind: str, message: str) -> None:
        """Hold a warning of some kind: mark, words, gaps, kept, flags, sign, sum or no data."""
        self._held.append(Remark(column, kind, message))

    def issue(
        self, frame: pd.DataFrame, used: Collection[Any] | None = None, skip: Collection[str] = ()
    ) -> None:
        """Warn of what still holds in ``frame``, and if given, only in the ``used`` columns."""
        wanted = None if used is None else set(map(folded, used))
        kinds: dict[str, list[tuple[Any, str]]] = {}
        for column, kind, message in self._held:
            names = [name for name in (f"{column}_table", column) if name in frame]
            mended = kind == "words" and names and frame[names[0]].dtype.kind in "if"
            matters = wanted is None or wanted & set(map(folded, [column, *names]))
            if matters and not mended and kind not in skip:
                kinds.setdefault(kind, []).append((column, message))
        for alike in kinds.values():
            if len(alike) <= _MOST or wanted is not None:
                for _, message in alike:
                    warn(message)
            else:
                others = [column for column, _ in alike[1:]]
                likewise = f"{counted(len(others), 'more column')}: {quoted(others, 10)}"
                warn(f"{alike[0][1]} The same goes for {likewise}.")
