"""Tells the notes of many tests briefly, each with the columns and groups that it is about."""

from __future__ import annotations

import re
from typing import Any

from geoclust.errors import Notes, listing

_MOST_ALIKE = 2  # notes that differ only in their numbers and names
_PARTICULARS = re.compile(r"'[^']*'|\([^)]*\)|\d[\d,.]*|s\b")


class HeldNotes(Notes):
    """The notes of one test, after those of its map. Its warnings are only marked as such."""

    def __init__(self, of_map: HeldNotes | None = None) -> None:
        super().__init__()
        self._of_map = of_map
        self._warnings: set[str] = set()

    def warn(self, line: str) -> None:
        self.add(line)
        self._warnings.add(line)

    def lines(self) -> dict[str, bool]:
        """Return each note, and whether it is a warning."""
        own = {line: line in self._warnings for line in self}
        return own if self._of_map is None else self._of_map.lines() | own


def pass_on(held: dict[tuple[Any, Any], HeldNotes], notes: Notes) -> None:
    """Add the notes of each (column, group) to those of the screen."""
    tests: dict[tuple[str, bool], list[tuple[Any, Any]]] = {}
    for test, own in held.items():
        for note in own.lines().items():
            tests.setdefault(note, []).append(test)
    alike: dict[tuple[str, bool], list[str]] = {}
    for line, warned in tests:
        alike.setdefault((_PARTICULARS.sub("", line), warned), []).append(line)

    def about(some: list[tuple[Any, Any]]) -> str:
        columns, groups = (dict.fromkeys(side) for side in zip(*some, strict=True))
        parts = [listing(map(repr, columns), 8)] * (len(columns) < len({one for one, _ in held}))
        parts += [listing(groups, 8)] * (len(groups) < len({one for _, one in held}))
        return " in ".join(parts)

    for (_, warned), lines in alike.items():
        many = len(lines) > _MOST_ALIKE
        for line in lines[:1] if many else lines:
            whose = about(tests[line, warned])
            text = f"For {whose}: {line}" if whose else line
            if many:
                others = about([test for other in lines[1:] for test in tests[other, warned]])
                text += f" Much the same goes for {others or 'the others'}."
            (notes.warn if warned else notes.add)(text)
