"""Makes a command's flags from its entry in the catalogue."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import click

from geoclust.catalogue import shared
from geoclust.catalogue.model import SHELL, Analysis, Option
from geoclust.catalogue.reading import LONG_TABLES, READING
from geoclust.catalogue.spelling import speaking, spell
from geoclust.cli.parsing import ADDRESS, TYPES, Word

READ_OPTIONS = tuple(option.name for option in READING)
REPEATED = "geoclust.repeated"  # in the context's meta: each such flag, and its last value
FILE_KINDS = {"layer": "FILE", "window": "NAME|FILE", "region": "COLUMN|FILE"}
SECTIONS = ("Observed units", "Test", "Output", "Reading", "Reading other files", "Running")

_METAVARS = {
    **FILE_KINDS,
    **dict.fromkeys(("column", "numbers", "marks"), "COLUMN"),
    "columns": "A,B,...",
    "name": "NAME",
}
_HINTS = {
    "columns": " Repeatable.",
    "texts": " Repeatable.",
    "radii": " Write a count as 5, distances as 1000,2000, and one distance as 1000.0.",
    "weights": " Or a .gal or .gwt file.",
    "frame": " Write bounds as 0:1 or 0,0:14,100.",
}
_PLACES = {
    **dict.fromkeys(("observed", "universe"), "Observed units"),
    **dict.fromkeys(("n_jobs", "progress"), "Running"),
    "arcgis": "Output",
}


class Flag(click.Option):
    """An option that ``--help`` lists under a heading."""

    def __init__(self, names: str, help: str, section: str = "Test", **settings: Any) -> None:
        shown = settings.get("default") is not None and not isinstance(settings["default"], bool)
        super().__init__(names.split(", "), help=help, show_default=shown, **settings)
        self.section = section


def _read_options(ctx: click.Context, param: click.Parameter, pairs: Sequence[str]) -> dict:
    options: dict[str, Any] = {}
    for pair in pairs:
        written, equals, value = pair.partition("=")
        name = written.strip().lower().replace("-", "_")
        if not equals or name not in READ_OPTIONS or (name == "header_row" and not value.isdigit()):
            names = ", ".join(READ_OPTIONS).replace("_", "-")
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE, with a NAME among {names}.")
        if name in ("missing", "where", "zero"):
            options.setdefault(name, []).append(value)
        else:
            if name in options:
                ctx.meta.setdefault(REPEATED, {})[f"{param.opts[0]} {written}"] = value
            options[name] = int(value) if name == "header_row" else value
    return options


def _read_option(role: str, example: str = "layer=NAME") -> Flag:
    """How to read a file other than FILE."""
    return Flag(
        f"--{role}-option",
        f"A reading option for the --{role} file, such as {example}. Repeatable.",
        "Reading other files",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_read_options,
    )


def flags_of(entry: Analysis) -> list[Flag]:
    """Return every flag of a command."""
    with speaking(name=SHELL, method=entry.method):
        own = [flag for option in entry.offered(SHELL) for flag in _flags(option)]
        reading = [flag for option in READING for flag in _flags(option, "Reading")]
        joining = [flag for one in LONG_TABLES for flag in _flags(one.but(default=None), "Reading")]
    return [*own, *_outputs(entry), *reading, *[_BY] * (not entry.takes("by")), *_COMMON, *joining]


def _flags(option: Option, section: str = "") -> Iterator[Flag]:
    name, kind, default = f"--{option.key.replace('_', '-')}", option.kind, option.default
    help, words = spell(option.help) + _HINTS.get(kind, ""), [one for one in option.choices if one]
    settings: dict[str, Any] = {"type": TYPES.get(kind), "metavar": _METAVARS.get(kind)}
    if kind == "flag":
        name, settings = f"{name}/--no-{name[2:]}" if default else name, {"is_flag": True}
        default = bool(default)
    elif kind == "tristate":
        name = f"{name}/--standard,  /--no-{name[2:]}"
    elif kind == "word":
        settings["type"] = Word(words)
    elif kind in ("columns", "texts"):
        settings["multiple"] = True
    elif kind in ("window", "name", "words") and words:
        help += f" Names: {', '.join(words)}" + (
            "; or a file of polygons." * (kind == "window") or "."
        )
    if isinstance(default, tuple):
        default = ",".join(map(str, default))
    if default is not None or kind == "tristate":
        settings["default"] = default
    section = section or _PLACES.get(option.name, "Test")
    yield Flag(name, help, section, required=option.required, **settings)
    if kind in FILE_KINDS:
        yield _read_option(option.name)
        if kind == "window":
            help = "Leave out the units whose centroid, and most of whose area, is outside the "
            yield Flag("--clip", f"{help}file of --window.", is_flag=True, default=False)
    elif kind == "marks":
        if option.name != "observed":
            yield from _flags(shared.OBSERVED.but(help=f"A yes/no column, in place of {name}."))
        else:
            yield from _CONDITIONS


def _outputs(entry: Analysis) -> Iterator[Flag]:
    if entry.document:
        yield Flag("--output, -o", "The .html file.", "Output", metavar="FILE", required=True)
    else:
        tables = ".csv, .xlsx, .parquet or .gpkg for its table"
        if entry.sinks:
            rows = "the layer" if entry.returns_layer else "the rows of FILE with their results"
            tables = f".gpkg, .shp, .csv, .xlsx and so on for {rows}"
        help = f"Also write a file, by its suffix: .json, .txt or .html for the result; {tables}."
        yield Flag("--output, -o", help, "Output", metavar="FILE")
        help = "The layer or sheet to write. A GeoPackage keeps its other layers."
        yield Flag("--output-layer", help, "Output", metavar="NAME")
    help = f"Draw {entry.plot or 'the map'} in a .png, .svg or .pdf file."
    yield Flag("--plot", help, "Output", metavar="FILE")
    if kinds := entry.plot_kinds:
        yield Flag("--plot-kind", "Which plot.", "Output", type=Word(kinds), default=kinds[0])


_CONDITIONS = (
    Flag(
        "--equals",
        "Mark the rows whose --observed has this value, whatever its case or spaces. Repeat it "
        "for any of several.",
        SECTIONS[0],
        metavar="VALUE",
        multiple=True,
    ),
    Flag("--above", "Mark the rows strictly above this number.", SECTIONS[0], type=TYPES["number"]),
    Flag(
        "--below",
        "Mark those strictly below; with --above, between.",
        SECTIONS[0],
        type=TYPES["number"],
    ),
)
_BY = Flag("--by", "Run each group of rows as a map of its own.", metavar="COLUMN")
_COMMON = (
    Flag(
        "--format",
        "What goes to stdout.",
        "Output",
        type=Word(("text", "json", "csv")),
        default="text",
    ),
    Flag(
        "--scheduler",
        "Run the draws on this Dask scheduler. Needs geoclust[dask].",
        "Running",
        type=ADDRESS,
    ),
    Flag("--join", "Attach this table's columns to FILE.", "Reading", metavar="TABLE"),
    Flag(
        "--on",
        "The key of --join: a column, LEFT=RIGHT, or LEFT=A+B for two codes end to end. Repeat it "
        "for several keys.",
        "Reading",
        metavar="KEY",
        multiple=True,
        callback=lambda ctx, param, keys: list(keys) if len(keys) > 1 else next(iter(keys), None),
    ),
    _read_option("join", "layer=Sheet2"),
)
