"""A QGIS user's saved model, with every algorithm, that records what it gives.

Usage, in an empty folder and QGIS's Python: ``python model.py STORED [RELEASE]``. A release's run
saves a model in ``STORED/RELEASE``, and this tree's run opens those of all. The record is
``record.json``.
"""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

from qgis import core

import geoclust
import geoclust.qgis.__main__ as packaging

HIGH, RATE = "high_unemployment", "unemployment_rate"
QUICK = {"PERMUTATIONS": 99, "SEED": 1}
# A model stores a choice as its position in the list, so most of these are not the default.
STEPS = {
    "compare": {"EXPRESSION": f"{RATE} > 12", "RADII": 3, **QUICK},
    "ann": {"OBSERVED": HIGH, "AREAL": 2, "WINDOW": 2, "METRIC": 1, "ALTERNATIVE": 1, **QUICK},
    "ripleyk": {"OBSERVED": HIGH, "STRATA": "state", "CORRECTION": 3, "RADII": 4, **QUICK},
    "runstest": {"COLUMN": HIGH, "WEIGHTS": 1, "ALTERNATIVE": 2, **QUICK},
    "localrunstest": {"COLUMN": "state", "WEIGHTS": 2, "NEAREST": 6, **QUICK},
    "hopkins": {"OBSERVED": HIGH, "WINDOW": 1, "M": 20, **QUICK},
    "homogeneity": {"COLUMNS": [RATE], "GROUPS": 4, "LINKAGE": 2, "METRIC": 0},
}
# A step is named for its algorithm, up to any underscore.
SINCE_1_1 = {
    "neighbortest": {"COLUMN": RATE, "KIND": 4, "STRATA": "state", "ALTERNATIVE": 1, **QUICK},
    "scan": {"COLUMN": HIGH, "SHAPE": 1, "MAX_UNITS": 6, "WEIGHTS": 1, "DIRECTION": 2, **QUICK},
    "scan_counts": {"COLUMN": "cases", "POPULATION": "people", "OVERDISPERSION": 2, **QUICK},
    "report": {"OBSERVED": RATE, "KIND": 4, "DIRECTION": 1, **QUICK},
    "join": {"TABLE": "in.csv", "ON": "fips=code"},
    "hoeffding": {"COLUMNS": [RATE, "people"], "MISSING": 1, **QUICK},
    "power": {"TESTS": [0], "PATTERNS": [1], "DATASETS": 20, **QUICK},
}


def start():
    """Start QGIS with this geoclust's own plugin."""
    application = core.QgsApplication([], False, "profile")
    application.initQgis()
    packaging.main(["plugin.zip"], standalone_mode=False)
    with zipfile.ZipFile("plugin.zip") as archive:
        archive.extractall("plugins")
    sys.path.append("plugins")
    from geoclust_processing import classFactory

    plugin = classFactory(None)
    plugin.initProcessing()
    return application, plugin


def save(folder):
    """Save the model as the modeler does, with a value for every parameter."""
    folder.mkdir(parents=True)
    layer = geoclust.datasets.load("southeast_counties")
    layer["people"] = 1000 + 37 * (layer.index % 50)
    layer["cases"] = (layer["people"] * layer[RATE] / 1000).round().astype(int)
    (folder / "in.csv").write_text(
        "code,size\n" + "".join(f"{int(c)},{c[-2:]}\n" for c in layer.fips)
    )
    layer.to_file(folder / "in.gpkg", VERSION="1.2")
    model, source = (
        core.QgsProcessingModelAlgorithm("all"),
        core.QgsProcessingModelChildParameterSource,
    )
    model.addModelParameter(
        core.QgsProcessingParameterFeatureSource("units"), core.QgsProcessingModelParameter("units")
    )
    for name, given in (STEPS if folder.name == "1.0.0" else STEPS | SINCE_1_1).items():
        step, outputs = core.QgsProcessingModelChildAlgorithm(f"geoclust:{name.split('_')[0]}"), {}
        step.setChildId(name)
        assert set(given) <= {p.name() for p in step.algorithm().parameterDefinitions()}, name
        for parameter in step.algorithm().parameterDefinitions():
            key = parameter.name()
            if not parameter.isDestination():
                value = source.fromStaticValue(given.get(key, parameter.defaultValue()))
                step.addParameterSources(key, [value])
            elif parameter.type() == "sink" or name == "report":
                outputs[key] = core.QgsProcessingModelOutput(key)
                outputs[key].setChildId(name)
                outputs[key].setChildOutputName(key)
        step.addParameterSources("INPUT", [source.fromModelParameter("units")])
        step.setModelOutputs(outputs)
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(str(folder / "all.model3"))


def table(layer):
    """Record a layer's fields in their order, and their values."""
    fields, rows = layer.fields().names(), list(layer.getFeatures())
    cells = {
        name: [None if row[name] == core.NULL else row[name] for row in rows] for name in fields
    }
    return {"order": fields, "cells": cells}


def run(folder):
    """Open the saved model, run it, and record each step's outputs."""
    model, context = core.QgsProcessingModelAlgorithm(), core.QgsProcessingContext()
    assert model.fromFile(str(folder / "all.model3"))
    valid, problems = model.validate()
    assert valid, problems
    given = {
        output.name(): "memory:" if output.type() == "sink" else "out.html"
        for output in model.destinationParameterDefinitions()
    }
    given["units"] = shutil.copy(folder / "in.gpkg", f"{folder.name}.gpkg")
    shutil.copy(folder / "in.csv", "in.csv")
    feedback = core.QgsProcessingFeedback()
    found, succeeded = model.run(given, context, feedback)
    assert succeeded, feedback.textLog()
    assert set(found["CHILD_RESULTS"]) == set(model.childAlgorithms())
    return {
        step: {
            name: table(context.getMapLayer(value)) if name.startswith("OUTPUT") else value
            for name, value in outputs.items()
            if name != "OUTPUT_HTML"
        }
        for step, outputs in found["CHILD_RESULTS"].items()
    }


def toolbox():
    """Record each algorithm's outputs, and its parameters with their defaults and choices."""
    provider = core.QgsApplication.processingRegistry().providerById("geoclust")
    return {
        algorithm.name(): {
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
            "parameters": {
                p.name(): {"type": p.type(), "default": p.defaultValue()}
                | ({"order": p.options()} if p.type() == "enum" else {})
                for p in algorithm.parameterDefinitions()
            },
        }
        for algorithm in provider.algorithms()
    }


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    running, stored, release = start(), Path(sys.argv[1]), "".join(sys.argv[2:])
    if release:
        save(stored / release)
    record = {
        "package": geoclust.__file__,
        "version": geoclust.__version__,
        "toolbox": toolbox(),
        "model": {folder.name: run(folder) for folder in sorted(stored.glob(release or "*"))},
    }
    Path("record.json").write_text(json.dumps(record))
    os._exit(0)  # Qt can crash as Python takes it apart
