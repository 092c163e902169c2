"""The units of a variable, by stratum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.prepare.variable import Variable


@dataclass(frozen=True)
class Strata:
    """Stratum ``s`` is ``members[starts[s]:starts[s + 1]]``."""

    codes: np.ndarray
    members: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, variable: Variable) -> Strata:
        codes = np.zeros(len(variable.values), np.int64)
        if variable.strata is not None:
            codes = np.unique(variable.strata, return_inverse=True)[1]
        starts = np.r_[0, np.bincount(codes).cumsum()]
        return cls(codes, np.argsort(codes, kind="stable"), starts)

    def means(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of each unit's stratum."""
        if len(self.starts) == 2:
            return np.full(len(values), values.mean())
        return (np.bincount(self.codes, values) / np.diff(self.starts))[self.codes]
