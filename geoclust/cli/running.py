"""Runs one command: checks its outputs, reads, analyses each group, and delivers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from geoclust import dispatch, options
from geoclust.catalogue.model import PYTHON, SHELL, Analysis
from geoclust.cli import console, inputs
from geoclust.cli.formats import Answers
from geoclust.cli.groups import Group, split
from geoclust.cli.outputs import Outputs
from geoclust.cli.parsing import is_weights_file
from geoclust.errors import InputError, Notes, warn
from geoclust.prepare.lookup import column


def run(entry: Analysis, flags: dict[str, Any], repeated: dict[str, Any]) -> int:
    """Do the work and return the exit status. Files come first, so a closed pipe loses none."""
    asked = any(flags[option.key] for option in entry.follow_ups)
    draws = asked or any(option.name == "seed" for option in entry.offered(PYTHON))
    seed = options.seed_number(flags["seed"]) if draws else None
    outputs = Outputs(entry, flags, inputs.paths(entry, flags))
    with console.warnings_told() as warnings:
        for flag, last in repeated.items():
            value = "" if isinstance(last, bool) else f", {last!r},"
            warn(f"{flag} was given more than once. Only the last{value} was used.")
        frame = _load(entry, flags)
        frame, layers = inputs.other_layers(entry, flags, frame)
        given = flags | layers | inputs.arguments(entry, flags, frame)
        given |= {one.name: given[one.key] for one in entry.offered(SHELL)} | {"seed": seed}
        groups = [Group(slice(None), universe=given.get("universe"))]
        by = None
        if flags["by"] is not None and not entry.takes("by"):
            values = column(frame, flags["by"], Notes())
            by, groups = values.name, split(values, given.get("universe"))
        outputs.prepare(frame, groups)

        def analyse(group: Group) -> None:
            rows = frame if by is None else frame.iloc[group.rows]
            if by is not None and entry.every_column and not given["columns"]:
                rows = rows.drop(columns=by)  # constant, so not among "all columns"
            answer = dispatch.run(entry, rows, given | {"universe": group.universe})
            if outputs.wants_rows:
                _ = answer.layers  # one that cannot be made is this group's failure alone
            group.answer = answer

        with inputs.executor(flags["scheduler"]) as given["executor"]:
            if by is None:
                analyse(groups[0])
            else:
                _run_groups(analyse, groups)
        units = frame if given.get("universe") is None else given["universe"]
        answers = Answers(entry, flags, seed, frame, by, groups, warnings, units)
        outputs.write(answers)
        printed = getattr(answers, flags["format"])()
    if flags["format"] == "csv":
        for line in answers.asides():
            console.tell(line)
    console.show(printed, data=flags["format"] != "text")
    whole = all(group.answer and group.answer.is_whole for group in groups)
    return 0 if whole else console.SOME_GROUPS_FAILED


def _load(entry: Analysis, flags: dict[str, Any]) -> pd.DataFrame:
    """Read the input. Columns that only look like coordinates do not stop a test of a table."""
    geometry = _geometry(entry, flags)
    try:
        return inputs.load(entry, flags, geometry=geometry)
    except InputError as error:
        asked = geometry or any(flags[name] is not None for name in ("x", "y", "wkt", "crs"))
        if asked or entry.geometry != "welcome":
            raise
        frame = inputs.load(entry, flags, geometry=False)
        warn(f"The rows are tested as a plain table, without their places. {error}")
        return frame


def _geometry(entry: Analysis, flags: dict[str, Any]) -> bool | None:
    """Say whether geometry is needed (True), welcome (None) or of no use (False)."""
    mapped = "universe" in flags or flags.get("plot_kind") == "map"
    if is_weights_file(flags.get("weights")) and not mapped:
        return None
    if entry.geometry == "needed":
        return not flags.get(entry.plain_with)
    if flags.get("weights") is not None or flags.get("plot_kind") == "map":
        return True
    return None if entry.geometry == "welcome" or (entry.sinks and flags["output"]) else False


def _run_groups(analyse: Callable[[Group], None], groups: list[Group]) -> None:
    for group in groups:
        if group.error:
            continue
        with console.warnings_told(f"{group.title}: ") as group.warnings:
            try:
                analyse(group)
            except InputError as error:
                group.error = str(error)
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
