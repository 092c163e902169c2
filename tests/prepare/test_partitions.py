import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import shapely

from geoclust import GeoclustWarning, InputError
from tests import reference

dask_geopandas = pytest.importorskip("dask_geopandas", reason="needs the dask extra")
distributed = pytest.importorskip("distributed", reason="needs the dask extra")
pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


def same(first, second):
    assert first.notes == second.notes
    assert (first.pvalue, first.n_units, first.column) == (
        second.pvalue,
        second.n_units,
        second.column,
    )
    assert first.area == pytest.approx(second.area, rel=1e-12)
    np.testing.assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-9)


@pytest.mark.parametrize("test", ["ann", "ripley_k"])
@pytest.mark.parametrize("crs", [5070, 4326])
def test_partitioned_frame_gives_the_answer_in_memory(client, counties, test, crs):
    counties = counties.to_crs(crs).assign(state=counties["fips"].str[:2])
    parts = dask_geopandas.from_geopandas(counties, npartitions=7)
    options = {"strata": "state", "seed": 1, "permutations": 199}
    same(
        getattr(parts.clust, test)("random25", executor=client, **options),
        getattr(counties.clust, test)("random25", **options),
    )


@pytest.mark.parametrize(
    ("test", "column", "more"),
    [
        ("compare", "hotspot25", {"strata": "kind"}),
        ("neighbor_test", "kind", {}),
        ("neighbor_test", "cases", {"population": "people"}),
        ("scan", "cases", {"population": "people"}),
    ],
)
def test_the_main_calls_take_partitions_on_worker_processes(client, counties, test, column, more):
    counties = counties.assign(people=100, cases=np.random.default_rng(0).poisson(3, 549))
    parts = dask_geopandas.from_geopandas(counties, npartitions=4)
    more = more | {"seed": 1, "permutations": 99}
    remote = getattr(parts.clust, test)(column, executor=client, **more)
    assert str(remote) == str(getattr(counties.clust, test)(column, **more))
    assert remote.plot().get_title("left")


def test_masks_universe_and_given_windows_work_on_partitions(grid):
    parts = dask_geopandas.from_geopandas(grid, npartitions=5)
    options = {"window": shapely.box(0, 0, 19.2, 20), "seed": 1}
    same(parts.clust.ann(parts["random25"] == 1, **options), grid.clust.ann("random25", **options))
    subset = parts[parts["random25"] == 1]
    assert (
        subset.clust.ann(universe=parts, seed=1).pvalue == grid.clust.ann("random25", seed=1).pvalue
    )
    with pytest.raises(InputError, match="leaves out 20 of the 400"):
        parts.clust.ann("random25", window=shapely.box(0, 0, 18.7, 20))
    with pytest.raises(InputError, match="Did you mean 'random25'"):
        parts.clust.ann("random52")
    with pytest.raises(AttributeError, match="compute"):
        parts.clust.runs_test()


def test_a_partition_with_nothing_to_test_is_counted(grid):
    grid = grid[["random25", "geometry"]]
    grid.loc[:99, "geometry"] = None
    with pytest.warns(GeoclustWarning, match="Left out 100 units"):
        result = dask_geopandas.from_geopandas(grid, npartitions=4).clust.ann(areal=True)
    assert result.area == 300


def test_polygons_stay_on_the_workers(client, counties, monkeypatch):
    from geoclust.prepare.partitions import Partitioned

    compute, shapes = Partitioned.compute, []

    def count(value):
        if isinstance(value, list | tuple):
            return sum(map(count, value))
        return shapely.is_geometry(np.asarray(value, dtype=object)).sum()

    def watched(self, work):
        result = compute(self, work)
        shapes.append(count(result))
        return result

    monkeypatch.setattr(Partitioned, "compute", watched)
    dask_geopandas.from_geopandas(counties, npartitions=6).clust.ann("random25", executor=client)
    assert sum(shapes) == 1  # the outline


@pytest.mark.parametrize(
    "call",
    [
        lambda clust, **run: clust.compare("random10", permutations=199, **run),
        lambda clust, **run: clust.power(datasets=20, sizes=0.1, permutations=0, **run),
        lambda clust, **run: clust.runs_test("queen", "kind", **run),
        lambda clust, **run: clust.local_runs_test("queen", "kind", permutations=9999, **run),
        lambda clust, **run: clust.hopkins("random25", **run),
        lambda clust, **run: clust.hoeffding(["random10", "hotspot25"], weights="queen", **run),
    ],
)
def test_cluster_gives_the_bits_of_one_thread(client, counties, call):
    remote = call(counties.clust, seed=1, executor=client)
    assert remote.to_dict() == call(counties.clust, seed=1, n_jobs=1).to_dict()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_same_bits_when_a_worker_is_killed_in_the_middle(client):
    counties, victim, killed = reference.layer("counties"), min(client.run(os.getpid).values()), []

    def kill_once(share):
        if 0.2 < share < 0.9 and not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(share)

    options = {"observed": "random25", "permutations": 200_000, "seed": 1}
    remote = counties.clust.ann(executor=client, progress=kill_once, **options)
    assert killed
    assert np.array_equal(
        remote.null_distribution, counties.clust.ann(n_jobs=1, **options).null_distribution
    )


@pytest.mark.parametrize("order", ["geoclust, dask_geopandas", "dask_geopandas, geoclust"])
def test_accessor_appears_in_either_order_of_imports(order):
    check = f"import {order}; print(type(dask_geopandas.GeoDataFrame.clust).__name__)"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "property"
