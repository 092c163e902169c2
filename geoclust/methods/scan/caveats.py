"""What a scan's limits and draws could hide, which its clusters would not show."""

from __future__ import annotations

from typing import Any

import numpy as np

from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.inference.settings import Settings
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.significance import JudgedClusters
from geoclust.methods.scan.windows import GROUP, Nearest
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features

_NEARLY_FULL = 0.9  # of a limit on the windows
_BROAD = 0.25  # a limit on the share that only a trend is likely to fill


def check_room(
    column: Column, options: ScanOptions, nearest: Nearest, places: Features, notes: Notes
) -> None:
    """Say what the limits keep out of every window, and refuse if that leaves nothing to try."""
    units, share = column.units, option("max_share", options.max_share)
    most_size = options.max_share * nearest.sizes.sum() * (1 + 1e-12)
    large = nearest.sizes > most_size
    if len(rows := np.sort(units.rows[large])):
        notes.add(
            f"No cluster can hold {counted(len(rows), 'unit')} "
            f"({listing(places.names_of(rows))}), since "
            f"{'it is' if len(rows) == 1 else 'each is'} larger than {share} allows."
        )
    short = options.max_radius is not None and not nearest.reaches_another
    if short:
        notes.warn(
            f"{option('max_radius', options.max_radius)} is in {units.unit}, and reaches from no "
            "unit to another. Check that it is in that unit."
        )
    many = np.bincount(units.places) > nearest.most_units
    crowded = many | (options.shape == "circle") & (
        np.bincount(units.places, nearest.sizes * ~large) > most_size
    )
    limit = option("max_units", options.max_units) if many.any() else share
    remedy = (
        "Units at one place enter a window together. Raise the limit, or scan one row for each "
        f"place, with its cases and {option('population')}."
    )
    if crowded.all():
        raise InputError(
            f"No window can be formed, since every place has more units than {limit} allows. "
            + remedy
        )
    if crowded.any():
        notes.add(
            f"No cluster can hold the {crowded[units.places].sum():,} units at "
            f"{counted(int(crowded.sum()), 'place')} with more than {limit} allows. {remedy}"
        )
    # One unit is no cluster of these kinds, and a map of them is never too short of cases.
    pairs = column.kind == "numbers" or (column.kind, options.direction) == ("yes_no", "high")
    if pairs and not (short or large.all()) and not _has_pairs(nearest):
        limit = option("max_units", options.max_units) if options.max_units else share
        raise InputError(
            f"No window can be formed: a cluster of this column needs two units, and {limit} "
            "leaves room for no more than one. Units at equal distance enter a window together. "
            "Raise the limit."
        )


def _has_pairs(nearest: Nearest) -> bool:
    n = len(nearest.points)
    firsts = [(0, 1), *((first, min(first + GROUP, n)) for first in range(1, n, GROUP))]
    return any(nearest.lists(*span).lengths.max() > 1 for span in firsts)


def check_limits(options: ScanOptions, reached: dict[str, np.ndarray], notes: Notes) -> np.ndarray:
    """Say which clusters a limit may have cut short, and return those that fill a wide one.

    ``reached`` has each cluster's own value for each limit.
    """
    broad = np.zeros(len(reached["max_share"]), bool)
    for name, found in reached.items():
        limit = getattr(options, name)
        full = found >= _NEARLY_FULL * (limit or np.inf)
        if not full.any() or (name == "max_units" and limit < 3):
            continue
        numbers = np.flatnonzero(full) + 1
        which = (
            f"Cluster {numbers[0]} is" if full.sum() == 1 else f"Clusters {listing(numbers)} are"
        )
        meaning = "The true cluster may be larger; a higher limit would show it."
        if name == "max_share" and limit >= _BROAD:
            broad = full
            meaning = (
                "That suggests a broad trend across the map rather than a local cluster. A "
                f"smaller {named(name)} shows where it is strongest."
            )
        notes.add(f"{which} nearly as large as {option(name, limit)} allows. {meaning}")
    return broad


def check_margins(settings: Settings, judged: JudgedClusters, notes: Notes) -> None:
    """Say, once, what else another seed could change, unless it could turn the best cluster."""

    def close(pvalues: Any) -> bool:
        settings.check_margin(pvalues, said := Notes(), doubled=False)
        return any(said)

    listed, doubts = judged.listed, {}
    if judged.check is not None and close(judged.pvalues_adjusted.min()):
        doubts["the check for extra variation"] = "the verdict"
    if close([*listed.pvalues[1:], listed.runner_up]):
        doubts["a further cluster"] = "the list of clusters"
    if doubts and not close(listed.pvalue):
        whose = " and of ".join(doubts)
        subject = f"p-values of {whose} are" if len(doubts) > 1 else f"p-value of {whose} is"
        notes.add(
            f"The {subject} so close to {settings.alpha:g} that another seed could change "
            f"{' or '.join(doubts.values())}. More permutations, such as "
            f"{10 * settings.permutations + 9:,}, make it steadier."
        )
