"""Scores: each unit's value on a scale where no one unit can drown the rest."""

from __future__ import annotations

import numpy as np
from scipy import special

from geoclust.nulls.extra_variance import CountLaw

LIMIT = 3.0  # of a count's score, since real risks have heavier tails than any fitted law
_MOST_CLASSES, _FEWEST_IN_CLASS = 10, 40
_MOST_TERMS = 100  # of a beta-binomial tail; beyond them a beta law stands in for it


def rank_scores(values: np.ndarray, strata: np.ndarray | None = None) -> np.ndarray:
    """Return the normal quantile of (mid-rank − ½)/n in each stratum, centred on its mean."""
    n, order = len(values), np.argsort(values)
    strata = np.zeros(n, np.int64) if strata is None else strata
    if strata.any():
        order = order[np.argsort(strata[order], kind="stable")]
    ordered, codes, sizes = values[order], strata[order], np.bincount(strata)
    starts = np.flatnonzero(np.r_[True, (ordered[1:] != ordered[:-1]) | (codes[1:] != codes[:-1])])
    ties, own = np.diff(starts, append=n), codes[starts]
    levels = special.ndtri((starts - (sizes.cumsum() - sizes)[own] + ties / 2) / sizes[own])
    levels -= np.bincount(own, levels * ties)[own] / sizes[own]
    scores = np.empty(n)
    scores[order] = np.repeat(levels, ties)
    return scores


def count_scores(cases: np.ndarray, law: CountLaw, limit: float = LIMIT) -> np.ndarray:
    """Return the normal quantile of each count's mid-p, cut off at ±``limit``, and not centred.

    A count that cannot vary, as where nobody lives, scores 0.
    """
    scores, some = np.zeros(len(cases)), law.sizes > 0
    mid = _mid_p(cases[some], law.at(some))
    scores[some] = np.clip(special.ndtri(np.clip(mid, 0, 1)), -limit, limit)
    return scores


def size_classes(sizes: np.ndarray) -> np.ndarray:
    """Return codes from 0 of at most ten classes of like size, whose scores can be exchanged.

    Equal sizes share a class. Units of size 0 have one more class, the last.
    """
    rounded = sizes.astype(np.float32)  # sizes that differ by the rounding of a sum are equal
    ordered = np.sort(rounded[rounded > 0])
    n, cuts, start = len(ordered), [], 0
    for left in range(min(n // _FEWEST_IN_CLASS, _MOST_CLASSES), 1, -1):
        share = max((n - start) // left, _FEWEST_IN_CLASS)
        start = int(np.searchsorted(ordered, ordered[start + share - 1], "right"))
        if n - start < _FEWEST_IN_CLASS:
            break
        cuts.append(ordered[start])
    return np.where(rounded > 0, np.searchsorted(cuts, rounded, "right"), len(cuts) + (n > 0))


def _mid_p(c: np.ndarray, law: CountLaw) -> np.ndarray:
    """Return P(C < c) + P(C = c)/2."""
    e, v, n = law.expected, law.variance, law.trials
    if n is not None and v:
        return _beta_binomial_mid_p(c, n, *law.beta_shapes())

    def at_most(k: np.ndarray) -> np.ndarray:
        if n is not None:
            return np.where(k < n, special.betainc(np.maximum(n - k, 1), k + 1, 1 - e / n), 1.0)
        return special.betainc(1 / v, k + 1, 1 / (1 + v * e)) if v else special.pdtr(k, e)

    return (at_most(c) + np.where(c > 0, at_most(np.maximum(c - 1, 0)), 0.0)) / 2


def _beta_binomial_mid_p(c: np.ndarray, n: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Sum the terms from the nearer end; far from both, use a beta law of the same moments."""
    turned = c > n / 2
    c, a, b = np.where(turned, n - c, c), np.where(turned, b, a), np.where(turned, a, b)
    mid, far = np.zeros(len(c)), c > _MOST_TERMS
    total = (a + b)[far] * (n[far] - 1) / (a + b + n)[far]
    mean = (a / (a + b))[far]
    mid[far] = special.betainc(mean * total, (1 - mean) * total, c[far] / n[far])

    units = np.flatnonzero(~far)
    logs = special.betaln(a[units], (n + b)[units]) - special.betaln(a[units], b[units])
    for k in range(_MOST_TERMS + 1):
        more = c[units] > k
        mid[units] += np.exp(logs) * np.where(more, 1.0, 0.5)
        units = units[more]
        left = n[units] - k
        logs = logs[more] + np.log(left * (k + a[units]) / ((k + 1) * (left - 1 + b[units])))
    return np.where(turned, 1 - mid, mid)
