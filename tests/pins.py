"""Adds new names to the two files that pin the public interface: ``python -m tests.pins``.

It refuses to write if a pinned name, argument, parameter or choice would be lost or moved.
"""

import dataclasses
import inspect
import json
import re
import sys
from pathlib import Path

import geoclust
import geoclust.qgis
from geoclust.catalogue import ENTRIES

API = Path(__file__).parent / "data" / "public_api.txt"
TOOLBOX = Path(__file__).parent / "qgis" / "toolbox.json"


def signature(name, function):
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()
    ]
    return f"{name}{inspect.Signature(parameters)}"


def describe(name, thing):
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing):
        assert re.search("Returns|Parameters", inspect.getdoc(thing)), name
        yield signature(name, thing)
    else:
        yield name
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            fields = (
                [f.name for f in dataclasses.fields(thing)]
                if dataclasses.is_dataclass(thing)
                else []
            )
            for member in sorted({*dir(thing), *fields}):
                if not member.startswith("_"):
                    yield from describe(f"{name}.{member}", getattr(thing, member, None))


def public_api():
    taught = {"join": geoclust.files.join, "write_layer": geoclust.files.write_layer}
    return [
        *describe("geoclust", geoclust),
        *describe("geoclust.qgis", geoclust.qgis),
        *(signature(f"geoclust.files.{name}", function) for name, function in taught.items()),
    ]


def toolbox():
    """List the algorithms without QGIS, whose own tests hold the real toolbox to this list."""
    from unittest.mock import MagicMock, patch

    stand_in = MagicMock()
    stand_in.QgsProcessingAlgorithm = stand_in.QgsProcessingLayerPostProcessorInterface = object
    names = ("qgis", "qgis.core", "qgis.PyQt", "qgis.PyQt.QtCore", "qgis.PyQt.QtGui")
    with patch.dict(sys.modules, dict.fromkeys(names, stand_in)):
        from geoclust.qgis.toolbox.arguments import parameters_of

    found = {}
    for entry in ENTRIES.values():
        inputs = [
            one.name + (f"({len(one.options)})" if hasattr(one, "options") else "")
            for one in parameters_of(entry)
        ]
        written = [one.name for one in entry.sinks] + ["OUTPUT_TABLE"] * bool(entry.table)
        written += ["OUTPUT_HTML"] * (not entry.returns_layer)
        found[f"geoclust:{entry.method.replace('_', '')}"] = {
            "parameters": " ".join(inputs + written),
            "outputs": " ".join(written + [one.name for one in entry.outputs]),
        }
    return dict(sorted(found.items()))


def lost_from_api(old, new):
    """Yield the old lines whose name is gone, or whose arguments no longer work."""
    arguments = {line.partition("(")[0]: line.partition("(")[2][:-1].split(", ") for line in new}
    for line in old:
        name, _, rest = line.partition("(")
        before, now = rest[:-1].split(", "), arguments.get(name, [])
        placed = before[: before.index("*")] if "*" in before else before
        if not set(before) <= set(now) or now[: len(placed)] != placed:
            yield line


def lost_from_toolbox(old, new):
    """Yield the old parameters and outputs that are gone, or have fewer choices."""

    def sizes(words):
        parts = (word.rstrip(")").partition("(") for word in words.split())
        return {name: int(size or 0) for name, _, size in parts}

    for algorithm, lists in old.items():
        for part, words in lists.items():
            now = sizes(new.get(algorithm, {}).get(part, ""))
            yield from (
                f"{algorithm} {n}" for n, size in sizes(words).items() if now.get(n, -1) < size
            )


if __name__ == "__main__":
    api, algorithms = public_api(), toolbox()
    lost = [*lost_from_api(API.read_text().splitlines(), api)]
    lost += lost_from_toolbox(json.loads(TOOLBOX.read_text()), algorithms)
    if lost:
        sys.exit("\n".join(["These are pinned, and would be lost:", *lost]))
    API.write_text("\n".join(api) + "\n")
    TOOLBOX.write_text(json.dumps(algorithms, indent=1) + "\n")
