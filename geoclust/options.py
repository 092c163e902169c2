"""Checks of the arguments that every test shares, and the limits on a request's size."""

from __future__ import annotations

import math
import numbers
import os
import secrets
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from geoclust.catalogue.model import Option
from geoclust.catalogue.spelling import Remedy, named
from geoclust.errors import InputError, suggestion

Alternative: TypeAlias = Literal["two-sided", "clustered", "dispersed"]
Kind: TypeAlias = Literal["counts", "yes_no", "categories", "numbers"] | None
CountModel = Literal["poisson", "binomial"] | None
Seed: TypeAlias = int | np.random.Generator | None
Progress: TypeAlias = bool | Callable[[float], object] | None

_SEEDS = Remedy("a whole number of at least 0 or a NumPy Generator", "a whole number of at least 0")


def check(declared: Option, value: Any) -> Any:
    """Return ``value`` if it is within what the catalogue allows the option."""
    name, least, most = declared.name, declared.least, declared.most
    if declared.choices:
        return choice(name, value, declared.choices)
    if declared.kind == "number":
        return number(name, value, least, math.inf if most is None else most)
    return whole_number(name, value, int(least), None if most is None else int(most))


def choice(name: str, value: Any, allowed: Collection[str | None]) -> Any:
    """Return ``value`` if it is one of the allowed options."""
    if (value is None or isinstance(value, str)) and value in allowed:
        return value
    names = ", ".join(repr(option) for option in allowed)
    raise InputError(f"Unknown {name} {value!r}.{suggestion(value, allowed)} Choose from {names}.")


def flag(name: str, value: Any) -> bool:
    """Return a true boolean; text such as ``"False"`` would otherwise count as true."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{named(name)} must be True or False, not {value!r}.")


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """Return ``value`` as an int within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(
            f"{named(name)} must be a whole number of at least {least}, not {value!r}."
        )
    if most is not None and int(value) > most:
        raise InputError(f"{named(name)} is {value:,}, above the limit of {most:,}. Ask for fewer.")
    return int(value)


def number(name: str, value: Any, above: float = 0.0, below: float = math.inf) -> float:
    """Return ``value`` as a float strictly between the bounds."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not above < float(value) < below:
        bounds = f"above {above:g}" if below == math.inf else f"between {above:g} and {below:g}"
        raise InputError(f"{named(name)} must be a number {bounds}, not {value!r}.")
    return float(value)


def seed_number(seed: Any) -> int:
    """Turn any seed into the integer that repeats the run."""
    if seed is None:
        return secrets.randbits(31)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**31))
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"{named('seed')} must be {_SEEDS()}, not {seed!r}.")
    return int(seed)


def thread_count(n_jobs: Any) -> int:
    """Return the number of threads: all usable cores for ``None`` or -1."""
    if n_jobs is not None and not (isinstance(n_jobs, numbers.Integral) and int(n_jobs) == -1):
        return whole_number("n_jobs", n_jobs, 1, 4096)
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse, before it starts, work that needs ``size`` bytes and cannot have them."""
    available = _memory()
    if size > available:
        raise InputError(
            f"{what} would need about {size / 1e9:,.1f} GB of memory, and this machine has "
            f"{available / 1e9:,.1f} GB. {remedy}"
        )


def _memory() -> float:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 if known else 16e9
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    try:
        return min(installed, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):  # no container limit
        return installed
