"""The calls and commands that 1.1.0 made possible."""

from functools import partial

import numpy as np
from since_1_0 import DRAWS, HIGH, QUICK, RATE

import geoclust

JOINED = f"counties.zip --join deaths.xlsx --on GEOID=Code --population Births {DRAWS}"
COMMANDS = {
    "neighbors": f"neighbors in.gpkg --column {RATE} --k 4,16 --strata state {DRAWS}",
    "neighbors_by": f"neighbors in.gpkg --observed {RATE} --above 9 --by state {DRAWS}",
    "neighbors_joined": f"neighbors {JOINED} --column Deaths",
    "scan_joined": f"scan {JOINED} --column Deaths -o out.gpkg",
    "scan_flexible": f"scan {JOINED} --column Deaths --shape flexible --max-units 8",
    "scan_by": f"scan in.gpkg --column {RATE} --direction both --by state -o out.gpkg {DRAWS}",
    "scan_categories": f"scan in.gpkg --column grade --max-share 0.1 -o out.gpkg {DRAWS}",
    "report_counts": f"report {JOINED} --observed Deaths -o out.html",
    "report_numbers": f"report in.gpkg --observed {RATE} --direction both -o out.html {DRAWS}",
}


def calls(layer):
    """Return a neighbour test and a scan of every kind of column, and of each main option."""
    sids, rng = geoclust.datasets.load("nc_sids"), np.random.default_rng(2)
    sids = sids.assign(
        expected=sids["births"] / 500,
        rare=rng.poisson(sids["births"] / 50_000),
        even=rng.poisson(sids["births"] / 500),
        uneven=rng.poisson(sids["births"] / 100 * rng.gamma(4, 0.25, len(sids))),
        half=sids.centroid.x > sids.centroid.x.median(),
    )
    births, xy = {"population": "births"}, rng.random((120, 2))
    gaps = layer.assign(a=layer["a"].where(layer["b"] > 0.1))
    columns = {
        "yes_no": (layer, HIGH, {}),
        "yes_no_risk": (layer, "chance", {"risk": "people"}),
        "yes_no_strata": (layer, HIGH, {"strata": "state"}),
        "yes_no_universe": (layer[layer[HIGH]], None, {"universe": layer}),
        "categories": (layer, "grade", {}),
        "categories_strata": (layer, "grade", {"strata": "state"}),
        "numbers": (layer, RATE, {}),
        "numbers_strata": (layer, RATE, {"strata": "state"}),
        "numbers_missing": (gaps, "a", {}),
        "numbers_degrees": (layer.to_crs(4326), RATE, {}),
        "counts": (sids, "deaths", births),
        "counts_expected": (sids, "deaths", {"expected": "expected"}),
        "counts_strata": (sids, "deaths", births | {"strata": "half"}),
        "counts_sparse": (sids, "rare", births),
        "counts_even": (sids, "even", births),
        "counts_uneven": (sids, "uneven", births),
    }
    found = {
        f"{method}_{name}": partial(getattr(frame.clust, method), column, **given, **QUICK)
        for method in ("neighbor_test", "scan")
        for name, (frame, column, given) in columns.items()
    }
    neighbors = partial(layer.clust.neighbor_test, **QUICK)
    scan = partial(layer.clust.scan, **QUICK)
    deaths = partial(sids.clust.scan, "deaths", **births, **QUICK)
    return found | {
        "neighbor_test_k": partial(neighbors, RATE, k=[3, 9], alternative="clustered"),
        "neighbor_test_dispersed": partial(neighbors, "chance", k=8, alternative="dispersed"),
        "neighbor_test_array": partial(geoclust.neighbor_test, xy, xy[:, 0] > 0.7, **QUICK),
        "scan_array": partial(geoclust.scan, xy, xy[:, 0] > 0.7, **QUICK),
        "scan_yes_no_both": partial(scan, HIGH, direction="both", max_units=40),
        "scan_yes_no_flexible": partial(scan, HIGH, shape="flexible", max_units=6, weights="rook"),
        "scan_numbers_both": partial(scan, RATE, direction="both", max_share=0.2, name="name"),
        "scan_counts_low": partial(deaths, direction="low", max_radius=80_000),
        "scan_counts_both": partial(deaths, direction="both"),
        "scan_counts_flexible": partial(deaths, shape="flexible", max_units=10),
        "scan_counts_plain": partial(deaths, overdispersion=False),
        "scan_counts_weighted": partial(deaths, overdispersion=True),
        "scan_counts_untested": partial(deaths, permutations=0),
    }
