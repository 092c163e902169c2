"""Checks that the marked units are like those that the areal null draws, but for their places."""

from __future__ import annotations

import numpy as np

from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import Notes
from geoclust.nulls.subsets import chances

UNUSUAL = 1.645  # a z-score that one in twenty exceeds
# The `isolation` above which the size of the units can account for a verdict of a test in metres.
TOO_ISOLATED = {"dispersed": UNUSUAL, "not significant": 3.0}


def _excess(
    trait: np.ndarray, marks: np.ndarray, chance: np.ndarray, strata: np.ndarray | None
) -> float:
    """Return the z-score of the marked units' total of a trait, under the areal null."""
    codes = np.zeros(len(marks), np.int64) if strata is None else strata
    weight = chance * (1 - chance)
    means = np.bincount(codes, weight * trait) / np.maximum(np.bincount(codes, weight), 1e-300)
    centred = trait - means[codes]
    variance = (weight * centred**2).sum()
    if variance <= 1e-12 * (weight * trait**2).sum():
        return 0.0
    return float(((marks - chance) * centred).sum() / np.sqrt(variance))


def check_risk(
    marks: np.ndarray, risk: np.ndarray, strata: np.ndarray | None, name: str | None, notes: Notes
) -> None:
    """Warn if the marked units' risks are not those of the draws, which then mislead."""
    trait = np.log(np.where(risk > 0, risk, 1.0))
    zscore = _excess(trait, marks, chances(marks, risk, strata), strata)
    if abs(zscore) > 3:
        notes.warn(
            f"The marked units have clearly {'more' if zscore > 0 else 'less'} {name!r} than the "
            "units that the null draws, and that alone can make the result significant. "
            f"{option('risk')} fits only a mark such as 'at least one case'. Use "
            f"{option('strata')} instead, with about ten classes of {name!r}."
        )


def isolation(
    coords: np.ndarray, marks: np.ndarray, risk: np.ndarray | None, strata: np.ndarray | None
) -> float:
    """Return the z-score of how far the marked units lie from the units nearest to them."""
    from scipy.spatial import cKDTree

    sample = slice(None, None, max(1, min(len(marks) // 20_000, int(marks.sum()) // 2000)))
    tree = cKDTree(coords, balanced_tree=False, compact_nodes=False)
    spacing = tree.query(coords[sample], min(3, len(coords)))[0].mean(axis=1)
    chance = chances(marks, risk, strata)[sample]
    return _excess(spacing, marks[sample], chance, None if strata is None else strata[sample])


def check_spacing(zscore: float, verdict: str, notes: Notes) -> None:
    """Warn if that `isolation` can explain the verdict of an areal test."""
    if zscore > TOO_ISOLATED[verdict]:
        effect = "make them look dispersed" if verdict == "dispersed" else "hide a cluster"
        notes.warn(
            "The marked units are larger or more isolated than chance would pick. This test "
            f"measures distances, so that alone can {effect}, even if they form one block. Run "
            f"{analysis('neighbor_test')}, which does not depend on the size of the units."
        )
