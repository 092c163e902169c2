import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats
from scipy.spatial.distance import cdist

from geoclust import GeoclustWarning, InputError, hopkins
from geoclust.methods.hopkins.frames import enclosing_frame
from tests import reference

published = pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")


def uniform(n, dimensions, seed=0):
    return np.random.default_rng(seed).random((n, dimensions))


def dataset(name):
    if name in ("iris", "USArrests"):
        return reference.table(name)
    return pd.read_csv(reference.external(f"tables/{name}.csv"))


@pytest.mark.parametrize(("dimensions", "k", "exponent"), [(1, 1, None), (2, 3, None), (5, 1, 1.5)])
def test_statistic_is_the_formula_on_its_own_sample(dimensions, k, exponent):
    data = uniform(200, dimensions)
    result = hopkins(data, k=k, exponent=exponent, permutations=0, seed=1)
    rows, probes = np.split(result._first.queries, 2)
    assert len(np.unique(rows, axis=0)) == result.m == 20
    assert (cdist(rows, data).min(axis=1) == 0).all()
    power = exponent or dimensions
    w = (np.sort(cdist(rows, data))[:, k] ** power).sum()
    u = (np.sort(cdist(probes, data))[:, k - 1] ** power).sum()
    assert result.statistic == pytest.approx(u / (u + w), rel=1e-12)
    law = stats.beta(20 * k, 20 * k)
    assert result.pvalue == pytest.approx(2 * law.cdf(min(u, w) / (u + w)))


def test_the_search_order_of_a_large_table_does_not_change_the_answer():
    from scipy.spatial import KDTree

    data = uniform(40_000, 2)
    result = hopkins(data, permutations=0, seed=1)
    rows, probes = np.split(result._first.queries, 2)
    w, u = KDTree(data).query(rows, 2)[0][:, 1], KDTree(data).query(probes)[0]
    assert result.statistic == pytest.approx(u @ u / (u @ u + w @ w), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "mean", "sd"),
    [("cells", 0.21, 0.06), ("japanesepines", 0.48, 0.12), ("redwood", 0.79, 0.13)],
)
def test_published_means(name, mean, sd):
    result = hopkins(dataset(name), repeats=2000, permutations=0, seed=1)
    error = 3 * sd / 10  # the paper averaged 100 repeats
    assert result.statistic == pytest.approx(mean, abs=error)
    assert result.std == pytest.approx(sd, abs=error)


@published
@pytest.mark.parametrize(
    ("name", "wrong", "right"),
    [
        ("faithful", 1, 1),
        ("iris", 1, 1),
        ("rivers", 0.89, 0.90),
        ("swiss", 0.25, 0.94),
        ("attitude", 0, 0.59),
        ("cars", 0.23, 0.68),
        ("trees", 0.22, 0.71),
        ("USArrests", 0, 0.56),
    ],
)
def test_published_shares_of_significant_repeats(name, wrong, right):
    shares = [
        hopkins(dataset(name), exponent=e, repeats=20_000, permutations=0, seed=1).share_significant
        for e in (1, None)
    ]
    assert shares == pytest.approx([wrong, right], abs=0.1)


@published
def test_the_judges_match_the_paper_with_the_right_exponent_and_the_definition_with_the_wrong():
    # With exponent 1 the paper prints 0.53, which the definition does not give.
    judges, rng = dataset("USJudgeRatings").to_numpy(float), np.random.default_rng(0)
    right, wrong = (
        hopkins(judges, exponent=e, repeats=20_000, permutations=0, seed=1).share_significant
        for e in (None, 1)
    )
    assert right == pytest.approx(1, abs=0.1)
    nearest = np.sort(cdist(judges, judges))[:, 1]
    w = rng.permuted(np.tile(nearest, (20_000, 1)), axis=1)[:, :5].sum(axis=1)
    probes = rng.uniform(judges.min(axis=0), judges.max(axis=0), (100_000, 12))
    u = cdist(probes, judges).min(axis=1).reshape(-1, 5).sum(axis=1)
    assert wrong == pytest.approx(np.mean(u / (u + w) > stats.beta(5, 5).ppf(0.95)), abs=0.015)


def test_a_disc_looks_clustered_in_a_box_and_random_in_its_own_frame():
    rng = np.random.default_rng(0)
    # In the box H grows with the number of rows, from 0.58 at 100 to 0.86 at 1,000.
    angle, radius = rng.uniform(0, 2 * np.pi, (400, 20)), np.sqrt(rng.random((400, 20)))
    discs = (radius * [np.cos(angle), np.sin(angle)]).T
    frames = {"bbox": 0.75, "convex_hull": 0.5, shapely.Point(0, 0).buffer(1.001, 64): 0.5}
    for frame, expected in frames.items():
        found = [hopkins(disc, frame=frame, repeats=20, permutations=0, seed=rng) for disc in discs]
        assert np.mean([result.statistic for result in found]) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("exponent", "fits"), [(None, True), (1, False)])
def test_on_a_torus_only_the_right_exponent_follows_beta(exponent, fits):
    draws = hopkins(
        uniform(200, 3), m=10, frame=(0, 1), torus=True, exponent=exponent, seed=1
    ).null_distribution
    assert (stats.kstest(draws, stats.beta(10, 10).cdf).pvalue > 0.001) == fits


@pytest.mark.parametrize("dimensions", [2, 5, 10])
@pytest.mark.slow
def test_the_default_test_rejects_five_percent_of_uniform_data(dimensions):
    results = [hopkins(uniform(100, dimensions, i), permutations=39, seed=i) for i in range(250)]
    low, high = reference.binomial_range(250)
    assert low <= sum(result.pvalue <= 0.05 for result in results) <= high
    if dimensions == 10:
        assert sum(result.pvalue_asymptotic <= 0.05 for result in results) > high


