"""What is looked for, and in which neighbourhoods."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue import shared
from geoclust.catalogue.analyses.hot_spots import DIRECTION, RADIUS
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted
from geoclust.execution.runner import Runner
from geoclust.methods.hot_spots.neighbourhoods import MEMBERS, Neighbourhoods
from geoclust.prepare.links import links_among
from geoclust.prepare.units import Units

_FEWEST_MEMBERS = 6


@dataclass(frozen=True)
class Search:
    """The checked options of the hot spots."""

    weights: Any
    radius: float | None
    direction: str
    alpha: float

    @classmethod
    def of(
        cls,
        weights: Any = None,
        radius: float | None = None,
        direction: str = "both",
        alpha: float = 0.05,
    ) -> Search:
        if weights is not None and radius is not None:
            raise InputError(
                f"{option('weights')} and {option('radius')} each say what a neighbourhood is. "
                "Leave one of them out."
            )
        if isinstance(weights, numbers.Number):
            weights = options.whole_number("weights", weights, 1)
        radius = None if radius is None else options.check(RADIUS, radius)
        direction = options.check(DIRECTION, direction)
        return cls(weights, radius, direction, options.check(shared.ALPHA, alpha))

    @property
    def has_links(self) -> bool:
        """Whether the neighbours are contiguous or given, and not found by distance."""
        return self.weights is not None and not isinstance(self.weights, int)

    def neighbourhoods(
        self, units: Units, notes: Notes, runner: Runner
    ) -> tuple[Neighbourhoods, str]:
        """Return the neighbourhoods, and the words for the others that a unit's holds."""
        n, weights = len(units), self.weights
        if self.radius is not None:
            around = Neighbourhoods.around(units.coords, units.noise, runner, radius=self.radius)
            self._check_radius(around.sizes, units.unit, notes)
            return around, f"all others within {self.radius:,.10g} {units.unit}"
        if weights is None:
            weights = min(max(n // 16, _FEWEST_MEMBERS), MEMBERS, n - 1) - 1
        if self.has_links:
            around = Neighbourhoods.of_links(links_among(units, weights, notes, runner))
            rule = f"{weights} neighbours" if isinstance(weights, str) else "given neighbours"
            return around, f"its {rule}"
        if weights >= n - 1:
            raise InputError(
                f"{option('weights', weights)} puts all {n:,} units in every neighbourhood, which "
                f"leaves nothing to compare it with. Use at most about {max(n // 4, 1):,}."
            )
        around = Neighbourhoods.around(units.coords, units.noise, runner, size=weights + 1)
        return around, f"its {counted(weights, 'nearest other')}"

    def usual(self, units: Units, around: Neighbourhoods, runner: Runner) -> Neighbourhoods:
        """Return neighbourhoods of the usual size, which the search's own often are."""
        if self.weights is None and self.radius is None and around.sizes.min() >= MEMBERS:
            return around
        return Neighbourhoods.around(units.coords, units.noise, runner, size=MEMBERS)

    def _check_radius(self, sizes: np.ndarray, unit: str, notes: Notes) -> None:
        given, n = f"{option('radius', self.radius)} is in {unit}, and", len(sizes)
        if sizes.max() == 1 or sizes.min() == n:
            reach = "no unit to another" if sizes.max() == 1 else "every unit to all others"
            raise InputError(
                f"{given} reaches from {reach}. Check that it is in that unit, or leave it out to "
                "take the nearest units."
            )
        if alone := int((sizes == 1).sum()):
            (notes.warn if alone > n / 2 else notes.add)(
                f"{given} reaches no other unit from {alone:,} of the {n:,} units. Those were "
                "tested alone, and can seldom be spots. Leave it out to take the nearest units."
            )
