"""Which unit of a layer each row of a table belongs to, by their keys."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, warn
from geoclust.files.names import find, folded, quoted
from geoclust.prepare import keys

KeyColumns = tuple[list[Any], list[Any]]  # those that make one key, in the layer and in the table


class Keys(NamedTuple):
    """The keys of the layer or of the table."""

    columns: str  # for messages
    texts: list[list[str]]  # each key, row by row
    codes: np.ndarray  # equal for one unit, on both sides; -1 where a part of the key is empty

    def shown(self, rows: np.ndarray) -> str:
        """List the keys of these rows for a message, each once."""
        keys = (", ".join(part[row] for part in self.texts) for row in rows.tolist())
        return quoted(dict.fromkeys(keys))


def key_columns(layer: pd.DataFrame, table: pd.DataFrame, on: Any) -> list[KeyColumns]:
    """Find the columns that ``on`` names."""

    def parts(name: Any, frame: pd.DataFrame, where: str) -> list[Any]:
        whole = not isinstance(name, str) or folded(name) in map(folded, frame.columns)
        names = [name] if whole else name.split("+")
        return [find(one, frame.columns, "column", where) for one in names]

    def pair(key: Any) -> KeyColumns:
        left = right = key
        if isinstance(key, str) and "=" in key and key not in layer.columns:
            left, _, right = key.partition("=")
        return parts(left, layer, "the layer"), parts(right, table, "the table")

    several = isinstance(on, list) or (isinstance(on, tuple) and on not in layer.columns)
    pairs = []
    for key in on if several and on else [on]:
        try:
            pairs.append(pair(key))
        except InputError as error:
            if not isinstance(key, str) or "," not in key:
                advice = f"Give {option('on')} as KEY or LAYER_KEY=TABLE_KEY."
                raise InputError(f"{error} {advice}") from None
            pairs += key_columns(layer, table, key.split(","))
    return pairs


def match(layer: pd.DataFrame, table: pd.DataFrame, pairs: list[KeyColumns]) -> tuple[Keys, Keys]:
    """Number the keys of both sides alike, and refuse a join in which none match."""
    texts = [_written(layer, table, pair) for pair in pairs]
    codes = np.zeros(len(layer) + len(table), np.intp)
    empty = np.zeros(len(codes), bool)
    for pair, both in zip(pairs, texts, strict=True):
        part = np.array(_comparable(pair, *both), object)
        empty |= part == ""
        codes = pd.factorize(codes * len(codes) + pd.factorize(part)[0])[0]
    codes[empty] = -1
    ours, theirs = (
        Keys(
            ", ".join("+".join(map(str, pair[side])) for pair in pairs),
            [both[side] for both in texts],
            own,
        )
        for side, own in enumerate(np.split(codes, [len(layer)]))
    )
    if not np.isin(ours.codes[ours.codes >= 0], theirs.codes).any():
        first = [side.shown(np.arange(len(side.codes))[:3]) for side in (ours, theirs)]
        raise InputError(
            f"No key matches. The layer's {ours.columns!r} has {first[0]}; the table's "
            f"{theirs.columns!r} has {first[1]}. Check {option('on')}."
        )
    return ours, theirs


def _written(
    layer: pd.DataFrame, table: pd.DataFrame, pair: KeyColumns
) -> tuple[list[str], list[str]]:
    """Write one key of both sides as text, in the way in which most of them match."""

    def in_common(both: tuple[list[str], list[str]]) -> int:
        ours, theirs = keys.comparable(*both)
        return len(set(ours) & set(theirs))

    ways = list(product(_spellings(layer, pair[0]), _spellings(table, pair[1])))
    return max(ways, key=in_common) if len(ways) > 1 else ways[0]


def _spellings(frame: pd.DataFrame, columns: list[Any]) -> list[list[str]]:
    """Write a key as text, in each way that it may have been written.

    Codes that are joined end to end get back the zeros that they lost. The longest code of a
    column may have lost some too, as in a state with fewer than 100 counties.
    """
    parts = [keys.spelled(frame[column]) for column in columns]
    if len(parts) == 1:
        return parts
    longest = [max(map(len, part), default=0) for part in parts]
    rows = list(zip(*parts, strict=True))
    return [
        ["".join(map(str.zfill, row, widths)) if all(row) else "" for row in rows]
        for widths in product(longest[:1], *(range(one, one + 3) for one in longest[1:]))
    ]


def _comparable(pair: KeyColumns, ours: list[str], theirs: list[str]) -> list[str]:
    """Respell the layer's keys and then the table's, so that those of one unit are equal."""
    both, whose = [ours, theirs], ("layer", "table")
    for side in (0, 1):
        if key := keys.rounded(both[side], both[1 - side]):
            raise InputError(
                f"The {whose[side]}'s keys in {quoted(pair[side])} have lost their last digits, as "
                f"in {key} ({int(key):.5E}). Excel rounds long codes when it saves them, and "
                "they cannot be recovered. Download the file again and use it as it is, or "
                "import that column into Excel as text."
            )
    ours, theirs = keys.comparable(*both)
    if keys.mostly_match(ours, theirs):
        return ours + theirs
    for side in (1, 0):
        if cut := keys.codes_within(both[side], both[1 - side]):
            key, code = next(iter(cut.codes.items()))
            warn(
                f"The {whose[side]}'s keys in {quoted(pair[side])} were matched without their "
                f"{cut.extra}, so {key!r} is {code!r}. No two of them share a code."
            )
            both[side] = [cut.codes.get(key, key) for key in both[side]]
            ours, theirs = keys.comparable(*both)
            break
    return ours + theirs
