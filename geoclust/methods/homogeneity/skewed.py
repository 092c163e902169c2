"""One cloud without groups whose columns have long tails, as incomes and densities do."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_CLEAR = 2.5  # standard errors of skewness, in any one column


@dataclass(frozen=True)
class Skewed:
    """Log-normal columns with the skewness and the covariance of the real ones."""

    shapes: np.ndarray  # negative for a tail on the left
    scales: np.ndarray
    root: np.ndarray  # of the correlations of the normal values behind the columns

    @classmethod
    def like(cls, centred: np.ndarray) -> Skewed | None:
        """Fit the law to these rows, if a column is clearly skewed."""
        n, spreads = len(centred), centred.std(axis=0, ddof=1)
        z = centred / np.where(spreads > 0, spreads, 1)
        skews = (z**3).mean(axis=0) * (n / (n - 1)) ** 1.5
        if np.abs(skews).max() <= _CLEAR * np.sqrt(6 * (n - 2) / ((n + 1) * (n + 3))):
            return None
        # A log-normal law whose spread is v times its mean has a skewness of 3v + v³.
        v = 2 * np.sinh(np.arcsinh(np.where(abs(skews) < 1e-3, 1e-3, skews) / 2) / 3)
        shapes = np.copysign(np.sqrt(np.log1p(v**2)), v)
        products = np.maximum(z.T @ z / (n - 1) * np.outer(v, v), -0.99)
        # Not every correlation is possible between such columns; clipping gives a near one.
        sizes, axes = np.linalg.eigh(np.clip(np.log1p(products) / np.outer(shapes, shapes), -1, 1))
        root = axes * np.sqrt(np.maximum(sizes, 0)) @ axes.T
        return cls(shapes, spreads / v, root / np.maximum(np.linalg.norm(root, axis=0), 1e-9))

    def __call__(self, normal: np.ndarray) -> np.ndarray:
        """Turn independent normal columns into a cloud around 0."""
        return self.scales * np.expm1(normal @ self.root * self.shapes - self.shapes**2 / 2)
