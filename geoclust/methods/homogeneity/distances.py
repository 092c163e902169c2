"""The distances between rows: computed from a table, or checked as given."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import distance

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.kernels import condensed
from geoclust.prepare.numeric import LARGEST, NumericTable, canonical_order

MAX_ROWS = 40_000
FEWEST_ROWS = 3
METRICS = (
    *("euclidean", "precomputed", "braycurtis", "canberra", "chebyshev", "cityblock"),
    *("correlation", "cosine", "dice", "hamming", "jaccard", "jensenshannon", "mahalanobis"),
    *("manhattan", "minkowski", "rogerstanimoto", "russellrao", "seuclidean", "sokalsneath"),
    *("sqeuclidean", "yule"),
)
_IN_COLUMN_UNITS = ("euclidean", "sqeuclidean", "minkowski", "cityblock", "chebyshev")


def require_size(n: int) -> None:
    """Refuse more rows than a dendrogram can be built for."""
    size, remedy = 8.0 * n * n, "Use a sample; homogeneity_score rates a grouping of any size."
    if n > MAX_ROWS:
        raise InputError(
            f"{n:,} rows are above the limit of {MAX_ROWS:,}: a dendrogram needs the distance of "
            f"every pair, here about {size / 1e9:,.0f} GB of memory. {remedy}"
        )
    options.require_memory(size, f"The distances between {n:,} rows", remedy)


class Distances(ABC):
    """The distances between ``n`` rows."""

    n: int

    @abstractmethod
    def among(self, rows: np.ndarray) -> np.ndarray:
        """Return the condensed distances of these rows, in an array that may be changed."""

    @abstractmethod
    def onward(self, start: int, stop: int) -> np.ndarray:
        """Return the distances from rows ``start:stop`` to rows ``start:``; 0 unless to a later."""

    @abstractmethod
    def order(self, ties: np.ndarray | None) -> np.ndarray:
        """Return an order that ignores the given one, so that ties always break the same way.

        ``ties`` is a number for each row, which sets equal rows apart.
        """


@dataclass(frozen=True)
class MetricDistances(Distances):
    """Distances computed from a table when they are needed."""

    n: int
    values: np.ndarray
    metric: str
    parameters: dict[str, np.ndarray]

    @classmethod
    def of(cls, table: NumericTable, metric: str, scale: bool, notes: Notes) -> MetricDistances:
        """Check a table without missing values."""
        metric = "cityblock" if metric == "manhattan" else metric
        rows = table.values
        if rows.shape[0] == rows.shape[1] and not rows.diagonal().any() and (rows == rows.T).all():
            notes.warn(
                "The data looks like a matrix of distances, but was read as rows of attributes. "
                f"If it holds distances, pass {option('metric', 'precomputed')}."
            )
        # In a metric such as Bray-Curtis or cosine, a constant column still counts.
        if scale or metric in (*_IN_COLUMN_UNITS, "seuclidean", "mahalanobis"):
            table, _ = table.varying(notes)
        values = np.array(table.values, order="C")
        if scale:
            # Summing sorted values makes the result the same to the last bit in any row order.
            ordered = np.sort(values, axis=0)
            values = (values - ordered.mean(axis=0)) / ordered.std(axis=0, ddof=1)
        elif metric in _IN_COLUMN_UNITS:
            table.warn_if_uneven(notes)
        if metric in ("braycurtis", "jensenshannon") and values.min() < 0:
            raise InputError(
                f"{option('metric', metric)} is for counts and shares, and there are negative "
                f"values{', from scaling' if scale else ''}. Choose another metric."
            )
        return cls(len(values), values, metric, _parameters(values, metric))

    def among(self, rows: np.ndarray) -> np.ndarray:
        """Return the condensed distances of these rows."""
        return distance.pdist(self.values[rows], self.metric, **self.parameters)

    def onward(self, start: int, stop: int) -> np.ndarray:
        """Return the distances from rows ``start:stop`` to rows ``start:``; 0 unless to a later."""
        block, rest = self.values[start:stop], self.values[start:]
        found = distance.cdist(block, rest, self.metric, **self.parameters)
        found[np.tril_indices(stop - start)] = 0
        return found

    def order(self, ties: np.ndarray | None) -> np.ndarray:
        """Return an order that depends on the values, and on ``ties`` among equal rows."""
        order, copies = canonical_order(self.values)
        if ties is None or not copies:
            return order
        distinct = np.cumsum(np.r_[0, np.diff(self.values[order], axis=0).any(axis=1)])
        return order[np.lexsort((ties[order], distinct))]


def _parameters(values: np.ndarray, metric: str) -> dict[str, np.ndarray]:
    """Fix what SciPy would otherwise estimate anew from each subset of the rows."""
    if metric == "seuclidean":
        return {"V": np.sort(values, axis=0).var(axis=0, ddof=1)}
    if metric != "mahalanobis":
        return {}
    if np.linalg.matrix_rank((values - values.mean(axis=0)) / values.std(axis=0)) < values.shape[1]:
        raise InputError(
            f"{option('metric', 'mahalanobis')} needs more rows than columns, and no column that "
            "is a linear combination of the others. Drop a column, or choose another metric."
        )
    return {"VI": np.linalg.inv(np.atleast_2d(np.cov(values.T)))}


@dataclass(frozen=True)
class Given(Distances):
    """Distances that the user computed."""

    n: int
    pairs: np.ndarray
    longest: float

    @classmethod
    def of(cls, data: Any) -> tuple[Given, pd.Index]:
        """Check condensed or square distances; return them with the rows' labels."""
        try:
            array = np.asarray(data, dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                f"With {option('metric', 'precomputed')}, the data must be distances: numbers only."
            ) from None
        n = len(array) if array.ndim == 2 else (1 + math.isqrt(1 + 8 * array.size)) // 2
        if array.shape not in ((n, n), (n * (n - 1) // 2,)):
            raise InputError(
                f"With {option('metric', 'precomputed')}, pass a square matrix of distances or "
                "its condensed form of n(n-1)/2 values, as scipy's pdist gives; this has shape "
                f"{array.shape}."
            )
        if n < FEWEST_ROWS:
            raise InputError(f"Homogeneity needs at least {FEWEST_ROWS} rows, and there are {n}.")
        longest = float(array.max())
        if not 0 <= array.min() <= longest < LARGEST:
            raise InputError(
                "The precomputed distances include missing, infinite or negative values. Correct "
                "them, or drop the rows and columns they belong to."
            )
        pairs = np.array(array) if array.ndim == 1 else _upper_triangle(array, 1e-6 * longest)
        labelled = isinstance(data, pd.DataFrame)
        return cls(n, pairs, longest), data.index if labelled else pd.RangeIndex(n)

    def among(self, rows: np.ndarray) -> np.ndarray:
        """Return the condensed distances of these rows."""
        out = np.empty(len(rows) * (len(rows) - 1) // 2)
        condensed.take(self.pairs, self.n, rows, out)
        return out

    def onward(self, start: int, stop: int) -> np.ndarray:
        """Return the distances from rows ``start:stop`` to rows ``start:``; 0 unless to a later."""
        later = np.arange(start, self.n) > np.arange(start, stop)[:, None]
        first = self.n * start - start * (start + 1) // 2
        found = np.zeros(later.shape)
        found[later] = self.pairs[first : first + np.count_nonzero(later)]
        return found

    def order(self, ties: np.ndarray | None) -> np.ndarray:
        """Return the order of the rows' total distances, and of ``ties`` among equal ones."""
        totals = row_totals(self.pairs, self.n, self.longest)
        return np.lexsort((np.arange(self.n) if ties is None else ties, totals))


def row_totals(pairs: np.ndarray, n: int, longest: float) -> np.ndarray:
    """Return the sum of each row's distances, the same to the last bit in any row order."""
    grain, sums = (longest or 1.0) * n * 2.0**-62, np.zeros(n, np.int64)
    condensed.row_sums(pairs, grain, sums)
    return sums * grain


def _upper_triangle(square: np.ndarray, slack: float) -> np.ndarray:
    if square.diagonal().max() > slack:
        raise InputError(
            "The precomputed matrix must have zeros on its diagonal. If it holds similarities, "
            "turn them into distances first, such as with 1 - similarity."
        )
    for start in range(0, len(square), 64):
        rows, columns = square[start : start + 64, start:], square[start:, start : start + 64]
        if np.abs(rows - columns.T).max() > slack:
            raise InputError(
                "The precomputed matrix is not symmetric. Put its rows and columns in the same "
                "order, or average it with its transpose."
            )
    return np.concatenate([row[i + 1 :] for i, row in enumerate(square)])


def check_total(total: float, metric: str) -> None:
    """Refuse distances that are undefined or all zero, given their sum."""
    if not math.isfinite(total):
        raise InputError(
            f"{option('metric', metric)} is undefined for some rows, such as rows of zeros or of "
            "one repeated value. Drop those rows, or choose another metric."
        )
    if total == 0:
        raise InputError(
            "Every distance is zero: the rows are identical, so there is nothing to group. Check "
            "which columns were picked."
        )


@dataclass(frozen=True)
class Rows:
    """The rows that stay in the analysis."""

    distances: Distances
    metric: str
    scale: bool
    index: pd.Index  # of every row given
    kept: np.ndarray  # positions in it

    @classmethod
    def of(
        cls, data: Any, metric: Any, scale: Any, notes: Notes, keep: np.ndarray | None = None
    ) -> Rows:
        """Check the user's data, or only its rows at the positions ``keep``."""
        options.choice("metric", metric, METRICS)
        scale = options.flag("scale", scale)
        if metric != "precomputed":
            whole = NumericTable.of(data, notes)
            table, kept = (whole if keep is None else whole.take(keep)).complete(notes)
            table.require_rows(FEWEST_ROWS, "Homogeneity")
            measured = MetricDistances.of(table, metric, scale, notes)
            return cls(measured, metric, scale, whole.index, kept if keep is None else keep[kept])
        if scale:
            raise InputError(
                f"{option('scale', True)} is for columns, not for precomputed distances. Drop it."
            )
        given, index = Given.of(data)
        if keep is None or len(keep) == given.n:
            return cls(given, metric, scale, index, np.arange(given.n))
        return cls(Given.of(given.among(keep))[0], metric, scale, index, keep)


Measured = MetricDistances  # the name in results that release 1.1.0 stored
