"""The checked input of the tests on locations: units, the observed subset and a window."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.inputs import doubts, values
from geoclust.kernels.boxes import hilbert_order
from geoclust.nulls.subsets import SubsetNull
from geoclust.windows.enclosing import ENCLOSING, enclose
from geoclust.windows.given import check_units_within, geometries_of, polygon_window
from geoclust.windows.window import Window

PLAIN_UNIT = "coordinate units"
_FEW = 10  # points; below this, tests in an enclosing window drift from their nominal size


@dataclass(frozen=True)
class Pattern:
    """Units in Hilbert order, which speeds kernels up and makes draws ignore the row order."""

    coords: np.ndarray
    observed: np.ndarray  # unit numbers, ascending
    rows: np.ndarray  # each unit's position in the input
    is_subset: bool  # whether the observed units were picked from known ones
    window_name: str  # the option's name, or "polygon"
    fixed_window: Window | None  # None for a window that encloses centroids
    risk: np.ndarray | None
    strata: np.ndarray | None
    risk_name: str | None
    strata_name: str | None
    column: str | None
    unit: str
    are_polygons: bool
    polygons: np.ndarray | None  # for maps: the planar shapes, if they are areas and at hand
    reprojected: bool = False
    counts: np.ndarray | None = None  # the events at each unit; 0 unless it is observed
    counts_name: str | None = None

    @classmethod
    def of(
        cls,
        coords: np.ndarray,
        mask: np.ndarray | None,
        notes: Notes,
        *,
        window_name: str,
        fixed_window: Window | None,
        risk: pd.Series | None = None,
        strata: pd.Series | None = None,
        counts: pd.Series | None = None,
        column: str | None = None,
        unit: str = PLAIN_UNIT,
        are_polygons: bool = False,
        polygons: np.ndarray | None = None,
    ) -> Pattern:
        """Check and sort per-unit arrays; a ``mask`` of None observes every unit."""
        chosen = np.ones(len(coords), bool) if mask is None else mask
        if chosen.sum() < 2:
            source = f"Column {column!r} marks" if column else "The input has"
            raise InputError(
                f"{source} {counted(chosen.sum(), 'observed unit')}, and a test needs at least "
                "two. Check the column or the filter that picks them."
            )
        if counts is not None:
            _check_counts(counts, risk)
        order = hilbert_order(coords)
        coords = coords.take(order, axis=0)
        check_coincident(coords, are_polygons, notes)
        pattern = cls(
            coords=coords,
            observed=np.flatnonzero(chosen[order]).astype(np.int32),
            rows=order,
            is_subset=mask is not None,
            window_name=window_name,
            fixed_window=fixed_window,
            risk=None if risk is None else values.risks(risk, chosen, notes)[order],
            strata=None if strata is None else values.strata_codes(strata, notes)[order],
            risk_name=name_of(risk, "risk"),
            strata_name=name_of(strata, "strata"),
            column=column,
            unit=unit,
            are_polygons=are_polygons,
            polygons=None if polygons is None else polygons[order],
            counts=None if counts is None else counts.to_numpy()[order],
            counts_name=name_of(counts, "counts"),
        )
        if pattern.risk is not None:
            doubts.check_risk(pattern.marks, pattern.risk, pattern.strata, pattern.risk_name, notes)
        return pattern

    @classmethod
    def from_arrays(
        cls, coords: Any, observed: Any, notes: Notes, *, window: Any, **columns: Any
    ) -> Pattern:
        """Check the arguments of the functions on plain coordinates.

        The ``columns`` are those of `of`, each with a value for every unit, or None.
        """
        xy = coordinates(coords)
        labels = coords.index if isinstance(coords, pd.DataFrame) else pd.RangeIndex(len(xy))
        given = {
            name: values.aligned(value, labels, name, by_index=isinstance(coords, pd.DataFrame))
            for name, value in {"observed": observed, **columns}.items()
            if value is not None
        }
        mask, column, known = None, None, np.ones(len(xy), bool)
        if observed is not None:
            column = name_of(given["observed"], None)
            mask, known = values.yes_no(given.pop("observed"))
            values.warn_left_out(~known, labels, "a missing value in observed", notes)
        if "counts" in given:
            given["counts"] = values.event_counts(given["counts"], mask, notes)
            known = known & given["counts"].notna().to_numpy()
        if not known.all():
            xy, mask, labels = xy[known], None if mask is None else mask[known], labels[known]
            given = {name: series[known] for name, series in given.items()}
        name, fixed = "bbox" if window is None else window, None
        if isinstance(name, str):
            name = str(options.choice("window for plain coordinates", name, ENCLOSING))
        else:
            name, fixed = "polygon", polygon_window(geometries_of(window), notes)
            check_units_within(fixed, xy, labels, notes)
        return cls.of(xy, mask, notes, window_name=name, fixed_window=fixed, column=column, **given)

    @property
    def points(self) -> np.ndarray:
        return self.coords.take(self.observed, axis=0)

    @property
    def marks(self) -> np.ndarray:
        return np.bincount(self.observed, minlength=len(self.coords))

    @cached_property
    def isolation(self) -> float:
        """The z-score of how far the observed units lie from the units nearest to them."""
        return doubts.isolation(self.coords, self.marks, self.risk, self.strata)

    def check_spacing(self, null: str, verdict: str, notes: Notes) -> None:
        """Warn if the size of the observed units, not their places, can explain a verdict."""
        if null == "areal" and verdict in doubts.TOO_ISOLATED:
            doubts.check_spacing(self.isolation, verdict, notes)

    def window_around(self, points: np.ndarray) -> Window:
        """Return the fixed window, or the enclosing one of these points."""
        return self.fixed_window or enclose(points, self.window_name)

    def choose_null(self, areal: Any, notes: Notes) -> str:
        """Return ``"areal"`` or ``"standard"`` for the user's ``areal`` argument.

        Counts are shuffled among all units under the first, and among the observed ones under
        ``"permutation"``, which replaces the second.
        """
        areal = self.is_subset if areal is None else options.flag("areal", areal)
        if self.counts is not None and not (areal and self.is_subset):
            return "permutation"
        if areal:
            if not self.is_subset:
                raise InputError(
                    "The areal null draws from all units, so it must know which of them are "
                    f"observed. {remedies.MARK()}."
                )
            return "areal"
        if self.risk is not None or self.strata is not None:
            raise InputError(
                f"{option('risk')} and {option('strata')} shape the areal null, and random points "
                f"have neither. Pass {option('observed')} or {option('universe')}, and leave "
                f"{option('areal', False)} out."
            )
        if self.fixed_window is None and len(self.observed) < _FEW:
            notes.add(
                f"A window drawn round {len(self.observed)} points says little about where they "
                "could have been, so the p-value is rough. Pass the real boundary as "
                f"{option('window')}."
            )
        if self.are_polygons:
            remedy = (
                f"Pass {option('areal', True)}"
                if self.is_subset
                else f"Pass {option('observed')} or {option('universe')}"
            )
            notes.warn(
                "The standard null throws points at random, which polygon centroids never "
                f"resemble, so it often calls chance significant. {remedy} for the areal test."
            )
        return "standard"

    def areal_null(self) -> SubsetNull:
        """Return the null that draws subsets like the observed one."""
        return SubsetNull.like(self.observed, len(self.coords), self.risk, self.strata)

    def fields(self) -> dict[str, Any]:
        """Return the fields of a `PatternFields` result."""
        return {
            "n_observed": len(self.observed),
            "n_units": len(self.coords),
            "column": self.column,
            "window": self.window_name,
            "unit": self.unit,
            "risk": self.risk_name,
            "strata": self.strata_name,
        }


def _check_counts(counts: pd.Series, risk: pd.Series | None) -> None:
    if risk is not None:
        raise InputError(
            f"{option('counts')} are shuffled among the units, which leaves no part for "
            f"{option('risk')}. To test counts against a population, use "
            f"{analysis('neighbor_test')}."
        )
    if (holding := int((counts > 0).sum())) < 2:
        raise InputError(
            f"{values.subject(counts, 'counts')} has events in {counted(holding, 'unit')}, and K "
            "needs them in at least two. Check the column."
        )


def name_of(series: pd.Series | None, unnamed: str | None) -> str | None:
    """Return the name of a column that may be absent or have none."""
    if series is None:
        return None
    return unnamed if series.name is None else str(series.name)


def coordinates(coords: Any) -> np.ndarray:
    """Return finite x and y, a row for each unit."""
    if hasattr(coords, "geom_type"):
        raise InputError("This function takes x and y. For a layer, use its gdf.clust method.")
    try:
        xy = np.asarray(coords, dtype=float)
    except (TypeError, ValueError):
        raise InputError("coords must hold numbers only: one row of x and y a unit.") from None
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise InputError(f"coords must have one row of x and y a unit; its shape is {xy.shape}.")
    if not np.isfinite(xy).all():
        rows = np.flatnonzero(~np.isfinite(xy).all(axis=1))
        raise InputError(
            f"coords has missing or infinite values in rows {listing(rows)}. Drop those rows."
        )
    return xy


def check_coincident(coords: np.ndarray, polygons: bool, notes: Notes) -> None:
    """Warn of units in one place, which are adjacent in ``coords``."""
    same = (coords[1:, 0] == coords[:-1, 0]) & (coords[1:, 1] == coords[:-1, 1])
    if same.all():
        raise InputError(
            f"All {len(coords):,} units lie in one place, so there are no distances to test. "
            "Check the coordinates."
        )
    if same.any():
        what = "the same centroid as" if polygons else "coordinates coincident with"
        notes.warn(
            f"Kept {counted(same.sum(), 'unit')} with {what} another. Their distance of zero "
            "looks like clustering; if they are duplicates, drop them first."
        )
