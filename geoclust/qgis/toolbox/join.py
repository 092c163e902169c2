"""Joins a table as it was downloaded, which QGIS would read with its titles and notes as rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from qgis.core import QgsProcessingParameterFeatureSink

from geoclust.catalogue.reading import JOINING
from geoclust.qgis import compat
from geoclust.qgis.toolbox import parameters as kinds
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.base import Base
from geoclust.qgis.toolbox.job import Job


class Join(Base):
    """The door to `geoclust.files.join`."""

    method = "join"

    def displayName(self) -> str:
        return "Join a spreadsheet or table"

    def shortDescription(self) -> str:
        return "Are your values in a file of their own? Add them to the boundaries first."

    def shortHelpString(self) -> str:
        return (
            f"<p>{self.shortDescription()}</p><p>Give the file as it was downloaded. Titles, "
            "totals and notes round the table are left out, and codes match even if they have "
            "lost their leading zeros. The log lists whatever found no match.</p>"
        )

    def tags(self) -> list[str]:
        return ["join", "excel", "xlsx", "csv", "census"]

    def _inputs(self) -> Iterator[kinds.Parameter]:
        help = "The units, such as counties."
        yield kinds.Source("INPUT", "Input layer", help, kind=compat.ANY_TABLE, optional=False)
        yield kinds.File("TABLE", "Table file", "An Excel, OpenDocument or CSV file, or any layer.")
        for one in JOINING:
            words = one.name.upper(), one.label, one.help
            if one.kind == "count":
                yield kinds.Number(*words, advanced=True)
            else:
                several, needed = one.kind == "texts", one.required
                yield kinds.Text(*words, several=several, optional=not needed, advanced=not needed)

    def _add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Joined layer"))

    def _outputs(self, job: Job) -> dict[str, Any]:
        given = {name: value for name, value in job.values.items() if value is not None}
        path, on, units = given.pop("table"), given.pop("on"), job.input()

        def join(progress: Callable[[float], None]) -> pd.DataFrame:
            from geoclust.files.readers import joining, reading, remarks

            doubts: list[remarks.Remark] = []
            layer = units.frame()
            layer = pd.DataFrame(layer.drop(columns=layer.geometry.name))
            table = reading.load(path, doubts, geometry=False, **given)
            joined = joining.attach(layer, table, on, doubts)
            remarks.tell(doubts, joined)
            return joined.iloc[:, layer.shape[1] :]

        added = worker.run(join, job.feedback)
        job.feedback.pushConsoleInfo(f"Added the fields {', '.join(map(str, added))}.")
        return {"OUTPUT": job.write_units("OUTPUT", added)}
