"""The areal null: random subsets of the units, with optional risk and strata."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.subsets import draw_uniform, draw_weighted


@dataclass(frozen=True)
class SubsetNull:
    """Draws as many units from each stratum as were observed in it."""

    members: np.ndarray
    starts: np.ndarray
    counts: np.ndarray
    risk: np.ndarray | None

    @classmethod
    def like(
        cls,
        observed: np.ndarray,
        n_units: int,
        risk: np.ndarray | None = None,
        strata: np.ndarray | None = None,
    ) -> SubsetNull:
        """Make the null for the ``observed`` unit numbers; ``strata`` are codes from 0."""
        if len(observed) == n_units:
            raise InputError(
                f"All {n_units:,} units are observed, so every random subset is the same one. "
                f"Pass the layer of all units with a yes/no column, or as {option('universe')}, "
                f"or test against random points with {option('areal', False)}."
            )
        codes = np.zeros(n_units, np.int64) if strata is None else strata
        sizes = np.bincount(codes)
        counts = np.bincount(codes[observed], minlength=len(sizes))
        eligible = sizes if risk is None else np.bincount(codes, weights=risk > 0)
        if not ((counts > 0) & (counts < eligible)).any():
            raise InputError(
                "With this risk and these strata, only the observed units can be drawn, so "
                "there is nothing to compare with. Use coarser strata, or a risk that is "
                "above zero for some units that are not observed."
            )
        return cls(
            np.argsort(codes, kind="stable"),
            np.concatenate([[0], np.cumsum(sizes)]),
            counts,
            None if risk is None else risk / risk.max(),
        )

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def cost(self) -> float:
        return self.size * (5e-9 if self.risk is None else 2e-7) + len(self.members) * 3e-11

    def draw(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """Return ``draws`` rows of unit numbers, each in ascending order."""
        seeds = rng.integers(2**64, size=draws, dtype=np.uint64)
        out = np.empty((draws, self.size), np.int32)
        if self.risk is None:
            taken = np.zeros(len(self.members) // 64 + 1, np.uint64)
            draw_uniform(seeds, self.members, self.starts, self.counts, taken, out)
        else:
            draw_weighted(seeds, self.members, self.starts, self.counts, self.risk, out)
        return out


def chances(marks: np.ndarray, risk: np.ndarray | None, strata: np.ndarray | None) -> np.ndarray:
    """Return each unit's chance of being drawn by the areal null.

    Units drawn one after another in proportion to a risk r have very nearly the chance
    1 − exp(−t r), with the t that gives the right number (Rosén 1972).
    """
    codes = np.zeros(len(marks), np.int64) if strata is None else strata
    wanted = np.bincount(codes, marks)
    if risk is None:
        return (wanted / np.maximum(np.bincount(codes), 1))[codes]
    risk, t = risk / risk.max(), np.zeros(len(wanted))
    for _ in range(200):  # Newton's steps rise to the root, since the sum is concave in t
        left = np.exp(-t[codes] * risk)
        gap = wanted - np.bincount(codes, 1 - left)
        if gap.max() < 1e-10 * wanted.max():
            break
        t += np.maximum(gap, 0) / np.maximum(np.bincount(codes, risk * left), 1e-300)
    return 1 - left
