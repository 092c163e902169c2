import json
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.errors import Notes
from geoclust.inference.settings import Settings
from geoclust.kernels.linkage import METHODS
from geoclust.methods.hopkins.analysis import Choices, hopkins_of_pattern
from geoclust.prepare.pattern import Pattern
from tests import reference


def centroids(layer):
    return shapely.get_coordinates(layer.centroid.array)


def touching(layer):
    pairs = layer.sindex.query(layer.geometry, "touches")
    return sparse.csr_array((np.ones(pairs.shape[1]), pairs), (len(layer),) * 2)


@pytest.fixture
def valued(counties):
    rng, x = np.random.default_rng(0), centroids(counties)[:, 0]
    return counties.assign(
        smooth=(x - x.mean()) / x.std() + rng.normal(size=len(x)) / 3, noise=rng.normal(size=len(x))
    )


class TestHopkins:
    def test_a_hotspot_is_clustered_under_the_areal_null(self, counties):
        result = counties.clust.hopkins("hotspot25", repeats=10, permutations=199, seed=1)
        assert (result.null, result.verdict, result.column) == ("areal", "clustered", "hotspot25")
        assert result.pvalue_asymptotic is None
        assert counties.clust.hopkins("hotspot25", permutations=0).verdict == "not tested"

    def test_areal_probes_are_units_and_none_is_its_own_neighbour(self, counties):
        result = counties.clust.hopkins("random25", m=100, permutations=0, seed=1)
        units, observed = centroids(counties), centroids(counties[counties["random25"] == 1])
        rows, probes = np.split(result._first.queries, 2)
        assert cdist(probes, units).min(axis=1).max() < 1e-6
        assert 0 < (cdist(probes, observed).min(axis=1) < 1e-6).sum() < 100
        w, u = (
            (np.ma.masked_less(cdist(these, observed), 1e-6).min(axis=1) ** 2).sum()
            for these in (rows, probes)
        )
        assert result.statistic == pytest.approx(u / (u + w))

    @pytest.mark.parametrize("fair", ["risk", "strata"])
    @pytest.mark.slow
    def test_a_fair_null_rejects_five_percent_where_the_plain_one_fails(self, counties, fair):
        rng, xy = np.random.default_rng(0), centroids(counties)
        east = xy[:, 0] > np.quantile(xy[:, 0], 0.7)
        given = {fair: np.where(east, 30.0, 1.0) if fair == "risk" else east}

        def test(mask, risk=None, strata=None):
            pattern = Pattern.from_arrays(xy, mask, Notes(), window=None, risk=risk, strata=strata)
            settings = Settings.of("clustered", 19, 0.05, rng, 1, None, False)
            choices = Choices(60, 1, 1, None, False, False)
            return hopkins_of_pattern(pattern, None, choices, settings, Notes())

        masks = np.zeros((300, len(xy)), bool)
        for mask in masks:
            if fair == "risk":
                mask[np.argsort(rng.exponential(size=len(xy)) / given["risk"])[:80]] = True
            else:
                for side, count in ((east, 72), (~east, 8)):
                    mask[rng.choice(np.flatnonzero(side), count, replace=False)] = True
        results = [test(mask, **given) for mask in masks]
        low, high = reference.binomial_range(300)
        assert low <= sum(result.pvalue <= 0.05 for result in results) <= high
        assert np.mean([result.statistic for result in results]) == pytest.approx(0.5, abs=0.03)
        assert sum(test(mask).pvalue <= 0.05 for mask in masks[:40]) > 20

    @pytest.mark.filterwarnings("ignore:The marked units have clearly less")
    def test_risk_and_strata_are_named_in_the_answer(self, counties):
        layer = counties.assign(people=counties.area)
        result = layer.clust.hopkins("random25", risk="people", strata="kind", permutations=19)
        text = " ".join(str(result).split())
        assert "in proportion to 'people', keeping the count in each stratum of 'kind'" in text
        assert "threshold on a rate" in text

    def test_row_order_and_a_universe_change_nothing(self, counties):
        shuffled = counties.sample(frac=1, random_state=0)
        one = counties.clust.hopkins("random25", permutations=49, seed=1)
        two = shuffled[shuffled["random25"] == 1].clust.hopkins(
            universe=shuffled, permutations=49, seed=1
        )
        assert one.statistic == two.statistic
        assert np.array_equal(one.null_distribution, two.null_distribution)

    def test_the_standard_null_on_polygons_warns_and_uses_the_study_area(self, counties):
        with pytest.warns(GeoclustWarning, match="observed= or universe="):
            result = counties.clust.hopkins(permutations=49, seed=1)
        assert (result.null, result.window, result.verdict) == (
            "standard",
            "study_area",
            "dispersed",
        )
        probes = np.split(result._first.queries, 2)[1]
        assert shapely.contains_xy(counties.union_all(), *probes.T).all()

    @pytest.mark.parametrize("window", ["bbox", "min_rectangle", "convex_hull"])
    def test_points_agree_with_the_function_on_their_coordinates(self, counties, window):
        arguments = {"frame": window, "repeats": 200, "permutations": 0, "seed": 1}
        layer = counties.set_geometry(counties.centroid).clust.hopkins(**arguments)
        plain = geoclust.hopkins(centroids(counties), **arguments)
        assert layer.window == window
        assert layer.statistic == pytest.approx(plain.statistic, abs=0.4 * plain.std)

    def test_columns_need_no_geometry(self):
        table = reference.table("iris")
        found = table.clust.hopkins(columns=list(table), permutations=0, seed=1)
        assert found.statistic == geoclust.hopkins(table, permutations=0, seed=1).statistic
        with pytest.raises(InputError, match="columns="):
            table.clust.hopkins()

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"columns": "smooth", "observed": "random25"}, "for locations"),
            ({"columns": "smoth"}, "Did you mean 'smooth'"),
            ({"columns": ["smooth", "smooth"]}, "twice"),
            ({"observed": "random25", "scale": True}, "stretch the map"),
            ({"observed": "random25", "torus": True}, "torus"),
            ({"frame": "bbox", "window": "bbox"}, "one of them"),
        ],
    )
    def test_conflicting_arguments_are_refused(self, valued, arguments, message):
        with pytest.raises(InputError, match=message):
            valued.clust.hopkins(**arguments)


