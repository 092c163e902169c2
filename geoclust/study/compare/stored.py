"""The headline of a comparison that geoclust 1.0.0 stored, which has no neighbour test."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geoclust.results.summary import p_clause

if TYPE_CHECKING:
    from geoclust.study.compare.result import CompareResult


def stored_answer(result: CompareResult) -> tuple[str, str]:
    """Return what the two areal tests find together: a headline, and its explanation."""
    ann, k, subject = result.ann, result.ripley_k, result._subject()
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
