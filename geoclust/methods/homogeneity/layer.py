"""Lines the rows to group up with a layer's neighbours and its map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.methods.homogeneity.distances import Rows, require_size
from geoclust.methods.homogeneity.result import HomogeneityResult
from geoclust.prepare.neighbours import Neighbours
from geoclust.prepare.table import _planar
from geoclust.prepare.weights import prepare_neighbours


def rows_to_group(
    frame: pd.DataFrame,
    data: pd.DataFrame,
    weights: Any,
    metric: str,
    scale: bool,
    notes: Notes,
    runner: Runner,
) -> tuple[Rows, Neighbours | None]:
    """Return the rows of a homogeneity analysis, and their neighbours if there are weights."""
    rows = Rows.of(data, metric, scale, notes)
    if weights is None:
        return rows, None
    require_size(len(rows.kept))
    keep, ties = np.zeros(len(frame), bool), np.zeros(len(frame))
    keep[rows.kept] = True
    ties[rows.kept] = np.argsort(rows.distances.order(None))
    neighbours = prepare_neighbours(frame, weights, notes, runner, keep=keep, ties=ties)
    if len(neighbours.rows) < len(rows.kept):
        rows = Rows.of(data, metric, scale, notes, neighbours.rows)
    return rows, neighbours


def with_map(result: HomogeneityResult, frame: pd.DataFrame) -> HomogeneityResult:
    """Give the result the layer's geometry, if it has any."""
    if not hasattr(getattr(frame, "geometry", None), "crs"):
        return result
    return replace(result, _geometry=frame.geometry.copy(), _flatten=_planar)
