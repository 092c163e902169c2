"""The report's one answer: whether, how strongly, where and when."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from geoclust.errors import counted
from geoclust.inference.settings import out_of_reach
from geoclust.methods.neighbor_test.words import strength_word
from geoclust.report.phrases import (
    SPOTS,
    best_cluster,
    contents,
    has_spots,
    joined,
    place,
    units_in,
)
from geoclust.results.allowances import allowed_for
from geoclust.results.summary import Summary, p_clause

if TYPE_CHECKING:
    from geoclust.methods.space_time import SpaceTimeScanResult
    from geoclust.study.findings import Findings

_NAMED = 3  # areas
# The two local tests share what the whole map's test leaves of alpha, or the three together would
# find something on one random map in eight.
_FIRM = 0.25
_RATES = {
    "yes_no": "If the mark is a threshold on a rate",
    "numbers": "If these values are rates",
}


class Opening(NamedTuple):
    """A few words, the sentences that back them, and what they do not say."""

    verdict: str
    lead: str
    sentences: list[str]
    caveat: str

    def text(self) -> str:
        """Lay the answer out for a console."""
        return Summary(self.lead, " ".join(self.sentences)).text(())


def runs_opening(runs: Any) -> Opening:
    """Give the answer of a report that has only a runs test."""
    summary = runs.summary()
    return Opening(runs.verdict, summary.headline.rstrip("."), [summary.answer], "")


def opening(found: Findings) -> Opening:
    """Say whether the column is clustered, how strongly, and where."""
    whole = found.neighbors
    subject, test = found.subject, p_clause(whole.pvalue)
    start = f"{subject[0].upper()}{subject[1:]} {found.verb}"
    allowed = allowed_for(whole)
    start = f"Allowing for {allowed}, {subject} {found.verb}" if allowed else start
    tests = found.hot_spots, found.scan
    local = [one.pvalue or 0.0 for one in tests if one and one.verdict == "clustered"]
    verdict, caveat = "not significant", f"The tests do not say why. {_rate_caveat(found)}"
    if whole.verdict == "clustered":
        verdict, lead = "clustered", f"Yes: {strength_word(whole.strength or 0)}ly clustered"
        why = "nearby units are more alike"
        if found.of_events:
            why = "busy places lie closer together"
        first = f"{start} clustered ({test}): {why} than chance explains."
    elif whole.pvalue is None:
        lead, first = "Not tested as a whole", "With no random draws, only hot spots can be found."
    elif local and min(local) <= _FIRM * whole.alpha:
        verdict, lead = "clustered", "Yes, but only in places"
        first = (
            f"{start} not clustered across the whole map ({test}), but part of it stands out more "
            f"than chance explains ({p_clause(min(local))})."
        )
    elif local:
        lead = "Perhaps, in places"
        first = (
            f"{start} not clustered across the whole map ({test}). Part of it stands out "
            f"({p_clause(min(local))}), but that is a close call, since several tests give chance "
            "several tries."
        )
    elif whole.verdict == "dispersed":
        verdict, lead, caveat = "dispersed", "No: dispersed", _rate_caveat(found, "look dispersed")
        first = (
            f"{start} dispersed ({test}): nearby {found.noun}s are less alike than chance explains."
        )
    else:
        lead = (
            "No, but single units stand out"
            if found.scan.verdict == "uneven"
            else "No clear clustering"
        )
        first = f"{start} no more alike among nearby {found.noun}s than chance explains ({test})."
        if found.of_events:
            first = f"Busy hexagons lie no closer together than chance explains ({test})."
        caveat = "That does not prove there is no pattern: a weak one can go unseen."
    doubled = whole.alternative == "two-sided"
    if few := out_of_reach(whole.permutations, whole.alpha, doubled=doubled):
        lead, first, caveat = "Not tested as a whole", few, ""
    said = [f"With all periods together: {first}"] if found.prospective else [first, *_where(found)]
    if (timed := found.space_time) is not None:
        said.insert(0 if timed.prospective else len(said), _when(timed))
        if timed.alarm is not None:
            lead = "Alarm now" if timed.alarm else "No alarm now"
        elif timed.verdict == "clustered" and verdict != "clustered":
            lead = "Yes, but only for a time"
        verdict = "clustered" if timed.verdict == "clustered" else verdict
    return Opening(verdict, lead, said, f"{found.counting} {caveat}".strip())


def _when(result: SpaceTimeScanResult) -> str:
    """Tell of the strongest clusters in time, or of the alarm."""
    summary, table = result.summary(), result.layers()["outlines"].table
    if result.prospective:
        return summary.answer
    if result.verdict != "clustered":
        return f"Over time: {summary.whole_answer}"
    held = table.loc[table["verdict"] == "clustered", "summary"]
    best = [text.partition(": ")[2] for text in held[:2]]
    if len(held) == 1:
        return f"One area departed from its usual share for a time: {best[0]}"
    return (
        f"Over time, {len(held):,} areas departed from their usual share. The strongest is "
        f"{best[0]} Next is {best[1]}"
    )


def _rate_caveat(found: Findings, effect: str = "cluster") -> str:
    column = found.column
    if column.kind in _RATES and column.strata is None and column.population is None:
        return (
            f"{_RATES[column.kind]}, small populations alone can make it {effect}, and the counts "
            "behind it should be tested."
        )
    return ""


def _where(found: Findings) -> list[str]:
    """Tell of the hot and the cold spots, or failing those of what the scan found."""
    said: list[str] = []
    for side in SPOTS:
        if has_spots(found, side):
            said += _spot_sentences(found, side, briefly=bool(said))
    scan, best = found.scan, best_cluster(found.scan)
    if best is not None and scan.verdict == "clustered":
        if not has_spots(found, best.direction):
            said.insert(0, _cluster_sentence(found, scan, best))
    elif best is not None and not said:
        said.append(scan.summary().answer)
    if not said and found.other_side and (best := best_cluster(found.other_side)) is not None:
        said.append(_cluster_sentence(found, found.other_side, best))
    return said or ["No one area stands out."] * (scan.pvalue is not None)


def _spot_sentences(found: Findings, side: str, *, briefly: bool) -> list[str]:
    spots, word = found.hot_spots, SPOTS[side]
    assert spots is not None
    areas = spots.clusters[spots.clusters["direction"] == side]
    units, rows = units_in(found, spots, areas["cluster"]), list(areas[:_NAMED].itertuples())
    names = [f"area {row.cluster}, {place(found, spots, row)}" for row in rows]
    if briefly:
        where = "in" if len(areas) == 1 else "above all in"
        return [f"Cold spots cover {counted(units.sum(), found.noun)}, {where} {names[0]}."]
    count = f"{units.sum():,} of the {counted(len(units), found.noun)}"
    which = f"The strongest of the {len(areas):,} {word} areas are {joined(names, '; ')}."
    if len(areas) == 1:
        which = f"They form one area, {place(found, spots, rows[0])}."
    elif len(areas) <= _NAMED:
        which = f"They form {len(areas)} areas: {joined(names, '; ')}."
    return [f"{word.capitalize()} spots cover {count}, {contents(found, units)}.", which]


def _cluster_sentence(found: Findings, scan: Any, row: Any) -> str:
    units = units_in(found, scan, [row.cluster])
    what = "The area that stands out most"
    if row.cluster in scan.broad_trends:
        what = f"There is a broad trend, whose {row.direction} end"
    held = contents(found, units, getattr(row, "category", None))
    return f"{what} is {counted(row.n_units, found.noun)} {place(found, scan, row)}, {held}."
