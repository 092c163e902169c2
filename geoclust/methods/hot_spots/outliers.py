"""Finds the units that are clearly unlike their neighbourhoods. They are described, not tested."""

from __future__ import annotations

import numpy as np

from geoclust.methods.hot_spots.neighbourhoods import Neighbourhoods
from geoclust.methods.hot_spots.testing import Scored, residuals
from geoclust.nulls.scores import count_scores
from geoclust.nulls.strata import Strata

_FAR = 3.5  # standard deviations from the map's middle (Iglewicz and Hoaglin 1993)
_ALONE, _AGAINST = 1.5, 2.0  # from the mean score of the other members
_NEARLY_ALL = 0.8  # of the other members, for yes/no


def outliers(scored: Scored, around: Neighbourhoods, spots: np.ndarray) -> np.ndarray:
    """Return 1 for a high outlier, −1 for a low one, and otherwise 0.

    An outlier is far out among all units while its neighbours are not, or it lies in a spot and on
    the other side of the map's middle.
    """
    scores, sides = scored.scores, np.sign(scored.scores)
    gaps = sides * (scores - around.means_of_others(scores))
    if scored.column.kind == "yes_no":
        found = (spots == -sides) & (gaps >= _NEARLY_ALL)
    else:
        alone = (spots != sides) & (gaps >= _ALONE) & (sides * _deviations(scored) >= _FAR)
        found = alone | ((spots == -sides) & (gaps >= _AGAINST))
    return np.where(found & (around.sizes > 1), sides, 0).astype(np.int64)


def _deviations(scored: Scored) -> np.ndarray:
    """Return how far each unit is from the middle, in standard deviations of its own side."""
    column = scored.column
    if scored.law is not None:
        deviations = np.zeros(len(column))
        far = np.flatnonzero(np.abs(scored.scores) > _ALONE)
        deviations[far] = count_scores(column.values[far], scored.law.at(far), _FAR)
        return deviations
    values, strata = residuals(column), Strata.of(column.strata, len(column))
    values = values - strata.means(values) * (len(strata) > 1)
    deviations = values - np.median(values)
    for side in (1, -1):
        if (own := side * deviations > 0).any():  # a tenth of a half-normal lies beyond 1.645
            deviations[own] *= 1.645 / np.quantile(side * deviations[own], 0.9, method="lower")
    return deviations
