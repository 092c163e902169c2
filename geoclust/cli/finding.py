"""One analysis of one frame, and the forms that it can take."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from typing import Any

import pandas as pd

from geoclust.accessor import ClustAccessor
from geoclust.catalogue.model import PYTHON, SHELL, Analysis


class Finding:
    """Runs the analysis. ``given`` holds the flags, and what was made of them."""

    def __init__(
        self, entry: Analysis, frame: pd.DataFrame, given: dict[str, Any], group: str = ""
    ) -> None:
        self.entry, self.given, self.group = entry, given, group
        if entry.geometry != "needed" and given["by"] is not None and not given.get("columns"):
            frame = frame.drop(columns=given["by"])  # constant, so not among "all columns"
        method = getattr(ClustAccessor(frame), "_" * entry.document + entry.method)
        result = method(**{one.name: given[one.key] for one in entry.offered(PYTHON)})
        self.result = result._viewed(**{one.name: given[one.key] for one in entry.views})
        if given["rows_wanted"]:
            self.result._unit_table()  # one that cannot be made is this group's failure alone
        asked = (one.name for one in entry.follow_ups if SHELL in one.doors and given[one.key])
        self.extras = {name: self._follow_up(getattr(self.result, name)) for name in asked}

    def _follow_up(self, method: Callable[..., Any]) -> Any:
        names = inspect.signature(method).parameters
        return method(**{name: self.given[name] for name in names if name in self.given})

    def text(self) -> str:
        return "\n\n".join(map(str, [self.result, *self.extras.values()]))

    def notes(self) -> list[str]:
        return [note for result in (self.result, *self.extras.values()) for note in result.notes]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of the result, with each further result under its flag's name."""
        return self.result._document() | {key: one.to_dict() for key, one in self.extras.items()}

    def table(self) -> pd.DataFrame:
        """Return what ``--format csv`` prints."""
        return self.result.to_arcgis() if self.given.get("arcgis") else self.result._flat_table()

    def draw(self) -> Any:
        kind = {"kind": self.given["plot_kind"]} if self.entry.plot_kinds else {}
        return self.result.plot(**kind)

    def html(self, notes: list[str]) -> str:
        if self.entry.document:
            names = (os.path.basename(self.given[role] or "") for role in ("file", "join"))
            return self.result.html(" · ".join(filter(None, [*names, self.group])), notes)
        from geoclust.report.rendering import result_page

        return result_page(self.result, notes, self.draw)
