"""A user's program, written against 1.0.0, that records everything it relies on.

Usage, in an empty folder: ``python program.py PICKLES``. The release's run makes that folder and
stores each result in it, and both runs open them all. The record is ``record.json``.
"""

import csv
import dataclasses
import inspect
import io
import json
import pickle
import shlex
import sys
import warnings
from pathlib import Path

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from click.testing import CliRunner

import geoclust
import geoclust.files
import geoclust.qgis
from geoclust.cli import main

QUICK = {"permutations": 99, "seed": 1}
FORMULA = {"permutations": 0, "seed": 1}
HIGH, RATE = "high_unemployment", "unemployment_rate"
DRAWS = "--permutations 99 --seed 1"
COMMANDS = {
    "compare": f"compare in.gpkg --observed {RATE} --above 12 --radii 3 {DRAWS}",
    "report": f"report in.gpkg --observed {HIGH} --column state -o out.html {DRAWS}",
    "ann": f"ann in.gpkg --observed {HIGH} {DRAWS}",
    "ann_by": f"ann in.gpkg --observed {HIGH} --by state --areal {DRAWS}",
    "ann_arcgis": f"ann in.gpkg --observed {HIGH} --standard --arcgis {DRAWS}",
    "ann_joined": f"ann in.gpkg --join in.csv --on fips --observed kind --equals a {DRAWS}",
    "ripley_k": f"ripley-k in.gpkg --observed {HIGH} --radii 40000,90000 {DRAWS}",
    "ripley_k_arcgis": f"ripley-k in.gpkg --observed {HIGH} --radii 3 --arcgis {DRAWS}",
    "runs": f"runs in.gpkg --observed {HIGH} --weights rook --join-counts {DRAWS}",
    "local_runs": f"local-runs in.gpkg --column state --weights 6 -o out.gpkg {DRAWS}",
    "hopkins": f"hopkins in.gpkg --columns a,b --frame 0,0:1,1 --m 30 {DRAWS}",
    "hoeffding": f"hoeffding in.gpkg --columns a,b,{RATE} --missing-rows listwise {DRAWS}",
    "homogeneity": f"homogeneity in.gpkg --columns a,b --groups 4 --split-test -o out.gpkg {DRAWS}",
    "power": f"power in.gpkg --tests ann --sizes 0.2 --datasets 20 {DRAWS}",
}


def counties():
    """Return the example counties, with some made-up columns."""
    layer = geoclust.datasets.load("southeast_counties")
    a, b, c = np.random.default_rng(0).random((3, len(layer)))
    return layer.assign(a=a, b=b, people=1 + 9 * c, chance=a < 0.25)


