"""The parameters that stand for each kind of option, and the argument that they make."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from geoclust.catalogue.model import QGIS, Analysis, Option, Unset
from geoclust.catalogue.spelling import spell
from geoclust.errors import InputError
from geoclust.qgis import compat
from geoclust.qgis.toolbox import parameters as kinds
from geoclust.qgis.toolbox.inputs import Inputs

_FIELDS = ("column", "numbers", "marks", "columns", "region")
_OF_THE_UNIVERSE = ("risk", "strata", "name")


def parameters_of(entry: Analysis) -> Iterator[kinds.Parameter]:
    """Yield the inputs of an algorithm, in the order of its dialog."""
    if entry.geometry == "needed" and not entry.plain_with:
        yield kinds.Source("INPUT", "Input layer", "Polygons, points or lines.", optional=False)
    else:
        help = "A layer or a plain table."
        yield kinds.Source("INPUT", "Input layer", help, kind=compat.ANY_TABLE, optional=False)
    # What to test and how to show it come first; the settings of the analysis follow.
    own = [option for option in entry.offered(QGIS) if option not in entry.views]
    views = [option for option in entry.offered(QGIS) if option in entry.views]
    for option in (*own[:2], *views, *own[2:]):
        yield from _parameters(option)


def _parameters(option: Option) -> Iterator[kinds.Parameter]:
    name, kind, advanced = option.name.upper(), option.kind, option.advanced
    common: dict[str, Any] = {"name": name, "label": option.label, "advanced": advanced}
    common["help"] = spell(option.help)
    default = None if isinstance(option.default, Unset) else option.default
    if kind in _FIELDS:
        yield kinds.Field(**common, several=kind == "columns", optional=not option.required)
    elif option.choices:
        yield kinds.Choice(**common, options=option.choices, default=default)
    elif kind == "flag":
        yield kinds.CheckBox(**common)
    elif kind == "layer":
        yield kinds.Source(**common)
    elif kind == "file":
        yield kinds.File(**common)
    elif kind in ("text", "texts"):
        yield kinds.Text(**common, several=kind == "texts", optional=not option.required)
    elif kind == "sizes":
        yield kinds.NumberList(**common, default=option.default)
    elif kind != "window":
        yield kinds.Number(
            **common,
            default=default,
            least=option.least,
            most=option.most,
            whole=kind != "number",
        )

    if kind == "marks":
        help = 'True for the marked units, as in "rate" > 5.'
        yield kinds.Expression("EXPRESSION", "Or an expression", help)
        help = "Leave 'Selected features only' off: the test needs the other units too."
        yield kinds.CheckBox("SELECTION", "Or the selected features", help)
    elif kind in ("window", "region"):
        label = "Study area layer" if kind == "window" else "Or a layer of the region"
        help = "Polygons of your own that bound it."
        yield kinds.Source(f"{name}_LAYER", label, help, kind=compat.POLYGONS, advanced=True)
    elif kind == "radii":
        help = "Such as 500 1000, in the layer's unit; in metres for degrees and Web Mercator."
        yield kinds.NumberList("DISTANCES", "Or these distances", help, advanced=True)
    elif kind == "weights":
        help = "Used only with 'The nearest units'."
        label = "Number of nearest units"
        yield kinds.Number("NEAREST", label, help, default=6, least=1, advanced=advanced)


def arguments_of(entry: Analysis, inputs: Inputs) -> tuple[dict[str, Any], list[str] | None]:
    """Return the library's arguments, and the input's fields that they need: None for all."""
    values, arguments = inputs.values, {}
    fields: list[str] = []
    universal = [values.get(name) for name in _OF_THE_UNIVERSE] if values.get("universe") else []
    unnamed = "name" in values and values["name"] is None  # so a field of names must be found
    for option in entry.offered(QGIS):
        name, kind = option.name, option.kind
        value: Any = values.get(name)
        if kind in _FIELDS and value is not None and not (universal and name in _OF_THE_UNIVERSE):
            fields += value if kind == "columns" else [value]
        if kind == "marks":
            value = _marks(value, inputs)
        elif kind == "layer" and value is not None:
            value = inputs.snapshot(value, None if unnamed or name != "universe" else universal)
        elif (layer := values.get(f"{name}_layer")) is not None:
            if value is not None:
                raise InputError(f"Choose a {name} or a layer for it, not both.")
            value = inputs.snapshot(layer)
        elif kind == "radii":
            value = values["distances"] or value
        elif kind == "sizes":
            value = [int(size) if size >= 1 else size for size in value]
        elif kind == "weights" and value == "nearest":
            value = values["nearest"]
        if value is not None:
            arguments[name] = value
    every = unnamed or (entry.every_column and not values.get("columns"))
    return arguments, None if every else fields


def _marks(field: str | None, inputs: Inputs) -> Any:
    expression, selection = inputs.values["expression"], inputs.values["selection"]
    if sum(map(bool, (field, expression, selection))) > 1:
        raise InputError("Mark the units in one way only: a field, an expression or the selection.")
    if expression:
        return inputs.column(inputs.evaluate(expression), expression)
    if not selection:
        return field
    marks = [feature.id() in inputs.selection for feature in inputs.features]
    if not any(marks):
        raise InputError("No feature of the input layer is selected. Select the observed units.")
    if all(marks) and inputs.values.get("universe") is None:
        raise InputError(
            "Every input feature is selected, so there are no other units to compare with. "
            "If 'Selected features only' is on, turn it off."
        )
    return inputs.column(marks, "selected")
