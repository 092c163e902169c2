"""Groups of units within which a null keeps what was observed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Strata:
    """Stratum ``s`` is ``members[starts[s]:starts[s + 1]]``."""

    codes: np.ndarray
    members: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, labels: np.ndarray | None, n_units: int) -> Strata:
        """Group the units by their labels, or else put all in one stratum."""
        codes = np.zeros(n_units, np.int64)
        if labels is not None:
            codes = np.unique(labels, return_inverse=True)[1]
        starts = np.r_[0, np.bincount(codes).cumsum()]
        return cls(codes, np.argsort(codes, kind="stable"), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def means(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of each unit's stratum."""
        if len(self) == 1:
            return np.full(len(values), values.mean())
        return (np.bincount(self.codes, values) / np.diff(self.starts))[self.codes]

    def shared_out(self, cases: np.ndarray, exposure: np.ndarray) -> np.ndarray:
        """Share each stratum's cases among its units, in proportion to their exposure."""
        totals, exposed = (np.bincount(self.codes, column) for column in (cases, exposure))
        return exposure * (totals / np.where(exposed > 0, exposed, 1))[self.codes]
