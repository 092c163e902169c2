"""Every cluster that SaTScan and rflexscan list, significant or not."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import geoclust
from geoclust.methods.scan.clusters import gumbel
from tests import reference, twins
from tests.methods.scan.support import all_clusters

SATSCAN = [
    *reference.expected("satscan"),
    *(f"{name}_bernoulli_circular" for name in ("chorley", "humberside")),
    *(f"{name}_poisson_circular" for name in ("neast", "ny", "penn", "scotland")),
    *(f"neast_poisson_circular_{variant}" for variant in ("both", "low", "max10")),
    "ny_normal_circular",
]
KINDS = {"poisson": "counts", "bernoulli": "yes_no", "multinomial": "categories"}


def table(name):
    if name == "conus.csv":
        layer, columns = reference.layer("conus"), reference.table("conus_cases")
    elif name == "counties.csv":
        layer = reference.layer("counties")
        columns = layer[["kind"]].assign(cases=layer["hotspot25"])
    else:
        return pd.read_csv(reference.external(f"scan/{name}"))
    return columns.join(pd.DataFrame(twins.centroids(layer), columns=["x", "y"]))


def results(name):
    return json.loads(reference.external(f"scan/results/{name}.json").read_text())


def assert_same_clusters(ours, theirs, tolerance):
    """Equal ratios may come in another order, since SaTScan's follows the order of the rows."""
    ours = list(itertools.islice(ours, len(theirs)))
    assert [llr for _, llr in ours] == pytest.approx([one["llr"] for one in theirs], rel=tolerance)
    assert sorted(members for members, _ in ours) == sorted(sorted(c["members"]) for c in theirs)


@pytest.mark.parametrize("name", SATSCAN)
def test_clusters_and_draws_are_satscans(name):
    peer = reference.expected("satscan").get(name) or results(f"satscan_{name}")
    data, settings = table(peer["data"]), peer["settings"]
    xy, values = data[["x", "y"]].to_numpy(), data[peer["cases"]]
    options = {
        "kind": KINDS.get(peer["model"], "numbers"),
        "direction": ("high", "low", "both")[int(settings["ScanAreas"]) - 1],
        "max_share": int(settings["MaxSpatialSizeInPopulationAtRisk"]) / 100,
    }
    if options["kind"] == "counts":
        options[peer["population"]] = data[peer["population"]]
    tolerance = 1e-5 if "expected" in options else 1e-6  # it rounds those to 32 bits
    assert_same_clusters(all_clusters(xy, values, **options), peer["clusters"], tolerance)

    result = geoclust.scan(xy, values, **options, overdispersion=False, permutations=255, seed=1)
    maxima, draws = np.array(peer["null_maxima"]), result.null_distribution
    if options["kind"] == "numbers":
        # SaTScan's draws, unlike its clusters, include windows of one unit.
        z, n = stats.zscore(values), len(values)
        draws = np.maximum(draws, -n / 2 * np.log1p(-(z.max() ** 2) / (n - 1)))
    assert stats.ks_2samp(draws.round(4), maxima.round(4)).pvalue > 0.001
    listed = {tuple(sorted(one["members"])): one for one in peer["clusters"]}
    for ours in result.clusters.to_dict("records"):
        theirs = listed[tuple(ours["members"])]
        if theirs["relative_risk"] is not None:
            for figure in ("observed", "expected", "relative_risk"):
                assert ours[figure] == pytest.approx(theirs[figure], rel=tolerance)
        if ours["center"] == theirs["centre"]:  # several centres can give the same members
            assert ours["radius"] == pytest.approx(theirs["radius"])
    for theirs in peer["clusters"]:
        if theirs["p_gumbel"] is not None:
            ours = gumbel(np.array([theirs["llr"]]), maxima)[0]
            assert ours == pytest.approx(theirs["p_gumbel"], rel=1e-3, abs=1e-15)


@pytest.mark.filterwarnings("ignore:Found . island")
@pytest.mark.parametrize("units", [10, 15, 20])
@pytest.mark.parametrize("name", ["neast", "ny", "penn", "scotland"])
def test_flexible_clusters_are_rflexscans(name, units):
    peer = results(f"rflexscan_{name}_poisson_restricted_k{units}")
    data, edges = table(peer["data"]), table(f"{name}_edges.csv")
    links = sparse.csr_array((np.ones(len(edges)), (edges["i"], edges["j"])), (len(data),) * 2)
    base = peer["baseline"].partition(",")[0]
    ours = all_clusters(
        data[["x", "y"]].to_numpy(),
        data["cases"],
        shape="flexible",
        max_units=units,
        weights=links + links.T,
        **{base: data[base]},
    )
    assert_same_clusters(ours, peer["clusters"], 1e-6)
