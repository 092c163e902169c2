import multiprocessing
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from geoclust.execution import progress, threads
from geoclust.execution.runner import Runner


def uniform(rng, draws):
    return rng.random(draws)


@pytest.mark.parametrize("test", ["ann", "ripley_k", "compare"])
def test_one_seed_gives_one_result_however_the_work_is_spread(counties, test):
    def run(**options):
        return getattr(counties.clust, test)(
            "random10", seed=7, permutations=299, **options
        ).to_dict()

    alone = run(n_jobs=1)
    assert run(n_jobs=3) == alone
    with ThreadPoolExecutor(2) as pool:
        assert run(executor=pool) == alone


class CountedParcels(ProcessPoolExecutor):
    parcels = 0

    def submit(self, function, token, parcel, item):
        self.parcels += parcel is not None
        return super().submit(function, token, parcel, item)


def test_worker_processes_give_the_same_bits_and_are_not_sent_the_arrays_with_each_block(counties):
    options = {"seed": 7, "permutations": 9999}
    with CountedParcels(1, multiprocessing.get_context("spawn")) as pool:
        remote = counties.clust.ripley_k("random25", executor=pool, **options)
    assert remote.to_dict() == counties.clust.ripley_k("random25", n_jobs=1, **options).to_dict()
    assert pool.parcels == 1


def test_unseeded_run_can_be_repeated(grid):
    for seed in (None, np.random.default_rng(0)):
        first = grid.clust.ann("random10", seed=seed)
        assert grid.clust.ann("random10", seed=first.seed).to_dict() == first.to_dict()


def test_blocks_and_branches_share_no_random_numbers():
    runner = Runner.of(1)
    draws = [one.draws(uniform, 500, cost=0.01, label="") for one in (runner, runner.branch(1))]
    assert len(np.unique([*draws, runner.rng().random(500)])) == 1500


def test_interrupt_returns_while_a_job_runs_and_then_stops_that_job():
    started, ended = threading.Event(), threading.Event()

    def endless(_):
        started.set()
        try:
            while True:
                threads.checkpoint()
        finally:
            ended.set()

    def interrupt(_share):
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Runner.of(progress=interrupt).map(endless, range(100), "")
    assert ended.wait(60)


def test_error_in_a_job_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Runner.of().map(lambda n: 1 / n, [1, 0, 2], "")


def test_callback_sees_the_work_through():
    shares = []
    Runner.of(progress=shares.append).draws(uniform, 100, cost=0.01, label="")
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1


def test_works_with_no_console(monkeypatch, grid):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert grid.clust.ripley_k("hotspot25", seed=1).verdict == "clustered"
