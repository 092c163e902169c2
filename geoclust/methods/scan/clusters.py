"""The figures of the clusters, and those of their units."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.methods.scan.models import ScanModel, deviance
from geoclust.methods.scan.significance import JudgedClusters
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features

_CASES = ("observed", "expected", "relative_risk")
FIGURES = {
    "counts": _CASES,
    "yes_no": _CASES,
    "categories": ("category", *_CASES, "scarce_category", "scarce_observed", "scarce_expected"),
    "numbers": ("mean_inside", "mean_outside", "mean_expected"),
}
# These follow the geometry, so that a program that reads columns by position finds the others.
LAST_COLUMNS = ["pvalue_adjusted", "share_beyond"]
_MOST_NAMED = 3
_SLOPE_EXPLAINS = 0.6  # of a cluster's excess, if it is a trend


def gumbel(llr: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Return p-values from a Gumbel law with the draws' mean and spread, as SaTScan does."""
    if len(draws) < 2 or np.ptp(draws) <= 1e-9 * draws.max():
        return np.full(len(llr), np.nan)
    scale = draws.std() * np.sqrt(6) / np.pi
    return -np.expm1(-np.exp(np.minimum((draws.mean() - llr) / scale - np.euler_gamma, 100)))


class ClusterFigures:
    """Measures clusters in the column's own terms, whichever model found them."""

    def __init__(self, column: Column, plain: ScanModel, judged: JudgedClusters) -> None:
        self.column, self.plain, self.judged = column, plain, judged
        self.windows, self.sides = judged.listed.windows, judged.listed.sides
        self.members = [window.members for window in self.windows]
        self.centres = column.units.rows[[window.centre for window in self.windows]]
        if column.kind == "categories":
            self.observed, self.expected = plain.cells()
        else:
            self.observed, self.expected = column.values[None], column.expected()[None]

    def _extremes(self, members: np.ndarray) -> tuple[int, int]:
        """Return the categories that are most in excess and most lacking; for other kinds, 0."""
        if len(self.observed) == 1:
            return 0, 0
        c, e = self.observed[:, members].sum(axis=1), self.expected[:, members].sum(axis=1)
        surprise = np.sign(c - e) * deviance(c, e)
        return int(surprise.argmax()), int(surprise.argmin())

    def _figures(self, members: np.ndarray) -> tuple[Any, ...]:
        """Return a cluster's `FIGURES`."""
        values, names, (most, least) = (
            self.column.values,
            self.column.categories,
            self._extremes(members),
        )
        if self.column.kind == "numbers":
            outside = np.delete(values, members).mean()
            return values[members].mean(), outside, self.expected[0, members].mean()
        c, e = self.observed[:, members].sum(axis=1), self.expected[:, members].sum(axis=1)
        total = self.observed[most].sum()
        inside, outside = c[most] / e[most], (total - c[most]) / (total - e[most])
        cases = round(c[most]), e[most], inside / outside if outside else np.inf
        return (names[most], *cases, names[least], round(c[least]), e[least]) if names else cases

    def _share_beyond(self, members: np.ndarray, side: int) -> float:
        """Return the share of the members that lie on the cluster's side. Empty ones have none."""
        outcome, members = self._extremes(members)[0], members[self.plain.trials[members] > 0]
        c, e = self.observed[outcome, members], self.expected[outcome, members]
        return float(np.mean(side * (c - e) > 1e-12 * np.abs(e)))

    def table(self, places: Features, outlines: Any) -> gpd.GeoDataFrame:
        """Return a row for each cluster."""
        units, listed, names = self.column.units, self.judged.listed, FIGURES[self.column.kind]
        llr, coords = np.array([window.llr for window in self.windows]), units.coords
        radii = [np.hypot(*(coords[w.members] - coords[w.centre]).T).max() for w in self.windows]
        members = [units.index[units.rows_of(own)].tolist() for own in self.members]
        figures = pd.DataFrame(map(self._figures, self.members), columns=names)
        columns = {
            "cluster": np.arange(1, len(llr) + 1),
            "direction": pd.Series(np.where(self.sides > 0, "high", "low"), dtype=str),
            "center": units.index[self.centres].to_flat_index().array,
            "members": pd.Series(members, dtype=object),
            "n_units": np.array([*map(len, self.members)], np.int64),
            **(figures if len(llr) else figures.astype(float)),
            "llr": llr,
            "pvalue": listed.pvalues,
            "pvalue_gumbel": gumbel(llr, listed.draws),
            "radius": np.array(radii, float),
            "center_name": pd.Series(places.short_names(self.centres), dtype=str),
            "verdict": pd.Series(self.judged.verdicts, dtype=str),
            "geometry": gpd.GeoSeries(outlines, crs=places.geometry.crs),
            "pvalue_adjusted": self.judged.pvalues_adjusted,
            "share_beyond": np.array([*map(self._share_beyond, self.members, self.sides)], float),
        }
        return gpd.GeoDataFrame(columns)

    def of_units(self) -> pd.DataFrame:
        """Return each unit's own figures, on the layer's index."""
        column, spread = self.column, self.column.units.spread
        if column.kind == "categories":
            names = pd.Series(column.categories).take(column.values.astype(int))
            return spread(names.convert_dtypes(), "unit_value").to_frame()
        values, expected = column.values, self.expected[0]
        own = [
            spread(values, "unit_value", float if column.kind == "numbers" else "Int64"),
            spread(expected, "unit_expected"),
        ]
        if column.kind == "counts":
            own.append(spread(values / np.where(expected > 0, expected, np.nan), "unit_ratio"))
        return pd.DataFrame({one.name: one.array for one in own}, column.units.index)

    def single_units(self) -> dict[int, list[int]]:
        """Return, by number, the rows of the units that do most to make each uneven cluster."""
        named = {}
        for at in np.flatnonzero(np.array(self.judged.verdicts) == "uneven"):
            members = self.members[at]
            c, e = (cells[:, members] for cells in self.plain.cells())
            surprise = self.sides[at] * np.sign(c[0] - e[0]) * deviance(c, e).sum(axis=0)
            first = np.argsort(-surprise, kind="stable")[:_MOST_NAMED]
            first = first[surprise[first] >= surprise.max() / 10]
            named[int(at) + 1] = self.column.units.rows[members[first]].tolist()
        return named

    def on_slope(self) -> np.ndarray:
        """Tell which clusters are mostly explained by a steady slope across the whole map.

        One strong cluster tilts the slope, so others count only if it explains the best one too.
        """
        weights, coords = self.plain.trials, self.column.units.coords
        xy = coords - np.average(coords, axis=0, weights=weights)
        inverse = np.linalg.pinv((xy.T * weights) @ xy, 1e-9)
        sloping = np.zeros(len(self.members), bool)
        for at, members in enumerate(self.members):
            outcome = self._extremes(members)[0]
            excess = self.observed[outcome] - self.expected[outcome]
            fitted = weights[members] @ xy[members] @ inverse @ (excess @ xy)
            sloping[at] = self.sides[at] * (fitted - _SLOPE_EXPLAINS * excess[members].sum()) > 0
            if not sloping[0]:
                break
        return sloping
