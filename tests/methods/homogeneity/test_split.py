from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from geoclust import homogeneity
from geoclust.methods.homogeneity import cloud, split
from geoclust.methods.homogeneity.skewed import Skewed
from tests import reference
from tests.sentences import CLOSE, at_and_below, said

NORMAL = np.random.default_rng(0).normal(size=(60, 2))
APART = NORMAL + 10 * (np.arange(60) < 20)[:, None]


def within(distances, labels):
    return distances[pdist(np.asarray(labels, float)[:, None]) == 0].mean()


def split_test(data, linkage="ward", **options):
    options = {"permutations": 99, "seed": 1} | options
    return homogeneity(data, linkage=linkage).split_test(2, **options)


def test_the_pvalue_against_random_splits_is_that_of_full_enumeration():
    data = np.random.default_rng(3).random((9, 2))
    tree = hierarchy.linkage(np.arange(9.0)[:, None] ** 1.1, "ward")
    result, distances = split_test(data, tree, permutations=20_000), pdist(data)
    halves = combinations(range(9), result.sizes[1])
    every = np.array([within(distances, np.isin(range(9), half)) for half in halves])
    assert result.statistic == pytest.approx(within(distances, hierarchy.cut_tree(tree, 2)[:, 0]))
    assert result.parent_distance == pytest.approx(every.mean())
    exact = np.mean(every <= result.statistic + 1e-12)
    assert result.pvalue_random_split == pytest.approx(exact, abs=0.012)


@pytest.mark.parametrize(("linkage", "metric"), [("ward", "euclidean"), ("average", "cityblock")])
def test_the_draws_are_normal_clouds_split_by_the_same_method(linkage, metric):
    rng, twins = np.random.default_rng(0), []
    for _ in range(300):
        distances = pdist(rng.multivariate_normal([0, 0], np.cov(APART.T), 60), metric)
        labels = hierarchy.fcluster(hierarchy.linkage(distances, linkage), 2, "maxclust")
        twins.append(within(distances, labels) / distances.mean())
    tree = homogeneity(APART, linkage=linkage, metric=metric)
    result = tree.split_test(2, permutations=299, seed=1)
    assert result.null == "normal"
    assert stats.ks_2samp(result.null_distribution / result.parent_distance, twins).pvalue > 0.001


@pytest.mark.parametrize("linkage", ["average", "ward"])
@pytest.mark.slow
def test_five_percent_of_normal_clouds_are_clustered_and_no_more_of_even_boxes(linkage):
    rng = np.random.default_rng(0)

    def alarms(draw, sets):
        results = (
            split_test(draw((60, 2)), linkage, permutations=19, seed=rng) for _ in range(sets)
        )
        return sum(result.verdict == "clustered" for result in results)

    low, high = reference.binomial_range(200)
    assert low <= alarms(rng.standard_normal, 200) <= high
    assert alarms(rng.random, 60) <= reference.binomial_range(60)[1]


@pytest.mark.slow
def test_the_long_tail_of_one_skewed_cloud_is_seldom_taken_for_a_group():
    rng = np.random.default_rng(0)
    tables = (rng.lognormal(size=(80, 3)) * [1, 1, -1] for _ in range(100))
    results = [split_test(table, permutations=19, seed=rng) for table in tables]
    alarms = sum(result.verdict == "clustered" for result in results)
    assert alarms <= reference.binomial_range(100)[1]
    skewed = next(result for result in results if result.null == "skewed")
    assert "splits of one cloud with a long tail" in said(skewed)


def test_a_skewed_cloud_has_the_covariance_and_the_tails_of_the_real_rows():
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=(3, 5000))
    real = np.c_[np.exp(a / 2), -3 * np.exp((a + b) / 4), b + c, np.zeros(5000)]
    drawn = Skewed.like(real - real.mean(axis=0))(rng.normal(size=(400_000, 4)))
    np.testing.assert_allclose(np.cov(drawn.T), np.cov(real.T), atol=0.02)
    np.testing.assert_allclose(stats.skew(drawn[:, :3]), stats.skew(real[:, :3]), atol=0.1)
    assert Skewed.like(NORMAL - NORMAL.mean(axis=0)) is None


