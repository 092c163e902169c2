import itertools
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from esda import Join_Counts
from hypothesis import given
from hypothesis import strategies as st
from libpysal import weights

import geoclust
from geoclust import GeoclustWarning, InputError
from tests import reference

PUBLISHED = ["fastfood_knn4", "spain_rook"]
CASES = ["grid_rook", "grid_queen", "counties_queen", "counties_knn5", *PUBLISHED]
ISLANDS = pytest.mark.filterwarnings("ignore:Found .* island")


def case(key):
    name, rule = key.split("_")
    rule = int(rule[3:]) if rule.startswith("knn") else rule
    if key not in PUBLISHED:
        return reference.layer(name), rule, reference.expected("runs")[key]
    values = json.loads(reference.external("external/runs.json").read_text())[key]
    return gpd.read_file(reference.external(f"external/{name}.gpkg")), rule, values


def total_runs(labels, lists):
    sequences = ([labels[i] for i in (unit, *row)] for unit, row in enumerate(lists) if row)
    return sum(len(list(itertools.groupby(sequence))) for sequence in sequences)


@ISLANDS
@pytest.mark.parametrize("key", CASES)
def test_compat_gives_spqdeps_order_and_numbers(key):
    layer, rule, spqdep = case(key)
    result = layer.clust.runs_test(rule, spqdep["column"], compat="spqdep", permutations=0)
    assert result.neighbors.tolist() == spqdep["ordered_neighbours"]
    assert result.statistic == spqdep["runs"]
    assert result.runs.tolist() == spqdep["local_runs"]
    assert result.run_counts.tolist() == spqdep["units_by_run_count"]
    ours = result.expected, result.variance, result.zscore, result.pvalue
    assert ours == pytest.approx(
        [spqdep[n] for n in ("mean", "variance", "z", "p_two_sided")], 1e-9
    )


@ISLANDS
@pytest.mark.filterwarnings("ignore:.*look like longitude")
@pytest.mark.parametrize("key", CASES)
def test_the_default_has_the_same_order_and_the_exact_moments(key):
    layer, rule, spqdep = case(key)
    layer = layer.set_crs(None, allow_override=True)
    result = layer.clust.runs_test(rule, spqdep["column"], permutations=0)
    assert result.neighbors.tolist() == spqdep["ordered_neighbours"]
    assert result.expected == pytest.approx(spqdep["exact_mean"], 1e-12)
    assert result.variance == pytest.approx(spqdep["exact_variance"], 1e-9)


@ISLANDS
@pytest.mark.parametrize("compat", [None, "spqdep"])
@pytest.mark.parametrize("key", CASES)
@pytest.mark.filterwarnings("ignore:Almost nothing can be found")
def test_local_values_are_spqdeps(key, compat):
    layer, rule, spqdep = case(key)
    if key == "spain_rook" and compat is None:
        assert layer.clust.runs_test(rule, "Coast").statistic == 123  # ordered in metres
        return
    local = layer.clust.local_runs_test(rule, spqdep["column"], compat=compat, permutations=0)
    assert local.runs.tolist() == spqdep["local_runs"]
    np.testing.assert_allclose(local.zscore, np.array(spqdep["local_z"], float), atol=1e-10)


@ISLANDS
@pytest.mark.filterwarnings("ignore:.*same number of runs")
@given(st.integers(3, 7), st.integers(0, 10_000))
def test_the_moments_are_those_of_full_enumeration(size, seed):
    rng = np.random.default_rng(seed)
    labels = [0, 0, 1, *rng.integers(4, size=size - 3).tolist()]
    matrix = rng.random((size, size)) * (rng.random((size, size)) < rng.random())
    matrix[0, 1] = 1
    lists = [[j for j in np.argsort(-row) if row[j] and j != i] for i, row in enumerate(matrix)]
    totals = [total_runs(shuffled, lists) for shuffled in set(itertools.permutations(labels))]
    result = geoclust.runs_test(labels, matrix, permutations=0)
    assert result.statistic == total_runs(labels, lists)
    assert (result.expected, result.variance) == pytest.approx((np.mean(totals), np.var(totals)))


@pytest.mark.parametrize("categories", [2, 5, 270])
def test_the_draws_have_the_exact_moments(counties, categories):
    labels = np.arange(549) % categories
    result = counties.clust.runs_test(7, labels, permutations=20_001, seed=0)
    draws = result.null_distribution
    assert len(draws) == 20_001
    assert abs(draws.mean() - result.expected) < 4 * np.sqrt(result.variance / len(draws))
    assert draws.var() == pytest.approx(result.variance, rel=0.05)