def results(layer):
    """Run every analysis, by each of its nulls and its main options."""
    clust, marked = layer.clust, layer[layer[HIGH]]
    xy = np.random.default_rng(1).random((120, 2))
    smooth = layer.assign(east=layer.centroid.x, north=layer.centroid.y)
    return {
        "ann": clust.ann(HIGH, **QUICK),
        "ann_standard": clust.ann(HIGH, areal=False, **QUICK),
        "ann_fair": clust.ann("chance", risk="people", strata="state", k=2, **QUICK),
        "ann_universe": marked.clust.ann(universe=layer, window="min_rectangle", **QUICK),
        "ann_degrees": layer.to_crs(4326).clust.ann(HIGH, permutations=0, seed=1),
        "ann_array": geoclust.ann(xy, correction="donnelly", alternative="clustered", **QUICK),
        "ann_manhattan": geoclust.ann(xy, metric="manhattan", **QUICK),
        "ripley_k": clust.ripley_k(HIGH, **QUICK),
        "ripley_k_standard": clust.ripley_k(HIGH, areal=False, radii=4, **QUICK),
        "ripley_k_fair": clust.ripley_k("chance", risk="people", radii=[5e4, 1e5], **QUICK),
        **{
            f"ripley_k_{edge}": geoclust.ripley_k(xy, correction=edge, radii=4, **QUICK)
            for edge in ("isotropic", "translate", "border", "none")
        },
        "compare": clust.compare(HIGH, **QUICK),
        "power": clust.power(datasets=20, radii=2, **QUICK),
        "runs": clust.runs_test("queen", HIGH, **QUICK),
        "runs_spqdep": clust.runs_test(4, "state", compat="spqdep", **QUICK),
        "join_counts": clust.runs_test("rook", "chance", **QUICK).join_counts(),
        "local_runs": clust.local_runs_test("queen", HIGH, **QUICK),
        "local_runs_formula": clust.local_runs_test("queen", HIGH, **FORMULA),
        "local_runs_spqdep": clust.local_runs_test(4, HIGH, compat="spqdep", **FORMULA),
        "hopkins": clust.hopkins(HIGH, **QUICK),
        "hopkins_columns": clust.hopkins(columns=["a", RATE], scale=True, repeats=3, **QUICK),
        "hopkins_array": geoclust.hopkins(xy, torus=True, **QUICK),
        "hopkins_formula": geoclust.hopkins(xy, **FORMULA),
        "hopkins_repeats": geoclust.hopkins(xy, repeats=3, **FORMULA),
        "hopkins_grades": geoclust.hopkins(np.c_[xy[:, 0], (3 * xy[:, 1]).round()], **QUICK),
        "hopkins_rounded": geoclust.hopkins((20 * xy).round(), **QUICK),
        "hoeffding": geoclust.hoeffding(*xy.T, **QUICK),
        "hoeffding_matrix": clust.hoeffding(["a", "b", RATE], **QUICK),
        "hoeffding_smooth": smooth.clust.hoeffding(["east", "north"], **QUICK),
        "hoeffding_neighbours": clust.hoeffding([RATE], weights="queen", **QUICK),
        "homogeneity": geoclust.homogeneity(xy),
        "homogeneity_regions": clust.homogeneity(["a", RATE], weights="queen", linkage="ward"),
        "split": geoclust.homogeneity(xy, linkage="single").split_test(3, **QUICK),
    }


def table(frame):
    """Record a table's columns in their order, its index and its cells."""
    frame = pd.DataFrame(frame)
    cells = json.loads(
        frame.select_dtypes(exclude="geometry").to_json(orient="split", double_precision=15)
    )
    values = zip(cells["columns"], zip(*cells["data"], strict=True), strict=True)
    return {"order": list(map(str, frame)), "index": cells["index"], "cells": dict(values)}


def read(result):
    """Record what a result holds."""
    record = {"class": type(result).__name__, "dict": result.to_dict()}
    record["frame"] = table(result.to_frame())
    if hasattr(result, "to_arcgis"):
        record["arcgis"] = table(result.to_arcgis())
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
        record["split"] = result.split_test(2, **QUICK).to_dict()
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
        record["layer"] = table(gpd.read_file("out.gpkg"))
    return record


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


def run(pickles):
    """Return the whole record."""
    layer = counties()
    geoclust.files.write_layer(layer, "in.gpkg")
    kinds = pd.DataFrame({"fips": layer["fips"], "kind": np.where(layer["b"] < 0.3, "a", "b")})
    geoclust.files.write_layer(kinds, "in.csv")
    found = results(layer)
    if storing := not pickles.exists():
        classes = {name for name in geoclust.__all__ if name.endswith("Result")}
        assert classes == {type(result).__name__ for result in found.values()}
        pickles.mkdir()
        for name, result in found.items():
            (pickles / f"{name}.pickle").write_bytes(pickle.dumps(result))
    taught = {name: names(getattr(geoclust.files, name)) for name in ("join", "write_layer")}
    return {
        "package": geoclust.__file__,
        "calls": names(geoclust) | {"qgis": names(geoclust.qgis), "files": taught},
        "flags": {name: flags(command) for name, command in main.commands.items()},
        "results": {name: read(result) for name, result in found.items()},
        "score": geoclust.homogeneity_score(layer[["a", "b"]], layer["state"]),
        "commands": {name: shell(line) for name, line in COMMANDS.items()},
        "simulated": made_up(layer),
        "stored": {path.stem: reopened(path, not storing) for path in sorted(pickles.iterdir())},
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", geoclust.GeoclustWarning)
    plt.switch_backend("Agg")
    Path("record.json").write_text(json.dumps(run(Path(sys.argv[1]))))
