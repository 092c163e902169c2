"""A call of over a minute says so before its work begins. Here that warning is an error."""

import numpy as np
import pytest

from geoclust import GeoclustWarning
from geoclust.execution.runner import Runner
from geoclust.methods.scan.analysis import Scan
from tests import twins


@pytest.fixture(scope="module")
def layer():
    rng = np.random.default_rng(0)
    return twins.point_layer(rng.random((9000, 2)), case=rng.random(9000) < 0.25)


@pytest.fixture(autouse=True)
def _no_draws_yet(monkeypatch):
    monkeypatch.setattr(Runner, "draws", lambda *_, **__: pytest.fail("The work began unannounced"))


@pytest.mark.parametrize(
    ("method", "options", "remedy"),
    [
        ("compare", {}, "Fewer permutations= or shorter radii="),
        ("neighbor_test", {}, "Fewer permutations= or a smaller k="),
        ("scan", {}, "Fewer permutations= or a smaller max_share="),
        ("ripley_k", {}, "Shorter radii=, correction='none' .* or fewer permutations="),
        ("ripley_k", {"areal": False, "correction": "none"}, "Shorter radii= or fewer perm.*"),
    ],
)
def test_the_notice_comes_first_and_names_the_remedy(layer, method, options, remedy):
    with pytest.raises(
        GeoclustWarning, match=rf"take roughly \d+ minutes?\. {remedy} will shorten"
    ):
        getattr(layer.clust, method)("case", permutations=400_000, n_jobs=1, **options)


@pytest.mark.parametrize("column", ["case", "number"])
def test_a_report_counts_its_scan_at_the_start(layer, tmp_path, monkeypatch, column):
    monkeypatch.setattr(Scan, "seconds", lambda *_: 600.0)
    clust = layer.assign(number=layer.geometry.x).clust
    with pytest.raises(GeoclustWarning, match=r"roughly 1[01] minutes\. Fewer permutations= will"):
        clust.report(tmp_path / "long.html", column, n_jobs=1)
