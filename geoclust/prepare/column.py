"""A column: values of one kind on the units of a map, with what chance would give them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted
from geoclust.nulls import adjustment
from geoclust.nulls.columns import Categories, Marks, Null, Numbers
from geoclust.nulls.counts import BinomialCounts, Counts
from geoclust.nulls.strata import Strata
from geoclust.nulls.subsets import chances
from geoclust.prepare.units import Units

FEWEST_UNITS = 4
_PER_UNIT = ("residuals", "fitted", "population", "values", "exposure", "risk", "strata")


@dataclass(frozen=True)
class Column:
    """Each array has a value for every unit, in the order of the ``units``."""

    kind: str  # "counts", "yes_no", "categories" or "numbers"
    units: Units
    values: np.ndarray  # floats: cases, 0 or 1, codes from 0, or the numbers
    names: dict[str, str | None] = field(default_factory=dict)  # of the columns, by their argument
    categories: tuple[Any, ...] = ()
    population: np.ndarray | None = None  # if one was given; for counts it may hold zeros
    # What counts are in proportion to by chance: the population, or expected counts.
    exposure: np.ndarray | None = None
    model: str | None = None  # of counts: "poisson" or "binomial"
    risk: np.ndarray | None = None
    strata: np.ndarray | None = None  # codes, of `strata` and of the classes in `adjust`
    adjust: tuple[str, ...] = ()
    fitted: np.ndarray | None = None  # of numbers that are adjusted, or are means
    residuals: np.ndarray | None = None  # what is tested of those, on one scale for all units
    of_events: bool = False  # the units are hexagons, and not the rows of the user's layer

    @classmethod
    def of_marks(cls, units: Units, marks: np.ndarray, **more: Any) -> Column:
        """Return a yes/no column on units that are already in order."""
        return cls("yes_no", units, marks.astype(float), **more)

    @classmethod
    def of_coordinates(cls, coords: np.ndarray, marks: np.ndarray) -> Column:
        """Return a yes/no column on coordinates that are already in order."""
        rows = np.arange(len(coords))
        return cls.of_marks(Units(coords, rows, pd.DataFrame(index=rows), points=coords), marks)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def name(self) -> str | None:
        return self.names.get("column")

    def at(self, chosen: np.ndarray) -> Column:
        """Keep these units, in this order."""
        arrays = {name: a[chosen] for name in _PER_UNIT if (a := getattr(self, name)) is not None}
        return replace(self, units=self.units.at(chosen), **arrays)

    def inhabited(self, notes: Notes) -> Column:
        """Leave out the units where no case is expected, which have no rate."""
        if self.exposure is None or self.exposure.all():
            return self
        kept, name = np.flatnonzero(self.exposure), self.names.get("population")
        why = f"where {name or self.names.get('expected')!r} is zero"
        if name and self.population is not None and self.population[self.exposure == 0].any():
            why = "whose classes have no cases anywhere, or no people"
        if len(kept) < FEWEST_UNITS:
            raise InputError(f"Only {len(kept)} units remain besides those {why}. Check that.")
        lost = counted(len(self) - len(kept), "unit")
        notes.add(f"Left out {lost} {why}, since there can be no rate there.")
        return self.at(kept)

    def in_order(self) -> Column:
        """Sort coincident units by their values, so that the rows' order plays no part."""
        if not self.units.are_stacked:
            return self
        keys = [a for name in _PER_UNIT if (a := getattr(self, name)) is not None]
        return self.at(np.lexsort((*keys, self.units.places)))

    def with_fit(self, design: Any = None) -> Column:
        """Fit numbers to a matrix of covariates, and to the population behind each mean."""
        if design is None and self.population is None:
            return self
        strata, spread = Strata.of(self.strata, len(self)), np.ones(len(self))
        for _ in range(1 if self.population is None else 3):
            weights = spread**-2
            if design is None:
                fitted = strata.shared_out(self.values * weights, weights) / weights
            else:
                fitted = adjustment.fitted_numbers(design, self.values, weights)
            residuals = self.values - fitted
            if design is not None and np.ptp(residuals) <= 1e-5 * np.ptp(self.values):
                raise InputError(
                    f"The columns of {option('adjust')} explain the values entirely, so there is "
                    "nothing left to test. Check that none of them is made from the values."
                )
            if self.population is not None:
                spread = adjustment.spread_of_means(residuals, self.population)
        return replace(self, fitted=fitted, residuals=residuals / spread)

    def expected(self) -> np.ndarray:
        """Return each unit's value by chance: its cases, its chance of a yes, or its number."""
        strata = Strata.of(self.strata, len(self))
        if self.exposure is not None:
            return strata.shared_out(self.values, self.exposure)
        if self.kind == "yes_no":
            return chances(self.values, self.risk, strata.codes)
        return strata.means(self.values) if self.fitted is None else self.fitted

    def null(self) -> Null:
        """Return what chance means for this kind of column."""
        strata = Strata.of(self.strata, len(self))
        if self.kind == "yes_no":
            return Marks.of(self.values, self.risk, strata)
        if self.kind == "categories":
            return Categories.of(self.values, strata)
        if self.kind == "numbers":
            return Numbers.of(self.values if self.residuals is None else self.residuals, strata)
        if self.population is not None and self.model == "binomial":
            return BinomialCounts(self.values, self.expected(), strata, np.round(self.population))
        return Counts(self.values, self.expected(), strata)

    def fields(self) -> dict[str, Any]:
        """Return the fields that say what a result is about, but for ``adjust`` and ``model``."""
        arguments = ("column", "population", "expected", "risk", "strata")
        named = {name: self.names.get(name) for name in arguments}
        about = {"kind": self.kind, "n_units": len(self), "unit": self.units.unit}
        return about | named | {"_of_events": self.of_events}
