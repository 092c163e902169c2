"""Names options, analyses and remedies in a message as the door in use spells them.

A message is made in the words of its door, so nothing edits finished prose or the user's text.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from geoclust.catalogue import ANALYSES, ENTRIES
from geoclust.catalogue.model import PYTHON, QGIS, SHELL, Option
from geoclust.catalogue.reading import READING


class Door(NamedTuple):
    """Who is asking. ``role`` names the option whose file is being read, if not the main one."""

    name: str = PYTHON
    method: str = ""
    role: str = ""


_DOOR = ContextVar("door", default=Door())  # noqa: B039 (a tuple cannot change)
_NO_VALUE = object()


@contextmanager
def speaking(**changes: str) -> Iterator[None]:
    """Change the fields of the `Door` for which messages are made on this thread."""
    token = _DOOR.set(_DOOR.get()._replace(**changes))
    try:
        yield
    finally:
        _DOOR.reset(token)


def find(name: str, method: str) -> Option | None:
    """Return an analysis's option of that name, or else the first that any analysis has."""
    entries = [ENTRIES[method], *ANALYSES.values()] if method in ENTRIES else ANALYSES.values()
    known = (one for entry in entries for one in (*entry.options, *entry.views, *entry.follow_ups))
    return next((one for one in known if one.name == name), None)


def option(name: str, value: Any = _NO_VALUE) -> str:
    """Spell an option: ``window=``, ``--window`` or ``'Window'``, with a value if one is given."""
    door = _DOOR.get()
    if door.name == PYTHON:
        return f"{name}={'' if value is _NO_VALUE else repr(value)}"
    found = find(name, door.method)
    # An analysis may have an option of its own with the name of one for reading files.
    reading = door.method != "join" and any(one.name == name for one in READING)
    if reading and not (found and isinstance(value, str) and value in found.choices):
        found = None
    if door.name == QGIS:
        label = f"'{found.label}'" if found and found.label else name.replace("_", " ")
        if value is _NO_VALUE:
            return label
        if found and not isinstance(value, list) and value in found.choices:
            return f"{label} set to '{found.choices[value]}'"
        return f"{label} {'on' if value is True else f'set to {value}'}"
    flag = (found.key if found else name).replace("_", "-")
    if isinstance(value, list):  # one distance must not read as a count
        value = ",".join(str(float(item)) for item in value)
    typed = "" if value is _NO_VALUE or isinstance(value, bool) else shlex.quote(str(value))
    if door.role and reading and not found:
        return f"--{door.role}-option {flag}={typed or '...'}"
    if value is False:
        flag = "standard" if name == "areal" else f"no-{flag}"
    return f"--{flag} {typed}".rstrip()


def named(name: str) -> str:
    """Spell an option as the subject of a sentence, where Python has no equals sign."""
    return option(name).removesuffix("=") if name.isidentifier() else name


def analysis(method: str) -> str:
    """Spell an analysis: ``local_runs_test``, ``geoclust local-runs`` or its title in QGIS."""
    entry = ANALYSES[method]
    spellings = {PYTHON: method, SHELL: f"geoclust {entry.command}", QGIS: f"'{entry.title}'"}
    return spellings[_DOOR.get().name]


class _Names(dict[str, Any]):
    def __missing__(self, name: str) -> str:
        return option(name)


def spell(template: str, **values: Any) -> str:
    """Fill in a text of ours. A ``{name}`` that is not among the values is an option."""
    return template.format_map(_Names(values))


class Remedy(NamedTuple):
    """Advice that differs from door to door. QGIS has the shell's unless it has its own."""

    python: str
    shell: str
    qgis: str | None = None

    def __call__(self, **values: Any) -> str:
        """Return the words of the door in use, filled in as by `spell`."""
        text = getattr(self, _DOOR.get().name)
        return spell(self.shell if text is None else text, **values)

    def of(self, method: str) -> str:
        """Return advice on an analysis's own options, and name it if a report is speaking."""
        if _DOOR.get().method != "report":
            return self()
        with speaking(method=method):
            words = self()
        return f"With {analysis(method)}, {words[0].lower()}{words[1:]}"
