"""What an entry of the catalogue holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, NamedTuple

PYTHON, SHELL, QGIS = "python", "shell", "qgis"

# Each kind of option, with its type in a docstring. The other doors have a widget for each.
KINDS = {
    "flag": "bool",
    "tristate": "bool",
    "count": "int",
    "counts": "int or sequence of int",
    "number": "float",
    "size": "int or float",
    "sizes": "sequence of float or int",
    "radii": "int or sequence of float",
    "text": "str",
    "texts": "str or list of str",
    "word": "{choices}",
    "words": "sequence of {choices}",
    "name": "str",  # any word; the choices are the usual ones
    "column": "str, Series or array",
    "numbers": "str, Series or array",  # a column of numbers
    "marks": "str, Series or array",  # a column, or a condition on one
    "columns": "str or list of str",
    "layer": "GeoDataFrame",
    "file": "str or path-like",
    "window": "str, polygon, GeoSeries or GeoDataFrame",
    "region": "str, mask, polygon, GeoSeries or GeoDataFrame",
    "frame": "str, (lower, upper) or polygon",
    "weights": '{{"queen", "rook", "touching", "bordering"}}, int, libpysal W or Graph, or matrix',
}


class Unset:
    """Marks a default, so that it can be told from the same value given by the user."""


class _UnsetCount(Unset, int):
    pass


class _UnsetWord(Unset, str):
    pass


def unset(default: int | str) -> Any:
    """Return a default that is `Unset`, and otherwise acts and prints as its value."""
    return _UnsetWord(default) if isinstance(default, str) else _UnsetCount(default)


@dataclass(frozen=True)
class Option:
    """One argument. In ``help``, ``{name}`` stands for another option as the door spells it."""

    name: str
    kind: str
    label: str  # in QGIS's dialog
    help: str
    default: Any = None
    _: KW_ONLY
    choices: Mapping[Any, str] = field(default_factory=dict)  # models store places: only append
    least: float = 0  # a count may equal its bounds, and a number may not
    most: float | None = None
    required: bool = False
    advanced: bool = False
    doors: tuple[str, ...] = (PYTHON, SHELL, QGIS)
    python: str = ""  # what only a docstring adds to the help
    type: str = ""  # replaces the kind's type in a docstring
    flag: str = ""  # on the command line, where the name is taken

    def but(self, **changes: Any) -> Option:
        """Return this option as one analysis needs it."""
        return replace(self, **changes)

    @property
    def key(self) -> str:
        """The name on the command line and in its JSON, with underscores."""
        return self.flag or self.name


class Output(NamedTuple):
    """A figure that QGIS hands on; ``source`` is the result's attribute, if not the name."""

    name: str
    label: str
    source: str = ""


class Sink(NamedTuple):
    """Where one of a result's ``layers()`` goes. ``name`` is QGIS's, and ``source`` its key."""

    name: str
    label: str
    source: str
    fields: tuple[str, ...] = ()  # those that QGIS adds to the input's features; by default all
    colour: str = ""  # where the analysis returns a layer, the column of amounts to shade


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One method of ``gdf.clust``, or a ``function`` that takes the frame first."""

    method: str
    command: str
    place: int  # in lists of commands and algorithms
    home: str  # the package that holds the ``exports``, which become ``geoclust.NAME``
    exports: tuple[str, ...]  # the class of its result comes first
    title: str
    question: str
    about: tuple[str, ...] = ()
    examples: tuple[str, ...]  # each follows ``geoclust COMMAND``
    keywords: str = ""
    options: tuple[Option, ...]
    # Flags that each ask for the result's method of the same name, as a further result.
    follow_ups: tuple[Option, ...] = ()
    views: tuple[Option, ...] = ()  # each is given to the finished result's ``with_NAME``
    geometry: Literal["needed", "welcome", "unused"] = "needed"
    plain_with: str = ""  # an option with which a plain table is enough
    every_column: bool = False  # with no ``columns`` named, it takes all that it can
    plot: str = ""  # what the plot shows
    plot_kinds: tuple[str, ...] = ()
    outputs: tuple[Output, ...] = ()
    table: str = ""  # the label of ``to_frame()``, where it is a table of several rows
    sinks: tuple[Sink, ...] = ()  # that of the "units" comes first
    returns_layer: bool = False  # a GeoDataFrame, and no result
    document: bool = False  # the method writes a page, and ``function`` returns what it shows
    function: str = ""  # "module:name", which the doors call in place of the method
    doors: tuple[str, ...] = (PYTHON, SHELL, QGIS)

    def takes(self, name: str) -> bool:
        return any(option.name == name for option in self.options)

    def offered(self, door: str) -> list[Option]:
        everything = (*self.options, *self.views, *self.follow_ups)
        return [option for option in everything if door in option.doors]
