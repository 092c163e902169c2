"""Running totals of shuffled values, laid out as `kernels.ranked` takes them."""

from __future__ import annotations

import numpy as np

from geoclust.kernels.jit import kernel


@kernel
def shuffled_totals(values: np.ndarray, order: np.ndarray, totals: np.ndarray) -> None:
    """Fill ``totals`` below its first row. ``order`` is units × maps, and says who gets which."""
    for i in range(len(order)):
        for lane in range(order.shape[1]):
            totals[i + 1, lane] = totals[i, lane] + values[order[i, lane]]
