"""The checked input of the tests on locations: units, the observed subset and a window."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import InputError, Notes, counted
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.nulls.subsets import SubsetNull
from geoclust.prepare import marked, values
from geoclust.prepare.column import Column
from geoclust.prepare.coordinates import PLAIN_UNIT, check_coincident, coordinates
from geoclust.prepare.covariates import read_strata
from geoclust.prepare.crs import note_world_map, world_map_plane
from geoclust.prepare.layer import Layer
from geoclust.prepare.lookup import only_column
from geoclust.prepare.shapes import Shapes
from geoclust.prepare.strays import warn_of_remote
from geoclust.prepare.study_area import choose_study_area, choose_window
from geoclust.prepare.units import Units
from geoclust.prepare.universe import checked_universe, within_universe
from geoclust.prepare.values import name_of
from geoclust.windows.enclosing import ENCLOSING, enclose
from geoclust.windows.given import check_units_within, geometries_of, polygon_window
from geoclust.windows.window import Window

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
            strata=None if strata is None else read_strata(strata, notes, adjustable=False)[order],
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
            marked.check_risk(pattern.marks, pattern.risk, pattern.strata, pattern.risk_name, notes)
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
            warn_of_remote(xy, labels, notes)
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
        return marked.isolation(self.coords, self.marks, self.risk, self.strata)

    def check_spacing(self, null: str, verdict: str, notes: Notes) -> None:
        """Warn if the size of the observed units, not their places, can explain a verdict."""
        if null == "areal" and verdict in marked.TOO_ISOLATED:
            marked.check_spacing(self.isolation, verdict, notes)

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

    def as_column(self) -> Column:
        """Return the observed units as a yes/no column."""
        order = np.argsort(self.rows)
        rows = np.arange(len(order))
        units = Units.of(self.coords[order], rows, pd.DataFrame(index=rows), unit=self.unit)
        names = {"column": self.column, "risk": self.risk_name, "strata": self.strata_name}
        order = order[units.rows]
        risk, strata = (None if a is None else a[order] for a in (self.risk, self.strata))
        return Column.of_marks(
            units, self.marks[order], names=names, risk=risk, strata=strata
        ).in_order()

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


def prepare_pattern(
    frame: pd.DataFrame | Layer,
    notes: Notes,
    runner: Runner,
    observed: Any = None,
    areal: bool | None = None,
    universe: pd.DataFrame | None = None,
    window: Any = None,
    risk: Any = None,
    strata: Any = None,
    *,
    with_study_area: bool = False,
    as_drawn: bool = False,
    counts: Any = None,
) -> Pattern:
    """Check the accessor's arguments and return the pattern they describe.

    ``with_study_area`` is for work that covers several windows: the pattern's own is then always
    a fixed one that stands for the study area. ``as_drawn`` leaves a world map unprojected.
    """
    fair = risk is not None or strata is not None
    if counts is not None and universe is not None:
        raise InputError(
            f"{option('counts')} needs no {option('universe')}. Test the layer of all units, with "
            "a count of 0 in those that have no events."
        )
    unmarked = observed is None and universe is None and counts is None
    unnamed = unmarked and (areal or (areal is None and fair))
    named = [observed] if universe is not None else [observed, risk, strata, counts]
    layer = Layer.of(frame, None if unnamed else named, notes, runner)
    if unnamed:
        observed = only_column(layer.table, values.is_yes_no, "yes/no", "observed")
    mask = known = column = None
    if observed is not None:
        series = layer.per_row(observed, "observed")
        column = None if series.name is None else str(series.name)
        mask, known = values.yes_no(series)
        where = "observed" if column is None else repr(column)
        values.warn_left_out(~known, layer.table.index, f"a missing value in {where}", notes)
    if counts is not None:
        counts = values.event_counts(layer.per_row(counts, "counts"), mask, notes)
        known = counts.notna().to_numpy() & (True if known is None else known)

    crs = getattr(frame if universe is None else universe, "crs", None)
    plane = world_map_plane(crs) if as_drawn else None
    if universe is None:
        units = layer.centroids(known, plane)
        mask = None if mask is None else mask[units.rows]
    else:
        subset, layer = layer, Layer.of(checked_universe(universe), [risk, strata], notes, runner)
        units = layer.centroids(plane=plane)
        mask = within_universe(subset, mask, units)
    if plane:
        note_world_map(plane, units.coords, notes)
    null_columns = {
        name: layer.per_row(value, name).iloc[units.rows]
        for name, value in (("risk", risk), ("strata", strata))
        if value is not None
    }
    if not units.are_polygons and (window is None or isinstance(window, str)):
        warn_of_remote(units.coords, units.index, notes)
    fixed: Window | None
    if with_study_area:
        name, fixed = "study_area", choose_study_area(units, window, notes)
    else:
        name, fixed = choose_window(units, window, notes)
    pattern = Pattern.of(
        units.coords,
        mask,
        notes,
        window_name=name,
        fixed_window=fixed,
        counts=None if counts is None else counts.iloc[units.rows],
        column=column,
        unit=units.plane.unit,
        are_polygons=units.are_polygons,
        polygons=units.geometry if units.are_polygons and isinstance(units, Shapes) else None,
        **null_columns,
    )
    return replace(pattern, reprojected=units.plane.crs is not units.plane.source)
