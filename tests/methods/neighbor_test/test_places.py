import warnings

import geopandas as gpd
import numpy as np
import pytest

import geoclust

QUICK = {"permutations": 199, "seed": 1}


@pytest.fixture(scope="module")
def homes():
    rng = np.random.default_rng(0)
    layer = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*rng.uniform(1e3, 9e3, (2, 400))))
    return layer.assign(
        ill=rng.random(400) < 0.2, income=rng.normal(size=400), faith=rng.choice(list("abc"), 400)
    )


@pytest.mark.parametrize("column", ["ill", "faith"])
def test_rows_that_repeat_their_home_give_the_test_of_the_homes(homes, column):
    rows = homes.iloc[np.r_[0:400, 0:120]].sample(frac=1, random_state=0)
    found, wanted = (frame.clust.neighbor_test(column, **QUICK) for frame in (rows, homes))
    assert (found.n_units, found.n_places, wanted.n_places) == (520, 400, None)
    assert found.null_distribution == pytest.approx(wanted.null_distribution)
    assert found.pvalue == wanted.pvalue
    assert "the test is of the 400 places, not the 520 rows" in found.notes[-1]
    assert "nearby places" in str(found).lower()
    assert "400 places were tested" in found.methods().text


def test_numbers_that_agree_are_tested_by_their_means(homes):
    rows = homes.iloc[np.tile(np.arange(400), 3)]
    rows = rows.assign(income=rows["income"] + np.random.default_rng(1).normal(0, 0.5, 1200))
    means = homes.assign(income=rows.groupby(level=0)["income"].mean())
    found, wanted = (frame.clust.neighbor_test("income", **QUICK) for frame in (rows, means))
    assert found.moran == pytest.approx(wanted.moran)


def test_independent_rows_at_one_place_stay_rows(homes):
    stacked = homes.set_geometry(homes.geometry.array[np.arange(400) % 40])
    assert stacked.clust.neighbor_test("ill", **QUICK).n_places is None


def test_compare_and_power_run_on_shared_homes(homes):
    rows = homes.iloc[np.r_[0:400, np.flatnonzero(homes["ill"])]]
    with pytest.warns(geoclust.GeoclustWarning):
        found = rows.clust.compare("ill", permutations=39, seed=1)
    assert found.neighbor_test.n_places == 400
    with warnings.catch_warnings(action="ignore", category=geoclust.GeoclustWarning):
        table = rows.clust.power(tests="neighbors", patterns="random", datasets=60, seed=1)
    assert table.to_frame()["rejection_rate"].max() < 0.2


def test_events_are_counted_into_hexagons(homes):
    events = homes[["geometry"]]
    found = events.clust.neighbor_test(cell=900, **QUICK)
    assert (found.kind, found.verdict) == ("counts", "not significant")
    assert "the number of events" in " ".join(str(found).split())
    assert "400 events" in found.notes[0]