def test_clusters_and_lattices_get_their_verdicts():
    blobs = uniform(200, 2) + 10 * np.random.default_rng(1).integers(2, size=(200, 2))
    lattice = np.indices((20, 20)).reshape(2, -1).T
    assert hopkins(blobs, permutations=99, seed=1).verdict == "clustered"
    assert hopkins(lattice, permutations=99, seed=1).verdict == "dispersed"
    assert hopkins(lattice, alternative="clustered", permutations=99, seed=1).pvalue == 1


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_a_hundred_dimensions_neither_overflow_nor_vanish(unit):
    data = uniform(150, 100)
    plain, other = (hopkins(rows, permutations=0, seed=1).statistic for rows in (data, data * unit))
    assert 0 < other < 1
    assert other == pytest.approx(plain)


@pytest.mark.parametrize("frame", ["bbox", "convex_hull", "min_rectangle"])
def test_row_order_and_a_shift_change_nothing(frame):
    data = np.unique(np.round(uniform(150, 2) * 40), axis=0)
    moved = np.random.default_rng(1).permutation(data) + 1024
    one, two = (hopkins(rows, frame=frame, permutations=19, seed=1) for rows in (data, moved))
    assert one.statistic == pytest.approx(two.statistic)
    np.testing.assert_allclose(one.null_distribution, two.null_distribution)


def test_scaling_takes_bounds_in_the_datas_units():
    data, stretch = uniform(120, 2), np.array([1, 1000])
    one = hopkins(data, frame=(0, 1), scale=True, torus=True, permutations=19, seed=1)
    two = hopkins(
        data * stretch, frame=(0, stretch), scale=True, torus=True, permutations=19, seed=1
    )
    assert one.statistic == pytest.approx(two.statistic)
    np.testing.assert_allclose(one.null_distribution, two.null_distribution)


def test_hull_probes_are_uniform():
    corners = np.vstack([np.zeros(3), np.eye(3), np.full((30, 3), 0.01)])
    probes = enclosing_frame(corners, "convex_hull").sample(np.random.default_rng(0), 5000)
    assert stats.kstest(probes[:, 0], stats.beta(1, 3).cdf).pvalue > 0.001
    assert stats.kstest(probes.sum(axis=1), stats.beta(3, 1).cdf).pvalue > 0.001


def test_each_draw_averages_as_many_repeats():
    data = uniform(150, 2)
    single, many = (hopkins(data, repeats=r, permutations=99, seed=1) for r in (1, 30))
    assert many.statistic == pytest.approx(many.statistics.mean())
    assert len(many.statistics) == 30
    assert many.null_distribution.std() < single.null_distribution.std() / 2


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, function, *arguments):
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return super().submit(function, *arguments)


def test_one_seed_gives_one_result_however_the_work_is_spread():
    data, frame = uniform(80, 2), shapely.Point(0.5, 0.5).buffer(1)
    alone = hopkins(data, frame=frame, permutations=199, seed=3, n_jobs=1)
    with PicklingExecutor(2) as executor:
        spread = hopkins(data, frame=frame, permutations=199, seed=3, executor=executor)
    assert np.array_equal(alone.null_distribution, spread.null_distribution)


def test_checks_answer_the_five_questions_for_the_data():
    good = hopkins(uniform(300, 2), frame=(0, 1), torus=True, permutations=0)
    assert good.checks["ok"].tolist() == [True] * 5
    data = pd.DataFrame(uniform(60, 6), columns=list("abcdef"))
    bad = hopkins(data.assign(f=data["b"] + data["f"] / 9), permutations=0)
    assert bad.checks["ok"].tolist() == [False] * 5
    text = " ".join(str(bad).split())
    assert "'b' and 'f' correlate" in text
    assert "not whether they form groups" in text
    assert not hopkins(uniform(300, 2), m=0.5, permutations=0).checks.loc["rows", "ok"]


def test_many_duplicate_rows_warn():
    with pytest.warns(GeoclustWarning, match="200 duplicate rows"):
        assert hopkins(np.tile(uniform(200, 2), (2, 1)), permutations=0).statistic == 1


@pytest.mark.parametrize(
    ("dimensions", "arguments", "message"),
    [
        (2, {"m": 51}, "cannot be sampled"),
        (2, {"m": 0}, "m must be"),
        (2, {"k": 50}, "too large"),
        (2, {"exponent": 0}, "exponent must be"),
        (2, {"repeats": 10**7}, "limit"),
        (2, {"frame": "box"}, "Did you mean 'bbox'"),
        (2, {"frame": (0, 0.5)}, "outside the frame"),
        (2, {"frame": (1, 0)}, "below its upper"),
        (2, {"frame": (0, 0, 1, 1)}, "a pair"),
        (2, {"frame": shapely.box(0, 0, 0.5, 1)}, "outside the frame"),
        (2, {"frame": "convex_hull", "torus": True}, "torus"),
        (3, {"frame": shapely.box(0, 0, 1, 1)}, "two columns only"),
        (20, {"frame": "convex_hull"}, "too many facets"),
    ],
)
def test_impossible_requests_are_refused(dimensions, arguments, message):
    with pytest.raises(InputError, match=message):
        hopkins(uniform(50, dimensions), **arguments)


def test_a_flat_hull_is_refused():
    with pytest.raises(InputError, match="no volume"):
        hopkins(uniform(50, 1) * [1, 2], frame="convex_hull")
