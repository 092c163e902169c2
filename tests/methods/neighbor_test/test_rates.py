import functools

import pytest

from benchmarks import neighbors, ordinary
from tests import reference

pytestmark = pytest.mark.slow
on = functools.cache(neighbors.Map)
COLUMNS = [
    "yes/no",
    "categories",
    "numbers, skewed",
    "30 cases, Poisson",
    "100 cases a unit, gamma",
]


@pytest.mark.parametrize("column", COLUMNS)
def test_an_uneven_map_without_a_pattern_is_rejected_five_percent_of_the_time(column):
    made = dict(neighbors.without_pattern(on("tracts")))[column]
    rate = sum(neighbors.rates(on("tracts"), made, 300, permutations=39))
    low, high = reference.binomial_range(300)
    assert low <= round(300 * rate) <= high


@pytest.mark.parametrize(
    ("pattern", "power"),
    [
        ("a solid patch grown from a large tract", 0.95),
        ("a fifth round a large tract, at odds 10", 0.4),
        ("a fifth round a large county, at odds 3", 0.95),
    ],
)
def test_clusters_among_large_units_are_found_and_never_called_dispersed(pattern, power):
    patterns = neighbors.planted(on("tracts"), on("counties"), on("conus"))
    where, made = next((where, made) for where, name, made in patterns if name == pattern)
    clustered, dispersed = neighbors.rates(where, made, 40 if where.n < 999 else 5, permutations=99)
    assert clustered >= power
    assert dispersed == 0


@pytest.mark.parametrize("row", range(8))
def test_ordinary_inputs_hold_five_percent_and_a_planted_patch_is_found(row):
    random, planted = (list(ordinary.cases(on("tracts"), patch))[row][1] for patch in (False, True))
    rejected = round(120 * ordinary.rate(random, "neighbor_test", 120, permutations=39))
    assert rejected <= reference.binomial_range(120)[1]
    assert ordinary.rate(planted, "neighbor_test", 30, permutations=39) >= 0.2