class TestHoeffding:
    def test_the_default_is_every_numeric_column(self, valued):
        result = valued[["smooth", "kind", "noise", "geometry"]].clust.hoeffding(permutations=0)
        assert list(result.statistic) == ["smooth", "noise"]
        assert "not numeric: 'kind'" in result.notes[0]

    def test_a_column_is_tested_against_its_neighbours_mean(self, valued):
        graph = touching(valued)
        result = valued.clust.hoeffding(["smooth", "noise"], weights=graph, permutations=99, seed=1)
        lag = graph @ valued["smooth"].to_numpy() / graph.sum(axis=1)
        expected = geoclust.hoeffding(valued["smooth"], lag, permutations=0).statistic
        assert result.statistic.loc["smooth", "lag"] == pytest.approx(expected)
        assert result.verdict["lag"].tolist() == ["dependent", "not significant"]
        assert result.pvalue_asymptotic is None

    def test_rounding_does_not_split_tied_lags(self, grid):
        whole = np.random.default_rng(0).integers(-2, 3, len(grid))
        layer, graph = grid.assign(v=whole / 10), touching(grid)
        result = layer.clust.hoeffding("v", weights="queen", permutations=0)
        expected = geoclust.hoeffding(whole, graph @ whole / graph.sum(axis=1), permutations=19)
        assert result.statistic.loc["v", "lag"] == pytest.approx(expected.statistic)
        assert result.verdict.loc["v", "lag"] == "not tested"

    @pytest.mark.slow
    def test_the_lag_test_rejects_five_percent_of_random_maps(self, grid):
        noise = pd.DataFrame(np.random.default_rng(0).random((100, 300)))
        graph = touching(grid.iloc[:100])
        result = noise.clust.hoeffding(weights=graph, permutations=39, seed=1)
        low, high = reference.binomial_range(300)
        assert low <= (result.pvalue["lag"] <= 0.05).sum() <= high

    def test_row_order_changes_nothing(self, valued):
        one, two = (
            layer.clust.hoeffding("noise", weights=5, permutations=49, seed=1)
            for layer in (valued, valued.sample(frac=1, random_state=0))
        )
        assert one.statistic.equals(two.statistic)
        assert np.array_equal(one.null_distribution, two.null_distribution)

    def test_islands_and_missing_values_are_not_counted(self, valued):
        valued.loc[0, "geometry"] = shapely.affinity.translate(valued.geometry[0], 1e7)
        valued.loc[5, "noise"] = np.nan
        with pytest.warns(GeoclustWarning, match="island|missing"):
            result = valued.clust.hoeffding(["smooth", "noise"], weights="queen", permutations=19)
        assert result.n["lag"].tolist() == [548, 547]


