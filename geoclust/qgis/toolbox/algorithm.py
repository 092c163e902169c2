"""The Processing algorithm of any entry in the catalogue."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)

from geoclust.catalogue.model import Analysis
from geoclust.qgis import compat
from geoclust.qgis.toolbox import worker
from geoclust.qgis.toolbox.arguments import parameters_of
from geoclust.qgis.toolbox.base import Base
from geoclust.qgis.toolbox.job import Job
from geoclust.qgis.toolbox.parameters import Parameter
from geoclust.qgis.writing import colour_by, style_outlines
from geoclust.results.plain import plain


class Algorithm(Base):
    """A door to one method of ``gdf.clust``."""

    entry: ClassVar[Analysis]

    def displayName(self) -> str:
        return self.entry.title

    def shortDescription(self) -> str:
        return self.entry.question

    def shortHelpString(self) -> str:
        return "".join(f"<p>{text}</p>" for text in (self.entry.question, *self.entry.about))

    def tags(self) -> list[str]:
        return ["cluster", "clustering", "statistics", *self.entry.keywords.split(",")]

    def _inputs(self) -> Iterator[Parameter]:
        return parameters_of(self.entry)

    def _add_outputs(self) -> None:
        entry, sink = self.entry, QgsProcessingParameterFeatureSink
        if entry.units:
            self.addParameter(sink("OUTPUT", entry.units.label, optional=True))
        for name, label, _ in entry.layers:
            self.addParameter(sink(name, label, compat.POLYGONS, optional=True))
        if entry.table:
            self.addParameter(
                sink("OUTPUT_TABLE", entry.table, compat.ANY_TABLE, None, True, False)
            )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "OUTPUT_HTML", "Report", "HTML files (*.html)", optional=not entry.document
            )
        )
        for name, label, _ in entry.outputs:
            words = name.endswith("VERDICT")
            self.addOutput(
                (QgsProcessingOutputString if words else QgsProcessingOutputNumber)(name, label)
            )

    def _outputs(self, job: Job) -> dict[str, Any]:
        entry, result = self.entry, job.call(self.entry)
        page = job.report(result)
        outputs = {
            name: plain(attrgetter(source or name.lower())(result))
            for name, _, source in entry.outputs
        }
        if entry.units and job.destination("OUTPUT"):
            table = worker.run(lambda _: result._unit_table(), job.feedback)
            units = table[list(entry.units.columns)]
            outputs["OUTPUT"] = job.write_units("OUTPUT", units)
            # By position, since a format or a clash of names may have renamed the field.
            self._styles[outputs["OUTPUT"]] = lambda layer: colour_by(
                layer, layer.fields().names()[-1], units.iloc[:, -1]
            )
        for name, _, source in entry.layers:
            if job.destination(name):
                outputs[name] = job.write_outlines(name, getattr(result, source))
                self._styles[outputs[name]] = style_outlines
        if entry.table and job.destination("OUTPUT_TABLE"):
            make = result.to_arcgis if job.values.get("arcgis") else result.to_frame
            table = worker.run(lambda _: make(), job.feedback)
            outputs["OUTPUT_TABLE"] = job.write_table("OUTPUT_TABLE", table)
        if page is not None:
            outputs["OUTPUT_HTML"] = job.write_report(page)
        return outputs
