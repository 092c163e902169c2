"""Columns whose values come in steps. No row can lie between two steps, but a probe can."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_MOST_STEPS = 12  # values of a column that is a code, a grade or a small count
_ROWS_A_STEP = 3  # with fewer, the table is just small
_COARSE = 0.5  # of the spacing of random rows; finer rounding gave no false alarms


def few_valued(points: np.ndarray) -> np.ndarray:
    """Mark the columns that have only a few values."""
    most = min(_MOST_STEPS, len(points) // _ROWS_A_STEP)
    return np.array(
        [all(len(np.unique(part)) <= most for part in (axis[:100], axis)) for axis in points.T]
    )


@dataclass(frozen=True)
class Rounding:
    """Rounds random tables as the data was rounded, such as ages to whole years."""

    columns: np.ndarray
    origins: np.ndarray
    steps: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray, *, scale: bool) -> Rounding | None:
        """Find the columns of many values that are rounded coarsely enough to raise H."""
        units = points.std(axis=0) if scale else np.ones(points.shape[1])
        # The side of the cube that holds one row; a column narrower than that takes no room.
        volumes = np.log(np.sort(np.ptp(points, axis=0) / units)[::-1]).cumsum()
        spacing = np.exp(((volumes - np.log(len(points))) / np.arange(1, len(units) + 1)).max())
        least = _COARSE * spacing * units
        steps = np.array([_step(*pair) for pair in zip(points.T, least, strict=True)])
        columns = np.flatnonzero(steps)
        return cls(columns, points[0, columns], steps[columns]) if len(columns) else None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        counts = np.rint((points[:, self.columns] - self.origins) / self.steps)
        points[:, self.columns] = self.origins + counts * self.steps
        return points


def _step(column: np.ndarray, least: float) -> float:
    """Return the step of which all gaps are multiples, if it is at least ``least``; else 0."""
    for part in (column[:10_000], column):  # the first rows rule out most columns
        gaps = np.diff(np.unique(part))
        if gaps.min(initial=np.inf) < least:
            return 0.0
    counts = gaps / gaps.min()
    even = np.allclose(counts, counts.round(), rtol=1e-4)
    return float(gaps.min()) if even and len(gaps) >= _MOST_STEPS else 0.0
