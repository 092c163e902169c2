"""The table of clusters."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import xlogy

from geoclust.methods.scan.models import Model
from geoclust.methods.scan.windows import Window
from geoclust.prepare.column import Column

_CASES = ("observed", "expected", "relative_risk")
FIGURES = {
    "counts": _CASES,
    "yes_no": _CASES,
    "categories": ("category", *_CASES, "scarce_category", "scarce_observed", "scarce_expected"),
    "numbers": ("mean_inside", "mean_outside", "mean_expected"),
}
_TESTS = ("llr", "pvalue", "pvalue_gumbel", "radius")


def gumbel(llr: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Return p-values from a Gumbel law with the draws' mean and spread, as SaTScan does."""
    if len(draws) < 2 or np.ptp(draws) <= 1e-9 * draws.max():
        return np.full(len(llr), np.nan)
    scale = draws.std() * np.sqrt(6) / np.pi
    return -np.expm1(-np.exp(np.minimum((draws.mean() - llr) / scale - np.euler_gamma, 100)))


def _cases(observed: float, expected: float, total: float) -> tuple[int, float, float]:
    inside, outside = observed / expected, (total - observed) / (total - expected)
    return round(observed), expected, inside / outside if outside else np.inf


def _figures(column: Column, plain: Model, members: np.ndarray) -> tuple[Any, ...]:
    """Return a cluster's `FIGURES`. Of categories, the most surprising on each side are named."""
    values, own = column.values, column.values[members]
    if column.kind == "numbers":
        by_chance = column.expected()[members].mean()
        return own.mean(), np.delete(values, members).mean(), by_chance
    if column.kind != "categories":
        return _cases(own.sum(), plain.expected[members].sum(), values.sum())
    totals = np.bincount(values.astype(int))
    c = np.bincount(own.astype(int), minlength=len(totals))
    e = plain.expected[plain.strata.codes[members]].sum(axis=0)
    surprise = np.sign(c - e) * (xlogy(c, c / np.maximum(e, 1e-12)) - c + e)
    most, least, names = surprise.argmax(), surprise.argmin(), column.categories
    return names[most], *_cases(c[most], e[most], totals[most]), names[least], c[least], e[least]


def direction_of(model: Model, window: Window) -> str:
    """Tell a high cluster from a low one. One of categories is high in some category."""
    if model.expected.ndim == 2:
        return "high"
    members = window.members
    return "high" if model.observed[members].sum() > model.expected[members].sum() else "low"


def cluster_table(
    column: Column,
    plain: Model,
    windows: list[Window],
    directions: list[str],
    tests: tuple[np.ndarray, np.ndarray],
    outlines: gpd.GeoSeries,
) -> gpd.GeoDataFrame:
    """Return a row for each window. ``tests`` are their p-values and the draws' maxima."""
    index, rows, coords = column.units.index, column.units.rows, column.units.coords
    llr, names = np.array([window.llr for window in windows]), FIGURES[column.kind]
    members = [index[column.units.rows_of(window.members)].tolist() for window in windows]
    radii = [np.hypot(*(coords[w.members] - coords[w.centre]).T).max() for w in windows]
    figures = pd.DataFrame([_figures(column, plain, w.members) for w in windows], columns=names)
    measured = (llr, tests[0], gumbel(llr, tests[1]), np.array(radii, float))
    columns = {
        "cluster": np.arange(1, len(windows) + 1),
        "direction": pd.Series(directions, dtype=str),
        "center": index[rows[[window.centre for window in windows]]].to_flat_index().array,
        "members": pd.Series(members, dtype=object),
        "n_units": np.array([len(own) for own in members], np.int64),
        **(figures if windows else figures.astype(float)),
        **dict(zip(_TESTS, measured, strict=True)),
    }
    return gpd.GeoDataFrame(columns, geometry=outlines)
