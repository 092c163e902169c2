"""The calls and commands that a user of 1.0.0 wrote."""

from functools import partial

import numpy as np

import geoclust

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


def calls(layer):
    """Return a call of every analysis, by each of its nulls and its main options."""
    clust, marked = layer.clust, layer[layer[HIGH]]
    xy = np.random.default_rng(1).random((120, 2))
    smooth = layer.assign(east=layer.centroid.x, north=layer.centroid.y)
    return {
        "ann": lambda: clust.ann(HIGH, **QUICK),
        "ann_standard": lambda: clust.ann(HIGH, areal=False, **QUICK),
        "ann_fair": lambda: clust.ann("chance", risk="people", strata="state", k=2, **QUICK),
        "ann_universe": lambda: marked.clust.ann(universe=layer, window="min_rectangle", **QUICK),
        "ann_degrees": lambda: layer.to_crs(4326).clust.ann(HIGH, permutations=0, seed=1),
        "ann_array": lambda: geoclust.ann(
            xy, correction="donnelly", alternative="clustered", **QUICK
        ),
        "ann_manhattan": lambda: geoclust.ann(xy, metric="manhattan", **QUICK),
        "ripley_k": lambda: clust.ripley_k(HIGH, **QUICK),
        "ripley_k_standard": lambda: clust.ripley_k(HIGH, areal=False, radii=4, **QUICK),
        "ripley_k_fair": lambda: clust.ripley_k("chance", risk="people", radii=[5e4, 1e5], **QUICK),
        **{
            f"ripley_k_{edge}": partial(geoclust.ripley_k, xy, correction=edge, radii=4, **QUICK)
            for edge in ("isotropic", "translate", "border", "none")
        },
        "compare": lambda: clust.compare(HIGH, **QUICK),
        "power": lambda: clust.power(datasets=20, radii=2, **QUICK),
        "runs": lambda: clust.runs_test("queen", HIGH, **QUICK),
        "runs_spqdep": lambda: clust.runs_test(4, "state", compat="spqdep", **QUICK),
        "join_counts": lambda: clust.runs_test("rook", "chance", **QUICK).join_counts(),
        "local_runs": lambda: clust.local_runs_test("queen", HIGH, **QUICK),
        "local_runs_formula": lambda: clust.local_runs_test("queen", HIGH, **FORMULA),
        "local_runs_spqdep": lambda: clust.local_runs_test(4, HIGH, compat="spqdep", **FORMULA),
        "hopkins": lambda: clust.hopkins(HIGH, **QUICK),
        "hopkins_columns": lambda: clust.hopkins(
            columns=["a", RATE], scale=True, repeats=3, **QUICK
        ),
        "hopkins_array": lambda: geoclust.hopkins(xy, torus=True, **QUICK),
        "hopkins_formula": lambda: geoclust.hopkins(xy, **FORMULA),
        "hopkins_repeats": lambda: geoclust.hopkins(xy, repeats=3, **FORMULA),
        "hopkins_grades": lambda: geoclust.hopkins(
            np.c_[xy[:, 0], (3 * xy[:, 1]).round()], **QUICK
        ),
        "hopkins_rounded": lambda: geoclust.hopkins((20 * xy).round(), **QUICK),
        "hoeffding": lambda: geoclust.hoeffding(*xy.T, **QUICK),
        "hoeffding_matrix": lambda: clust.hoeffding(["a", "b", RATE], **QUICK),
        "hoeffding_smooth": lambda: smooth.clust.hoeffding(["east", "north"], **QUICK),
        "hoeffding_neighbours": lambda: clust.hoeffding([RATE], weights="queen", **QUICK),
        "homogeneity": lambda: geoclust.homogeneity(xy),
        "homogeneity_regions": lambda: clust.homogeneity(
            ["a", RATE], weights="queen", linkage="ward"
        ),
        "split": lambda: geoclust.homogeneity(xy, linkage="single").split_test(3, **QUICK),
    }
