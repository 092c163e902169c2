"""Gives each unit a score, and tests the sum of the scores round it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from geoclust.methods.hot_spots.neighbourhoods import Neighbourhoods
from geoclust.methods.hot_spots.raw_rates import FEWEST_UNITS, RawRates
from geoclust.methods.hot_spots.tails import SumLaws
from geoclust.nulls.extra_variance import CountLaw, fit_extra_variance
from geoclust.nulls.scores import count_scores, rank_scores, size_classes
from geoclust.nulls.strata import Strata
from geoclust.prepare.column import Column
from geoclust.prepare.covariates import crossed

SIDES = {"both": (1, -1), "high": (1,), "low": (-1,)}


@dataclass(frozen=True)
class Scored:
    """The units' scores, and the classes within which chance exchanges them."""

    column: Column
    scores: np.ndarray
    classes: np.ndarray
    law: CountLaw | None = None  # of counts
    # The scores less what their class's shape alone adds, where classes may differ in shape.
    upright: np.ndarray | None = None
    rates: RawRates | None = None  # of numbers that behave as rates over unknown populations do

    @classmethod
    def of(cls, column: Column, near: Callable[[], Neighbourhoods]) -> Scored:
        """Score a column. ``near`` gives the neighbourhoods in which to look for `RawRates`."""
        strata = Strata.of(column.strata, len(column))
        if column.kind == "counts":
            return cls._of_counts(column, strata)
        if column.kind == "yes_no":
            return cls(column, column.values - strata.means(column.values), strata.codes)
        values, upright, rates = residuals(column), None, None
        scores = rank_scores(values, strata.codes)
        if column.population is not None:  # means over few people have another shape
            upright = rank_scores(values, crossed([strata.codes, size_classes(column.population)]))
        elif len(column) >= FEWEST_UNITS:
            rates = RawRates.detect(column.values, values - strata.means(values), scores, near())
        return cls(column, scores, strata.codes, None, upright, rates)

    @classmethod
    def _of_counts(cls, column: Column, strata: Strata) -> Scored:
        cases, expected, trials = column.values, column.expected(), None
        if column.model == "binomial" and column.population is not None:
            trials = np.round(column.population)
            expected = np.minimum(expected, trials)
        law = fit_extra_variance(cases, expected, strata.codes, trials).law
        scores, classes, some = count_scores(cases, law), size_classes(law.sizes), law.sizes > 0

        def centred(values: np.ndarray) -> np.ndarray:
            return values - strata.shared_out(values, some * 1.0)

        if not law.variance or not classes[some].any():
            return cls(column, centred(scores), classes, law)
        # Where small units vary more than the law allows, most of them lie below their mean, and
        # so score low with no cause. That lean remains when each class is given its own level.
        lean = Strata.of(classes, len(cases)).means(
            count_scores(cases, law.scaled_to(cases, classes))
        )
        return cls(column, centred(scores), classes, law, centred(scores - lean))

    def laws(self, around: Neighbourhoods) -> SumLaws:
        """Return the law of each neighbourhood's sum of these scores."""
        return SumLaws.of(self.scores, self.classes, around, free=self.law is not None)


class LocalTests(NamedTuple):
    """Each unit's p-value and q-value, and the side to which they belong: 1 or −1."""

    pvalues: np.ndarray
    qvalues: np.ndarray
    sides: np.ndarray

    @classmethod
    def of(cls, scored: Scored, laws: SumLaws, direction: str) -> LocalTests:
        """Correct each side alone, or hot spots would lend their significance to cold ones."""
        column, around, sides, found = scored.column, laws.neighbourhoods, SIDES[direction], []
        sums = around.sums(scored.scores)
        for side in sides:
            least = 0.0 if scored.law is None else _count_tail(column, scored.law, around, side)
            own = sums if scored.rates is None else scored.rates.sums(scored.scores, around, side)
            p = np.maximum(laws.tail(own, side, lattice=column.kind == "yes_no"), least)
            q = _benjamini_hochberg(p)
            if scored.upright is not None:  # a side has spots only if it has some with no lean
                upright = np.maximum(laws.tail(around.sums(scored.upright), side), least)
                q = np.maximum(q, _benjamini_hochberg(upright).min())
            found.append(np.minimum(len(sides) * np.array([p, q]), 1))
        first = found[0][0] <= found[-1][0]
        pvalues, qvalues = np.where(first, found[0], found[-1])
        return cls(pvalues, qvalues, np.where(first, sides[0], sides[-1]))

    def spots(self, alpha: float) -> np.ndarray:
        """Return 1 for a hot unit, −1 for a cold one, and otherwise 0."""
        return np.where(self.qvalues <= alpha, self.sides, 0)


def residuals(column: Column) -> np.ndarray:
    """Return numbers as they can be compared within a stratum."""
    observed = column.null().observed  # which refuses strata that leave nothing to test
    return column.values if column.fitted is None else observed  # centring could merge values


def _count_tail(column: Column, law: CountLaw, around: Neighbourhoods, side: int) -> np.ndarray:
    """Return the Poisson or binomial tail of each neighbourhood's cases.

    No p-value may be smaller, or a class with no cases would make any case look impossible.
    """
    cases, expected = around.sums(column.values), around.sums(column.expected())
    if law.trials is None:
        if side < 0:
            return np.asarray(special.pdtr(cases, expected))
        return np.where(cases > 0, special.pdtrc(np.maximum(cases - 1, 0), expected), 1.0)
    trials = around.sums(law.trials)
    chances = np.minimum(expected / np.maximum(trials, 1), 1)
    if side < 0:
        cases, chances = trials - cases, 1 - chances
    tail = special.betainc(np.maximum(cases, 1), trials - cases + 1, chances)
    return np.where(cases > 0, tail, 1.0)


def _benjamini_hochberg(pvalues: np.ndarray) -> np.ndarray:
    order, n, qvalues = np.argsort(-pvalues), len(pvalues), np.empty(len(pvalues))
    qvalues[order] = np.minimum.accumulate(pvalues[order] * (n / np.arange(n, 0, -1)))
    return qvalues
