"""Every analysis gives the same numbers with ``NUMBA_DISABLE_JIT=1``."""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import geoclust
from geoclust.catalogue import ANALYSES

QUICK = {"permutations": 5, "seed": 1, "n_jobs": 1}
# For each analysis, the arguments that lead to each of its kernels.
VARIANTS = {
    "ann": [
        {"observed": "marked", **more}
        for more in (
            {},
            {"areal": False},
            {"k": 2, "metric": "manhattan", "risk": "people", "strata": "state"},
            {"window": "min_rectangle", "window_per_draw": True},
        )
    ],
    "ripley_k": [
        {"observed": "marked", "radii": 3, **more}
        for more in (
            {},
            {"areal": False},
            {"areal": False, "window": "bbox"},
            {"correction": "translate"},
            {"correction": "translate", "areal": False},
            {"correction": "border", "risk": "people"},
            {"counts": "people", "strata": "state"},
        )
    ],
    "compare": [{"observed": "marked", "radii": 2}],
    "neighbor_test": [
        {"column": "marked"},
        {"column": "a"},
        {"column": "kind", "strata": "state"},
        {"column": "cases", "population": "people", "kind": "counts"},
    ],
    "scan": [
        {"column": "marked", "direction": "both"},
        {"column": "a", "max_units": 5},
        {"column": "kind", "strata": "state", "max_units": 3},
        {"column": "cases", "population": "people", "kind": "counts", "max_units": 5},
        {"column": "marked", "shape": "flexible", "max_units": 5},
        {"column": "cases", "population": "people", "shape": "flexible", "max_units": 5},
    ],
    "space_time_scan": [
        {"column": "cases", "time": "when", "max_share": 0.2, "direction": "both"},
        {"column": "cases", "time": "when", "expected": "people", "overdispersion": True},
    ],
    "runs_test": [{"column": "kind"}, {"column": "marked", "weights": 4}],
    "local_runs_test": [{"column": "kind", "weights": "rook"}],
    "hopkins": [{"observed": "marked", "m": 5}, {"columns": ["a", "b"], "torus": True}],
    "hoeffding": [{"columns": ["a", "b", "cases"]}, {"columns": ["a"], "weights": "queen"}],
    "homogeneity": [
        {"columns": ["a", "b"], "linkage": linkage, "weights": weights}
        for linkage in ("average", "single", "centroid")
        for weights in (None, "queen")
    ],
    "screen": [{"columns": ["a", "b", "marked"]}],
    "count": [],
    "power": [{"datasets": 2, "sizes": [0.3], "radii": 2}],
}


def numbers():
    counties = geoclust.datasets.load("southeast_counties")
    layer = counties.iloc[counties.distance(counties.centroid.iloc[0]).argsort()[:40]]
    a, b, c = np.random.default_rng(0).random((3, len(layer)))
    layer = layer.assign(a=a, b=b, marked=c < 0.4, people=100 + 900 * a, cases=(30 * b).astype(int))
    layer["when"] = np.arange(len(layer)) % 4
    clust = layer.assign(kind=np.array(list("xyz"))[(3 * c).astype(int)]).clust
    found = {}
    with warnings.catch_warnings(action="ignore", category=geoclust.GeoclustWarning):
        for entry in ANALYSES.values():
            offered = {option.name for option in entry.options}
            quick = {name: value for name, value in QUICK.items() if name in offered}
            if entry.method == "homogeneity":
                quick = {}
            # A report only shows other analyses, and a new analysis is tried on the marks.
            for given in (
                [] if entry.document else VARIANTS.get(entry.method, [{"column": "marked"}])
            ):
                result = getattr(clust, entry.method)(**given, **quick)
                found[f"{entry.method} {given}"] = result.to_dict()
        found["split"] = clust.homogeneity(["a", "b"]).split_test(2, **QUICK).to_dict()
        apart = pdist(layer[["a", "b"]])
        given = geoclust.homogeneity(squareform(apart), metric="precomputed")
        found["split of distances"] = given.split_test(3, **QUICK).to_dict()
        found["score"] = geoclust.homogeneity_score(layer[["a", "b"]], layer["marked"])
    return found


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: one for name, item in items for key, one in flat(item, f"{path}/{name}").items()}


def test_every_analysis_gives_the_same_numbers_without_the_compiler():
    script = (
        "import json; from geoclust.kernels import jit; assert not jit.COMPILING; "
        "from tests.kernels.test_without_compiler import numbers; print(json.dumps(numbers()))"
    )
    plain = subprocess.check_output(
        [sys.executable, "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
    )
    found, compiled = flat(json.loads(plain)), flat(numbers())
    assert found.keys() == compiled.keys()
    for path, value in compiled.items():
        # NumPy adds up an array in another order than a compiled loop does.
        expected = pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
        assert found[path] == expected, path
