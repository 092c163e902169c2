import numpy as np
import pytest

from benchmarks import paper
from geoclust import InputError
from tests import reference


@pytest.fixture(scope="module")
def study():
    return reference.layer("grid").clust.power(datasets=200, radii=3, seed=1)


def test_table_is_tidy(study):
    table = study.to_frame()
    assert (
        " ".join(table) == "test null window radius pattern n_observed rejection_rate "
        "standard_error wrong_verdict_rate"
    )
    assert len(table) == (4 + 2 * 4) * 3 * 2
    assert not table.duplicated(list(table)[:6]).any()
    assert set(table["n_observed"]) == {40, 100}
    rate = table["rejection_rate"].to_numpy()
    assert table["standard_error"].to_numpy() == pytest.approx(np.sqrt(rate * (1 - rate) / 200))


def test_areal_tests_hold_their_size_and_find_clusters(study):
    areal = study.to_frame().query("null == 'areal'")
    assert (
        areal.query("pattern == 'random'")["rejection_rate"].max()
        <= reference.binomial_range(200)[1] / 200
    )
    assert areal.query("pattern != 'random' and test == 'ripley_k'")["rejection_rate"].min() > 0.8


def papers_map(name):
    if name == paper.POSTAL:
        return paper.postal_areas(reference.external("layers/postal_areas.gpkg"))
    return reference.layer(name)


@pytest.mark.parametrize(("name", "pattern"), paper.PUBLISHED_ANN)
@pytest.mark.slow
def test_ann_rates_are_the_published_ones(name, pattern):
    table = (
        papers_map(name)
        .clust.power(tests="ann", patterns=pattern, datasets=2000, seed=1)
        .to_frame()
    )
    rates = table["rejection_rate"].to_numpy().reshape(2, 4).T
    assert rates == pytest.approx(
        np.array(paper.PUBLISHED_ANN[name, pattern]), abs=paper.ANN_TOLERANCE
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["counties", paper.POSTAL])
def test_k_rates_are_the_published_ones(name):
    checked = 0
    for key, ours, published in paper.cells(
        paper.rates(name, papers_map(name), 300, 1), "ripley_k"
    ):
        if published and key[2] != "standard":
            # The postal areas are simplified, which moves the closest centroids and so radius 1.
            first = int(name == paper.POSTAL and key[2] == paper.N_POINTS)
            assert ours[first:] == pytest.approx(np.array(published)[first:], abs=paper.K_TOLERANCE)
            checked += 1
    assert checked == 3


def test_rates_do_not_depend_on_what_else_is_asked_for(study, grid):
    alone = grid.clust.power(
        patterns="single_cluster", sizes=0.1, datasets=200, radii=3, seed=1, n_jobs=1
    )
    same = study.to_frame().query("pattern == 'single_cluster' and n_observed == 40")
    assert alone.to_frame().equals(same.reset_index(drop=True))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": ["moran"]}, "Unknown test"),
        ({"sizes": []}, "sizes must be"),
        ({"datasets": 0}, "datasets"),
    ],
)
def test_bad_requests_name_their_cause(grid, options, message):
    with pytest.raises(InputError, match=message):
        grid.clust.power(**options)


def test_a_cluster_anywhere_shows_the_wrong_verdicts_of_tests_in_metres():
    result = reference.layer("tracts").clust.power(
        tests=["ripley_k", "neighbors"],
        patterns="cluster_anywhere",
        sizes=0.1,
        datasets=200,
        seed=1,
    )
    rows = result.to_frame().query("null == 'areal' and radius != radius").set_index("test")
    assert rows.loc["ripley_k", "wrong_verdict_rate"] > 0.05
    assert rows.loc["neighbors", "wrong_verdict_rate"] <= 0.01
    assert rows.loc["neighbors", "rejection_rate"] > 0.54
    text = " ".join(str(result).split())
    assert "The neighbour test finds a cluster anywhere on the map in" in text
    assert "the verdict is even 'dispersed'" in text


def test_on_random_sets_every_rejection_is_a_wrong_verdict(study):
    table = study.to_frame().query("pattern == 'random'")
    assert table["wrong_verdict_rate"].tolist() == table["rejection_rate"].tolist()


def test_the_scan_is_measured_on_shared_draws(grid):
    table = grid.clust.power(
        tests="scan", patterns=["random", "cluster_anywhere"], sizes=0.1, datasets=100, seed=1
    ).to_frame()
    assert table["test"].tolist() == ["scan", "scan"]
    assert table["rejection_rate"][0] <= reference.binomial_range(100)[1] / 100
    assert table["rejection_rate"][1] > 0.9
    assert table["wrong_verdict_rate"][1] == 0
