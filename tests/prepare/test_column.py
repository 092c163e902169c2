import dask_geopandas
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import Layer
from tests import reference

RUNNER = Runner.of(0, 1, None, False)
QUICK = {"permutations": 99, "seed": 1}


def read(frame, column, **options):
    return prepare_column(frame, column, Notes(), RUNNER, **options)


@pytest.fixture(scope="module")
def cells():
    rng, grid = np.random.default_rng(0), geoclust.simulate.grid(10)
    people = rng.integers(500, 5000, 100)
    return grid.assign(people=people, cases=rng.poisson(people / 100), x=rng.normal(size=100))


@pytest.fixture(scope="module")
def long(cells):
    rng = np.random.default_rng(1)
    table = cells.merge(pd.DataFrame({"age": ["young", "middle", "old"]}), how="cross")
    table["people"] = rng.integers(100, 3000, 300)
    table["cases"] = rng.poisson(table["people"] * np.tile([0.001, 0.01, 0.05], 100))
    return table


def summed(long):
    totals = long.groupby("age")[["cases", "people"]].transform("sum")
    table = long.assign(expected=long["people"] * totals["cases"] / totals["people"])
    return table[["row", "column", "cases", "people", "expected", "geometry"]].dissolve(
        ["row", "column"], aggfunc="sum"
    )


@pytest.mark.parametrize("test", ["neighbor_test", "scan"])
@pytest.mark.parametrize("how", [{}, {"strata": "age"}, {"adjust": "age"}], ids=str)
def test_a_long_table_gives_the_result_of_the_summed_one(long, test, how):
    copied = long.set_geometry(shapely.from_wkb(long.geometry.to_wkb()), crs=long.crs)
    found = getattr(copied.sample(frac=1, random_state=0).clust, test)(
        "cases", population="people", **how, **QUICK
    )
    sizes = {"expected": "expected"} if how else {"population": "people"}
    wanted = getattr(summed(long).clust, test)("cases", **sizes, **QUICK)
    assert found.n_units == 100
    assert found.null_distribution == pytest.approx(wanted.null_distribution)
    assert found.pvalue == wanted.pvalue
    assert any("300 rows were summed into 100 units" in note for note in found.notes)


def test_partitions_of_a_long_table_are_summed_too(long):
    options = {"population": "people", "adjust": "age", **QUICK}
    parts = dask_geopandas.from_geopandas(long, npartitions=7).clust.neighbor_test(
        "cases", **options
    )
    assert parts.moran == pytest.approx(long.clust.neighbor_test("cases", **options).moran)


def test_shapes_that_only_share_their_bounds_stay_apart(cells):
    halves = [shapely.Polygon([(0, 0), (1, 1), corner]) for corner in ((1, 0), (0, 1))]
    shapes = [shapely.affinity.translate(half, x) for x in range(10) for half in halves]
    layer = gpd.GeoDataFrame({"cases": np.arange(20)}, geometry=shapes)
    assert len(read(layer, "cases", kind="counts")) == 20


def test_a_negative_count_takes_out_its_row_and_that_rows_people(long):
    changed = long.assign(cases=long["cases"].mask(long.index.isin([0, 4]), -3))
    with pytest.warns(GeoclustWarning, match=r"2 negative counts \(rows 0, 4\)"):
        column = read(changed, "cases", population="people")
    assert column.population.sum() == long["people"].drop([0, 4]).sum()
    assert column.units.spread(column.values).isna().to_numpy().nonzero()[0].tolist() == [0, 4]
    assert len(column) == 100


def test_pennsylvania_is_standardised_as_by_hand():
    table = pd.read_csv(reference.external("real/penn_strata.csv"))
    layer = gpd.read_file(reference.external("real/penn_counties.gpkg")).merge(table)
    column = read(layer, "cases", population="population", adjust=["age", "gender", "race"])
    totals = layer.groupby(["age", "gender", "race"])[["cases", "population"]].transform("sum")
    rows = layer["population"] * totals["cases"] / totals["population"]
    wanted = rows.groupby(layer["county"]).transform("sum")
    assert column.units.spread(column.expected()).to_numpy() == pytest.approx(wanted.to_numpy())


def test_whole_numbers_that_label_a_units_rows_are_classes(cells):
    table = cells.merge(pd.DataFrame({"band": range(12)}), how="cross")
    table["cases"] = np.random.default_rng(0).poisson(
        table["people"] * (table["band"] % 2 + 1) / 99
    )
    numbered = read(table, "cases", population="people", adjust="band")
    worded = read(table.astype({"band": str}), "cases", population="people", adjust="band")
    assert numbered.expected() == pytest.approx(worded.expected())


