import numpy as np
import pytest

import geoclust
from geoclust import GeoclustWarning
from geoclust.errors import MutedNotes
from geoclust.prepare import marked
from tests import reference, twins

QUICK = {"permutations": 199, "seed": 1}


@pytest.mark.parametrize("test", ["ann", "ripley_k"])
def test_large_units_called_dispersed_draw_a_warning_that_names_the_remedy(test):
    tracts = reference.layer("tracts")
    with pytest.warns(GeoclustWarning, match="larger or more isolated.*Run neighbor_test"):
        result = getattr(tracts.clust, test)(tracts.area >= tracts.area.quantile(0.8), **QUICK)
    assert result.verdict == "dispersed"
    assert "look dispersed" in result.notes[-1]


def test_real_dispersion_among_even_units_draws_none():
    grid = geoclust.simulate.grid(13, crs=32616)
    spread = (grid["row"] % 2 == 1) & (grid["column"] % 2 == 1)
    result = grid.clust.ann(spread, **QUICK)
    assert (result.verdict, result.notes) == ("dispersed", ())


def test_random_marks_are_seldom_too_isolated():
    xy, rng = twins.centroids(reference.layer("tracts")), np.random.default_rng(0)
    scores = [marked.isolation(xy, twins.random_mask(rng, 195, 39), None, None) for _ in range(300)]
    assert np.mean(scores) == pytest.approx(0, abs=0.2)
    assert np.std(scores) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("least", "low", "high"), [(1, 0, 2), (5, 95, 100)])
def test_a_risk_is_doubted_for_at_least_five_cases_but_not_for_one(least, low, high):
    rng, warned = np.random.default_rng(0), 0
    people = rng.lognormal(0, 1, 549)
    for _ in range(100):
        notes = MutedNotes()
        marked.check_risk(rng.poisson(people * least / 3) >= least, people, None, "people", notes)
        warned += len(list(notes))
    assert low <= warned <= high


@pytest.mark.parametrize("test", ["ann", "compare", "neighbor_test"])
def test_the_doubt_about_a_risk_advises_strata(grid, test):
    grid["people"] = np.random.default_rng(0).lognormal(0, 1, 400)
    with pytest.warns(GeoclustWarning, match="clearly more 'people'.*Use strata="):
        getattr(grid.clust, test)(grid["people"] > 2, risk="people", permutations=0)
