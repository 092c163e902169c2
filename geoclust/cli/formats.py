"""A command's answers as text, JSON, a table or layers."""

from __future__ import annotations

import json
import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geoclust._version import __version__
from geoclust.catalogue.model import Analysis, Unset
from geoclust.cli.groups import Group
from geoclust.dispatch import Answer
from geoclust.errors import InputError, warn
from geoclust.files import csv_text
from geoclust.files.names import folded, unused
from geoclust.results.layers import MapLayer
from geoclust.results.plain import plain

# Raised only when a key is removed or changes its meaning.
SCHEMA_VERSION = 1


@dataclass(frozen=True)
class Answers:
    """Everything that a command found; ``by`` is the name of the grouping column."""

    entry: Analysis
    flags: dict[str, Any]
    seed: int | None
    frame: pd.DataFrame
    by: Any
    groups: list[Group]
    warnings: list[str]
    units: pd.DataFrame  # the frame, or else the universe

    def finished(self) -> list[tuple[Group, Answer]]:
        return [(group, group.answer) for group in self.groups if group.answer is not None]

    def text(self) -> str:
        """Return the results in words, each group under its heading."""
        parts = []
        for group in self.groups:
            if group.title:
                parts.append(f"{group.title}\n{'=' * len(group.title)}")
            parts.append(group.answer.text() if group.answer else f"Failed: {group.error}")
        return "\n\n".join(parts) + "\n"

    def json(self) -> str:
        """Return one JSON document, in ASCII."""
        replaced = self.flags.get("compat") is not None
        arguments = {
            name: None if replaced and isinstance(value, Unset) else value
            for name, value in self.flags.items()
        }
        document = {
            "schema_version": SCHEMA_VERSION,
            "geoclust_version": __version__,
            "command": self.entry.command,
            "arguments": plain(arguments),
            "seed": self.seed,
            "warnings": self.warnings,
        }
        if self.by is None:
            document["result"] = self.finished()[0][1].to_dict()
        else:
            sizes = [len(self.frame.index[group.rows]) for group in self.groups]
            document["n_rows_without_group"] = len(self.frame) - sum(sizes)
            document["groups"] = [
                {
                    "group": plain(group.value),
                    "n_rows": size,
                    "error": group.error,
                    "warnings": group.warnings,
                    "result": group.answer and group.answer.to_dict(),
                }
                for group, size in zip(self.groups, sizes, strict=True)
            ]
        return json.dumps(document, allow_nan=False) + "\n"

    def csv(self) -> str:
        """Return the table as CSV; one with a row for each unit has the input's attributes."""
        mapped = self.entry.sinks and not self.entry.table
        return csv_text(
            MapLayer(self.layer("units") if mapped else self.table()).attributes, index=False
        )

    def asides(self) -> list[str]:
        """Return the notes and the seed, for which a table has no room."""
        lines = [
            f"Note: {group.title}{': ' if group.title else ''}{note}"
            for group, answer in self.finished()
            for note in answer.notes()
            if note not in [*self.warnings, *group.warnings]
        ]
        if self.seed is not None and self.flags["seed"] is None:
            lines.append(f"Note: Add --seed {self.seed} to repeat this run.")
        return list(dict.fromkeys(lines))

    def table(self) -> pd.DataFrame:
        return self._by_group([answer.table() for _, answer in self.finished()])

    def layer(self, name: str) -> pd.DataFrame:
        """Return a layer of new features, or else the input's units with their results."""
        layers = [answer.layers[name] for _, answer in self.finished()]
        if any(layer.new_features for layer in layers):
            return self._by_group([layer.table for layer in layers])
        return self._on_units(_stacked([layer.attributes for layer in layers]))

    def _by_group(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Put the groups' tables one under another, with the group in front."""
        table = _stacked(tables).reset_index(drop=True)
        if self.by is not None:
            groups = zip(self.finished(), tables, strict=True)
            labels = [group.value for (group, _), part in groups for _ in range(len(part))]
            table.insert(0, unused(str(self.by), table.columns), labels)
        return table

    def _on_units(self, found: pd.DataFrame) -> pd.DataFrame:
        """Return every unit with its results, which are missing if it has none."""
        found = found.astype(dict.fromkeys(found.select_dtypes("integer"), "Int64"))
        rows = self.units.copy()
        if found.index.has_duplicates:
            raise InputError(
                f"Each group has an answer for every unit of the universe. Add the column "
                f"{self.by!r} to the universe, or save the results as JSON."
            )
        found = found.reindex(rows.index)
        for name in rows.columns:
            if folded(name) in found.columns:
                renamed = unused(f"{name}_input", rows.columns)
                warn(f"The results have a column {folded(name)!r}, so yours is now {renamed!r}.")
                rows = rows.rename(columns={name: renamed})
        return pd.concat([rows, found], axis=1)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    with warnings.catch_warnings():  # pandas 2 warns of a column that is empty in some tables
        warnings.filterwarnings("ignore", "The behavior of DataFrame concatenation")
        return pd.concat(tables)
