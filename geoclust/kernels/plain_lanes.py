"""What `lanes` does, in NumPy and to the same bits, for running without the compiler."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

LANES = 16

_PLACES = np.arange(LANES)
_BITS = 1 << _PLACES


def _floats(value: Any) -> Any:
    return value.floats if isinstance(value, _Lanes) else value


def _arithmetic(function: np.ufunc) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return (
        lambda a, b: _Lanes(function(a.floats, _floats(b))),
        lambda b, a: _Lanes(function(a, b.floats)),
    )


def _comparison(function: np.ufunc) -> Callable[..., Any]:
    return lambda a, b: np.uint64(function(a.floats, _floats(b)) @ _BITS)


class _Lanes:
    __array_ufunc__ = None  # so that a NumPy float on the left leaves the operation to this class

    def __init__(self, floats: np.ndarray) -> None:
        self.floats = floats

    __add__, __radd__ = _arithmetic(np.add)
    __sub__, __rsub__ = _arithmetic(np.subtract)
    __mul__, __rmul__ = _arithmetic(np.multiply)
    __truediv__, __rtruediv__ = _arithmetic(np.divide)
    __lt__, __le__ = _comparison(np.less), _comparison(np.less_equal)
    __gt__, __ge__ = _comparison(np.greater), _comparison(np.greater_equal)


def _part(array: np.ndarray, start: int) -> np.ndarray:
    part = array.reshape(-1)[int(start) : int(start) + LANES]
    if start < 0 or len(part) < LANES:
        raise IndexError(f"{LANES} lanes from {start} do not fit {array.size} floats")
    return part


def load(array: np.ndarray, start: int) -> _Lanes:
    return _Lanes(_part(array, start).copy())


def store(array: np.ndarray, start: int, value: _Lanes) -> None:
    _part(array, start)[:] = value.floats


def spread(value: float) -> _Lanes:
    return _Lanes(np.full(LANES, value, np.float64))


def where(bits: int, a: Any, b: Any) -> _Lanes:
    return _Lanes(np.where(int(bits) % 2**LANES & _BITS, _floats(a), _floats(b)))


def minimum(a: Any, b: Any) -> _Lanes:
    a, b = _floats(a), _floats(b)
    return _Lanes(np.where(a < b, a, b))  # b beside a NaN, where np.minimum gives the NaN


def maximum(a: Any, b: Any) -> _Lanes:
    a, b = _floats(a), _floats(b)
    return _Lanes(np.where(a > b, a, b))


def root(value: _Lanes) -> _Lanes:
    return _Lanes(np.sqrt(value.floats))


def absolute(value: _Lanes) -> _Lanes:
    return _Lanes(np.abs(value.floats))


def total(value: _Lanes) -> float:
    floats = value.floats
    for step in (8, 4, 2, 1):
        floats = floats + floats[_PLACES ^ step]
    return floats[0]
