"""SaTScan's clusters, ratios and draws."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import reference
from tests.methods.space_time.support import RUNNER, prepared

OURS = reference.expected("space_time/satscan")
_NM = "permutation_retro poisson_prospective poisson_prospective_time poisson_retro"
_NM += " poisson_retro_crude poisson_retro_low poisson_retro_time poisson_retro_time_low"
EXTERNAL = [f"nm_{name}" for name in [*_NM.split(), "poisson_retro_time_space"]] + [
    f"nyc_permutation_{analysis}{more}"
    for analysis in ("prospective", "retro")
    for more in ("", "_weekday")
]
# SaTScan lets only a centre's best cylinder reach the last period, which changes these lists there.
QUIRK = {"conus_poisson_retro", "counties_poisson_retro"}


def case(name):
    """Return SaTScan's result, its long table, and the options that ask for the same."""
    folder, suffix, theirs = reference.DATA / "space_time", ".csv.gz", OURS.get(name)
    if theirs is None:
        folder, suffix = reference.external("space_time"), ".csv"
        theirs = json.loads((folder / f"results/satscan_{name}.json").read_text())
    stem, settings = theirs["data"].removesuffix(".csv"), theirs["settings"]
    table, units = (pd.read_csv(folder / f"{stem}{end}{suffix}") for end in ("", "_units"))
    table = table.rename(columns={"date": "when", "period": "when"})
    if stem == "nyc":  # zip codes with no visit are centres too, and the first day had none
        table = pd.concat([table, units[["id"]].assign(when="2001-11-01", cases=0)])
    table = table.merge(units)
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    days, longest = int(settings["TimeAggregationLength"]), int(settings["MaxTemporalSize"])
    if settings["MaxTemporalSizeInterpretation"] == "0":
        longest = frame["when"].nunique() * longest // 100
    options = {
        "period": "week" if days == 7 else None,
        "adjust": theirs.get("covariates") or None,
        "prospective": settings["AnalysisType"] == "4",
        "direction": "high" if settings["ScanAreas"] == "1" else "low",
        "max_share": int(settings["MaxSpatialSizeInPopulationAtRisk"]) / 100,
        "max_periods": longest // days,
        "weekday": settings["AdjustForWeeklyTrends"] == "y",
    }
    if theirs["model"] == "poisson":
        levels = sum(settings[f"{kind}AdjustmentType"] != "0" for kind in ("TimeTrend", "Spatial"))
        baseline = ["constant", "period", "place_and_period"][levels]
        options |= {"population": "population", "baseline": baseline}
    return theirs, frame, options


@pytest.mark.parametrize("name", [*OURS, *EXTERNAL])
def test_clusters_are_satscans(name):
    theirs, frame, options = case(name)
    panel, null, search = prepared(frame, **options)
    least, texts, ours = theirs["clusters"][-1]["llr"], panel.timeline.texts, {}
    for own in search.clusters(null, least - 1e-5, RUNNER):
        ids = frame["id"].to_numpy()[panel.units.rows[own.members]]
        if name not in QUIRK or texts[own.last] != texts[-1]:
            ours[texts[own.first], texts[own.last], frozenset(ids.tolist())] = own.llr
    for own in theirs["clusters"]:
        end = str(np.datetime64(own["end"]) - 6 if options["period"] else own["end"])
        if name not in QUIRK or end != texts[-1]:
            key = str(own["start"]), end, frozenset(own["members"])
            if own["p_value"] > 0.5:  # among the weakest, two sets of events can tie
                key = max(ours, key=lambda one: (one[:2] == key[:2], len(one[2] & key[2])))
            assert ours.pop(key, None) == pytest.approx(own["llr"], abs=1e-6)
    assert max(ours.values(), default=0) < least + 1e-6


@pytest.mark.parametrize(
    "name",
    [
        "counties_permutation_prospective",
        "counties_poisson_prospective",
        "counties_poisson_prospective_time",
        "counties_poisson_retro_low",
        "counties_poisson_retro_time_space",
        "events_permutation_prospective_weekday",
    ],
)
def test_results_and_draws_are_satscans(name):
    theirs, frame, options = case(name)
    options |= {"overdispersion": False, "permutations": 320, "seed": 1, "n_jobs": 1}
    result = frame.clust.space_time_scan("cases", time="when", **options)
    ours, best = result.clusters.iloc[0], theirs["clusters"][0]
    assert sorted(set(frame.loc[ours["members"], "id"])) == best["members"]
    assert (ours["start"], ours["end"]) == (best["start"], best["end"])
    for figure in {"observed", "expected", "relative_risk", "llr"} & set(best):
        assert ours[figure] == pytest.approx(best[figure], abs=1e-6)
    assert stats.ks_2samp(result.null_distribution.round(3), theirs["null_maxima"]).pvalue > 0.001
