"""The screen: its rows, its correction, its failures and its words."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geoclust
from geoclust import GeoclustWarning, InputError
from tests import reference, twins

QUICK = {"permutations": 199, "seed": 4, "n_jobs": 1}


def words(thing):
    return " ".join(str(thing).split())


@pytest.fixture(scope="module")
def towns():
    rng = np.random.default_rng(0)
    xy, people = rng.random((240, 2)), rng.integers(2000, 9000, 240)
    columns = {
        "town_id": np.arange(240),
        "name": [f"Town {number}" for number in range(240)],
        "side": np.where(xy[:, 0] < 0.5, "west", "east"),
        "slope": xy[:, 1] + rng.normal(0, 0.3, 240),
        "noise": rng.normal(size=240),
        "gappy": np.where(np.arange(240) % 40, rng.random(240), np.nan),
        "wet": rng.random(240) < xy[:, 1],
        "crop": rng.choice(list("abc"), 240),
        "people": people,
        "cases": rng.poisson(people * 0.01 * (1 + xy[:, 1])),
        "rare": rng.poisson(people * 1e-4),
    }
    return twins.point_layer(xy, 32617, **columns)


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize(
    ("columns", "by", "more"),
    [
        (["slope", "wet", "gappy", "noise", "crop"], None, {}),
        (["slope", "wet", "noise"], "side", {"alternative": "clustered", "k": 8}),
        (["cases", "rare"], "side", {"population": "people"}),
        (["noise", "gappy", "people"], None, {"adjust": ["slope", "crop"]}),
        (["noise", "slope"], "side", {"strata": "crop"}),
        (["noise", "slope"], None, {"weights": 5}),
    ],
)
def test_a_row_is_the_single_test_with_the_same_seed(towns, columns, by, more):
    table = towns.clust.screen(columns, by=by, **more, **QUICK).to_frame()
    groups = [None] if by is None else ["east", "west"]
    assert table[["column", "group"]].values.tolist() == [[c, g] for c in columns for g in groups]
    for row in table.itertuples():
        part = towns if by is None else towns[towns[by] == row.group]
        alone = part.clust.neighbor_test(row.column, **more, **QUICK)
        assert (row.kind, row.n_units) == (alone.kind, alone.n_units)
        assert (row.strength, row.pvalue) == (alone.strength, alone.pvalue)


@settings(max_examples=10)
@pytest.mark.filterwarnings("ignore:Too few draws")
@given(st.integers(0, 1000), st.integers(8, 60), st.integers(2, 6))
def test_the_q_values_are_those_of_the_plain_rule(seed, n, m):
    rng = np.random.default_rng(seed)
    xy = rng.random((n, 2))
    columns = {f"c{j}": rng.normal(size=n) + j * xy[:, 0] for j in range(m)}
    table = twins.point_layer(xy, 32617, **columns).clust.screen(**QUICK).to_frame()
    p = table["pvalue"].to_numpy()
    plain = [min(1, *(t * m / (p <= t).sum() for t in p if t >= own)) for own in p]
    np.testing.assert_allclose(table["qvalue"], plain)
    assert ((table["verdict"] == "not significant") == (np.round(plain, 12) > 0.05)).all()


@pytest.mark.slow
def test_random_columns_seldom_give_any_finding_though_single_tests_often_do():
    rng, any_q, any_p = np.random.default_rng(1), 0, 0
    layer = twins.point_layer(rng.random((60, 2)), 32617)
    for seed in range(30):
        columns = {f"c{j}": rng.lognormal(size=60) for j in range(12)}
        found = layer.assign(**columns).clust.screen(seed=seed, n_jobs=1)
        any_q += found.n_significant > 0
        any_p += (found.to_frame()["pvalue"] <= 0.05).any()
    assert any_q <= reference.binomial_range(30)[1] < any_p


def test_the_order_of_the_rows_and_the_executor_change_nothing(towns):
    given = {"columns": ["slope", "noise", "wet"], "by": "side", **QUICK}
    expected = towns.clust.screen(**given).to_frame()
    shuffled = towns.sample(frac=1, random_state=0).set_axis([7] * len(towns))
    with ThreadPoolExecutor(2) as pool:
        found = shuffled.clust.screen(**given, executor=pool).to_frame()
    pd.testing.assert_frame_equal(found, expected)


def test_arrays_are_split_with_the_groups(towns):
    named = towns.clust.screen("cases", by="side", population="people", adjust="noise", **QUICK)
    arrays = {"population": towns["people"].to_numpy(), "adjust": towns["noise"].to_numpy()}
    given = towns.clust.screen("cases", by=towns["side"].to_numpy(), **arrays, **QUICK)
    pd.testing.assert_frame_equal(given.to_frame(), named.to_frame())


def test_codes_and_names_are_left_out_unless_they_are_named(towns):
    found = towns.drop(columns=["gappy", "rare"]).clust.screen(by="side", **QUICK)
    assert {*found.to_frame()["column"]} == {"slope", "noise", "wet", "crop", "people", "cases"}
    assert "'town_id', 'name'. To test one, name it with columns=" in words(found)
    counts = towns.clust.screen(population="people", **QUICK)
    assert counts.to_frame()["column"].tolist() == ["cases", "rare"]


def test_a_failing_column_or_group_does_not_stop_the_rest(towns):
    layer = towns.assign(side=["tiny"] * 2 + towns["side"].tolist()[2:], flat=1.5)
    with pytest.warns(GeoclustWarning, match="7 of 9 tests could not be made"):
        found = layer.clust.screen(["flat", "slope", "slop"], by="side", **QUICK)
    table = found.to_frame().set_index(["column", "group"])
    assert table.loc["slope", "verdict"].tolist() == ["clustered", "not tested", "clustered"]
    assert table.loc["slope", "qvalue"].min() == 0.01  # failures are not counted as tests
    assert "only 2 units" in table.loc[("slope", "tiny"), "error"]
    assert "Did you mean 'slope'" in table.loc[("slop", "east"), "error"]
    assert "Not tested, 'flat' in east: Column 'flat' has the same value" in words(found)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["table"][0]["pvalue"] is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"columns": "slop"}, "Did you mean 'slope'"),
        ({"columns": ["slop", "nois"]}, "None of the 2 tests could be made. For 'slop'"),
        ({"columns": ["slope", "slope"]}, "twice"),
        ({"columns": []}, "list of column names"),
        ({"by": "noise"}, "by needs categories"),
        ({"population": "persons"}, "no column 'persons'"),
    ],
)
def test_what_leaves_nothing_to_test_is_an_error(towns, given, message):
    with pytest.raises(InputError, match=message):
        towns.clust.screen(**given, **QUICK)


def test_it_says_when_the_draws_are_too_few_for_so_many_tests(towns):
    rng = np.random.default_rng(2)
    layer = towns[["slope", "geometry"]].assign(**{f"c{j}": rng.random(240) for j in range(19)})
    with pytest.warns(GeoclustWarning, match="1 test has the smallest .* permutations=999"):
        assert layer.clust.screen(**QUICK).n_significant == 0
    enough = layer.clust.screen(**QUICK | {"permutations": 999})
    assert enough.to_frame()["verdict"][0] == "clustered"
    assert "takes at least 759" in words(layer.drop(columns="slope").clust.screen(**QUICK))


def test_a_warning_of_many_tests_is_given_once(towns):
    layer = towns.assign(**{f"c{j}": towns["slope"].mask(towns.index <= j) for j in range(6)})
    with pytest.warns(GeoclustWarning) as heard:
        layer.clust.screen(["slope", *(f"c{j}" for j in range(6))], **QUICK)
    (message,) = (str(one.message) for one in heard)
    assert message.startswith("For 'c")
    assert all(f"'c{j}'" in message for j in range(6))


def test_the_words_lead_with_the_strongest_and_cite_the_correction(towns):
    found = towns.clust.screen(["noise", "slope", "side"], **QUICK)
    assert "Of 3 tests: 2 clustered. The most clustered is 'side', with a strength" in words(found)
    assert "rate of the 3 tests was controlled at 0.05" in found.methods().text
    assert any(work.startswith("Benjamini") for work in found.methods().references)
    assert "Nothing significant in 1 test. None" in words(towns.clust.screen("noise", **QUICK))
    assert words(towns.clust.screen("noise", permutations=0)).count("Not tested.") == 1


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
def test_real_weeks_are_clustered_and_shuffled_ones_are_not():
    weeks = geoclust.read(reference.external("real/covid_weeks.csv"))
    weeks = weeks[weeks["week_ending"].isin(sorted(weeks["week_ending"].unique())[-3:])]
    layer = geoclust.files.join(reference.layer("conus"), weeks, "fips", rows="all")
    given = {"by": "week_ending", "population": "population", **QUICK}
    assert layer.clust.screen("cases", **given).n_significant == 3
    moved = layer.groupby("week_ending", group_keys=False)[["cases", "population"]].apply(
        lambda week: week.sample(frac=1, random_state=0).set_axis(week.index)
    )
    assert layer.assign(**moved).clust.screen("cases", **given).n_significant == 0
