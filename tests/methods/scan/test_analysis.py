"""What the scan returns, what it refuses, and how it runs."""

import json
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning, InputError
from geoclust.methods.scan import circles

QUICK = {"permutations": 99, "seed": 1}
SIDS = {"column": "deaths", "population": "births", **QUICK}


@pytest.fixture
def sids():
    return geoclust.datasets.load("nc_sids")


def bits(result):
    scans = [result] if result.robust is None else [result, result.robust]
    of_both = ["verdict", "pvalue_adjusted"]
    return [
        (one.null_distribution.tobytes(), one.clusters.drop(columns=of_both).to_wkb().to_dict())
        for one in scans
    ]


def test_clusters_labels_and_frame_agree_with_the_layer(sids):
    layer = sids.set_index("name").to_crs(4326)
    before, result = layer.copy(), layer.clust.scan(**SIDS)
    pd.testing.assert_frame_equal(layer, before)
    frame, rate = result.to_frame(), layer["deaths"].sum() / layer["births"].sum()
    assert result.clusters.crs == frame.crs == layer.crs
    assert frame.geometry.equals(layer.geometry)
    for cluster in result.clusters.itertuples():
        own = layer.loc[cluster.members]
        assert cluster.members == result.labels.index[result.labels == cluster.cluster].tolist()
        assert cluster.center in cluster.members
        assert (cluster.n_units, cluster.observed) == (len(own), own["deaths"].sum())
        assert cluster.expected == pytest.approx(rate * own["births"].sum())
        assert cluster.geometry.equals(own.union_all())
        assert cluster.pvalue == (1 + (result.null_distribution >= cluster.llr).sum()) / 100
        assert (frame.loc[cluster.members, "llr"] == cluster.llr).all()
    assert frame.loc[result.labels == 0, "llr"].isna().all()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] == result.verdict
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_the_check_is_kulldorffs_scan_and_that_of_scores(sids):
    plain, weighted, both = (
        sids.clust.scan(**SIDS, overdispersion=choice) for choice in (False, True, "check")
    )
    assert bits(both) == bits(plain) + bits(weighted)
    assert (plain.robust, plain.extra_variance, plain.verdict) == (None, None, "clustered")
    best = weighted.clusters.iloc[0]
    assert best["observed"] == sids.loc[best["members"], "deaths"].sum()


@pytest.mark.parametrize("shape", ["circle", "flexible"])
def test_row_order_and_origin_play_no_part(grid, shape):
    moved = grid.sample(frac=1, random_state=0)
    moved = moved.set_geometry(moved.translate(500_000.1, 4_000_000.3))
    first, second = (one.clust.scan("hotspot25", shape=shape, **QUICK) for one in (grid, moved))
    assert first.labels.equals(second.labels.loc[grid.index])
    np.testing.assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-12)


def test_a_map_with_no_window_has_no_cluster(sids):
    result = sids.clust.scan(**SIDS, max_share=1e-6)
    assert (len(result.clusters), result.pvalue, result.statistic) == (0, 1, 0)
    assert (result.to_frame()["cluster"] == 0).all()
    assert "No window of high values qualifies" in str(result)
    assert result.plot()


def test_the_outline_of_points_holds_them():
    xy = np.random.default_rng(0).random((200, 2))
    cluster = geoclust.scan(xy, np.hypot(*xy.T) < 0.4, **QUICK).clusters.iloc[0]
    assert shapely.contains_xy(cluster.geometry, *xy[cluster["members"]].T).all()


@pytest.mark.parametrize("mark", [None, "<5", "*", "1-4", "Suppressed"])
def test_a_missing_or_suppressed_count_takes_its_unit_out(sids, mark):
    hidden = sids["deaths"].between(1, 4)
    deaths = sids["deaths"].astype(str if mark else float).mask(hidden, mark)
    with pytest.warns(GeoclustWarning, match=f"Left out {hidden.sum()} units"):
        result = sids.assign(deaths=deaths).clust.scan(**SIDS)
    assert result.labels.isna().equals(hidden)
    assert bits(result) == bits(sids[~hidden].clust.scan(**SIDS))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"births": lambda t: t["births"].mask(t.index == 7, -1)}, "'births' is negative"),
        ({"births": lambda t: t["births"].mask(t.index == 4, 0)}, "cases where 'births' is zero"),
        ({"deaths": lambda t: 100 * t["deaths"] / t["births"]}, "rates or percentages.*fractions"),
        ({"deaths": lambda t: 100_000 * t["deaths"] // t["births"]}, "rates or .*kind='counts'"),
        ({"deaths": 0}, "has no cases"),
    ],
)
def test_bad_counts_are_refused(sids, change, message):
    with pytest.raises(InputError, match=message):
        sids.assign(**change).clust.scan(**SIDS)


def test_swapped_columns_are_doubted(sids):
    with pytest.warns(GeoclustWarning, match="If the two are swapped"):
        sids[sids["deaths"] > 0].clust.scan("births", population="deaths", **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_share": 20}, "set max_share=0.2"),
        ({"max_share": 0}, "max_share"),
        ({"max_radius": -1}, "max_radius"),
        ({"direction": "up"}, "direction"),
        ({"overdispersion": "maybe"}, "overdispersion"),
        ({"shape": "flexible", "max_units": 60}, "at most 50"),
        ({"shape": "flexible", "weights": 100}, "more neighbours than the 99"),
        ({"expected": "births"}, "not both"),
        ({"risk": "births"}, "is for a yes/no column"),
        ({"population": None, "shape": "flexible"}, "is for counts and yes/no"),
        ({"population": None, "overdispersion": True}, "is for counts of cases"),
        ({"population": None, "strata": "deaths"}, "same value"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*strat:geoclust.GeoclustWarning")
def test_bad_options_are_refused(sids, options, message):
    with pytest.raises(InputError, match=message):
        sids.clust.scan(**SIDS | options)


WORK = [
    {"column": "cases", "population": "people"},
    {"column": "cases", "population": "people", "shape": "flexible"},
    {"column": "hotspot25", "direction": "both"},
    {"column": "kind", "max_units": 20},
]


@pytest.fixture
def busy(counties):
    rng = np.random.default_rng(0)
    return counties.assign(people=1000, cases=rng.poisson(rng.gamma(5, 4, 549)))


def test_threads_and_dask_give_the_same_bits(busy):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        for options in WORK:
            alone = bits(busy.clust.scan(**options, **QUICK, n_jobs=1))
            assert bits(busy.clust.scan(**options, **QUICK, n_jobs=3)) == alone
            assert bits(busy.clust.scan(**options, **QUICK, executor=client)) == alone


def test_draws_that_are_made_in_batches_to_save_memory_are_the_same(busy, monkeypatch):
    whole = bits(busy.clust.scan(**WORK[0], **QUICK))
    monkeypatch.setattr(circles, "_MOST_BYTES", 1)
    assert bits(busy.clust.scan(**WORK[0], **QUICK)) == whole


@pytest.mark.parametrize("options", WORK)
def test_it_shows_progress_and_can_be_cancelled(busy, options):
    shares, before = [], set(threading.enumerate())

    def interrupt(share):
        shares.append(share)
        if 0 < share < 1 and len(shares) > 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        busy.clust.scan(**options, permutations=9999, progress=interrupt)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
