"""Runs an entry of the catalogue, and gives what it found in each form that a door needs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import attrgetter
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from geoclust.accessor import ClustAccessor
from geoclust.catalogue.model import Analysis
from geoclust.dispatch.returned import ReturnedLayer
from geoclust.results.layers import MapLayer
from geoclust.results.plain import plain


def run(entry: Analysis, frame: pd.DataFrame, given: Mapping[str, Any]) -> Answer:
    """Run an analysis. ``given`` holds its options by name, and may hold other things."""
    if entry.function:
        function = partial(resolve_name(f"geoclust.{entry.function}"), frame)
    else:
        function = getattr(ClustAccessor(frame), entry.method)
    # The function has the options of the entry's first door, which is Python if it has that one.
    arguments = {
        one.name: given.get(one.name, one.default)
        for one in entry.options
        if entry.doors[0] in one.doors
    }
    result = function(**arguments)
    if entry.returns_layer:
        result = ReturnedLayer.of(entry, frame, result)
    for view in entry.views:
        if view.kind != "flag" and given.get(view.name) is not None:
            result = getattr(result, f"with_{view.name}")(given[view.name])
    asked = (one.name for one in entry.follow_ups if given.get(one.name))
    further = {name: _follow_up(getattr(result, name), given) for name in asked}
    return Answer(entry, result, further, bool(given.get("arcgis")))


def _follow_up(method: Callable[..., Any], given: Mapping[str, Any]) -> Any:
    names = inspect.signature(method).parameters
    return method(**{name: given[name] for name in names if name in given})


@dataclass(frozen=True)
class Answer:
    """A result, with the ``further`` ones that were asked for. ``arcgis`` asks for its fields."""

    entry: Analysis
    result: Any
    further: dict[str, Any] = field(default_factory=dict)
    arcgis: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether every test that the result gathers could be made."""
        return not getattr(self.result, "n_failed", 0)

    def text(self) -> str:
        return "\n\n".join(map(str, [self.result, *self.further.values()]))

    def notes(self) -> list[str]:
        return [note for result in (self.result, *self.further.values()) for note in result.notes]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of the result, with each further result under its option's name."""
        return self.result.to_dict() | {key: one.to_dict() for key, one in self.further.items()}

    def figures(self) -> dict[str, Any]:
        """Return the entry's outputs by name."""
        found = {
            name: attrgetter(source or name.lower())(self.result)
            for name, _, source in self.entry.outputs
        }
        return {name: plain(one() if callable(one) else one) for name, one in found.items()}

    def table(self, *, alone: bool = True) -> pd.DataFrame:
        """Return the result's table. One that stands ``alone`` has the overall answer too."""
        if self.arcgis:
            table = self.result.to_arcgis()
        else:
            table = self.result.to_table() if alone else self.result.to_frame()
        return MapLayer(table).attributes

    @cached_property
    def layers(self) -> dict[str, MapLayer]:
        """The result's layers."""
        layers = self.result.layers()
        if self.arcgis:
            units = layers["units"]
            theirs = {name: column.array for name, column in self.table().items()}
            layers["units"] = replace(units, table=units.table.assign(**theirs))
        return layers

    def plot(self, kind: str | None = None) -> Any:
        return self.result.plot(**{"kind": kind} if kind else {})

    def html(
        self, source: str = "", notes: Sequence[str] | None = None, kind: str | None = None
    ) -> str:
        """Return a page that names its ``source``, with these notes and this kind of plot."""
        if self.entry.document:
            return self.result.html(source, notes)
        from geoclust.report.rendering import result_page

        return result_page(self.result, notes or self.notes(), partial(self.plot, kind))
