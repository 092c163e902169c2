"""What is shown of each unit and each area, in the column's own terms."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.methods.hot_spots.neighbourhoods import Neighbourhoods
from geoclust.methods.hot_spots.testing import LocalTests
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features


def _ratio(above: Any, below: Any) -> np.ndarray:
    return np.asarray(above / np.where(below > 0, below, np.nan))


def _parts(column: Column) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each unit's total, that by chance, and what both are divided by to give its value."""
    total, expected, size = column.values, column.expected(), np.ones(len(column))
    if column.kind != "counts":
        size = size if column.population is None else column.population
        return total * size, expected * size, size
    if column.population is not None:
        return total, expected, column.population
    are_ratios = column.names.get("expected") and not column.of_events
    return total, expected, expected if are_ratios else size


def unit_figures(column: Column, around: Neighbourhoods) -> dict[str, np.ndarray]:
    """Return the columns of ``to_frame()`` that describe the units and their neighbourhoods."""
    total, expected, size = _parts(column)
    counts, sizes = column.kind == "counts", around.sums(size)
    return ({"observed": total, "expected": expected} if counts else {}) | {
        "value": _ratio(total, size) if counts else column.values,
        "neighborhood_value": _ratio(around.sums(total), sizes),
        "neighborhood_expected": _ratio(around.sums(expected), sizes),
        "n_members": around.sizes,
    }


def gi_star(values: np.ndarray, around: Neighbourhoods) -> np.ndarray:
    """Return Ord and Getis's (1995) z-scores. A unit with no value is no member."""
    known = np.isfinite(values)
    n, k = known.sum(), around.sizes if known.all() else around.sums(known)
    x = np.where(known, values - values[known].mean(), 0)
    x /= np.abs(x).max() or 1
    spread = np.sqrt((x * x).sum() / n * k * (n - k) / max(n - 1, 1))
    return np.where(known, _ratio(around.sums(x), spread), np.nan)


def area_table(
    column: Column, tested: LocalTests, labels: np.ndarray, places: Features
) -> tuple[gpd.GeoDataFrame, list[Any]]:
    """Return a row for each area, and its outline on the plane. ``labels`` number the areas."""
    units, areas = column.units, _by_area(labels)

    def sums(values: np.ndarray) -> np.ndarray:
        return np.bincount(labels, values, len(areas) + 1)[1:]

    total, expected, size = _parts(column)
    inside, by_chance, whole = sums(total), sums(expected), total.sum()
    if column.kind == "numbers":
        figures = {
            "mean_inside": inside / sums(size),
            "mean_outside": _ratio(whole - inside, size.sum() - sums(size)),
            "mean_expected": by_chance / sums(size),
        }
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            risks = inside / by_chance / ((whole - inside) / (whole - by_chance))
        figures = {"observed": inside.round().astype(np.int64), "expected": by_chance}
        figures["relative_risk"] = risks

    # The centre is the unit that adds most to its area, and among equals the most significant.
    excess = tested.sides * (total - expected)
    centres = np.array(
        [own[np.lexsort((tested.pvalues[own], -excess[own]))[0]] for own in areas], np.int64
    )
    rows = _by_area(np.r_[labels, 0][units.of_row])
    planar, outlines = places.outlines(
        [units.rows[own] for own in areas], units.coords, convex=False
    )
    sizes = np.array([len(own) for own in areas], np.int64)
    columns = {
        "cluster": np.arange(1, len(areas) + 1),
        "direction": pd.Series(np.where(tested.sides[centres] > 0, "high", "low"), dtype=str),
        "center": units.index[units.rows[centres]].to_flat_index().array,
        "members": pd.Series([units.index[own].tolist() for own in rows], dtype=object),
        "n_units": sizes,
        **figures,
        "pvalue": np.array([tested.pvalues[own].min() for own in areas]),
        "qvalue": np.array([tested.qvalues[own].min() for own in areas]),
        "share_beyond": sums(excess > 0) / sizes,
        "center_name": pd.Series(places.names_of(units.rows[centres], in_full=True), dtype=str),
    }
    outlines = gpd.GeoSeries(outlines, crs=places.geometry.crs)
    return gpd.GeoDataFrame(columns, geometry=outlines), planar


def _by_area(labels: np.ndarray) -> list[np.ndarray]:
    """Return the positions that have each label from 1 up."""
    found = np.flatnonzero(labels)
    found = found[np.argsort(labels[found], kind="stable")]
    return np.split(found, np.flatnonzero(np.diff(labels[found], prepend=0)))[1:]
