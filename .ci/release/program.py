"""A user's program that records everything it relies on.

Usage, in an empty folder: ``python program.py STORED [RELEASE]``. A release's run pickles each
result into ``STORED/RELEASE``, and this tree's run opens those of all. The record is
``record.json``.
"""

import csv
import dataclasses
import inspect
import io
import json
import pickle
import shlex
import shutil
import sys
import warnings
from pathlib import Path

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
import since_1_0
import since_1_1
from click.testing import CliRunner

import geoclust
import geoclust.files
import geoclust.qgis
from geoclust.cli import main

TUTORIAL = Path(__file__).parents[2] / "data" / "tutorial"
WRITTEN = [since_1_0] if geoclust.__version__ == "1.0.0" else [since_1_0, since_1_1]


def counties():
    """Return the example counties, with some made-up columns."""
    layer = geoclust.datasets.load("southeast_counties")
    a, b, c = np.random.default_rng(0).random((3, len(layer)))
    grade = pd.qcut(layer[since_1_0.RATE], 3, labels=["low", "middle", "high"]).astype(str)
    return layer.assign(a=a, b=b, people=1 + 9 * c, chance=a < 0.25, grade=grade)


def table(frame):
    """Record a table's columns in their order, its index and its cells."""
    frame = pd.DataFrame(frame)
    cells = json.loads(
        frame.select_dtypes(exclude="geometry").to_json(orient="split", double_precision=15)
    )
    values = (
        (name, [row[at] for row in cells["data"]]) for at, name in enumerate(cells["columns"])
    )
    return {"order": list(map(str, frame)), "index": cells["index"], "cells": dict(values)}


def read(result):
    """Record what a result holds."""
    record = {"class": type(result).__name__, "dict": result.to_dict()}
    record["frame"] = table(result.to_frame())
    if hasattr(result, "to_arcgis"):
        record["arcgis"] = table(result.to_arcgis())
    if hasattr(result, "clusters"):
        record["clusters"] = table(result.clusters)
        record["areas"] = shapely.area(result.clusters.geometry.array).tolist()
    if hasattr(result, "elbow"):
        record |= {"elbow": int(result.elbow()), "labels": np.asarray(result.labels(3)).tolist()}
    return record


def reopened(path, shown):
    """Use a stored result in every way, and record what it holds."""
    result = pickle.loads(path.read_bytes())
    if shown:
        assert str(result)
        assert result._repr_html_()
        assert "<html" in geoclust.report.page(result)  # which also plots it
        plt.close("all")
    record = read(result)
    if path.stem == "runs":
        record["join_counts"] = result.join_counts().to_dict()
    if path.stem == "homogeneity_regions":
        record["layer"] = table(result.to_layer(3))
    if path.stem == "homogeneity":
        record["split"] = result.split_test(2, **since_1_0.QUICK).to_dict()
    return record


def names(thing):
    """Record a function's arguments, or the public members of a module or class."""
    if inspect.isfunction(thing):
        arguments = inspect.signature(thing).parameters.values()
        return {
            "order": [a.name for a in arguments if a.kind is a.POSITIONAL_OR_KEYWORD],
            "required": [a.name for a in arguments if a.default is a.empty],
            "defaults": {a.name: repr(a.default) for a in arguments if a.default is not a.empty},
        }
    members = getattr(thing, "__all__", [])
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = [name for name in (*dir(thing), *(f.name for f in fields)) if name[0] != "_"]
    return {name: names(getattr(thing, name, None)) for name in members}


def flags(command):
    """Record each spelling of each flag, and what it takes."""
    return {
        spelling: {
            "switch": getattr(flag, "is_flag", False),
            "required": flag.required,
            "choices": dict.fromkeys(getattr(flag.type, "choices", ())),
        }
        for flag in command.params
        for spelling in (*flag.opts, *flag.secondary_opts)
    }


