"""Runs one command: checks its outputs, reads, analyses each group, and delivers."""

from __future__ import annotations

from functools import partial
from typing import Any

import pandas as pd

from geoclust import options
from geoclust.cli import console, inputs
from geoclust.cli.analyses import ANALYSES, Analysis
from geoclust.cli.groups import Group, split
from geoclust.cli.outputs import Outputs
from geoclust.cli.views import Findings
from geoclust.cli.wording import reword
from geoclust.errors import InputError, Notes
from geoclust.prepare.columns import column


def run(command: str, flags: dict[str, Any]) -> int:
    """Do the work and return the exit status. Files come first, so a closed pipe loses none."""
    kind = ANALYSES[command]
    seed = options.seed_number(flags["seed"]) if kind.draws(flags) else None
    outputs = Outputs(command, flags, inputs.paths(flags), kind.per_unit)
    with console.warnings_told(partial(reword, flags=flags)) as warnings:
        frame = inputs.load(flags, geometry=kind.geometry(flags))
        given = flags | inputs.arguments(flags, frame)
        given |= {"seed": seed, "rows_wanted": outputs.wants_rows}
        groups = [Group(slice(None), universe=given.get("universe"))]
        if flags["by"] is not None:
            by = column(frame, flags["by"], Notes())
            given["by"], groups = by.name, split(by, given.get("universe"))
        outputs.prepare(frame, groups)
        with inputs.executor(flags["scheduler"]) as given["executor"]:
            if flags["by"] is None:
                groups[0].analysis = kind(frame, given)
            else:
                _run_groups(kind, frame, given, groups)
        findings = Findings(command, flags, seed, frame, given["by"], groups, warnings)
        outputs.write(findings)
        printed = getattr(findings, flags["format"])()
    if flags["format"] == "csv":
        for line in findings.asides():
            console.tell(line)
    console.show(printed, data=flags["format"] != "text")
    return console.SOME_GROUPS_FAILED if any(group.error for group in groups) else 0


def _run_groups(
    kind: type[Analysis], frame: pd.DataFrame, given: dict[str, Any], groups: list[Group]
) -> None:
    words = partial(reword, flags=given)
    for group in groups:
        if group.error:
            continue
        with console.warnings_told(words, f"{group.title}: ") as group.warnings:
            try:
                own = given | {"universe": group.universe}
                group.analysis = kind(frame.iloc[group.rows], own, group.title)
            except InputError as error:
                group.error = words(str(error))
            except Exception as error:  # not even a fault of ours may lose the other groups
                group.error = f"Unexpected {type(error).__name__}: {error}"
    failed = [group for group in groups if group.error]
    if len(failed) == len(groups):
        first = failed[0]
        if all(group.error == first.error for group in failed):
            raise InputError(first.error)
        raise InputError(
            f"None of the {len(groups):,} groups could be analysed. {first.title}: {first.error}"
        )
    for group in failed:
        console.tell(f"Error: {group.title}: {group.error}")