def test_the_regressions_recover_a_curved_effect(cells):
    effect = (cells["x"] + cells["x"] ** 2 / 4 - cells["x"] ** 3 / 20).to_numpy() / 2
    chance = 1 / (1 + np.exp(-effect))
    people = cells["people"].to_numpy() * 1000
    for values, options in (
        (np.round(people * 0.01 * np.exp(effect)), {"population": people}),
        (np.round(people * chance), {"population": people}),
        (9 + effect + np.random.default_rng(0).normal(0, 1e-3, 100), {}),
    ):
        column = read(cells, values, adjust="x", **options)
        assert column.expected() == pytest.approx(column.values, rel=0.002)


def test_yes_and_no_are_matched_in_dozens_by_their_fitted_chance(cells):
    marks = np.random.default_rng(0).random(100) < 1 / (1 + np.exp(-3 * cells["x"]))
    column = read(cells, marks, adjust="x")
    assert set(np.bincount(column.strata)) == {12, 13}
    assert np.corrcoef(column.expected(), cells["x"].to_numpy()[column.units.rows])[0, 1] > 0.8


@pytest.mark.parametrize("kind", ["counts", "numbers", "yes_no"])
def test_adjusting_ignores_the_order_of_the_rows(cells, kind):
    layer = cells.assign(side=np.where(cells["row"] < 5, "north", "south"))
    layer["value"] = {"counts": layer["cases"], "numbers": layer["cases"] / 7}.get(
        kind, layer["cases"] > 30
    )
    options = {"adjust": ["x", "side"], "population": "people" if kind == "counts" else None}
    one, two = (
        frame.clust.neighbor_test("value", **options, **QUICK)
        for frame in (layer, layer.sample(frac=1, random_state=0))
    )
    assert two.null_distribution == pytest.approx(one.null_distribution, abs=1e-6)
    assert one.adjust == ("x", "side")
    for text in (str(one), one.methods().text):
        assert "for 'x' and 'side'" in " ".join(text.split())


def test_a_missing_covariate_leaves_its_row_out(cells):
    with pytest.warns(GeoclustWarning, match="Left out 10 units with a missing value in 'x'"):
        column = read(cells.assign(x=cells["x"][10:]), "cases", population="people", adjust="x")
    assert len(column) == 90


def test_means_over_few_people_are_given_their_wider_spread():
    rng = np.random.default_rng(0)
    layer = geoclust.simulate.grid(50).assign(people=np.ceil(rng.lognormal(3, 1.5, 2500)))
    layer["mean"] = rng.normal(7, np.sqrt(0.05 + 4 / layer["people"]))
    column = read(layer, "mean", kind="numbers", population="people")
    scaled, small = column.null().observed, column.population < 10
    assert scaled[small].std() == pytest.approx(scaled[~small].std(), rel=0.1)


@pytest.mark.parametrize(
    ("share", "change", "model"),
    [(0.05, 0, "poisson"), (0.5, 0, "binomial"), (0.5, 0.5, "poisson"), (1.1, 0, "poisson")],
)
@pytest.mark.filterwarnings("ignore:.*is above")
def test_a_common_outcome_among_whole_people_is_binomial(cells, share, change, model):
    cases = (cells["people"] * share).round() + cells["row"]
    found = cells.clust.neighbor_test(cases, population=cells["people"] + change, permutations=0)
    assert found.model == model
    assert (
        ("binomial" in str(found)) == ("binomial" in found.methods().text) == (model == "binomial")
    )


def test_counts_with_no_population_expect_the_same_everywhere(cells):
    assert read(cells, "cases", kind="counts").expected() == pytest.approx(cells["cases"].mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strata": "x"}, "continuous.*name it in adjust="),
        ({"strata": "people"}, "alone in a stratum.*name it in adjust="),
        ({"adjust": "label"}, "100 of the 100 rows are alone"),
        ({"adjust": ["x", "x"]}, "names 'x' twice"),
        ({"adjust": "cases"}, "the column under test"),
        ({"adjust": "y"}, "no column 'y'"),
        ({"model": "binomial", "population": None}, "needs population="),
        ({"model": "binomial", "population": "third"}, "is not a whole number"),
        ({"model": "poisson", "population": None, "kind": "numbers"}, "model= is for counts"),
        (
            {"adjust": "double", "population": None, "kind": "numbers"},
            "explain the values entirely",
        ),
    ],
)
def test_bad_arguments_are_refused_with_their_remedy(cells, options, message):
    layer = cells.assign(label=[f"n{i}" for i in range(100)], third=cells["people"] / 3)
    with pytest.raises(InputError, match=message):
        read(layer.assign(double=2 * cells["cases"]), "cases", **{"population": "people"} | options)


def test_columns_of_one_layer_share_its_units_and_their_neighbours(cells):
    layer, scales = Layer(cells, None, Notes(), RUNNER), np.array([1, 8])
    one, two = read(layer, "x"), read(layer, "cases", population="people")
    assert one.units.ranking(scales, RUNNER) is two.units.ranking(scales, RUNNER)
