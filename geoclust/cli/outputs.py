"""``--output`` and ``--plot``: checked before the work, and written atomically after it."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from geoclust import files
from geoclust.catalogue.model import Analysis
from geoclust.cli import console
from geoclust.cli.formats import Answers
from geoclust.cli.groups import Group
from geoclust.errors import InputError
from geoclust.files.names import unused
from geoclust.files.writers.layers import write_files

_PLOTS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff")
_PAGES = (".html", ".htm")
_DOCUMENTS = (".json", ".txt", *_PAGES)
_TABLES = (".csv", ".tsv", ".xlsx", ".parquet", ".gpkg", ".sqlite", ".gdb")


class Outputs:
    """The files that a command writes."""

    def __init__(self, entry: Analysis, flags: dict[str, Any], inputs: list[str]) -> None:
        self._output, self._plot, self._inputs = flags["output"], flags["plot"], inputs
        self._layer, self._plot_kind = flags.get("output_layer"), flags.get("plot_kind")
        self._further = [one.source for one in entry.sinks[1:]]
        self._suffix = _suffix(self._output)
        self._tags: dict[str, str] = {}
        self.wants_rows = bool(entry.sinks and self._output and self._suffix not in _DOCUMENTS)
        for path in (self._output, self._plot):
            if path is not None:
                files.check_output(path, inputs)
        if self._plot is not None:
            _require(self._plot, _PLOTS)
        if entry.document:
            _require(self._output, _PAGES)
        elif self.wants_rows:
            files.output_format(self._output)
            for path in (
                [] if files.holds_layers(self._output) else map(self._beside, self._further)
            ):
                files.check_output(path, inputs)
        elif self._output is not None:
            _require(self._output, (*_DOCUMENTS, *_TABLES))

    def prepare(self, frame: pd.DataFrame, groups: list[Group]) -> None:
        """Check what depends on the input: its geometry, and the file of each group."""
        if self.wants_rows and self._suffix not in _TABLES and not hasattr(type(frame), "crs"):
            raise InputError(
                f"A table with no geometry cannot be {self._output}. Write CSV or xlsx."
            )
        each = [self._plot, self._output if self._suffix in _PAGES else None]
        for group in groups if any(each) else ():
            if group.title:
                tag = re.sub(r"[^\w-]+", "_", str(group.value))[:50].strip("_") or "group"
                self._tags[group.title] = unused(tag, self._tags.values())
                for path in filter(None, each):
                    files.check_output(self._own(path, group), self._inputs)

    def write(self, answers: Answers) -> None:
        """Write every file, and name each on stderr."""
        inputs = self._inputs
        if self._output is not None and self._suffix not in _PAGES:
            if self._suffix in _DOCUMENTS:
                text = answers.json() if self._suffix == ".json" else answers.text()
                files.write_text(text, self._output, inputs=inputs)
            elif self.wants_rows:
                self._write_layers(answers)
            else:
                files.write_layer(answers.table(), self._output, layer=self._layer, inputs=inputs)
            console.tell(f"Wrote {self._output}")
        for group, answer in answers.finished():
            if self._suffix in _PAGES:
                path = self._own(self._output, group)
                # Whoever is sent the page never sees stderr, where doubts about the files went.
                notes = dict.fromkeys([*answers.warnings, *answer.notes()])
                names = (Path(answers.flags[role] or "").name for role in ("file", "join"))
                source = " · ".join(filter(None, [*names, *answers.flags["where"], group.title]))
                page = answer.html(source, list(notes), self._plot_kind)
                files.write_text(page, path, inputs=inputs)
                console.tell(f"Wrote {path}")
            if self._plot is not None:
                from geoclust.report.figures import save

                path = self._own(self._plot, group)
                with files.atomic_write(path, inputs=inputs) as temporary:
                    save(
                        partial(answer.plot, self._plot_kind),
                        temporary,
                        _suffix(path)[1:],
                        group.title,
                    )
                console.tell(f"Wrote {path}")

    def _write_layers(self, answers: Answers) -> None:
        """Write the units and the further layers: into one file if it can hold them."""
        path, inputs, rows = self._output, self._inputs, answers.layer("units")
        layers = {key: answers.layer(key) for key in self._further}
        if layers and files.holds_layers(path):
            name = self._layer or Path(path).stem
            named = {f"{name}_{key}": table for key, table in layers.items()}
            files.write_layers({name: rows} | named, path, inputs=inputs)
            return
        if not layers:
            files.write_layer(rows, path, layer=self._layer, inputs=inputs)
            return
        beside = {self._beside(key): table for key, table in layers.items()}
        write_files({path: rows} | beside, layer=self._layer, inputs=inputs)
        for other in beside:
            console.tell(f"Wrote {other}")

    def _beside(self, layer: str) -> str:
        """Return the name of a further layer's own file: ``clusters_outlines.shp``."""
        cut = -len(files.output_format(self._output))
        return f"{self._output[:cut]}_{layer}{self._output[cut:]}"

    def _own(self, path: str, group: Group) -> str:
        """Return the name of a file that each group has its own of: ``plot-GA.png``."""
        if not group.title:
            return path
        return str(Path(path).with_stem(f"{Path(path).stem}-{self._tags[group.title]}"))


def _suffix(path: str | None) -> str:
    return Path(path or "").suffix.lower()


def _require(path: str, suffixes: tuple[str, ...]) -> None:
    if _suffix(path) not in suffixes:
        raise InputError(
            f"This result cannot be saved as {path}. End it in: {', '.join(suffixes)}."
        )
