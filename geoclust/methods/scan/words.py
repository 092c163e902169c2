"""The scan's result in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.catalogue.spelling import Remedy, named, option
from geoclust.errors import counted
from geoclust.results.pattern import areal_null_words
from geoclust.results.summary import Summary, p_clause, percent, show, show_p

if TYPE_CHECKING:
    from geoclust.methods.scan.result import ScanResult

_MOST_LISTED = 10
_KINDS = {"yes_no": "yes/no"}
SIDES = {"high": "high", "low": "low", "both": "high or low"}
_WHERE = Remedy(
    "plot() maps the clusters, .clusters lists them, and to_frame() gives each unit's",
    "--plot maps the clusters, and --output saves their outlines and their units",
    "The output layers map the clusters and their units",
)


def subject(result: ScanResult) -> str:
    """Name what was scanned."""
    if result.kind == "counts":
        return f"the rate of {'cases' if result.column is None else repr(result.column)}"
    if result.column is None:
        return "the marked units" if result.kind == "yes_no" else "the values"
    return repr(result.column)


def headline(result: ScanResult) -> str:
    """Return the opening of the answer."""
    if result.pvalue is None:
        return f"Not tested: set {named('permutations')} above 0."
    if result.verdict == "uneven" and result.robust is not None:
        return (
            f"Uneven ({p_clause(result.pvalue)}, but {p_clause(result.robust.pvalue)} allowing for "
            "extra variation)."
        )
    return f"{result.verdict.capitalize()} ({p_clause(result.pvalue)})."


def sentences(result: ScanResult) -> list[str]:
    """Describe each cluster: how many units, round which one, and what it holds."""
    said = []
    for row in result.clusters.itertuples():
        centre = row.center_name
        where = f"{centre} alone" if row.n_units == 1 else f"{row.n_units:,} units round {centre}"
        significant = row.pvalue <= result.alpha
        title = f"Cluster {row.cluster}" if significant else "Best candidate"
        if significant and result.direction != "high" and result.kind != "categories":
            title += f" ({row.direction})"
        test = "" if result.pvalue is None else f" ({p_clause(row.pvalue)})"
        doubt = ""
        if row.verdict == "uneven" and result.verdict == "clustered":
            doubt = " Extra variation between single units could explain this one."
        said.append(f"{title}: {where}, with {_contents(result, row)}{test}.{doubt}")
    return said


def _contents(result: ScanResult, row: Any) -> str:
    if result.kind == "numbers":
        other = row.mean_outside if result.strata is None else row.mean_expected
        digits = next((d for d in range(4, 15) if show(row.mean_inside, d) != show(other, d)), 4)
        where = "elsewhere" if result.strata is None else "expected from the strata"
        return f"a mean of {show(row.mean_inside, digits)} against {show(other, digits)} {where}"
    if result.kind == "yes_no":
        return f"{row.observed:,} marked {_against(row.expected)}"
    if result.kind == "categories":
        most = f"{row.observed:,} of {str(row.category)!r} {_against(row.expected)}"
        least = f"{row.scarce_observed:,} of {str(row.scarce_category)!r}"
        return f"{most}, and {least} {_against(row.scarce_expected)}"
    return f"{counted(row.observed, 'case')} {_against(row.expected)}"


def _against(expected: float) -> str:
    shown = f"{expected:#.2g}" if expected < 1 else f"{expected:,.{int(expected < 100)}f}"
    return f"where {shown} were expected"


def _close_call(result: ScanResult) -> str:
    """Say so when the weighted scan, on which the verdict then rests, is near the line."""
    pvalue = result.robust.pvalue if result.robust else None
    if pvalue is None or not result.alpha / 1.5 <= pvalue <= result.alpha * 1.5:
        return ""
    return (
        " It is a close call between clustered and uneven: the check for extra variation gives "
        f"{p_clause(pvalue)}, and the line is at {result.alpha:g}. Report both p-values."
    )


def _answer(result: ScanResult) -> str:
    side = "an unusual mix" if result.kind == "categories" else f"{SIDES[result.direction]} values"
    if result.clusters.empty:
        why = "If the limits on a window are tight, widen them."
        if result.n_observed == 1 and result.direction == "high":
            why = "A cluster needs at least two cases, and the map has one."
        return f"No window of {side} qualifies as a cluster in {subject(result)}. {why}"
    if result.verdict == "uneven":
        return (
            f"{subject(result)[0].upper()}{subject(result)[1:]} is not the same everywhere, but "
            "single units differ so much that such a patch could arise with no regional cause. "
            "Treat the clusters below as leads, not as findings."
            f"{_close_call(result)}"
        )
    if result.verdict == "clustered":
        found = counted(result._n_significant, "significant cluster")
        answer = f"The scan found {found} in {subject(result)}."
        if result.robust is not None and (held := result._n_confirmed) < result._n_significant:
            answer += (
                f" Allowing for extra variation between single units, {held:,} of them "
                f"{'holds' if held == 1 else 'hold'}."
                if held
                else " Allowing for extra variation between single units, the cluster that stands "
                f"out is another one: {sentences(result.robust)[0].partition(': ')[2]}"
            )
        return answer + _close_call(result)
    if result.pvalue is None:
        return f"The scan found the most unusual area in {subject(result)}, which may be chance."
    answer = f"Chance could explain even the most unusual area in {subject(result)}."
    if result.kind != "categories" and result.direction != "both":
        answer += f" Only {side} were looked for."
    return answer


def windows(result: ScanResult) -> str:
    """Describe the windows that were tried."""
    base = "population" if result.population else "expected cases" if result.expected else "units"
    limits = [f"{100 * result.max_share:.4g}% of the {base}"]
    if result.max_units is not None:
        limits.append(counted(result.max_units, "unit"))
    if result.max_radius is not None:
        limits.append(f"a radius of {result.max_radius:,.10g} {result.unit}")
    shape = "circles" if result.shape == "circle" else "flexible sets"
    return f"{shape} of up to {' and '.join(limits)}"


def _chance(result: ScanResult) -> str:
    if result.kind == "yes_no":
        return areal_null_words(result.n_observed or 0, result.n_units, result.risk, result.strata)
    within = "" if result.strata is None else f" within each stratum of {result.strata!r}"
    if result.kind != "counts":
        return f"maps with the same values shuffled{within}"
    risks = ", each unit with a risk of its own" if result.null == "fitted" else ""
    return f"the {counted(result.n_observed or 0, 'case')} dealt out at random{within}{risks}"


def summary(result: ScanResult) -> Summary:
    """Put the whole result in words."""
    base = result.population or result.expected
    facts = [
        ("Values", _KINDS.get(result.kind, result.kind) + (f", against {base!r}" if base else "")),
        ("Units", f"{result.n_units:,}"),
        ("Windows", windows(result)),
        ("Chance means", _chance(result)),
        (
            "Log likelihood ratio",
            show(result.statistic) + " (weighted)" * (result.null == "fitted"),
        ),
    ]
    if result.permutations:
        how = f"{result.permutations:,} draws, seed {result.seed}"
        facts.append(("p-value", f"{show_p(result.pvalue)} ({how})"))
    if result.extra_variance is not None:
        spread = f"the risk varies by about {percent(result.extra_variance**0.5)} from unit to unit"
        facts.append(("Extra variation", spread if result.extra_variance else "none found"))
    if result.robust is not None and result.permutations:
        facts.append(("p-value, allowing for it", show_p(result.robust.pvalue)))
    said = sentences(result)
    advice = said[:_MOST_LISTED]
    if (more := len(said) - _MOST_LISTED) > 0:
        advice.append(f"That leaves {counted(more, 'weaker cluster')}, not listed here.")
    if result._n_significant:
        closing = f"A cluster's edge is approximate. {_WHERE()}."
        if result.kind in ("numbers", "yes_no") and result.strata is None:
            numbers = result.kind == "numbers"
            what = "these values are rates" if numbers else "the mark is a threshold on a rate"
            closing += (
                f" If {what}, scan the cases with {option('population')} instead: small "
                "populations give extreme rates."
            )
        advice.append(closing)
    return Summary("Scan statistic", _answer(result), facts, [], advice, headline(result))
