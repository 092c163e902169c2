"""Which clusters hold, on the counts that people really have."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoclust
from benchmarks import scan as study
from geoclust.methods.scan.significance import ListedClusters
from tests import reference
from tests.methods.scan.support import RUNNER, prepared
from tests.sentences import said

GRID = geoclust.simulate.grid(20, crs=32616).assign(people=1000)
PATCH = (np.hypot(GRID["row"] - 4, GRID["column"] - 4) < 3).to_numpy()
FAR = (np.hypot(GRID["row"] - 15, GRID["column"] - 15) < 3).to_numpy()
QUICK = {"permutations": 199, "seed": 1, "n_jobs": 1}


def scan(means, **options):
    cases = np.random.default_rng(0).poisson(means)
    return GRID.clust.scan(cases, population="people", **QUICK | options)


def test_age_and_sex_give_satscans_clusters():
    folder = reference.external("space_time")
    theirs = json.loads((folder / "results/satscan_nm_poisson_spatial_covariates.json").read_text())
    table = pd.read_csv(folder / "nm.csv").merge(pd.read_csv(folder / "nm_units.csv"))
    table["population"] *= 365 + (table["period"] % 4 == 0)
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    options = {"direction": "both", "overdispersion": False, "alpha": 0.4, **QUICK}
    ours = frame.clust.scan("cases", population="population", adjust=["age", "sex"], **options)
    assert len(ours.clusters) >= 2
    for own, peer in zip(ours.clusters.itertuples(), theirs["clusters"], strict=False):
        assert sorted(set(table.loc[own.members, "id"])) == peer["members"]
        assert (own.expected, own.llr) == pytest.approx((peer["expected"], peer["llr"]), abs=1e-6)
    assert "'age' and 'sex'" in ours.methods().text


def test_the_binomial_ratio_is_that_of_yes_and_no_for_each_person():
    rng = np.random.default_rng(0)
    xy, people = rng.random((40, 2)), rng.integers(5, 15, 40)
    cases = rng.binomial(people, 0.5 + 0.4 * (xy[:, 0] < 0.3))
    marks = np.concatenate([np.arange(n) < c for n, c in zip(people, cases, strict=True)])
    each = geoclust.scan(xy.repeat(people, 0), marks, permutations=0)
    summed = geoclust.scan(xy, cases, population=people, permutations=0)
    assert (summed.model, summed.statistic) == ("binomial", pytest.approx(each.statistic))


def test_a_hot_spot_does_not_make_the_rest_a_low_cluster():
    result = scan(20 + 40 * PATCH, direction="both")
    assert result.clusters.query("direction == 'low'")["pvalue"].min() <= 0.05
    assert set(result.clusters.query("verdict == 'clustered'")["direction"]) == {"high"}
    assert "It only looks low beside a stronger cluster" in said(result)


def test_a_true_low_cluster_holds_beside_a_hot_spot():
    held = scan(20 + 40 * PATCH - 12 * FAR, direction="both").clusters.query(
        "verdict == 'clustered'"
    )
    assert held["direction"].tolist() == ["high", "low"]


@pytest.mark.parametrize("kind", ["counts", "numbers"])
def test_a_cold_patch_holds_though_the_listed_window_dilutes_it(kind):
    cold = (np.hypot(GRID["row"] - 15, GRID["column"] - 15) < 1.5).to_numpy()
    values = np.random.default_rng(0).poisson(400 + 2000 * PATCH - 50 * cold)
    result = GRID.clust.scan(values, kind=kind, direction="both", max_share=0.7, **QUICK)
    low = result.clusters.query("direction == 'low' and verdict == 'clustered'")
    (members,) = low["members"]
    assert len(members) > 100
    assert set(np.flatnonzero(cold)) <= set(members)
    assert "What holds is its core, of 9 units round" in said(result)
    assert "the best window within it" in result.methods().text


def homes(rng, ill):
    """Give each case two more at its own address."""
    rows = np.r_[np.arange(len(GRID)), np.repeat(np.flatnonzero(ill & (rng.random(400) < 0.3)), 2)]
    return GRID.assign(ill=ill, geometry=GRID.centroid).iloc[rows].reset_index(drop=True)


def test_cases_that_share_a_home_are_no_cluster_but_a_district_of_them_is():
    rng = np.random.default_rng(0)
    found = [homes(rng, rng.random(400) < 0.1).clust.scan("ill", **QUICK) for _ in range(20)]
    verdicts = [one.verdict for one in found]
    assert sum(one.pvalue <= 0.05 for one in found) >= 8
    assert verdicts.count("clustered") <= reference.binomial_range(20)[1]
    uneven = found[verdicts.index("uneven")]
    assert "comes from single addresses" in said(uneven)
    assert "summed into binomial counts" in uneven.methods().text
    district = homes(rng, rng.random(400) < 0.1 + 0.7 * PATCH)
    assert district.clust.scan("ill", **QUICK).verdict == "clustered"
    assert district.clust.scan("ill", overdispersion=False, **QUICK).robust is None


def test_a_cluster_is_confirmed_only_in_its_own_direction():
    xy, people = GRID.centroid.get_coordinates().to_numpy(), GRID["people"].to_numpy()
    listed = []
    for change in (15, -15):
        one = prepared(xy, 20 + change * PATCH, population=people, direction="both")
        listed.append(ListedClusters.of(one.model, *one.search(one.model, 99, RUNNER), 0.05))
    high, low = listed
    assert set(high.windows[0].members) == set(low.windows[0].members)
    assert high.stepwise_pvalues(high, 0.05)[0] == 0.01
    assert high.stepwise_pvalues(low, 0.05)[0] == 1


def test_a_gradient_is_a_broad_trend_and_a_patch_is_not():
    trend = scan(10 + GRID["column"].to_numpy())
    assert trend.broad_trends == (1,)
    assert "hot_spots" in said(trend)
    assert not scan(20 + 20 * PATCH).broad_trends


def test_doubtful_extra_variation_does_not_overturn_a_strong_small_cluster():
    cases = np.resize([15, 25, 25, 15, 15, 25, 16, 24], 400)  # a little rougher than Poisson's
    cases[210] = 60
    result = GRID.clust.scan(cases, population="people", **QUICK)
    assert result.robust.pvalue > 0.05
    assert result.verdict == "clustered"
    assert "divided by its variance inflation" in result.methods().text


@pytest.mark.slow
@pytest.mark.parametrize("law", ["Clumps", "Small units vary more"])
def test_rough_counts_are_seldom_called_clustered(law):
    on, rng = study.Map("counties"), np.random.default_rng(0)
    made = (study.LAWS[law](rng, on.population / on.population.mean() * 10) for _ in range(100))
    plain, checked = study.shares(study.judged(on.xy, on.population, made))
    assert plain > 0.9
    assert 100 * checked <= reference.binomial_range(100)[1]


def test_the_best_of_many_true_clusters_hold_in_real_data():
    weeks = pd.read_csv(reference.external("real/covid_weeks.csv"), dtype={"fips": str})
    week = reference.layer("conus").merge(weeks[weeks["week_ending"] == "2020-06-28"])
    options = {"population": "population", "max_radius": 200_000, **QUICK}
    held = week.clust.scan(week["cases"].clip(0), **options).clusters.query(
        "verdict == 'clustered'"
    )
    assert {"AZ", "FL"} <= set(week.loc[held["center"], "state"])

    events = geoclust.read(reference.external("real/memphis_robberies.csv")).to_crs(32615)
    city = geoclust.read(reference.external("real/memphis_precincts.gpkg")).to_crs(32615)
    inside = events[events.within(city.union_all())]
    found = inside.clust.scan(cell=500, window=city, max_radius=1000, **QUICK)
    assert (found.clusters["verdict"][:5] == "clustered").sum() >= 3


def test_a_limit_that_no_place_fits_is_refused():
    xy = np.random.default_rng(0).random((30, 2)).repeat(50, 0)
    with pytest.raises(geoclust.InputError, match="No window can be formed"):
        geoclust.scan(xy, xy[:, 0] < 0.2, max_units=20, **QUICK)


def test_a_flexible_window_that_its_share_binds_is_found_without_trying_every_set():
    grid, marks = geoclust.simulate.grid(8), np.isin(np.arange(64), [0, 7, 20, 45, 56, 63])
    found = grid.clust.scan(marks, shape="flexible", direction="low", max_units=50, permutations=0)
    assert found.clusters[["n_units", "observed"]].to_numpy().tolist() == [[32, 0]]
