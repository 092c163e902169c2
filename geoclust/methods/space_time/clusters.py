"""The table of clusters in space and time, and each row's cluster."""

from __future__ import annotations

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import bdtr

from geoclust.methods.scan.clusters import gumbel
from geoclust.methods.space_time.cylinders import Cylinder
from geoclust.methods.space_time.significance import (
    RankedCylinders,
    adjusted_pvalues,
    compared_with,
    excess_of,
)
from geoclust.nulls.tables import TableNull
from geoclust.prepare.features import Features
from geoclust.prepare.names import text_of
from geoclust.prepare.panel import Panel

_MOST = 0.85  # of a cluster's excess
_CLEAR = 0.01  # the p-value below which a last period is unlike the earlier ones


class Course(NamedTuple):
    """A cluster's periods, its units' cases in every period, and where it lies."""

    first: int
    last: int
    observed: np.ndarray
    expected: np.ndarray
    regions: list[str]  # that hold most of its excess, if it lies in several
    rows: np.ndarray  # one for each member

    @property
    def has_subsided(self) -> bool:
        """Whether its last period is back at the expected, and clearly unlike its earlier ones."""
        earlier = slice(self.first, self.last)
        cases, usual = self.observed[earlier].sum(), self.expected[earlier].sum()
        now, usual_now = self.observed[self.last], self.expected[self.last]
        high = cases + now > usual + usual_now
        if not usual or not usual_now or (now > usual_now) == high:
            return False
        # Had it gone on as before, its cases would fall on the periods as the expected do.
        own, share = (now, usual_now) if high else (cases, usual)
        return bool(bdtr(round(own), round(cases + now), share / (usual + usual_now)) < _CLEAR)


def cluster_fields(
    panel: Panel,
    plain: TableNull,
    found: RankedCylinders,
    judge: RankedCylinders,
    places: Features,
    alpha: float,
) -> dict[str, Any]:
    """Return the fields of the result that describe the clusters."""
    units, cylinders, times = panel.units, found.cylinders, panel.timeline.labels
    courses = [_course(panel, plain, own, places) for own in cylinders]
    planar, outlines = places.outlines([own.rows for own in courses], units.coords, convex=True)
    centres = units.rows[[own.centre for own in cylinders]]
    high = np.array([found.is_high(own) for own in cylinders], bool)
    figures = [_figures(plain, own, side) for own, side in zip(cylinders, high, strict=True)]
    observed, expected, risks, shares = np.array(figures).reshape(-1, 4).T
    llr, pvalues = np.array([own.llr for own in cylinders]), found.pvalues
    beside_better = adjusted = adjusted_pvalues(found, found)
    if judge is not found:
        adjusted = np.maximum(beside_better, adjusted_pvalues(found, judge))
    verdicts = np.select(
        [np.isnan(pvalues), beside_better > alpha, adjusted > alpha],
        ["not tested", "not significant", "uneven"],
        "clustered",
    )
    radii = [
        np.hypot(*(units.coords[c.members] - units.coords[c.centre]).T).max() for c in cylinders
    ]
    members = [units.index[units.rows_of(own.members)].tolist() for own in cylinders]
    columns = {
        "cluster": np.arange(1, len(cylinders) + 1),
        "direction": pd.Series(np.where(high, "high", "low"), dtype=str),
        "start": times[[own.first for own in cylinders]].array,
        "end": times[[own.last for own in cylinders]].array,
        "center": units.index[centres].to_flat_index().array,
        "members": pd.Series(members, dtype=object),
        "n_units": np.array([len(own.members) for own in cylinders], np.int64),
        "observed": observed.round().astype(np.int64),
        "expected": expected,
        "relative_risk": risks,
        "llr": llr,
        "pvalue": pvalues,
        "pvalue_gumbel": gumbel(llr, found.draws),
        "radius": np.array(radii, float),
        "center_name": pd.Series(places.names_of(centres, in_full=True), dtype=str),
        "verdict": pd.Series(verdicts, dtype=str),
        "pvalue_adjusted": adjusted,
        "share_beyond": shares,
    }
    geometry = gpd.GeoSeries(outlines, crs=places.geometry.crs)
    labels, anytime = _labels(panel, cylinders[: (pvalues <= alpha).sum()])
    return {
        "clusters": gpd.GeoDataFrame(columns, geometry=geometry),
        "labels": labels,
        "_mapped": labels if panel.names["column"] is None else anytime,
        "_planar": tuple(planar),
        "_courses": tuple(courses),
    }


def _course(panel: Panel, plain: TableNull, cylinder: Cylinder, places: Features) -> Course:
    members, regions = cylinder.members, []
    rows = panel.units.rows[members]
    if places.regions is not None and len(places.regions_of(rows)) > 1:
        excess = pd.Series(excess_of(plain, cylinder).sum(axis=1))
        shares = (
            (excess / excess.sum()).groupby(places.regions.iloc[rows].array, observed=True).sum()
        )
        shares = shares.clip(0).sort_values(ascending=False, kind="stable")
        regions = list(map(text_of, shares.index[shares.cumsum() - shares < _MOST * shares.sum()]))
    curves = plain.observed[members].sum(axis=0), plain.expected[members].sum(axis=0)
    return Course(cylinder.first, cylinder.last, *curves, regions, np.sort(rows))


def _figures(plain: TableNull, cylinder: Cylinder, high: bool) -> tuple[float, ...]:
    """Return the cases, the expected, the relative risk, and the share of members that agree."""
    c, e = plain.observed[cylinder.cells].sum(), plain.expected[cylinder.cells].sum()
    total = compared_with(plain, plain.observed, cylinder)
    risk = c / e * (total - e) / (total - c) if total > c else np.inf
    own = excess_of(plain, cylinder).sum(axis=1)
    return c, e, risk, np.mean(own > 0 if high else own < 0)


def _labels(panel: Panel, cylinders: list[Cylinder]) -> tuple[pd.Series, pd.Series]:
    """Return each row's cluster in its own period, and its unit's best in any period."""
    cells, best = np.zeros(panel.cases.shape, np.int32), np.zeros(len(panel.units), int)
    for number, own in reversed(list(enumerate(cylinders, 1))):
        cells[own.cells] = best[own.members] = number
    anytime = panel.units.spread(best, "cluster", "Int64")
    if (periods := panel.period_of_row) is None:
        return anytime, anytime
    labels = pd.Series(cells[panel.units.of_row, periods], anytime.index, "Int64", "cluster")
    return labels.mask(periods < 0), anytime
