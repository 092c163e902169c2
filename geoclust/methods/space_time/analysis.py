"""Runs the space-time scan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoclust import options
from geoclust.catalogue.analyses import space_time_scan as entry
from geoclust.catalogue.spelling import option, spell
from geoclust.errors import InputError, Notes, listing
from geoclust.inference.settings import Settings
from geoclust.methods.scan.caveats import check_limits, check_room
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.windows import Nearest
from geoclust.methods.space_time.clusters import cluster_fields
from geoclust.methods.space_time.cylinders import Cylinders
from geoclust.methods.space_time.result import SpaceTimeScanResult
from geoclust.methods.space_time.significance import RankedCylinders, weighted_null
from geoclust.nulls.tables import TableNull
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features
from geoclust.prepare.panel import Panel

_USUAL_PERIODS = 12
_SHORTER = "Fewer {permutations}, a small {max_radius} or a longer {period}"


@dataclass(frozen=True)
class SpaceTimeOptions:
    """The checked options: those of the circles, and those that time adds."""

    circles: ScanOptions
    baseline: str
    prospective: bool
    max_periods: int | None
    weekday: bool

    @classmethod
    def of(
        cls, circles: ScanOptions, baseline: Any, prospective: Any, max_periods: Any, weekday: Any
    ) -> SpaceTimeOptions:
        return cls(
            circles,
            options.check(entry.BASELINE, baseline),
            options.flag("prospective", prospective),
            None if max_periods is None else options.check(entry.MAX_PERIODS, max_periods),
            options.flag("weekday", weekday),
        )

    def cylinders(self, panel: Panel, null: TableNull) -> Cylinders:
        """Return the cylinders that the limits allow."""
        periods, circles = len(panel.timeline), self.circles
        longest = self.max_periods or min(periods // 2, _USUAL_PERIODS)
        if longest > periods:
            raise InputError(
                f"{option('max_periods', longest)} is more than the {periods:,} periods that there "
                f"are. It counts periods of {panel.timeline.length(1)}; ask for fewer."
            )
        limits = circles.max_share, circles.max_units, circles.max_radius
        nearest = Nearest.of(panel.units, null.expected.sum(axis=1), *limits)
        return Cylinders(nearest, periods, longest, self.prospective, circles.direction)


def scan_panel(
    panel: Panel, chosen: SpaceTimeOptions, settings: Settings, notes: Notes, places: Features
) -> SpaceTimeScanResult:
    """Find the clusters, test them, and build the result."""
    plain, wanted = panel.null(chosen.baseline, chosen.weekday), chosen.circles.overdispersion
    search = chosen.cylinders(panel, plain)
    totals = Column("counts", panel.units, plain.observed.sum(axis=1))
    check_room(totals, chosen.circles, search.nearest, places, notes)
    seconds = search.seconds(plain, settings.permutations) * (1 + (wanted == "check"))
    settings.announce(seconds, spell(_SHORTER))

    first = replace(settings, permutations=0) if wanted is True else settings
    found = judge = RankedCylinders.of(search, plain, first, "Space-time scan")
    best = found.cylinders[0] if found.cylinders else None
    checks = wanted is True or bool(wanted and (found.pvalues <= settings.alpha).any())
    weighted = weighted_null(plain, best, settings) if checks else None
    if wanted is True:
        found = judge = RankedCylinders.of(search, weighted or plain, settings, "Weighted scan")
    elif weighted:
        apart = replace(settings, runner=settings.runner.branch(3))
        judge = RankedCylinders.of(search, weighted, apart, "Checking for extra variation")

    fields = cluster_fields(panel, plain, found, judge, places, settings.alpha)
    clusters = fields["clusters"]
    if chosen.prospective:
        subsided = np.array([course.has_subsided for course in fields["_courses"]], bool)
        clusters.insert(clusters.shape[1] - 1, "subsided", subsided)
        clusters.insert(
            clusters.shape[1] - 1, "recurrence_interval", 1 / clusters["pvalue_adjusted"]
        )
    held = (clusters["verdict"] == "clustered").any()
    _check_limits(chosen.circles, search, found, clusters, notes)
    pvalue = adjusted = None
    if settings.permutations:
        pvalue, adjusted = (
            float(min([1, *clusters[name]])) for name in ("pvalue", "pvalue_adjusted")
        )
        settings.check_reach(notes, doubled=False)
        settings.check_margin(adjusted, notes, doubled=False)
    decision = settings.fields(pvalue, "clustered" if held else "uneven", found.draws, Notes())
    limits = ("max_share", "max_radius", "max_units", "direction", "overdispersion")
    fields |= decision | {name: getattr(chosen.circles, name) for name in limits}
    fields |= {name: panel.names.get(name) for name in ("column", "time", "population", "expected")}
    fields["notes"] = tuple(notes)
    return SpaceTimeScanResult(
        **fields,
        null=found.null.name,
        statistic=found.cylinders[0].llr if found.cylinders else 0.0,
        pvalue_adjusted=adjusted,
        extra_variance=getattr(weighted, "variance", 0.0) if checks else None,
        baseline=chosen.baseline,
        prospective=chosen.prospective,
        weekday=chosen.weekday,
        max_periods=search.max_periods,
        adjust=panel.adjust,
        n_units=len(panel.units),
        n_periods=len(panel.timeline),
        n_observed=round(plain.observed.sum()),
        period=panel.timeline.length(1).removeprefix("1 "),
        unit=panel.units.unit,
        _timeline=panel.timeline,
        _places=places,
        _checked=weighted is not None,
    )


def _check_limits(
    circles: ScanOptions, search: Cylinders, found: RankedCylinders, clusters: Any, notes: Notes
) -> None:
    """Say which of the clusters that hold the limits may have cut short."""
    sizes, held = search.nearest.sizes, (clusters["verdict"] == "clustered").to_numpy()
    reached = {
        "max_share": np.array([sizes[own.members].sum() for own in found.cylinders]) / sizes.sum(),
        "max_units": clusters["n_units"].to_numpy(),
        "max_radius": clusters["radius"].to_numpy(),
    }
    check_limits(circles, {name: own * held for name, own in reached.items()}, notes)
    full = np.array([own.last + 1 - own.first for own in found.cylinders]) == search.max_periods
    if 1 < search.max_periods < search.periods and len(numbers := np.flatnonzero(full & held) + 1):
        which = (
            f"Clusters {listing(numbers)} last"
            if numbers[1:].any()
            else f"Cluster {numbers[0]} lasts"
        )
        notes.add(
            f"{which} as long as {option('max_periods', search.max_periods)} allows, and may have "
            f"{'begun earlier' if search.prospective else 'lasted longer'}."
        )
