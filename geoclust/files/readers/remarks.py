"""Doubts about the columns of a table, told briefly however wide the table is."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import pandas as pd

from geoclust.errors import counted, warn
from geoclust.files.names import folded, quoted

_MOST = 3  # warnings of one kind


class Remark(NamedTuple):
    """One doubt about one column."""

    column: Any
    kind: str  # mark, words, gaps, kept, flags, sign or no data
    message: str


def tell(
    remarks: Iterable[Remark], frame: pd.DataFrame, used: Collection[Any] | None = None
) -> None:
    """Warn of what still holds in ``frame``; if given, only for the columns that are ``used``."""
    wanted = None if used is None else set(map(folded, used))
    kinds: dict[str, list[Remark]] = {}
    for one in remarks:
        names = [name for name in (f"{one.column}_table", one.column) if name in frame]
        mended = one.kind == "words" and names and frame[names[0]].dtype.kind in "if"
        if not mended and (wanted is None or wanted & set(map(folded, [one.column, *names]))):
            kinds.setdefault(one.kind, []).append(one)
    for alike in kinds.values():
        if len(alike) <= _MOST or wanted is not None:
            for one in alike:
                warn(one.message)
        else:
            others = [one.column for one in alike[1:]]
            likewise = f"{counted(len(others), 'more column')}: {quoted(others, 10)}"
            warn(f"{alike[0].message} The same goes for {likewise}.")
