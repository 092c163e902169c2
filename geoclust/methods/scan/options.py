"""The checked options of a scan."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue.analyses import scan as entry
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError

FLEXIBLE_UNITS = 15
_MOST_FLEXIBLE_UNITS = 50


@dataclass(frozen=True)
class ScanOptions:
    """Which windows are tried, and what is looked for in them."""

    shape: str = "circle"
    max_share: float = 0.5
    max_radius: float | None = None
    direction: str = "high"
    overdispersion: bool | str = "check"
    max_units: int | None = None

    @classmethod
    def of(
        cls,
        shape: Any = "circle",
        max_share: Any = 0.5,
        max_radius: Any = None,
        direction: Any = "high",
        overdispersion: Any = "check",
        max_units: Any = None,
    ) -> ScanOptions:
        """Check the user's arguments, given in the order that the signatures list them."""
        if isinstance(max_share, numbers.Real) and 1 < float(max_share) <= 100:
            raise InputError(
                f"{named('max_share')} is a share and not a percentage. For {max_share}%, set "
                f"{option('max_share', float(max_share) / 100)}."
            )
        whole = isinstance(max_share, numbers.Real) and max_share == 1 and max_share is not True
        if max_units is not None:
            max_units = options.check(entry.MAX_UNITS, max_units)
        if options.check(entry.SHAPE, shape) == "flexible":
            max_units = max_units or FLEXIBLE_UNITS
            if max_units > _MOST_FLEXIBLE_UNITS:
                raise InputError(
                    f"{option('max_units', max_units)} gives too many flexible windows to search. "
                    f"Use at most {_MOST_FLEXIBLE_UNITS}, or circles for larger clusters."
                )
        if not isinstance(overdispersion, bool | np.bool_):
            overdispersion = options.check(entry.OVERDISPERSION, overdispersion)
        return cls(
            shape,
            1.0 if whole else options.check(entry.MAX_SHARE, max_share),
            None if max_radius is None else options.check(entry.MAX_RADIUS, max_radius),
            options.check(entry.DIRECTION, direction),
            "check" if overdispersion == "check" else overdispersion in (True, "true"),
            max_units,
        )

    def check_kind(self, kind: str) -> None:
        """Refuse what this kind of column cannot have."""
        if self.shape == "flexible" and kind not in ("counts", "yes_no"):
            raise InputError(
                f"{option('shape', 'flexible')} is for counts and yes/no, and this column holds "
                f"{kind}. Use circles, or mark the units of interest as yes/no."
            )
        if self.overdispersion is True and kind != "counts":
            raise InputError(
                f"{option('overdispersion')} is for counts of cases. Leave it out, or give "
                f"{option('population')}."
            )
