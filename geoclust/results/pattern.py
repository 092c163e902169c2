"""The fields and sentences that the results of tests on locations share."""

from __future__ import annotations

from geoclust.catalogue.spelling import analysis, option
from geoclust.errors import warn
from geoclust.results.base import Result, result

WINDOW_WORDS = {
    "study_area": "study area",
    "bbox": "bounding box",
    "min_rectangle": "smallest rotated rectangle",
    "convex_hull": "convex hull",
    "polygon": "given polygon",
}


def areal_null_words(count: int, total: int, risk: str | None, strata: str | None) -> str:
    """Describe the areal null: ``random sets of 137 of the 549 units``."""
    words = f"random sets of {count:,} of the {total:,} units"
    if risk is not None:
        words += f", drawn in proportion to {risk!r}"
    if strata is not None:
        words += f", keeping the count in each stratum of {strata!r}"
    return words


def cut_rate_advice() -> str:
    """Steer a yes/no column that was cut from a rate to the counts behind it."""
    return (
        f"If the mark is a threshold on a rate, give {analysis('neighbor_test')} the cases and "
        f"{option('population')} instead: small populations give extreme rates."
    )


def warn_unlike_arcgis(
    null: str, window: str | None, reprojected: bool, own: dict[str, bool]
) -> None:
    """Name the settings that differ from ArcGIS's defaults; ``own`` are those of one tool."""
    found = []
    if null == "areal":
        found.append("the null is areal, not random points")
    if window and window != "min_rectangle":
        found.append(f"the window is the {WINDOW_WORDS[window]}, not the smallest rectangle")
    if reprojected:
        found.append("the layer was projected anew")
    found += [words for words, differs in own.items() if differs]
    if found:
        warn(
            f"These are ArcGIS's field names, but not its numbers: {'; '.join(found)}. For "
            f"its defaults, run the test with {option('compat', 'arcgis')}."
        )


@result
class PatternFields(Result):
    """What was tested.

    Attributes
    ----------
    n_observed, n_units : int
        The number of units with the characteristic, and of all units.
    column : str or None
        The column that marked the observed units.
    window : str
        The window's name, or ``"polygon"`` for one of your own.
    unit : str
        The unit of every distance.
    risk, strata : str or None
        The columns that shaped the areal null.
    """

    n_observed: int
    n_units: int
    column: str | None
    window: str
    unit: str
    risk: str | None
    strata: str | None

    def _subject(self) -> str:
        marked = f"units marked by {self.column!r}" if self.column else "observed units"
        return f"{self.n_observed:,} {marked}"

    def _title(self) -> str:
        """Name the subject for a plot, which may be shown without the text about its null."""
        allowed = " and ".join(repr(name) for name in (self.risk, self.strata) if name is not None)
        return self._subject() + (f", allowing for {allowed}" if allowed else "")

    def _null_words(self, null: str) -> str:
        if null == "standard":
            return f"{self.n_observed:,} points thrown at random in the {WINDOW_WORDS[self.window]}"
        return areal_null_words(self.n_observed, self.n_units, self.risk, self.strata)

    def _risk_advice(self) -> list[str]:
        advice = (
            f"{option('risk')} is for events that more people make more likely, such as having at "
            "least one case. Never use it for a threshold on a rate."
        )
        return [] if self.risk is None else [advice]
