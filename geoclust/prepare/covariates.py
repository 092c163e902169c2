"""Reads the columns that ``adjust`` and ``strata`` name, and works out what they explain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.nulls import adjustment
from geoclust.nulls.strata import Strata
from geoclust.prepare import values
from geoclust.prepare.layer import Layer

_FEW_VALUES = 6  # a spline passes through so many values, so they are classes
_MOST_BANDS = 30  # of whole numbers that label the rows of a unit, as age groups do


@dataclass(frozen=True)
class Covariates:
    """What is known about each row, by name: codes of classes from 0, and numbers."""

    names: tuple[str, ...] = ()
    classes: dict[str, np.ndarray] = field(default_factory=dict)
    numbers: dict[str, np.ndarray] = field(default_factory=dict)
    known: np.ndarray | bool = True

    @classmethod
    def read(cls, layer: Layer, adjust: Any, notes: Notes) -> Covariates:
        """Read the columns, and warn of the rows that lack a value in one."""
        classes, numbers, names = {}, {}, []
        known = np.ones(len(layer.table), bool)
        for place, given in enumerate(listed(adjust, len(layer.table)), 1):
            series = layer.per_row(given, "adjust")
            name = f"covariate {place}" if series.name is None else str(series.name)
            if name in names:
                raise InputError(f"{option('adjust')} names {name!r} twice. Name it once.")
            names.append(name)
            if _holds_numbers(series):
                numbers[name] = values.numbers(series, "adjust", notes)
                lost = np.isnan(numbers[name])
            else:
                classes[name] = values.categories(series, "strata", notes)[0]
                lost = classes[name] < 0
            values.warn_left_out(lost & known, series.index, f"a missing value in {name!r}", notes)
            known &= ~lost
        return cls(tuple(names), classes, numbers, known)

    def at(self, rows: np.ndarray, units: np.ndarray | None = None) -> Covariates:
        """Keep these rows, whose ``units`` may repeat. Numbers that are codes become classes."""
        classes = {name: _codes(codes[rows]) for name, codes in self.classes.items()}
        numbers = {name: x[rows] for name, x in self.numbers.items()}
        for name, x in list(numbers.items()):
            codes = _codes(x)
            bands = units is not None and not (x % 1).any() and varies_within(codes, units)
            if codes.max() < min(_MOST_BANDS if bands else _FEW_VALUES, len(x) / 3):
                classes[name] = codes
                del numbers[name]
        for name, codes in classes.items():
            if _alone(codes) > len(rows) / 2:
                raise InputError(
                    f"{option('adjust')} takes {name!r} as classes, and {_alone(codes):,} of the "
                    f"{len(rows):,} rows are alone in theirs, which would explain any pattern "
                    f"away. Leave it out, or if it stands for numbers, {remedies.AS_NUMBERS()}."
                )
        if len(numbers) + sum(codes.max() for codes in classes.values()) > len(rows) / 2:
            raise InputError(
                f"{len(rows):,} rows are too few to allow for {listing(map(repr, self.names))}. "
                f"Name fewer columns in {option('adjust')}."
            )
        return Covariates(self.names, classes, numbers)

    def with_strata(self, strata: np.ndarray | None) -> Covariates:
        """Add the strata as classes, so that no effect is fitted to the differences among them."""
        return self if strata is None else replace(self, classes={"": strata} | self.classes)

    def crossed(self) -> np.ndarray | None:
        """Return each row's combination of classes, if there are any and most rows share theirs."""
        if not self.classes:
            return None
        codes = crossed(list(self.classes.values()))
        return codes if len(self.classes) == 1 or _alone(codes) <= len(codes) / 4 else None

    def design(self) -> Any:
        """Return the matrix to regress on, or None where the crossed classes say everything."""
        together = self.crossed()
        if together is not None and not self.numbers:
            return None
        few = together is not None and together.max() < 200
        classes = [together] if few else list(self.classes.values())
        return adjustment.design_matrix(list(self.numbers.values()), classes)  # type: ignore[arg-type]

    def expected_cases(self, cases: np.ndarray, exposure: np.ndarray, model: str) -> np.ndarray:
        """Return each row's cases by chance: by indirect standardisation, or else by regression."""
        if (design := self.design()) is None:
            return Strata.of(self.crossed(), len(cases)).shared_out(cases, exposure)
        if model == "binomial":
            return exposure * adjustment.fitted_chances(design, cases, exposure)
        return adjustment.fitted_cases(design, cases, exposure)


def listed(adjust: Any, n_rows: int | None = None) -> list[Any]:
    """Return each name, Series or array that ``adjust`` holds."""
    if isinstance(adjust, pd.DataFrame):
        return [series for _, series in adjust.items()]
    if isinstance(adjust, Mapping):
        return [pd.Series(own, name=name) for name, own in adjust.items()]
    if isinstance(adjust, np.ndarray) and adjust.ndim == 2:
        return list(adjust.T)
    several = isinstance(adjust, list | tuple | pd.Index) and len(adjust) != n_rows
    return [] if adjust is None else list(adjust) if several else [adjust]


def read_strata(series: pd.Series, notes: Notes, *, adjustable: bool) -> np.ndarray:
    """Return each row's stratum. Refuse strata so fine that little is left to shuffle."""
    name, size = values.subject(series, "strata"), len(series)
    remedy = f"Cut it into about ten classes first, {remedies.CLASSES()}."
    if adjustable:
        remedy = f"To allow for a column of numbers, name it in {option('adjust')} instead."
    if series.dtype.kind == "f" and (series % 1 > 0).any():
        raise InputError(f"{name} is continuous, so it cannot give strata. {remedy}")
    codes = values.strata_codes(series, notes)
    problem = f"{name} leaves {_alone(codes):,} of the {counted(size, 'unit')} alone in a stratum"
    if _alone(codes) > size / 2:
        raise InputError(f"{problem}, which would hide any pattern. {remedy}")
    if _alone(codes) > size / 5:
        notes.warn(f"{problem}, where they cannot show a pattern. {remedy}")
    return codes


def crossed(columns: list[np.ndarray]) -> np.ndarray:
    """Number the combinations of several columns of codes."""
    codes = _codes(columns[0])
    for more in columns[1:]:
        codes = _codes(codes * (more.max() + 1) + more)
    return codes


def varies_within(codes: np.ndarray, units: np.ndarray) -> bool:
    """Tell whether the rows of any unit differ."""
    last = np.empty(units.max() + 1, codes.dtype)
    last[units] = codes
    return bool((last[units] != codes).any())


def _holds_numbers(series: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(series)
    numeric = kind in ("floating", "integer", "mixed-integer-float", "decimal")
    return numeric or values.is_marked_numbers(series)


def _codes(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _alone(codes: np.ndarray) -> int:
    return int((np.bincount(codes) == 1).sum())
