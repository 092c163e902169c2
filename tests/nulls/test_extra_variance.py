import numpy as np
import pytest
from scipy import special, stats

from geoclust.nulls.extra_variance import CountLaw, fit_extra_variance
from tests.reference import binomial_range


@pytest.mark.parametrize("variance", [0.01, 0.3, 2])
def test_the_fit_finds_the_variance_of_gamma_risks_even_in_small_groups(variance):
    rng = np.random.default_rng(1)
    expected, groups = rng.lognormal(3, 1, 6000), np.arange(6000) // 6
    risks = rng.gamma(1 / variance, variance, 6000) * rng.uniform(0.5, 2, 1000)[groups]
    fit = fit_extra_variance(rng.poisson(expected * risks).astype(float), expected, groups)
    assert fit.present
    assert fit.law.variance == pytest.approx(variance, rel=0.12)


def test_the_variance_of_binomial_counts_is_that_of_their_log_odds():
    rng = np.random.default_rng(2)
    trials = rng.integers(20, 2000, 3000)
    cases = rng.binomial(trials, special.expit(rng.normal(2, 0.2, 3000))).astype(float)
    law = fit_extra_variance(cases, trials / 2, trials=trials.astype(float)).law
    assert law.variance == pytest.approx(0.04, rel=0.12)
    assert (law.weights * cases).sum() == pytest.approx((law.weights * law.expected).sum())


@pytest.mark.parametrize("trials", [None, np.array([5.0, 9, 30, 12])])
def test_likelihood_ratios_are_scipys(trials):
    cases, e = np.array([0.0, 4, 9, 12]), np.array([1.0, 3, 12, 7])
    plain, wide = CountLaw(e, 0.0, trials), CountLaw(e, 0.4, trials)
    if trials is None:
        peers = stats.nbinom(2.5, 1 / (1 + 0.4 * e)), stats.poisson(e)
    else:
        peers = stats.betabinom(trials, *wide.beta_shapes()), stats.binom(trials, e / trials)
    gain = (peers[0].logpmf(cases) - peers[1].logpmf(cases)).sum()
    assert wide.log_likelihood(cases) - plain.log_likelihood(cases) == pytest.approx(gain)


@pytest.mark.parametrize("binomial", [False, True])
def test_both_tests_hold_their_level(binomial):
    rng = np.random.default_rng(3)
    people = rng.lognormal(3, 1, 200).round() + 1
    fits = [
        fit_extra_variance(rng.binomial(people.astype(int), 0.8) * 1.0, people / 2, trials=people)
        if binomial
        else fit_extra_variance(rng.poisson(people / 10) * 1.0, people)
        for _ in range(150)
    ]
    assert sum(fit.likelihood_ratio > 2.706 for fit in fits) <= binomial_range(150)[1]
    assert np.mean([fit.pearson for fit in fits]) == pytest.approx(0, abs=0.3)
    assert np.std([fit.pearson for fit in fits]) == pytest.approx(1, abs=0.2)


def test_groups_with_one_case_or_none_tell_nothing():
    fit = fit_extra_variance(np.array([1.0, 0, 0, 0]), np.ones(4), np.array([0, 0, 1, 1]))
    assert not fit.present
    assert fit.law.expected.tolist() == [0.5, 0.5, 0, 0]
