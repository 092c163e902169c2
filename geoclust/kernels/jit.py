"""The one way kernels are compiled: serial, without the GIL, cached on disk.

With ``NUMBA_DISABLE_JIT=1`` they run as plain Python, and must give the same numbers.
"""

from __future__ import annotations

import contextlib
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from geoclust.kernels.cache import KernelCache

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
COMPILING = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def kernel(function: _F) -> _F:
    """Compile ``function`` on its first call. Division by zero follows NumPy."""
    if not COMPILING:
        return cast(_F, _interpreted(function))
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, OSError):  # numba found no folder to write to
        compiled._cache = KernelCache(function)  # as cache=True does with its own class
    return cast(_F, compiled)


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let whole numbers wrap round and floats divide by zero in silence, as compiled ones do."""

    @functools.wraps(function)
    def run(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*(np.float64(a) if type(a) is float else a for a in arguments), **named)

    return run


def inlined(function: _F) -> _F:
    """Mark a helper that only kernels call, so that it costs no call and no Python wrapper."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(_F, numba.njit(**options)(function))


def instruction(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a numba intrinsic, which kernels call without the typer's first argument.

    ``plain`` does the same in Python, and stands in for it where nothing is compiled.
    """
    return lambda typer: intrinsic(typer) if COMPILING else plain


class _Announcer(event.Listener):
    """Explains the pause when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        ours = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and ours.startswith("geoclust.") and sys.stderr is not None:
            self.announced = True
            with contextlib.suppress(OSError):  # a closed pipe
                sys.stderr.write("geoclust: compiling for this machine, once for each test.\n")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