@pytest.mark.slow
def test_about_five_percent_of_shuffled_maps_are_rejected(grid):
    rng, matrix = np.random.default_rng(0), weights.lat2W(20, 20, rook=False).sparse
    maps = (rng.permutation(grid["hotspot25"]) for _ in range(600))
    results = [geoclust.runs_test(m, matrix, permutations=199, seed=rng, n_jobs=1) for m in maps]
    low, high = reference.binomial_range(600)
    assert low <= sum(result.pvalue <= 0.05 for result in results) <= high
    assert low <= sum(result.pvalue_asymptotic <= 0.05 for result in results) <= high


def test_the_alternatives_point_the_right_way(grid):
    mixed = geoclust.simulate.categorical_map(grid, "rook", rho=-0.9, seed=0)
    for rule, column, side in (("queen", "hotspot25", "clustered"), (1, mixed, "dispersed")):
        both, one = (
            grid.clust.runs_test(rule, column, alternative=name, seed=0)
            for name in ("two-sided", side)
        )
        assert (both.verdict, both.pvalue, one.verdict, one.pvalue) == (side, 0.002, side, 0.001)
        assert both.pvalue_asymptotic == pytest.approx(2 * one.pvalue_asymptotic)
    assert grid.clust.runs_test("queen", "hotspot25", alternative="dispersed", seed=0).pvalue == 1


def test_a_chequerboard_has_few_runs_and_the_result_says_why(grid):
    result = grid.clust.runs_test("rook", np.add(*np.divmod(np.arange(400), 20)) % 2, seed=0)
    assert set(result.runs) == {2}
    assert "100% of neighbours differ from their unit, against 50% by chance" in result.notes[-1]
    assert result.join_counts().verdict == "dispersed"
    assert "chequerboard" not in str(grid.clust.runs_test("rook", "hotspot25"))


def test_one_seed_gives_one_result_however_the_work_is_spread_or_the_rows_sorted(counties):
    def draws(layer, **options):
        result = layer.clust.runs_test(column="kind", permutations=5000, seed=3, **options)
        return result.null_distribution.tolist()

    expected = draws(counties, n_jobs=1)
    assert draws(counties.sample(frac=1, random_state=0), n_jobs=3) == expected
    with ThreadPoolExecutor(2) as pool:
        assert draws(counties, executor=pool) == expected


@pytest.mark.filterwarnings("ignore:.*coincident")
def test_coincident_points_sorted_by_category_neither_cluster_nor_depend_on_row_order():
    rng, rejected = np.random.default_rng(0), 0
    places = shapely.points(np.repeat(rng.random((20, 2)) * 1000, 8, axis=0))
    for _ in range(200):
        layer = gpd.GeoDataFrame({"kind": rng.integers(3, size=160)}, geometry=places)
        result = layer.sort_values("kind").clust.runs_test(4, permutations=0)
        rejected += result.pvalue <= 0.05
    low, high = reference.binomial_range(200)
    assert low <= rejected <= high
    first, second = (rows.clust.runs_test(4, seed=1) for rows in (layer, layer.iloc[::-1]))
    assert first.statistic == second.statistic == result.statistic
    assert first.null_distribution.tolist() == second.null_distribution.tolist()


@pytest.mark.parametrize(
    "recode",
    [
        lambda values: values.astype(bool),
        lambda values: values.astype(float),
        lambda values: values.astype("Int8"),
        lambda values: values.map({0: "z", 1: "a"}),
        lambda values: pd.Categorical(values, categories=[7, 1, 0]),
        lambda values: values.iloc[::-1],
        list,
    ],
)
def test_the_type_of_the_categories_plays_no_part(grid, recode):
    expected = grid.clust.runs_test(column="random25", seed=0)
    result = grid.clust.runs_test(column=recode(grid["random25"]), seed=0)
    assert (result.statistic, result.pvalue) == (expected.statistic, expected.pvalue)
    assert len(result.categories) == 2


@pytest.mark.parametrize("rule", ["queen", 5])
def test_missing_values_leave_with_a_counted_warning(grid, rule):
    layer = grid.assign(kind=grid["kind"].mask(grid.index % 50 == 7))
    before = layer.copy()
    with pytest.warns(GeoclustWarning, match="Left out 8 units with a missing value in 'kind'"):
        result = layer.clust.runs_test(rule, "kind")
    assert result.runs.equals(layer.dropna().clust.runs_test(rule, "kind").runs)
    assert layer.equals(before)


def test_categories_that_differ_by_case_draw_a_warning(grid):
    grid.loc[0, "kind"] = "a "
    with pytest.warns(GeoclustWarning, match="differ only by case"):
        grid.clust.runs_test(column="kind")


