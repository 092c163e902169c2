"""Says what a comparison found, and why its rows differ."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.catalogue.spelling import named
from geoclust.methods.neighbor_test import words as neighbor_words
from geoclust.prepare.marked import UNUSUAL
from geoclust.results.pattern import cut_rate_advice
from geoclust.results.summary import Summary, TextTable, percent, show, show_p
from geoclust.study.compare.stored import stored_answer

if TYPE_CHECKING:
    from geoclust.study.compare.result import CompareResult

_ANN = {
    "min_rectangle": "as in ArcGIS (rectangle)",
    "bbox": "as in QGIS (bounding box)",
    "study_area": "standard (study area)",
}
_SHORT = {"min_rectangle": "ANN as in ArcGIS", "bbox": "ANN as in QGIS"}
_MEANINGS = {
    "clustered": "The {} have more marked neighbours than chance explains.",
    "dispersed": "The {} have fewer marked neighbours than chance explains.",
    "not significant": "Chance could explain where the {} lie.",
}


def answer(result: CompareResult) -> tuple[str, str]:
    """Return the headline, and its explanation."""
    found = result.neighbor_test
    if not result.permutations:
        return "Not tested.", f"The areal tests need draws, so set {named('permutations')} above 0."
    if found is None:
        return stored_answer(result)
    meaning = _MEANINGS[found.verdict].format(result._subject())
    return found._verdict_sentence(), f"{meaning} {neighbor_words.evidence(found)}"


def advice(result: CompareResult) -> str:
    """Return which row to report, and a sentence on each kind of row that differs from it."""
    if result.neighbor_test is None:
        trust = "This result has no neighbour test. Run the comparison again to get its verdict."
    else:
        trust = "Report the neighbour test."
    return " ".join(filter(None, [trust, _on_areal_rows(result), _on_standard_rows(result)]))


def _on_areal_rows(result: CompareResult) -> str:
    verdicts = {"ANN": result.ann.verdict, "K": result.ripley_k.verdict}
    others = {name: verdict for name, verdict in verdicts.items() if verdict != result.verdict}
    if result.pvalue is None or not others:
        return ""
    one = len(others) == 1
    rows, s = f"The areal {' and '.join(others)}", "s" if one else ""
    because = f"{rows} disagree{s} because {'it' if one else 'they'} measure{s} distances, and the"
    scale = ["dispersed", "not significant", "clustered"].index
    leaning = {np.sign(scale(verdict) - scale(result.verdict)) for verdict in others.values()}
    if -1 in leaning and result._isolation > UNUSUAL:
        return f"{because} marked units are larger or more isolated than most."
    if 1 in leaning and result._isolation < -UNUSUAL:
        return f"{because} marked units are smaller or closer to their neighbours than most."
    if set(others.values()) == {"not significant"}:
        reach = {"ANN": "the nearest marked unit", "K": "a few fixed distances"}
        where = " and ".join(reach[name] for name in others)
        return f"{rows} miss{'es' if one else ''} it, looking only at {where}."
    return (
        f"{rows} disagree{s}, since distances are not the same as ranks of neighbours, and each "
        "further test gives chance another try."
    )


def _on_standard_rows(result: CompareResult) -> str:
    table = result._table
    rows = table[table["radius"].isna() & (table["null"] == "standard")].dropna(subset="pvalue")
    worst = rows.loc[rows["false_alarm_rate"].idxmax()]
    differ = result.pvalue is not None and (rows["verdict"] != result.verdict).any()
    opening = "The standard tests " + ("can disagree because they " if differ else "")
    if worst["false_alarm_rate"] <= 2 * result.alpha:
        return f"{opening}compare with points that could lie anywhere, and can miss a real cluster."
    name = "the standard K"
    if worst["test"] == "ann":
        name = _SHORT.get(worst["window"], "the standard ANN")
    return (
        f"{opening}compare with points that could lie anywhere: on this map {name} calls "
        f"{percent(worst['false_alarm_rate'])} of purely random sets significant."
    )


def shown_rows(result: CompareResult, *, radii: bool = False) -> list[Any]:
    """Return the table's rows as they are shown: the neighbour test first."""
    rows = sorted(result._table.itertuples(), key=lambda row: row.test != "neighbors")
    return [row for row in rows if radii or math.isnan(row.radius)]


def table(result: CompareResult, *, radii: bool = False) -> TextTable:
    """Lay out a row for each test, and if asked for each radius of K."""
    header = ("Test", "Observed", "By chance", "p-value", "Verdict", "False alarms")
    return TextTable(
        header, [_cells(row, result) for row in shown_rows(result, radii=radii)], "lrrrlr"
    )


def key(result: CompareResult) -> str:
    """Explain the table."""
    return (
        f"False alarms: how often the test rejects {result.false_alarm_draws:,} fresh "
        f"{result._null_words('areal')} (alpha {result.alpha:g}, {result.alternative}, "
        f"{result.permutations:,} draws, seed {result.seed}). ANN rows show the ratio. K rows show "
        f"L, in {result.unit}, at the most extreme radius."
    )


def summary(result: CompareResult) -> Summary:
    """Lay the comparison out, to fit one screen."""
    headline, explanation = answer(result)
    doubts = result._risk_advice()
    if result.verdict == "clustered" and result.risk is None and result.strata is None:
        doubts = [cut_rate_advice()]
    return Summary(
        "Is it clustered? The answer, with the usual tests beside it",
        explanation,
        headline=headline,
        tables=[table(result)],
        advice=[" ".join([advice(result), *doubts]), key(result)],
    )


def _cells(row: Any, result: CompareResult) -> list[str]:
    areal, found = row.null == "areal", result.neighbor_test
    if found and row.test == "neighbors":
        name, figures = "Neighbour test", neighbor_words.shares(found)
    elif row.test == "ann":
        name = f"ANN, {'areal' if areal else _ANN[row.window]}"
        chance = result.ann.null_mean if areal else 1.0
        ratios = (row.statistic, math.nan if chance is None else chance)
        figures = ["n/a" if math.isnan(ratio) else f"{ratio:.3f}" for ratio in ratios]
    else:
        k = result.ripley_k if areal else result.standard_ripley_k
        name, at = f"   within {show(row.radius)}", k.radii == row.radius
        if math.isnan(row.radius):
            name, at = f"K, {row.null}, all radii", k.radii == k.most_extreme_radius
        figures = ["n/a", "n/a"]
        if at.any():
            chance = None if areal and not k.permutations else k._as_l(k.expected[at])[0]
            figures = [show(k.l[at][0]), show(chance)]
    return [name, *figures, show_p(row.pvalue), row.verdict, percent(row.false_alarm_rate)]
