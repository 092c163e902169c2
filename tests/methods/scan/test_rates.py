"""The scan's draws, its false alarms, and planted clusters."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import geoclust
from geoclust.methods.scan.scores import score_model
from geoclust.methods.scan.significance import pvalues_of
from tests import reference, twins
from tests.methods.scan.support import RUNNER, prepared

N = 60
XY = np.random.default_rng(0).normal(size=(N, 2)) ** 3
EAST = XY[:, 0] > 0
PEOPLE = np.exp(8 + 2 * EAST + np.random.default_rng(1).normal(0, 0.5, N)).round()
QUICK = {"permutations": 59, "n_jobs": 1}
# For each kind: a map with no pattern beyond what its options allow for.
NULLS = {
    "counts": (lambda rng: rng.poisson(PEOPLE / 2000), {"population": PEOPLE}),
    "counts in strata, both sides": (
        lambda rng: rng.poisson(PEOPLE / 2000 * (1 + 2 * EAST)),
        {"population": PEOPLE, "strata": EAST, "direction": "both"},
    ),
    "counts, flexible": (
        lambda rng: rng.poisson(PEOPLE / 2000),
        {"population": PEOPLE, "shape": "flexible", "weights": 4},
    ),
    "yes/no with a risk": (lambda rng: rng.poisson(PEOPLE / 30_000) > 0, {"risk": PEOPLE}),
    "categories": (lambda rng: rng.choice(list("aabc"), N), {}),
    "numbers in strata": (lambda rng: rng.lognormal(size=N) + 5 * EAST, {"strata": EAST}),
}


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize("name", NULLS)
def test_maps_with_no_pattern_are_rejected_five_percent_of_the_time(name):
    (made, options), rng, alarms = NULLS[name], np.random.default_rng(0), 0
    for number in range(200):
        scan = prepared(XY, made(rng), **options)
        clusters, draws = scan.search(scan.model, 59, RUNNER.branch(number))
        alarms += pvalues_of(next(clusters).llr, draws) <= 0.05
    low, high = reference.binomial_range(200)
    assert low <= alarms <= high


def test_the_verdict_stays_near_five_percent_where_kulldorffs_scan_does_not():
    rng, plain, checked = np.random.default_rng(0), 0, 0
    for seed in range(100):
        cases = rng.poisson(PEOPLE / 200 * rng.gamma(1 / 0.09, 0.09, N))
        result = geoclust.scan(XY, cases, population=PEOPLE, seed=seed, **QUICK)
        plain += result.pvalue <= 0.05
        checked += result.verdict == "clustered"
    assert plain > 80
    assert checked <= reference.binomial_range(100, 0.08)[1]


@pytest.mark.parametrize("cases", [0.5, 40, 50_000])  # each has its own way of dealing
def test_draws_are_multinomial_within_each_stratum(cases):
    rng, people = np.random.default_rng(0), 100 * PEOPLE * (np.arange(N) > 0)
    values = rng.poisson(cases * people / people.mean())
    model = prepared(XY, values, population=people, strata=EAST).model.null
    maps, codes, lived = model.maps(rng, 4000), model.strata.codes, model.expected > 0
    assert (maps @ (codes[:, None] == [0, 1]) == model.totals).all()
    assert not maps[:, ~lived].any()
    variance = model.expected * (1 - model.expected / model.totals[codes])
    z = (maps - model.expected)[:, lived] / np.sqrt(variance[lived])
    assert stats.kstest(z.mean(axis=0) * 4000**0.5, "norm").pvalue > 0.001
    assert z.var(axis=0).mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("spread", [0.1, 0.3, 1.0])
def test_extra_variance_is_found_and_a_cluster_does_not_pass_for_it(spread):
    rng = np.random.default_rng(0)
    xy, people = rng.random((2000, 2)), rng.lognormal(4, 0.5, 2000)
    risks = rng.gamma(spread**-2, spread**2, 2000) * np.where(xy[:, 0] < 0.2, 3, 1)
    scan = prepared(xy, rng.poisson(people * risks), population=people)
    fitted = score_model(scan.model, np.flatnonzero(scan.column.units.coords[:, 0] < 0.2))
    assert fitted.variance**0.5 == pytest.approx(spread, rel=0.1)


@pytest.mark.parametrize("kind", ["counts", "yes_no", "categories", "numbers"])
@pytest.mark.parametrize("size", [0, 0.5, 1], ids=["smallest", "median", "largest"])
def test_a_planted_cluster_is_found_among_small_and_large_units(kind, size):
    tracts, rng = reference.layer("tracts"), np.random.default_rng(0)
    xy, centre = twins.centroids(tracts), tracts.area.argsort().iloc[int(size * 194)]
    planted = stats.rankdata(cdist(xy[[centre]], xy)) <= 20
    people = rng.integers(1000, 8000, 195)
    values = {
        "counts": rng.poisson(people * np.where(planted, 0.008, 0.003)),
        "yes_no": rng.random(195) < np.where(planted, 0.95, 0.05),
        "categories": np.where(planted, "a", rng.choice(list("abbbcccddd"), 195)),
        "numbers": rng.normal(3.0 * planted),
    }[kind]
    population = people if kind == "counts" else None
    result = tracts.clust.scan(values, population=population, seed=1, **QUICK)
    found = (result.labels == 1).to_numpy(bool)
    assert result.verdict == "clustered"
    assert (found & planted).sum() >= 0.8 * (found | planted).sum()


def test_flexible_windows_follow_a_river_that_circles_cannot(grid):
    x, y = (stats.rankdata(axis.round(6), "dense") for axis in twins.centroids(grid).T)
    river = (y == 10) & (abs(x - 10) <= 2)
    options = {"population": np.full(400, 1000), "seed": 1, **QUICK}
    cases = np.where(river, 40, 10)
    flexible = grid.clust.scan(cases, shape="flexible", **options)
    assert flexible.clusters["members"].tolist() == [np.flatnonzero(river).tolist()]
    assert flexible.statistic > 1.5 * grid.clust.scan(cases, **options).statistic
