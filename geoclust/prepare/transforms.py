"""Converts coordinates from one CRS to another, whether or not PROJ can reach the network."""

from __future__ import annotations

import threading

import numpy as np
import shapely
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from geoclust.catalogue import remedies
from geoclust.errors import InputError

_SWITCH = threading.Lock()


def converted(xy: np.ndarray, source: CRS, target: CRS, *, wrap: bool = True) -> np.ndarray:
    """Convert rows of x and y. Without ``wrap``, longitudes may run beyond 180°.

    With ``PROJ_NETWORK=ON``, as conda sets it, PROJ answers infinity if it cannot download a datum
    grid. The conversion is then the one that it makes with the network off.
    """
    with _SWITCH:
        online, transformer = network.is_network_enabled(), _transformer(source, target, wrap)
    # One point goes first, since every point would wait for the network in turn.
    failed = online and np.isinf(_moved(xy[:1], transformer)).any()
    moved = xy if failed else _moved(xy, transformer)
    if failed or (online and np.isinf(moved).any()):
        with _SWITCH:
            network.set_network_enabled(False)
            try:
                moved = _moved(xy, _transformer(source, target, wrap))
            finally:
                network.set_network_enabled(True)
    if np.isinf(moved).any():
        raise InputError(
            f"Some coordinates are impossible in the CRS {source.name!r}, or have no place in "
            f"{target.name!r}. Give the layer its true CRS with {remedies.SET_CRS()}."
        )
    return moved


def reprojected(geometries: np.ndarray, source: CRS, target: CRS) -> np.ndarray:
    """Return the geometries in another CRS, without their Z values."""
    return shapely.transform(geometries, lambda xy: converted(xy, source, target))


def _moved(xy: np.ndarray, transformer: Transformer) -> np.ndarray:
    axes = xy.T.tolist() if len(xy) == 1 else xy.T  # pyproj takes an array of one for a number
    return np.column_stack(transformer.transform(*axes))


def _transformer(source: CRS, target: CRS, wrap: bool) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True, force_over=not wrap)
    except ProjError:
        raise InputError(
            f"There is no way to convert the CRS {source.name!r} to {target.name!r}. Give the "
            f"layer its true CRS with {remedies.SET_CRS()}."
        ) from None
