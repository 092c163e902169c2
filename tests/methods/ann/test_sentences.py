"""What the nearest neighbour test says, for patterns whose answer is known."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import shapely

import geoclust
from geoclust import GeoclustWarning
from tests.sentences import at_and_below, said

SQUARE = shapely.box(0, 0, 12, 12)
RNG = np.random.default_rng(0)
LATTICE = np.indices((12, 12)).reshape(2, -1).T + 0.5
RANDOM = RNG.random((36, 2)) * 12
X, Y = LATTICE.T - 0.5
BLOCK, SPACED = (X < 6) & (Y < 6), (X % 2 == 0) & (Y % 2 == 0)
ann = partial(geoclust.ann, window=SQUARE, permutations=199, seed=1)


def test_a_block_is_closer_than_chance():
    result = ann(LATTICE, BLOCK)
    gap = round(100 * (1 - 1 / result.null_mean))  # a mean distance of 1 is a ratio of 1 here
    assert (
        f"Clustered (p = 0.010). On average, the 36 observed units are {gap}% closer to their "
        "nearest neighbour than in random sets of 36 of the 144 units. Mean distance 1.000 "
    ) in said(result)
    assert f"Ratio of the two 1.000 (chance gives {result.null_mean:.3f})" in said(result)
    assert "z-score 0.00 (not used) Window given polygon, 144.0 square" in said(result)
    assert "normal" not in said(result)
    assert result.plot().get_xlabel().endswith("(lower is more clustered)")


def test_spaced_points_are_farther_than_chance():
    result = ann(LATTICE[SPACED], permutations=0)
    assert (
        "Dispersed (p < 0.0001). On average, the 36 observed units are 100% farther from their "
        "nearest neighbour than in 36 points thrown at random in the given polygon. Mean distance "
        "2.000 coordinate units Expected of random points 1.000 coordinate units Ratio"
    ) in said(result)
    assert "not used" not in said(result)
    assert "calls chance significant too often, so prefer the simulated one" in said(result)
    assert ann(LATTICE, SPACED).verdict == "dispersed"


@pytest.mark.parametrize(
    ("points", "alternative", "towards"),
    [
        (RANDOM, "two-sided", ""),
        (LATTICE[SPACED], "clustered", " towards clustered"),
        (RANDOM / 3, "dispersed", " towards dispersed"),
    ],
)
def test_chance_and_the_other_side_are_no_clear_departure(points, alternative, towards):
    text = said(ann(points, alternative=alternative))
    assert "Not significant (p = " in text
    assert f"That is no clear departure from chance{towards}." in text


def test_variants_are_named():
    text = said(ann(RANDOM, k=2, metric="manhattan"))
    assert "their neighbour number 2 than" in text
    assert "units, Manhattan Expected" in text
    text = said(ann(RANDOM, correction="donnelly"))
    assert "with Donnelly's correction Ratio" in text
    assert "too often" not in text
    assert "Never use it for a threshold" in said(ann(LATTICE, BLOCK, risk=np.ones(144)))


def test_without_draws_the_areal_test_claims_nothing():
    text = said(ann(LATTICE, BLOCK, permutations=0))
    assert "Not tested" in text
    assert "On average" not in text


def test_a_pvalue_equal_to_alpha_is_significant():
    run = partial(ann, LATTICE, BLOCK)
    at, below = at_and_below(run, run().pvalue)
    assert (at.verdict, below.verdict) == ("clustered", "not significant")


def test_the_side_is_that_of_the_draws_and_not_of_one():
    result = replace(ann(RANDOM), statistic=1.1, null_mean=1.25)
    assert "12% closer to" in said(result)


def test_points_geocoded_to_postcodes_are_told_that_the_test_is_blind():
    rng = np.random.default_rng(0)
    xy, marked = rng.random((10, 2))[rng.integers(0, 10, 500)], rng.random(500) < 0.4
    with pytest.warns(GeoclustWarning) as heard:
        result = geoclust.ann(xy, marked, permutations=99, seed=1)
    assert "geocoded to postcodes" in str(heard[-1].message)
    assert (result.statistic, result.null_mean) == (0, 0)
    assert "Rely on" in said(result)
    assert "%" not in said(result)
