"""What chance means for the rates of units that each have a risk of their own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.nulls.columns import Null, Numbers, deviations
from geoclust.nulls.counts import BinomialCounts, Counts

_SPARSE = 0.2  # with a larger share of zero counts, standardised rates cannot be shuffled


def standardised(cases: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """Return Assunção and Reis's (1999) standardised rates, with their variance at least 0."""
    rates, mean = cases / exposure, cases.sum() / exposure.sum()
    between = (exposure * (rates - mean) ** 2).sum() / exposure.sum() - mean / exposure.mean()
    return (rates - mean) / np.sqrt(max(between, 0.0) + mean / exposure)


def _standardised_shares(cases: np.ndarray, counts: BinomialCounts) -> tuple[np.ndarray, float]:
    """Return the same for shares of people, and the correlation of two people in one unit."""
    people, chances = counts.population, counts.chances
    residuals = (cases - people * chances) / np.sqrt(people * chances * (1 - chances))
    correlation = float(np.clip((residuals**2 - 1).sum() / max((people - 1).sum(), 1), 0, 0.999))
    return residuals / np.sqrt(1 + (people - 1) * correlation), correlation


@dataclass(frozen=True)
class FittedRates(Null):
    """Standardised rates of cases that are dealt out afresh, after each unit has drawn its risk."""

    counts: Counts
    exposure: np.ndarray
    variance: float  # of relative risks with a gamma law; or the correlation of a beta law

    name = "fitted"
    cost = 7e-8

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        maps = np.empty((count, len(self.observed)))
        for row in maps:
            cases = self.counts.dealt(rng, self._risks(rng)[None])[0]
            row[:] = _rates(cases, self.counts, self.exposure)
            row -= self.strata.means(row)
        return maps

    def _risks(self, rng: np.random.Generator) -> np.ndarray:
        counts, v = self.counts, self.variance
        if isinstance(counts, BinomialCounts):
            mean = counts.chances
            return rng.beta(mean * (1 / v - 1), (1 - mean) * (1 / v - 1)) if v > 1e-9 else mean
        if v <= 1e-6:
            return self.exposure
        risks = np.empty(len(self.exposure))
        risks[self.strata.members] = rng.standard_gamma(1 / v, len(risks)) + 1e-200
        return self.exposure * risks


def _rates(cases: np.ndarray, counts: Counts, exposure: np.ndarray) -> np.ndarray:
    if isinstance(counts, BinomialCounts):
        return _standardised_shares(cases, counts)[0]
    return standardised(cases, exposure)


def rates_null(counts: Counts, exposure: np.ndarray, *, adjusted: bool) -> Null:
    """Shuffle the standardised rates where they can be exchanged, and else draw them afresh."""
    cases, strata = counts.observed, counts.strata
    rates, binomial = _rates(cases, counts, exposure), isinstance(counts, BinomialCounts)
    ends = (cases == 0) | (cases == getattr(counts, "population", -1))
    # Where strata differ in risk and the exposure does not know it, the rates depend on the size.
    alike = binomial or len(strata) == 1 or adjusted
    if alike and ends.mean() <= _SPARSE:
        return Numbers.of(rates, strata, "rate")
    if isinstance(counts, BinomialCounts):
        variance = _standardised_shares(cases, counts)[1]
    else:
        variance = _variance_of_risks(counts)
    centred = deviations(rates, strata, "rate")
    return FittedRates(centred, np.zeros(len(cases)), strata, counts, exposure, variance)


def _variance_of_risks(counts: Counts) -> float:
    """Compare the pairs of cases in one unit with those that Poisson counts would give."""
    some = counts.expected > 0
    c, e = counts.observed[some], counts.expected[some]
    total = counts.totals[counts.strata.codes][some]
    poisson = (e * (total - 1) / total).sum()
    return float(max((c * (c - 1) / e).sum() / poisson - 1, 0.0)) if poisson else 0.0