def shell(line):
    """Record a command's JSON, its CSV and the layer that it writes."""

    def printed(form):
        ended = CliRunner().invoke(main, [*shlex.split(line), "--format", form])
        assert ended.exit_code == 0, (line, ended.stderr, ended.exception)
        return ended.stdout

    record = {"json": json.loads(printed("json")), "csv": csv_table(printed("csv"))}
    if "out.gpkg" in line:
        record["layer"] = saved(0)
        record["layers"] = {name: saved(name) for name in gpd.list_layers("out.gpkg")["name"][1:]}
        Path("out.gpkg").unlink()
    return record


def saved(layer):
    """Record a layer of out.gpkg. Its geometry has no place among the fields, so it goes first."""
    frame = gpd.read_file("out.gpkg", layer=layer)
    return table(frame[sorted(frame, key=lambda name: name != "geometry")])


def csv_table(text):
    """Record CSV as `table` does."""
    header = next(csv.reader(io.StringIO(text)))
    return table(pd.read_csv(io.StringIO(text), dtype={"fips": str})) | {"order": header}


def made_up(layer):
    """Record the seeded simulations."""
    simulate, grid = geoclust.simulate, geoclust.simulate.grid(6)
    patterns = ("random", "single_cluster", "multiple_clusters")
    return {
        "grid": table(grid),
        "categorical_map": table(simulate.categorical_map(grid, seed=1)),
        "points": table(simulate.points(grid, size=9, seed=1).get_coordinates()),
        **{pattern: table(simulate.subset(layer, pattern, seed=1)) for pattern in patterns},
    }


def joined():
    """Record the tutorial's join, and one of a table in memory."""
    boundaries, join = geoclust.read("counties.zip"), geoclust.files.join
    codes = pd.DataFrame({"code": boundaries["GEOID"].astype(int), "row": boundaries.index})
    return {
        "workbook": table(join(boundaries, "deaths.xlsx", on="GEOID=Code")),
        "frame": table(join(boundaries, codes[::-1], on="GEOID=code", where="row>=5")),
    }


def store(found, folder):
    """Pickle the results, which must be of every class that there is."""
    classes = {name for name in geoclust.__all__ if name.endswith("Result")}
    assert classes == {type(result).__name__ for result in found.values()}
    folder.mkdir(parents=True)
    for name, result in found.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))


def run(stored, release=None, wanted=lambda name: True):
    """Return the record, with those results, commands and pickles whose names are wanted."""
    layer = counties()
    geoclust.files.write_layer(layer, "in.gpkg")
    kinds = pd.DataFrame({"fips": layer["fips"], "kind": np.where(layer["b"] < 0.3, "a", "b")})
    geoclust.files.write_layer(kinds, "in.csv")
    shutil.copytree(TUTORIAL, ".", dirs_exist_ok=True)
    calls = {name: call for part in WRITTEN for name, call in part.calls(layer).items()}
    commands = {name: line for part in WRITTEN for name, line in part.COMMANDS.items()}
    found = {name: call() for name, call in calls.items() if wanted(name)}
    if release:
        store(found, stored / release)
    taught = {name: names(getattr(geoclust.files, name)) for name in ("join", "write_layer")}
    return {
        "package": geoclust.__file__,
        "version": geoclust.__version__,
        "calls": names(geoclust) | {"qgis": names(geoclust.qgis), "files": taught},
        "flags": {name: flags(command) for name, command in main.commands.items()},
        "results": {name: read(result) for name, result in found.items()},
        "score": geoclust.homogeneity_score(layer[["a", "b"]], layer["state"]),
        "commands": {name: shell(line) for name, line in commands.items() if wanted(name)},
        "joined": joined() if since_1_1 in WRITTEN else {},
        "simulated": made_up(layer),
        "stored": {
            folder.name: {
                path.stem: reopened(path, shown=not release)
                for path in sorted(folder.iterdir())
                if wanted(path.stem)
            }
            for folder in sorted(stored.glob(release or "*"))
        },
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    plt.switch_backend("Agg")
    Path("record.json").write_text(json.dumps(run(Path(sys.argv[1]), *sys.argv[2:])))
