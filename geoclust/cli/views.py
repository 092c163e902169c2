"""A command's findings as text, JSON, a table, or the rows of its input."""

from __future__ import annotations

import json
import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geoclust._version import __version__
from geoclust.catalogue.model import Analysis, Unset
from geoclust.cli.finding import Finding
from geoclust.cli.groups import Group
from geoclust.errors import InputError, warn
from geoclust.files import csv_text
from geoclust.files.names import folded, unused
from geoclust.results.plain import plain

# Raised only when a key is removed or changes its meaning.
SCHEMA_VERSION = 1


@dataclass(frozen=True)
class Findings:
    """Everything that a command found; ``by`` is the name of the grouping column."""

    entry: Analysis
    flags: dict[str, Any]
    seed: int | None
    frame: pd.DataFrame
    by: Any
    groups: list[Group]
    warnings: list[str]
    universe: pd.DataFrame | None

    def finished(self) -> list[tuple[Group, Finding]]:
        return [(group, group.finding) for group in self.groups if group.finding is not None]

    def text(self) -> str:
        """Return the results in words, each group under its heading."""
        parts = []
        for group in self.groups:
            if group.title:
                parts.append(f"{group.title}\n{'=' * len(group.title)}")
            parts.append(group.finding.text() if group.finding else f"Failed: {group.error}")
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
                    "result": group.finding and group.finding.to_dict(),
                }
                for group, size in zip(self.groups, sizes, strict=True)
            ]
        return json.dumps(document, allow_nan=False) + "\n"

    def csv(self) -> str:
        """Return the table as CSV; one with a row for each unit has the input's attributes."""
        table = self.rows() if self.entry.units and not self.entry.table else self.table()
        return csv_text(pd.DataFrame(table.select_dtypes(exclude="geometry")), index=False)

    def asides(self) -> list[str]:
        """Return the notes and the seed, for which a table has no room."""
        lines = [
            f"Note: {group.title}{': ' if group.title else ''}{note}"
            for group, finding in self.finished()
            for note in finding.notes()
            if note not in [*self.warnings, *group.warnings]
        ]
        if self.seed is not None and self.flags["seed"] is None:
            lines.append(f"Note: Add --seed {self.seed} to repeat this run.")
        return list(dict.fromkeys(lines))

    def table(self, layer: str = "") -> pd.DataFrame:
        """Return the results' tables or layers, one under another, with the group in front."""
        tables = [
            getattr(finding.result, layer) if layer else finding.table()
            for _, finding in self.finished()
        ]
        table = _stacked(tables).reset_index(drop=True)
        if self.by is not None:
            groups = zip(self.finished(), tables, strict=True)
            labels = [group.value for (group, _), part in groups for _ in range(len(part))]
            table.insert(0, unused(str(self.by), table.columns), labels)
        return table

    def rows(self) -> pd.DataFrame:
        """Return every unit with its results, which are missing if it has none."""
        found = _stacked([finding.result._unit_table() for _, finding in self.finished()])
        found = found.astype(dict.fromkeys(found.select_dtypes("integer"), "Int64"))
        rows = (self.frame if self.universe is None else self.universe).copy()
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
        return rows.assign(**{name: found[name] for name in found.columns})


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    with warnings.catch_warnings():  # pandas 2 warns of a column that is empty in some tables
        warnings.filterwarnings("ignore", "The behavior of DataFrame concatenation")
        return pd.concat(tables)
