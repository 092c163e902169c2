"""K with a number of events at each unit."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.methods.ripley_k import counts as module
from tests import reference, twins
from tests.sentences import said

SQUARE = shapely.box(0, 0, 1, 1)
CORRECTIONS = ["isotropic", "translate", "border", "none"]
RNG = np.random.default_rng(0)
POINTS, COUNTS = RNG.random((80, 2)), RNG.poisson(2, 80)
QUICK = {"window": SQUARE, "radii": [0.1, 0.2], "permutations": 99, "seed": 1}


@pytest.mark.parametrize("correction", CORRECTIONS)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), draws=st.sampled_from([0, 1]))
@pytest.mark.filterwarnings("ignore:The border correction needs")
def test_equals_slow_twin(correction, seed, draws):
    rng = np.random.default_rng(seed)
    polygon = twins.ragged_polygon(rng)
    points = twins.points_in(polygon, rng, 14 if correction == "isotropic" else 30)
    counts, radii = rng.integers(0, 9, len(points)) / 2, [0.3, 1, 2, 5, 14]
    options = {"window": polygon, "radii": radii, "correction": correction, "permutations": draws}
    slow = twins.ripley_k(points, polygon, radii, correction, counts)
    found = geoclust.ripley_k(points, counts=counts, seed=1, **options)
    assert found.k == pytest.approx(slow, rel=1e-9, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("each", [1, 1e200])
def test_equal_counts_give_the_plain_k_and_test_nothing(correction, each):
    options = QUICK | {"correction": correction}
    with pytest.warns(GeoclustWarning, match="all alike, so shuffling them tests nothing"):
        result = geoclust.ripley_k(POINTS, counts=np.full(80, each), **options)
    assert result.k == pytest.approx(geoclust.ripley_k(POINTS, **options).k)
    assert result.pvalue == 1


def test_arcgis_table_follows_esris_formula():
    table = geoclust.ripley_k(POINTS, counts=COUNTS, compat="arcgis", seed=1).to_arcgis()
    area = shapely.MultiPoint(POINTS).minimum_rotated_rectangle.area
    for distance, observed in zip(table["ExpectedK"], table["ObservedK"], strict=True):
        pairs = sum(
            COUNTS[i] * COUNTS[j]
            for i, j in itertools.permutations(range(80), 2)
            if np.hypot(*POINTS[i] - POINTS[j]) <= distance
        )
        every = COUNTS.sum() ** 2 - (COUNTS**2).sum()
        assert observed == pytest.approx(np.sqrt(area * pairs / (np.pi * every)))


@pytest.mark.parametrize(
    ("options", "dealt"),
    [
        ({}, itertools.permutations([0, 1, 2, 4, 7])),
        ({"observed": np.arange(5) < 4}, itertools.permutations([0, 1, 2, 4, 0])),
        (
            {"observed": np.arange(5) < 4, "areal": False},
            ((*four, 0) for four in itertools.permutations([0, 1, 2, 4])),
        ),
        (
            {"strata": list("ababa")},
            ((a, x, b, 5 - x, c) for a, b, c in itertools.permutations([0, 2, 7]) for x in (1, 4)),
        ),
    ],
)
def test_draws_agree_with_enumeration(options, dealt):
    points, radii = POINTS[:5], [0.5, 0.9]
    every = np.array([twins.ripley_k(points, SQUARE, radii, "none", one) for one in dealt])
    options |= {"window": SQUARE, "radii": radii, "correction": "none", "permutations": 20_000}
    result = geoclust.ripley_k(points, counts=[0, 1, 2, 4, 7], seed=1, **options)
    assert result.k == pytest.approx(every[0])
    drawn = np.unique(result.null_distribution.round(9), axis=0)
    assert drawn == pytest.approx(np.unique(every.round(9), axis=0))
    assert result.expected == pytest.approx(every.mean(axis=0), rel=0.02)


@pytest.mark.slow
def test_skewed_counts_on_real_centroids_are_rejected_five_percent_of_the_time():
    points, rng = twins.centroids(reference.layer("tracts"))[::4], np.random.default_rng(0)
    maps = (rng.negative_binomial(0.5, 0.2, len(points)) for _ in range(400))
    options = {"radii": 5, "correction": "none", "permutations": 59, "seed": rng}
    rejected = sum(geoclust.ripley_k(points, counts=one, **options).pvalue <= 0.05 for one in maps)
    least, most = reference.binomial_range(400)
    assert least <= rejected <= most


def test_planted_patterns_get_their_verdict_and_words(grid):
    x, y = np.floor(twins.centroids(grid)).T
    grid["hot"], grid["chequered"] = 1 + 5 * (np.hypot(x - 9, y - 9) < 4), 1 + 5 * ((x + y) % 2)
    hot = grid.clust.ripley_k(counts="hot", radii=[1, 2], seed=1)
    assert (hot.null, hot.counts) == ("permutation", "hot")
    assert (
        "Clustered (p = 0.001). The events counted by 'hot' have more events at other units within "
        "1.000 to 2.000 coordinate units than in shuffles of the counts among the 400 units."
    ) in said(hot)
    assert "give neighbor_test the counts and population=" in said(hot)
    assert "Shuffled counts" in hot.plot().get_legend_handles_labels()[1][0]
    spread = grid.clust.ripley_k(counts="chequered", radii=[1], seed=1)
    assert spread.verdict == "dispersed"
    assert "have fewer events at other units" in said(spread)


@pytest.mark.parametrize(
    ("options", "among"),
    [
        ({}, "all 80 units."),
        ({"areal": False}, "the 50 units."),
        ({"strata": np.arange(80) % 2}, "all 80 units, within each stratum of 'strata'."),
    ],
)
def test_the_sentence_says_where_the_counts_of_marked_units_are_dealt(options, among):
    layer = twins.point_layer(POINTS, events=COUNTS, old=np.arange(80) < 50)
    text = said(layer.clust.ripley_k("old", counts="events", **QUICK, **options))
    assert "The events counted by 'events' in the 50 units marked by 'old' " in text
    assert f"than in shuffles of the counts among {among}" in text


def test_a_partitioned_layer_in_web_mercator_gives_the_same():
    dask_geopandas = pytest.importorskip("dask_geopandas")
    layer = twins.point_layer(POINTS * 1e5 + 5e6, 3857, events=COUNTS)
    parts = dask_geopandas.from_geopandas(layer, npartitions=3)
    options = {"counts": "events", "compat": "arcgis", "permutations": 19, "seed": 1}
    assert parts.clust.ripley_k(**options).to_dict() == layer.clust.ripley_k(**options).to_dict()


def test_a_seed_gives_one_result_however_the_work_is_done(monkeypatch):
    def draws(order=slice(None), **more):
        options = QUICK | {"permutations": 200} | more
        return geoclust.ripley_k(POINTS[order], counts=COUNTS[order], **options).null_distribution

    class Pickling(ThreadPoolExecutor):
        def submit(self, *work):
            return super().submit(*pickle.loads(pickle.dumps(work)))

    stored = draws(n_jobs=1)
    np.testing.assert_array_equal(draws(slice(None, None, -1), n_jobs=2), stored)
    monkeypatch.setattr(module, "MOST_STORED_PAIRS", 0)
    with Pickling(1) as executor:
        np.testing.assert_array_equal(draws(executor=executor), stored)


@pytest.mark.parametrize("door", ["layer", "arrays"])
def test_a_missing_count_leaves_its_unit_out_with_a_warning(door):
    counts = np.where(np.arange(80) == 3, np.nan, COUNTS)
    layer = twins.point_layer(POINTS, n=counts)
    run = layer.clust.ripley_k if door == "layer" else lambda **o: geoclust.ripley_k(POINTS, **o)
    with pytest.warns(GeoclustWarning, match="a missing count"):
        result = run(counts=counts, **QUICK)
    kept = geoclust.ripley_k(np.delete(POINTS, 3, 0), counts=np.delete(COUNTS, 3), **QUICK)
    np.testing.assert_array_equal(result.null_distribution, kept.null_distribution)
    assert run(observed=np.arange(80) > 9, counts=counts, **QUICK).n_units == 80
    assert np.isnan(counts[3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counts": np.where(np.arange(80) == 5, -2, COUNTS)}, r"negative for 1 unit \(rows 5\)"),
        ({"counts": np.arange(80) // 79}, "has events in 1 unit"),
        ({"counts": ["few", "many"] * 40}, "needs numbers"),
        ({"counts": "event"}, "Did you mean 'events'"),
        ({"risk": "events"}, "use neighbor_test"),
        ({"universe": twins.point_layer(POINTS)}, "a count of 0"),
    ],
)
def test_bad_requests_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        twins.point_layer(POINTS, events=COUNTS).clust.ripley_k(**{"counts": "events"} | options)
