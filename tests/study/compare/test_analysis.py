import numpy as np
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning
from tests import twins


@pytest.fixture(scope="module")
def southeast():
    return geoclust.datasets.load("southeast_counties")


@pytest.fixture(scope="module")
def comparison(southeast):
    return southeast.clust.compare("high_unemployment", seed=1)


def test_areal_test_finds_what_the_standard_ones_miss(comparison):
    ann = comparison.to_frame().query("test == 'ann'")
    assert ann["window"].tolist() == ["min_rectangle", "bbox", "study_area", "study_area"]
    assert ann["verdict"].tolist() == ["not significant"] * 3 + ["clustered"]
    assert comparison.standard_ann.zscore == pytest.approx(-0.4, abs=0.05)
    assert comparison.ann.pvalue < 0.01


def test_table_has_a_complete_row_for_each_test(comparison):
    table = comparison.to_frame()
    assert list(table) == [
        "test",
        "null",
        "window",
        "radius",
        "statistic",
        "pvalue",
        "verdict",
        "false_alarm_rate",
    ]
    assert (len(table), table["radius"].isna().sum()) == (17, 7)
    assert table.drop(columns="radius").notna().all(axis=None)


@pytest.mark.filterwarnings("ignore:The standard null throws")
def test_rows_equal_the_tests_run_alone(southeast, comparison):
    for row in comparison.to_frame().itertuples():
        areal = row.null == "areal"
        if row.test == "ann":
            alone = southeast.clust.ann(
                "high_unemployment",
                areal=areal,
                window=row.window,
                permutations=999 * areal,
                seed=1,
            )
            assert (row.statistic, row.pvalue) == pytest.approx((alone.statistic, alone.pvalue))
            assert row.verdict == alone.verdict
        elif row.test == "neighbors":
            alone = southeast.clust.neighbor_test("high_unemployment", seed=1)
            assert (row.statistic, row.pvalue) == (alone.statistic, alone.pvalue)
            assert (comparison.pvalue, comparison.verdict) == (alone.pvalue, row.verdict)
            assert comparison.neighbor_test.to_dict() == alone.to_dict()
        elif np.isnan(row.radius):
            alone = southeast.clust.ripley_k("high_unemployment", areal=areal, radii=5, seed=1)
            assert (row.pvalue, row.verdict) == (alone.pvalue, alone.verdict)
        else:
            at = alone.radii == row.radius
            assert (row.statistic, row.pvalue) == (alone.k[at][0], alone.pointwise_pvalues[at][0])


def test_false_alarm_rates_equal_an_independent_count(southeast, comparison):
    table, rng = comparison.to_frame(), np.random.default_rng(0)
    points, area = twins.centroids(southeast), comparison.ann.area
    masks = [twins.random_mask(rng, 549, comparison.n_observed) for _ in range(500)]
    for row, options in enumerate(
        [{"window": "min_rectangle"}, {"window": "bbox"}, {"area": area}]
    ):
        rate = np.mean(
            [geoclust.ann(points[m], permutations=0, **options).pvalue <= 0.05 for m in masks]
        )
        error = np.sqrt(rate * (1 - rate) * (1 / 500 + 1 / 999))
        assert table["false_alarm_rate"][row] == pytest.approx(rate, abs=3.3 * error + 0.002)
    # Both the null and the fresh batch have 999 draws, so the standard error is 0.01.
    assert table.query("null == 'areal'")["false_alarm_rate"].between(0.017, 0.083).all()


@pytest.mark.filterwarnings("ignore:The marked units have clearly less")
def test_false_alarms_are_measured_under_the_fair_null(grid):
    grid["population"] = np.where(grid.centroid.x < 5, 50, 1)
    plain, fair = (
        grid.clust.compare("random10", risk=risk, permutations=199, seed=1)
        for risk in (None, "population")
    )
    assert "threshold on a rate" in " ".join(str(fair).split())
    rate = [
        r.to_frame().query("test == 'ripley_k' and null == 'standard'")["false_alarm_rate"].iloc[-1]
        for r in (plain, fair)
    ]
    assert rate[0] < 0.5 < 0.9 < rate[1]


def test_points_use_the_hull_of_all_units_or_the_given_polygon():
    rng = np.random.default_rng(0)
    layer = twins.point_layer(rng.random((80, 2)), case=rng.random(80) < 0.3)
    assert layer.clust.compare(permutations=39).ann.area == pytest.approx(
        layer.union_all().convex_hull.area
    )
    assert layer.clust.compare(window=shapely.box(0, 0, 2, 2), permutations=39).ann.area == 4


def test_units_on_one_line_leave_only_the_flat_windows_untested(grid):
    result = grid.clust.compare(np.arange(400) < 12, permutations=99, seed=1)
    assert result.to_frame()["verdict"][:4].tolist() == ["not tested"] * 2 + ["clustered"] * 2
    assert "lie on one line" in result.notes[-1]
    assert "nan" not in str(result)


def test_without_draws_only_the_closed_forms_are_tested(grid):
    result = grid.clust.compare("random25", permutations=0)
    assert result.to_frame()["verdict"].tolist() == ["dispersed"] * 3 + ["not tested"] * 14
    assert result.to_frame()["false_alarm_rate"][0] > 0.99
    assert "nan" not in str(result)


def test_doubtful_input_warns_once(grid):
    grid["case"] = grid["random25"].where(grid.index > 2)
    with pytest.warns(GeoclustWarning) as caught:
        grid.clust.compare("case", permutations=39)
    assert [w.filename for w in caught] == [__file__]