def test_the_only_categorical_column_is_found_and_named(counties):
    layer = counties[["fips", "name", "kind", "geometry"]].assign(area=counties.area)
    assert layer.clust.runs_test().column == "kind"
    with pytest.raises(InputError, match="categorical columns: .*'kind'"):
        counties.clust.runs_test()
    with pytest.raises(InputError, match="column='kind'"):
        counties.clust.runs_test("kind")


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (np.linspace(0, 1, 400), "pd.qcut"),
        (np.arange(400) % 300, "pd.qcut"),
        (["a"] * 400, "only one category"),
        (np.arange(400).astype(str), "different value in every row"),
        ("knd", "Did you mean 'kind'"),
    ],
)
def test_a_column_that_is_not_categories_is_refused(grid, column, message):
    with pytest.raises(InputError, match=message):
        grid.clust.runs_test(column=column)


def test_a_statistic_that_cannot_vary_says_so():
    ring = np.roll(np.eye(6), 1, axis=1)
    with pytest.warns(GeoclustWarning, match="same number of runs"):
        result = geoclust.runs_test(list("abbbbb"), ring)
    assert (result.zscore, result.pvalue, result.pvalue_asymptotic) == (0, 1, 1)


def test_a_series_is_matched_by_id_and_an_array_follows_the_ids(counties):
    layer = counties.set_index("fips")
    w = weights.KNN.from_dataframe(layer.centroid.to_frame("geometry"), k=1, silence_warnings=True)
    expected = layer.clust.runs_test(1, "kind").runs
    assert geoclust.runs_test(layer["kind"].iloc[::-1], w).runs.iloc[::-1].equals(expected)
    assert geoclust.runs_test(layer["kind"].to_numpy(), w).runs.tolist() == expected.tolist()
    for labels, rule in (("kind", w), (layer[["kind"]], w), (layer["kind"], "queen")):
        with pytest.raises(InputError, match="must be"):
            geoclust.runs_test(labels, rule)


def test_the_second_opinion_has_esdas_counts_and_the_moments_of_its_draws(counties):
    w = weights.Queen.from_dataframe(counties, use_index=True)
    theirs = Join_Counts(counties["hotspot25"].astype(int), w, permutations=0)
    ours = counties.clust.runs_test(w, "hotspot25", permutations=9999, seed=0).join_counts()
    assert (ours.bb, ours.ww, ours.bw) == (theirs.bb, theirs.ww, theirs.bw)
    assert ours.expected_bb + ours.expected_ww + ours.expected_bw == pytest.approx(theirs.J)
    draws = ours.null_distribution
    assert ours.zscore == pytest.approx((ours.bw - draws.mean()) / draws.std(), rel=0.03)
    assert ours.verdict == "clustered"
    with pytest.raises(InputError, match="need two categories"):
        counties.clust.runs_test(w, "kind").join_counts()


def test_results_pickle_and_keep_users_text_as_text(grid):
    grid["<script>"] = grid["hotspot25"].map({0: r"$\x$", 1: "<script>"})
    result = grid.clust.runs_test(column="<script>", seed=0)
    local = grid.clust.local_runs_test(column="<script>", permutations=0)
    for each in (result, result.join_counts(), local):
        copy = pickle.loads(pickle.dumps(each))
        assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(each.to_dict())
        assert "<script>" in str(copy)
        assert "<script>" not in copy._repr_html_()
        copy.plot().figure.canvas.draw()
    ax = result.plot(kind="map")
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().texts] == [
        r"\$\x\$ (300)",
        "<script> (100)",
    ]
    assert result.to_dict()["neighbors"]["data"][0] == [20, 1, 21]


def test_the_plot_shows_the_observed_counts_and_the_nulls_band(grid):
    result = grid.clust.runs_test("rook", "kind", seed=0)
    ax = result.plot()
    assert ax.lines[0].get_ydata().tolist() == result.run_counts.tolist()
    middles = np.array([bar.get_y() + bar.get_height() / 2 for bar in ax.patches])
    assert middles @ np.arange(1, 6) == pytest.approx(result.expected, rel=0.03)
    assert sum(bar.get_height() for bar in result.plot(kind="null").patches) == 999
    with pytest.raises(InputError, match="needs geometry"):
        geoclust.runs_test(list("aabb"), np.eye(4, k=1) + np.eye(4, k=-1)).plot(kind="map")


def test_join_counts_run_where_the_test_ran(grid):
    import pickle
    from concurrent.futures import ThreadPoolExecutor

    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *job, **more):
            self.jobs += 1
            return super().submit(*job, **more)

    shares, values = [], np.arange(len(grid)) % 3 == 0
    with Counting(2) as pool:
        result = grid.clust.runs_test("rook", values, seed=1, executor=pool, progress=shares.append)
        jobs, reports = pool.jobs, len(shares)
        expected = result.join_counts().to_dict()
        assert pool.jobs > jobs + 1
        assert len(shares) > reports
    assert result.join_counts().to_dict() == expected
    assert pickle.loads(pickle.dumps(result)).join_counts().to_dict() == expected
