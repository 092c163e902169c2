"""Reads the text of a flag as a value of its option's kind."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import click

from geoclust.catalogue.model import Unset
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.errors import suggestion


class Parsed(click.ParamType):
    """A value that ``parse`` reads, or rejects with a ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any], expected: str) -> None:
        self.name, self._parse, self._expected = name, parse, expected

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Read text; a default is already a value."""
        if not isinstance(value, str) or isinstance(value, Unset):
            return value
        try:
            return self._parse(value.strip())
        except ValueError:
            self.fail(f"{value!r} is not {self._expected}.", param, ctx)


class Word(click.Choice):
    """One of some words, in any case and with hyphens or underscores."""

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        """Return the words as the library spells them."""
        return "|".join(self.choices)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if isinstance(value, Unset):
            return value
        for word in self.choices:
            if word.replace("_", "-") == str(value).strip().lower().replace("_", "-"):
                return word
        known = f"Choose from {', '.join(self.choices)}."
        return self.fail(f"{value!r}.{suggestion(value, self.choices)} {known}", param, ctx)


def finite(text: str) -> float:
    """Read a number that is neither NaN nor infinite."""
    if not math.isfinite(number := float(text)):
        raise ValueError
    return number


def count_or_share(text: str) -> int | float:
    """Read ``30`` as a count and ``0.1`` as a share."""
    return int(text) if text.isdigit() else finite(text)


def listed(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """Make a reader of values with commas between them."""
    return lambda text: [parse(item.strip()) for item in text.removesuffix(",").split(",")]


def _radii(text: str) -> int | list[float]:
    items = text.split(",")
    if any(len(item) == 3 and item[0] == "0" and item.isdigit() for item in items[1:]):
        raise ValueError  # 10,000 would be the two radii 10 and 0
    return int(text) if text.isdigit() else listed(finite)(text)


def is_weights_file(weights: Any) -> bool:
    """Tell whether --weights names a file."""
    return isinstance(weights, str) and weights.lower().endswith((".gal", ".gwt"))


def _weights(text: str) -> str | int:
    if is_weights_file(text):
        return text
    return text.lower() if text.lower() in CONTIGUITY else int(text)


def _word(text: str) -> str:
    return text.lower().replace("-", "_")


def _counts(text: str) -> int | list[int]:
    return listed(int)(text) if "," in text else int(text)


def _frame(text: str) -> str | list[list[float] | float]:
    if ":" not in text:
        return _word(text)
    lower, upper = map(listed(finite), text.split(":"))
    return [bound if len(bound) > 1 else bound[0] for bound in (lower, upper)]


def _address(text: str) -> str:
    if not text:  # Dask would take that as the wish for a new local cluster
        raise ValueError
    return text


ADDRESS = Parsed("ADDRESS", _address, "an address such as tcp://HOST:PORT")
TYPES = {
    "count": Parsed("N", int, "a whole number"),
    "counts": Parsed("N|N,N,...", _counts, "a whole number, or a list such as 4,8,16"),
    "number": Parsed("NUMBER", finite, "a number such as 0.25, with a decimal point"),
    "size": Parsed("N|SHARE", count_or_share, "a count or a share"),
    "sizes": Parsed("A,B,...", listed(count_or_share), "a list of numbers"),
    "words": Parsed("A,B,...", listed(_word), "a list"),
    "radii": Parsed(
        "N|R,R,...",
        _radii,
        "a count such as 5, or distances such as 1000,2000 with no thousands separators",
    ),
    "frame": Parsed("NAME|LOWER:UPPER", _frame, "a name, or bounds such as 0,0:14,100"),
    "weights": Parsed(
        "RULE|K|FILE",
        _weights,
        f"{', '.join(CONTIGUITY)}, a number of nearest neighbours, or a .gal or .gwt file",
    ),
}
