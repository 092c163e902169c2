"""The scan of scores, for counts that vary from unit to unit by more than chance.

A score says how unusual a count is, on a scale where no one unit can drown the rest. The draws
shuffle the scores among units of like size, so they need no law for the units' risks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.kernels.likelihood import NORMAL
from geoclust.methods.scan.models import BernoulliModel, ScanModel, signed_squares
from geoclust.nulls.columns import Null, Shuffled
from geoclust.nulls.counts import BinomialCounts
from geoclust.nulls.extra_variance import CountLaw, fit_extra_variance
from geoclust.nulls.scores import count_scores, size_classes
from geoclust.nulls.strata import Strata


@dataclass(frozen=True)
class ShuffledScores(Null):
    """Scores that are shuffled within classes of size, and then centred and weighted."""

    scores: np.ndarray
    weights: np.ndarray

    name = "fitted"

    def maps(self, rng: np.random.Generator, count: int) -> np.ndarray:
        maps = Shuffled(self.scores, self.expected, self.strata).maps(rng, count)
        return _weighted(maps, self.weights)


@dataclass(frozen=True)
class ScoreModel(ScanModel):
    """A window's ratio is half the square of its weighted sum of scores, in standard deviations."""

    null: ShuffledScores
    variance: float  # of the units' risks
    doubtful: CountLaw | None  # the fitted law, if its extra variation may itself be chance

    form = NORMAL

    def llr(self, ratios: np.ndarray) -> np.ndarray:
        return ratios / 2

    def signed_llr(self, labels: np.ndarray, rest: np.ndarray) -> np.ndarray:
        values = _weighted(self.null.scores, self.null.weights * rest)
        return self.llr(signed_squares(labels, values, self.trials * rest))


def by_address(marks: ScanModel, places: np.ndarray) -> ScanModel:
    """Return yes/no as binomial counts, which the first row of each place holds for them all."""
    firsts, n = np.searchsorted(places, places), len(places)
    cases, expected, people = (
        np.bincount(firsts, own, n)
        for own in (marks.null.observed, marks.null.expected, marks.trials)
    )
    null = BinomialCounts(cases, expected, Strata.of(None, n), people)
    return BernoulliModel(null, marks.direction, people)


def score_model(plain: ScanModel, best: np.ndarray) -> ScoreModel | None:
    """Return the model of the counts' scores, or nothing if they show no extra variation.

    The units of the ``best`` window have a rate of their own in the fit, so that a true cluster
    does not pass for extra variation.
    """
    cases, expected, strata = plain.null.observed, plain.null.expected, plain.null.strata.codes
    people, groups = plain.trials if isinstance(plain, BernoulliModel) else None, 2 * strata
    groups[best] += 1
    fit = fit_extra_variance(cases, expected, groups, people)
    if not fit.present:
        return None
    law = CountLaw(expected, fit.law.variance, people).scaled_to(cases, strata)
    scores, weights = count_scores(cases, law), np.sqrt(law.information)
    classes, values = Strata.of(size_classes(law.sizes), len(cases)), _weighted(scores, weights)
    spreads = classes.means((scores - np.average(scores, weights=weights)) ** 2)
    null = ShuffledScores(values, np.zeros(len(cases)), classes, scores, weights)
    return ScoreModel(
        null, plain.direction, weights**2 * spreads, law.variance, None if fit.certain else law
    )


def _weighted(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weight one map or many, about the level at which each adds up to 0."""
    level = (scores * weights).sum(axis=-1, keepdims=True) / max(weights.sum(), 1e-300)
    return (scores - level) * weights