class TestHomogeneity:
    @pytest.mark.parametrize("method", METHODS)
    def test_when_all_are_neighbours_the_tree_is_scipys(self, method):
        table = pd.DataFrame(np.random.default_rng(0).random((40, 3)))
        free = table.clust.homogeneity([0, 1, 2], linkage=method)
        bound = table.clust.homogeneity([0, 1, 2], linkage=method, weights=1 - np.eye(40))
        np.testing.assert_allclose(bound.homogeneity, free.homogeneity, atol=1e-12)
        np.testing.assert_allclose(bound.linkage[:, 2:], free.linkage[:, 2:])

    def test_regions_agree_with_a_plain_search(self, grid):
        layer = grid.iloc[:45].assign(v=np.random.default_rng(0).random(45))
        result = layer.clust.homogeneity("v", weights="queen")
        near, apart = touching(layer).toarray(), cdist(layer[["v"]], layer[["v"]])
        groups = [[i] for i in range(45)]
        while len(groups) > 1:
            pairs = (pair for pair in combinations(groups, 2) if near[np.ix_(*pair)].any())
            a, b = min(pairs, key=lambda pair: apart[np.ix_(*pair)].mean())
            groups = [group for group in groups if group not in (a, b)] + [sorted(a + b)]
            found = layer.groupby(result.labels(len(groups))).indices.values()
            assert sorted(rows.tolist() for rows in found) == sorted(groups)

    def test_regions_are_connected_and_ignore_row_order(self, valued):
        valued["class"] = valued["smooth"].round()
        one, two = (
            layer.clust.homogeneity("class", weights="queen", linkage="ward").labels(30)
            for layer in (valued, valued.sample(frac=1, random_state=0))
        )
        assert one.equals(two.sort_index())
        graph = touching(valued)
        for rows in valued.groupby(one).indices.values():
            assert connected_components(graph[rows][:, rows].toarray())[0] == 1

    def test_separate_parts_are_never_merged(self, grid):
        x = centroids(grid)[:, 0]
        layer = grid.assign(v=np.random.default_rng(0).random(400))[x != np.unique(x)[5]]
        with pytest.warns(GeoclustWarning, match="2 separate parts"):
            result = layer.clust.homogeneity("v", weights="rook")
        assert result.homogeneity.index[0] == 2
        assert result.labels(2).value_counts().tolist() == [280, 100]
        score = geoclust.homogeneity_score(layer["v"], result.labels(2))
        assert result.homogeneity[2] == pytest.approx(score)
        with pytest.raises(InputError, match="at least 2"):
            result.labels(1)

    def test_the_layer_of_groups_keeps_every_row_and_the_original_geometry(self, valued):
        layer = valued.to_crs(4326).rename_geometry("shape")
        layer.index = pd.MultiIndex.from_arrays([layer["kind"], np.arange(549) // 9])
        layer.iloc[3, layer.columns.get_loc("smooth")] = np.nan
        layer.iloc[8, layer.columns.get_loc("shape")] = None
        with pytest.warns(GeoclustWarning, match="Left out 1 unit"):
            result = layer.clust.homogeneity(["smooth", "noise"], weights=6)
        groups = result.to_layer(4)
        assert groups.index.equals(layer.index)
        assert groups.crs == layer.crs
        assert list(groups.geometry) == list(layer.geometry)
        assert np.flatnonzero(groups["group"].isna()).tolist() == [3, 8]
        legend = result.plot(kind="map", groups=4).get_legend()
        assert legend.get_texts()[0].get_text() == "Left out (1)"

    def test_a_ready_linkage_cannot_be_bound_by_weights(self, valued):
        tree = valued.clust.homogeneity("smooth").linkage
        with pytest.raises(InputError, match="ready linkage"):
            valued.clust.homogeneity("smooth", linkage=tree, weights="queen")


NAMES = ["<script>", "$x_$"]
QUICK = {"permutations": 19, "seed": 1}
RESULTS = {
    "hopkins": lambda layer: layer.clust.hopkins(columns=NAMES, repeats=5, scale=True, **QUICK),
    "hopkins 1": lambda layer: layer.clust.hopkins(columns=NAMES[1], torus=True, permutations=0),
    "hopkins 3": lambda layer: layer.clust.hopkins(columns=[*NAMES, "random25"], **QUICK),
    "hopkins areal": lambda layer: layer.clust.hopkins("random25", **QUICK),
    "pair": lambda layer: geoclust.hoeffding(layer[NAMES[0]], layer[NAMES[1]], **QUICK),
    "matrix": lambda layer: layer.clust.hoeffding(NAMES, **QUICK),
    "lag": lambda layer: layer.clust.hoeffding(NAMES, weights=4, **QUICK),
    "groups": lambda layer: layer.head(30).set_axis(NAMES * 15).clust.homogeneity(NAMES),
    "regions": lambda layer: layer.clust.homogeneity(NAMES, weights="queen"),
    "split": lambda layer: layer.clust.homogeneity(NAMES).split_test(2, **QUICK),
}


@pytest.mark.filterwarnings("ignore:Column 'random25' has only a few")
@pytest.mark.parametrize("name", RESULTS)
def test_every_result_pickles_prints_plots_and_keeps_text_as_text(valued, name):
    from matplotlib.figure import Figure

    layer = valued.rename(columns=dict(zip(["smooth", "noise"], NAMES, strict=True)))
    before = layer.copy()
    result = RESULTS[name](layer)
    assert layer.equals(before)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["notes"] == list(result.notes)
    assert len(result.to_frame())
    assert "<script>" not in result._repr_html_()
    ax = Figure().add_subplot()
    assert result.plot(ax) is ax
    ax.figure.draw_without_rendering()  # "$x_$" is not valid mathematics, so this would raise
