"""Completes the docstring of a public function from the catalogue and its signature."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from geoclust.catalogue import shared
from geoclust.catalogue.citations import SOURCES, WORKS
from geoclust.catalogue.model import KINDS, Option
from geoclust.catalogue.spelling import find, speaking, spell

_F = TypeVar("_F", bound=Callable[..., Any])
_HEADING = "Parameters\n----------\n"
_PLAIN = {option.name: option for option in (shared.AX, shared.COORDS)}


def documented(function: _F) -> _F:
    """Describe each argument that the docstring does not, by the function's own analysis."""
    if not function.__doc__:
        return function
    text = inspect.cleandoc(function.__doc__) + "\n\n"
    before, *later = re.split(r"(?m)^(?=(?:Returns|Examples|References)\n-)", text)
    if "Returns\n-" not in text:
        returned = function.__annotations__["return"].replace("Axes", "matplotlib.axes.Axes")
        later.insert(0, f"Returns\n-------\n{returned}\n\n")
    before, _, written = before.partition(_HEADING)
    own: dict[str, str] = {}
    for entry in re.finditer(r"(?m)^(\w+(?:, \w+)*).*\n(?: .*\n)*", written):
        first, *others = entry[1].split(", ")
        own |= {first: entry[0], **dict.fromkeys(others, "")}
    entries = [
        own[name] if name in own else _entry(name, function.__name__, parameter.default)
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self"
    ]
    function.__doc__ = f"{before}{_HEADING}{''.join(entries)}\n{''.join(later)}".rstrip()
    return cited(function)


def cited(function: _F) -> _F:
    """End the docstring with the function's references."""
    if function.__doc__ and (keys := SOURCES.get(function.__name__)):
        works = "\n\n".join(textwrap.fill(WORKS[key], 92) for key in keys)
        function.__doc__ = (
            f"{inspect.cleandoc(function.__doc__)}\n\nReferences\n----------\n{works}"
        )
    return function


@cache
def _described(name: str, method: str) -> tuple[str, str]:
    option: Option | None = _PLAIN.get(name) or find(name, method)
    if option is None:
        raise LookupError(f"Neither the docstring of {method} nor the catalogue has {name}.")
    choices = ", ".join(_literal(one) for one in option.choices if one is not None)
    with speaking(name="python"):
        text = f"{spell(option.help)} {option.python}"
    if option.kind in ("window", "name") and choices:
        text += f" The {'names' if option.kind == 'window' else 'usual ones'} are {choices}."
    kind = option.type or KINDS[option.kind].format(choices=f"{{{choices}}}")
    return kind, textwrap.indent(textwrap.fill(" ".join(text.split()), 88), "    ")


def _entry(name: str, method: str, default: Any) -> str:
    kind, text = _described(name, method)
    if default is not inspect.Parameter.empty:
        kind += ", optional" if default is None else f", default {_literal(default)}"
    return f"{name} : {kind}\n{text}\n"


def _literal(value: Any) -> str:
    return repr(value).replace("'", '"')
