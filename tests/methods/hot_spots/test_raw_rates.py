"""Rates that come as plain numbers, with no word of their population."""

import numpy as np
import pandas as pd
import pytest

import geoclust
from tests.sentences import said


def county(cases_in_country):
    """Return an even risk, on a grid whose western half has a hundredth of the people."""
    grid = geoclust.simulate.grid(30, crs=32616)
    people = np.where(grid["column"] < 15, 100, 10_000)
    cases = np.random.default_rng(0).poisson(people * cases_in_country / 100)
    return grid.assign(rate=cases / people)


@pytest.mark.parametrize("given", [{}, {"weights": "queen"}, {"radius": 2}, {"weights": 60}])
def test_zeros_in_empty_country_are_no_cold_spot(given):
    result = county(0.2).clust.hot_spots("rate", **given)
    assert result.verdict == "not significant"
    assert "High values lie among zeros, as rates do where few people live" in said(result)
    assert "test the cases with population=" in said(result)
    assert "Zeros did not count towards a cold spot" in str(result.methods())


def test_extreme_rates_in_empty_country_need_more_evidence():
    grid = county(30)
    result = grid.clust.hot_spots("rate", weights=11)
    assert "scaled down by their local standard deviation" in str(result.methods())
    mixed = grid.clust.hot_spots(np.random.default_rng(0).permutation(grid["rate"]), weights=11)
    assert "scaled down" not in str(mixed.methods())
    assert (result.pvalues[grid["column"] < 13] < 0.05).mean() < 0.08


def test_a_true_patch_of_zeros_is_a_cold_spot():
    grid = geoclust.simulate.grid(20, crs=32616)
    depth = np.hypot(grid["row"] - 8, grid["column"] - 8)
    values = np.random.default_rng(0).poisson(np.clip(depth - 3, 0, 4)) / 7
    result = grid.clust.hot_spots(values)
    assert (result.spots[depth < 3] == "cold").all()
    assert "as rates do" not in said(result)


def test_the_allowance_does_not_depend_on_the_order_of_rows():
    grid = county(0.2)
    mixed = grid.sample(frac=1, random_state=0).clust.hot_spots("rate").pvalues
    pd.testing.assert_series_equal(mixed.sort_index(), grid.clust.hot_spots("rate").pvalues)
