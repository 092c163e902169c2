"""Tests the cylinders: against the plain null, then allowing for extra variation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from geoclust.inference.pvalues import simulated_tails
from geoclust.inference.settings import Settings
from geoclust.kernels.likelihood import POISSON, Law, ratio
from geoclust.methods.space_time.cylinders import Cylinder, Cylinders
from geoclust.nulls.rotations import RotatedTables, varies_more
from geoclust.nulls.tables import TableNull


@dataclass(frozen=True)
class RankedCylinders:
    """One null's significant cylinders, or else its best, and the draws' largest ratios."""

    null: TableNull
    cylinders: list[Cylinder]
    draws: np.ndarray

    @classmethod
    def of(
        cls, search: Cylinders, null: TableNull, settings: Settings, label: str
    ) -> RankedCylinders:
        draws = search.maxima(null, settings.permutations, settings.runner, label)
        allowed = int(settings.alpha * (len(draws) + 1) * (1 + 1e-12))  # draws to beat, plus one
        enough = np.sort(draws)[-allowed] if 0 < allowed <= len(draws) else np.inf
        found = cls(null, [], draws)
        for cylinder in search.clusters(null, enough, settings.runner):
            if found.cylinders and not found.rank(cylinder.llr) <= settings.alpha:
                break
            found.cylinders.append(cylinder)
        return found

    def rank(self, llr: Any) -> Any:
        """Return the p-values of ratios, which are NaN if there are no draws."""
        if not len(self.draws):
            return np.full(np.shape(llr), np.nan)
        return simulated_tails(np.asarray(llr), self.draws, high_is_clustered=True).clustered

    @property
    def pvalues(self) -> np.ndarray:
        return np.asarray(self.rank([cylinder.llr for cylinder in self.cylinders]))

    def is_high(self, cylinder: Cylinder) -> bool:
        return bool(excess_of(self.null, cylinder).sum() > 0)


def excess_of(null: TableNull, cylinder: Cylinder) -> np.ndarray:
    """Return the cases beyond the expected, for each member and period."""
    return np.asarray(null.observed[cylinder.cells] - null.expected[cylinder.cells])


def weighted_null(plain: TableNull, best: Cylinder | None, settings: Settings) -> TableNull | None:
    """Return the null of the check, or None if the units outside the best cluster need none."""
    usual = np.ones(len(plain.observed), bool)
    if best is not None and len(best.members) < len(usual) - 1:
        usual[best.members] = False
    if not varies_more(plain.of_units(np.flatnonzero(usual)), settings.runner.branch(2).rng()):
        return None
    return RotatedTables.of(plain, usual)


def adjusted_pvalues(found: RankedCylinders, judge: RankedCylinders) -> np.ndarray:
    """Rank each cluster among the ``judge``'s draws, with the better clusters taken out.

    One cluster changes what is expected everywhere else, which makes others look high or low
    (Zhang, Assunção and Kulldorff 2010). The judge may draw a cluster's edge elsewhere, so a
    cylinder of its own counts too, if it holds half of the cluster's excess.
    """
    null, values = judge.null, []
    cases, exposure = null.observed.copy(), null.expected.copy()
    for number, cluster in enumerate(found.cylinders):
        high, excess = found.is_high(cluster), excess_of(found.null, cluster)
        others = [] if judge is found else judge.cylinders
        alike = [cluster, *(own for own in others if _share(cluster, excess, own) >= 0.5)]
        fits = [(null.observed, null.expected)]
        if number:
            fits.append((cases, null.levels.fit(cases, exposure)))
        values.append(max(min(_ratio(null, *fit, own, high) for fit in fits) for own in alike))
        cases[cluster.cells] = exposure[cluster.cells] = 0
    return np.maximum(found.pvalues, judge.rank(values))


def _share(cluster: Cylinder, excess: np.ndarray, other: Cylinder) -> float:
    """Return the share of a cluster's excess that lies in another cylinder."""
    if other.first > cluster.last or other.last < cluster.first:
        return 0.0
    periods = slice(max(other.first - cluster.first, 0), other.last + 1 - cluster.first)
    return float(excess[np.isin(cluster.members, other.members), periods].sum() / excess.sum())


def compared_with(null: TableNull, cases: np.ndarray, cylinder: Cylinder) -> float:
    """Return the cases of the whole map that a cylinder is compared with."""
    return float(cases[:, cylinder.cells[1] if null.within_periods else slice(None)].sum())


def _ratio(
    null: TableNull, cases: np.ndarray, expected: np.ndarray, cylinder: Cylinder, high: bool
) -> float:
    law = Law(POISSON, compared_with(null, cases, cylinder), 0.0, high, not high)
    c, e = float(cases[cylinder.cells].sum()), float(expected[cylinder.cells].sum())
    return ratio(law, c, e, 0.0) if (c > e) == high else 0.0
