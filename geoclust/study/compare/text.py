"""Says what a comparison found, and which answer to trust."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from geoclust.catalogue.spelling import named
from geoclust.results.summary import Summary, Table, p_clause, percent, show, show_p

if TYPE_CHECKING:
    from geoclust.study.compare.result import CompareResult

_STANDARD_ANN = {
    "min_rectangle": "as in ArcGIS (rectangle)",
    "bbox": "as in QGIS (bounding box)",
    "study_area": "standard (study area)",
}


def answer(result: CompareResult) -> tuple[str, str]:
    """Return what the two areal tests find together: a headline, and its explanation."""
    ann, k, subject = result.ann, result.ripley_k, result._subject()
    if ann.pvalue is None:
        return "Not tested.", f"The areal tests need draws, so set {named('permutations')} above 0."
    near = f"nearest neighbour test ({p_clause(ann.pvalue)})"
    whole = f"Ripley's K ({p_clause(k.pvalue)})"
    if ann.verdict == k.verdict == "not significant":
        return (
            "Not significant.",
            f"Neither the areal {near} nor the areal {whole} can tell the {subject} from chance.",
        )
    if ann.verdict == k.verdict:
        return (
            f"{ann.verdict.capitalize()}.",
            f"The {subject} are more {ann.verdict} than chance "
            f"explains, by both the areal {near} and the areal {whole}.",
        )
    findings = [
        (ann.verdict, f"the areal {near}, which looks at the shortest distances"),
        (k.verdict, f"the areal {whole}, which looks farther"),
    ]
    (found, by), (other, by_other) = sorted(findings, key=lambda f: f[0] == "not significant")
    if other == "not significant":
        return (
            f"{found.capitalize()} by one test of two.",
            f"The {subject} are {found} by {by}, but not by {by_other}.",
        )
    return "Mixed.", f"The {subject} are {found} by {by}, and {other} by {by_other}."


def advice(result: CompareResult) -> str:
    """Return, in two sentences at most, which rows to trust and why."""
    table = result._table
    rates = table[table["radius"].isna() & (table["null"] == "standard")].dropna(subset="pvalue")
    worst = rates.loc[rates["false_alarm_rate"].idxmax()]
    trust = (
        f"Trust the areal rows: they compare with {result._null_words('areal')}, so on any map "
        f"they mistake chance for a pattern at most about {percent(result.alpha)} of the time."
    )
    if worst["false_alarm_rate"] <= 2 * result.alpha:
        return (
            f"{trust} The standard tests raise few false alarms here, but they compare with "
            "points that could lie anywhere, and can miss a real cluster."
        )
    name = "Ripley's K"
    if worst["test"] == "ann":
        name = {"min_rectangle": "ANN as in ArcGIS", "bbox": "ANN as in QGIS"}.get(
            worst["window"], "ANN with the study area"
        )
    return (
        f"{trust} The standard tests compare with points that could lie anywhere, and on this map "
        f"{'the standard ' if worst['window'] == 'study_area' else ''}{name} calls "
        f"{percent(worst['false_alarm_rate'])} of purely random sets significant."
    )


def summary(result: CompareResult) -> Summary:
    """Lay the whole comparison out."""
    rows = [_cells(row, result) for row in result._table.itertuples()]
    header = ("Test", "Observed", "By chance", "p-value", "Verdict", "False alarms")
    key = (
        f"False alarms: how often the test rejects {result.false_alarm_draws:,} fresh random sets "
        f"of these units (alpha {result.alpha:g}, {result.alternative}, {result.permutations:,} "
        f"draws, seed {result.seed}). ANN rows show the ratio; K rows show L, in {result.unit}."
    )
    headline, explanation = answer(result)
    return Summary(
        "Is it clustered? Standard and areal tests side by side",
        explanation,
        headline=headline,
        tables=[Table(header, rows, "lrrrlr")],
        advice=[advice(result), *result._risk_advice(), key],
    )


def _cells(row: Any, result: CompareResult) -> list[str]:
    areal = row.null == "areal"
    if row.test == "ann":
        name = f"ANN, {'areal' if areal else _STANDARD_ANN[row.window]}"
        figures = [f"{row.statistic:.3f}", "1.000"]
        if areal:
            figures[1] = "n/a" if result.ann.null_mean is None else f"{result.ann.null_mean:.3f}"
        if math.isnan(row.statistic):
            figures[0] = "n/a"
    elif math.isnan(row.radius):
        name, figures = f"K, {row.null}, all radii", ["", ""]
    else:
        k = result.ripley_k if areal else result.standard_ripley_k
        at = k.radii == row.radius
        chance = None if areal and not k.permutations else k._as_l(k.expected[at])[0]
        name, figures = f"   within {show(row.radius)}", [show(k.l[at][0]), show(chance)]
    return [name, *figures, show_p(row.pvalue), row.verdict, percent(row.false_alarm_rate)]