def test_two_clouds_are_said_to_be_clustered():
    result = split_test(APART)
    text = said(result)
    assert text.startswith(
        "Split test, from 1 to 2 groups Clustered (p = 0.010). The split into 40 and 20 rows gives "
        "tighter groups than splits of one bell-shaped cloud."
    )
    assert (
        f"before the split {pdist(APART).mean():.3f} Mean distance within the halves "
        f"{result.statistic:.3f} The same by chance {result.null_distribution.mean():.3f}"
    ) in text
    assert "long tail" not in text
    assert CLOSE not in text


def test_one_cloud_is_not_clustered_though_it_beats_random_splits():
    result = split_test(NORMAL)
    assert result.pvalue_random_split == 0.01
    text = said(result)
    assert f"Not significant (p = {result.pvalue:.3f})." in text
    assert "rows is not clearly better than splits of one bell-shaped cloud" in text
    assert "Against random splits p = 0.010" in text
    assert "That comparison proves nothing." in text


def test_evenly_spread_rows_are_compared_with_a_box():
    result = split_test(np.indices((10, 8)).reshape(2, -1).T, "average")
    assert (result.verdict, result.null) == ("not significant", "uniform")
    assert "not clearly better than splits of one evenly filled box" in said(result)


def test_a_few_far_rows_come_with_a_word_on_long_tails():
    result = split_test(NORMAL + 30 * (np.arange(60) < 3)[:, None])
    assert result.verdict == "clustered"
    assert "may be the long tail of a skewed column" in said(result)


def test_a_pvalue_equal_to_alpha_is_significant_and_said_to_hang_on_the_seed():
    run = partial(split_test, NORMAL)
    at, below = at_and_below(run, run().pvalue)
    assert (at.verdict, below.verdict) == ("clustered", "not significant")
    assert said(at).count(CLOSE) == said(below).count(CLOSE) == 1


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (pdist(APART), {"metric": "precomputed"}, "cannot be made up from distances alone"),
        (APART, {"linkage": hierarchy.linkage(APART)}, "does not say how to split other data"),
        (APART + 5, {"metric": "braycurtis"}, "metric='braycurtis' is for counts"),
    ],
)
def test_where_no_cloud_can_be_made_the_split_is_not_tested(data, options, reason):
    result = homogeneity(data, **options).split_test(2, seed=1)
    assert (result.verdict, result.pvalue, result.pvalue_random_split) == (
        "not tested",
        None,
        0.001,
    )
    assert reason in said(result)
    assert "rows was not compared with" in said(result)
    assert "p-value" not in said(result)


def test_identical_rows_and_no_draws_are_not_tested():
    assert homogeneity([[0]] * 5 + [[1]] * 5).split_test(3, seed=1).verdict == "not tested"
    result = split_test(APART, permutations=0)
    assert (result.verdict, result.pvalue_random_split) == ("not tested", None)


@pytest.mark.parametrize("weights", [None, "rook"])
def test_a_large_group_is_drawn_as_a_seeded_sample_whatever_the_rows_order(
    grid, weights, monkeypatch
):
    for module in (cloud, split):
        monkeypatch.setattr(module, "MOST_ROWS", 50)
    layer = grid.assign(a=np.random.default_rng(0).normal(size=400) + 12 * (np.arange(400) < 200))
    first, second = (
        rows.clust.homogeneity("a", weights=weights).split_test(
            2, permutations=39, seed=1, n_jobs=n
        )
        for rows, n in ((layer, 1), (layer.sample(frac=1), 2))
    )
    assert (first.verdict, first.sizes) == ("clustered", (200, 200))
    assert "each draw has 50 rows in place of the group's 400" in said(first)
    np.testing.assert_allclose(first.null_distribution, second.null_distribution)


def test_draws_for_regions_are_split_into_regions(grid):
    layer = grid.assign(a=np.random.default_rng(0).normal(size=400))[:100]
    regions = layer.clust.homogeneity("a", weights="rook", linkage="ward")
    result = regions.split_test(2, permutations=39, seed=1)
    assert result.null_distribution.mean() > 0.9 * result.parent_distance  # 0.65 if any may merge
    stored = replace(regions, _graph=None).split_test(2, seed=1)
    assert "Not tested: this stored result lacks its neighbours" in said(stored)


def test_a_later_split_is_tested_within_its_parent_alone():
    far = pd.DataFrame(np.r_[APART, NORMAL[:30] + 100])
    result = homogeneity(far, linkage="ward").split_test(3, permutations=99, seed=1)
    np.testing.assert_allclose(result.null_distribution, split_test(APART).null_distribution)
    assert said(result).startswith("Split test, from 2 to 3 groups Clustered")
