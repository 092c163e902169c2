"""What the local test could have found at best, and which verdicts hang on the draws."""

from __future__ import annotations

import math

import numpy as np

from geoclust.catalogue import shared
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes, counted
from geoclust.inference.settings import Settings

_MOST_NEEDED = 0.25  # a test that needs more of the units than this to be extreme is nearly blind


def corrected(pvalues: np.ndarray) -> np.ndarray:
    """Return the p-values after Benjamini and Hochberg's correction."""
    from scipy.stats import false_discovery_control

    return np.atleast_1d(false_discovery_control(pvalues))


def units_needed(smallest: np.ndarray, alpha: float) -> int | None:
    """Return how many units must have their ``smallest`` p-value for any to be significant."""
    passing = np.sort(smallest) <= alpha * np.arange(1, len(smallest) + 1) / len(smallest)
    return int(passing.argmax()) + 1 if passing.any() else None


def check_neighbours(smallest: np.ndarray, degree: float, alpha: float, notes: Notes) -> bool:
    """Warn, and return True, if the neighbours are too few to show even a plain pattern."""
    needed, size = units_needed(smallest, alpha), len(smallest)
    if needed is not None and needed <= _MOST_NEEDED * size:
        return False
    reach = (
        "Nothing can be found with these neighbours, whatever the map looks like: the smallest "
        f"possible p-value is {smallest.min():.2g}, and no unit could survive"
        if needed is None
        else "Almost nothing can be found with these neighbours: the smallest possible p-value is "
        f"{smallest.min():.2g}, and {needed:,} units would all need their most extreme number of "
        "runs for any to survive"
    )
    more = min(max(12, round(2 * degree)), size // 2)
    remedy = f"Give each unit more neighbours, such as with {option('weights', more)}, or test"
    notes.warn(
        f"{reach} the false discovery correction over {counted(size, 'unit')}. More draws will "
        f"not help. {remedy if more > degree else 'Test'} the map as a whole."
    )
    return True


def check_draws(
    pvalues: np.ndarray, exact: np.ndarray | None, settings: Settings, notes: Notes
) -> None:
    """Warn if the number of draws, and not the map, may be why no unit is significant."""
    tails = 2 if settings.alternative == "two-sided" else 1
    floor, alpha = tails / (settings.permutations + 1), settings.alpha
    if exact is None:
        limited = pvalues.min() <= floor * (1 + 1e-9)
    else:
        limited = (corrected(exact) <= alpha).any()
    if (limited or 5 * floor >= alpha) and floor * len(pvalues) > alpha:
        enough = 10 ** math.ceil(math.log10(tails * len(pvalues) / alpha)) - 1
        enough = min(enough, int(shared.PERMUTATIONS.most or enough))
        notes.warn(
            f"Too few draws: with {counted(settings.permutations, 'permutation')} no p-value is "
            f"below {min(floor, 1):.2g}, and no unit survived the false discovery correction over "
            f"{len(pvalues):,} units. Try {option('permutations', enough)}"
            + ("." if exact is None else f", or {option('permutations', 0)} for exact p-values.")
        )


def check_margin(pvalues: np.ndarray, settings: Settings, notes: Notes, *, exact: bool) -> None:
    """Count the verdicts that change when all p-values move by two standard errors.

    They move together, because units share their draws and the correction ties each verdict to
    the others.
    """
    tails, draws = 2 if settings.alternative == "two-sided" else 1, settings.permutations
    margin = 2 * np.sqrt(pvalues * (tails - pvalues) / draws)
    most, fewest = (
        int((corrected(np.clip(moved, min(tails / (draws + 1), 1), 1)) <= settings.alpha).sum())
        for moved in (pvalues - margin, pvalues + margin)
    )
    if most > fewest:
        remedy = f"{option('permutations', 0)} gives exact p-values, which need no seed."
        notes.add(
            "Some p-values are close to the limit, so another seed could change their verdicts: "
            f"between {fewest:,} and {most:,} units could be significant. "
            + (remedy if exact else "More draws would settle them.")
        )
