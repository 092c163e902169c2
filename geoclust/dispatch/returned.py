"""Makes a result of the layer that a tool such as ``count`` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from geoclust.catalogue.model import Analysis
from geoclust.errors import counted
from geoclust.results.base import Result, result
from geoclust.results.layers import MapLayer
from geoclust.results.summary import Summary, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class ReturnedLayer(Result):
    """A layer, which is either new or the input with more columns."""

    _title: str
    _layer: MapLayer

    @classmethod
    def of(cls, entry: Analysis, given: Any, table: Any) -> ReturnedLayer:
        notes = tuple(table.attrs.get("notes", ()))
        extends = table.iloc[:, : given.shape[1]].equals(given)
        if extends:
            table = table.iloc[:, given.shape[1] :]
        dates = table.select_dtypes("datetime").columns
        layer = MapLayer(
            table,
            colour=entry.sinks[0].colour,
            palette="amounts",
            period=(dates[-1], dates[-1]) if len(dates) else None,
            new_features=not extends,
        )
        return cls(notes=notes, _title=entry.title, _layer=layer)

    def summary(self) -> Summary:
        table, colour = self._layer.attributes, self._layer.colour
        fields = ", ".join(map(str, table))
        answer = f"Added the fields {fields}."
        if self._layer.new_features:
            answer = f"The layer has {counted(len(table), 'row')}, with the fields {fields}."
        facts = []
        if colour:
            values = table[colour]
            facts = [
                (f"Total {colour}", show(values.sum(), 1)),
                ("Largest", show(values.max(), 1)),
                ("Rows with none", f"{(values == 0).sum():,}"),
            ]
        return Summary(self._title, answer, facts)

    def plot(self, ax: Axes | None = None) -> Axes:
        from geoclust.plots import style

        table: Any = self._layer.table
        amounts = table[self._layer.colour]
        if self._layer.period:  # the periods of a unit would hide each other
            amounts = amounts.groupby(table.geometry.to_wkb().to_numpy()).transform("sum")
        ax = table.plot(amounts.to_numpy(), ax=style.axes(ax), cmap="Oranges", legend=True)
        ax.set_axis_off()
        return ax

    def to_frame(self) -> pd.DataFrame:
        return self._layer.table

    def layers(self) -> dict[str, MapLayer]:
        return {"units": self._layer}

    def _public(self) -> dict[str, Any]:
        return {"table": self._layer.attributes.to_dict("records")}
