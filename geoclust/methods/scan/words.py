"""The scan's result in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.catalogue.spelling import Remedy, analysis, named, option
from geoclust.errors import counted
from geoclust.results.allowances import allowed_for, how_adjusted
from geoclust.results.pattern import areal_null_words
from geoclust.results.summary import Summary, against, p_clause, percent, show, show_p

if TYPE_CHECKING:
    from geoclust.methods.scan.result import ScanResult

_MOST_LISTED = 10
_KINDS = {"yes_no": "yes/no"}
SIDES = {"high": "high", "low": "low", "both": "high or low"}
_GAPS = {"high": "excess", "low": "shortfall"}
_MODELS = {
    "counts": "Poisson",
    "poisson": "Poisson",
    "binomial": "binomial",
    "yes_no": "Bernoulli",
    "categories": "multinomial",
    "numbers": "normal",
}
_WHERE = Remedy(
    "plot() maps the clusters, .clusters lists them, and to_frame() gives each unit's",
    "--plot maps the clusters, and --output saves their outlines and their units",
    "The output layers map the clusters and their units",
)


def _cases(result: ScanResult, number: int) -> str:
    return counted(number, "event" if result._of_events else "case")


def subject(result: ScanResult) -> str:
    """Name what was scanned."""
    if result._of_events:
        return "the number of events"
    if result.kind == "counts":
        return f"the rate of {'cases' if result.column is None else repr(result.column)}"
    if result.column is None:
        return "the marked units" if result.kind == "yes_no" else "the values"
    return repr(result.column)


def _rows(result: ScanResult) -> list[Any]:
    """Return the clusters, with those that hold first."""
    return sorted(result.clusters.itertuples(), key=lambda row: row.verdict != "clustered")


def _adjusted(result: ScanResult, row: Any) -> float:
    """Return a cluster's adjusted p-value, or what stood for it in a result of release 1.1.0."""
    return float(getattr(row, "pvalue_adjusted", (result.robust or result).pvalue or row.pvalue))


def headline(result: ScanResult) -> str:
    """Return the opening of the answer, with the p-values of the cluster that decides it."""
    if result.pvalue is None:
        return f"Not tested: set {named('permutations')} above 0."
    if result.verdict == "not significant":
        return f"Not significant ({p_clause(result.pvalue)})."
    row = _rows(result)[0]
    tests, adjusted = p_clause(row.pvalue), p_clause(_adjusted(result, row))
    if result.robust is not None and adjusted != tests:
        joint = "but" if result.verdict == "uneven" else "and"
        tests += f", {joint} {adjusted} allowing for extra variation"
    return f"{result.verdict.capitalize()} ({tests})."


def sentences(result: ScanResult) -> list[str]:
    """Describe each cluster, in the order of the table."""
    return [_sentence(result, row) for row in result.clusters.itertuples()]


def _sentence(result: ScanResult, row: Any) -> str:
    """Say how many units a cluster has, round which one, what it holds, and how to read it."""
    centre, listed = _centre(result, row), row.pvalue <= result.alpha
    noun = "hexagon" if result._of_events else "unit"
    where = f"{centre} alone" if row.n_units == 1 else f"{row.n_units:,} {noun}s round {centre}"
    title = f"Cluster {row.cluster}" if listed else "Best candidate"
    if listed and result.direction != "high" and result.kind != "categories":
        title += f" ({row.direction})"
    tests, adjusted = p_clause(row.pvalue), p_clause(getattr(row, "pvalue_adjusted", row.pvalue))
    if listed and adjusted != tests:
        tests += f"; adjusted {adjusted}"
    tests = "" if result.pvalue is None else f" ({tests})"
    reading = _reading(result, row) if listed else ""
    return f"{title}: {where}, with {_contents(result, row)}{tests}. {reading}".strip()


def _centre(result: ScanResult, row: Any) -> str:
    return result._centres[row.cluster - 1] if result._centres else str(row.center_name)


def _reading(result: ScanResult, row: Any) -> str:
    side = "unusual" if result.kind == "categories" else row.direction
    if row.verdict == "not significant":
        return f"It only looks {side} beside a stronger cluster."
    if row.verdict == "uneven":
        if row.n_units == 1:
            return f"This is one {side} unit rather than a region."
        which = _single_units(result, row)
        return f"The {_GAPS[side]} comes from {_singles(result)} rather than a region{which}."
    if core := (result._cores or {}).get(row.cluster):
        (centre,) = result._places.names_of([core[1]], in_full=True)
        return (
            f"Most of it only looks {side} beside a stronger cluster. What holds is its core, of "
            f"{counted(core[0], 'unit')} round {centre}."
        )
    if row.cluster not in result.broad_trends:
        return ""
    why = "it is one end of a difference across the whole map"
    if row.share_beyond < 0.5:
        own = {"categories": "of that category", "yes_no": "un" * (side == "low") + "marked"}
        share = percent(min(row.share_beyond, 0.49))  # so that it is not rounded up to half
        why = f"only {share} of its units are themselves {own.get(result.kind, side)}"
    return f"Read it as a broad trend: {why}."


def _singles(result: ScanResult) -> str:
    return "single addresses" if result.kind == "yes_no" else "single units"


def _single_units(result: ScanResult, row: Any) -> str:
    """Name the units that do most to make an uneven cluster."""
    if result._own is None or result._single_units is None or result.kind != "counts":
        return ""
    rows = result._single_units[row.cluster]
    named = [
        f"{name} ({_cases(result, own.unit_value)} {against(own.unit_expected)})"
        for name, own in zip(
            result._places.names_of(rows, in_full=True),
            result._own.iloc[rows].itertuples(),
            strict=True,
        )
    ]
    return f", above all {_joined(named)}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _contents(result: ScanResult, row: Any) -> str:
    if result.kind == "numbers":
        allowed = allowed_for(result)
        other = row.mean_expected if allowed else row.mean_outside
        digits = next((d for d in range(4, 15) if show(row.mean_inside, d) != show(other, d)), 4)
        where = f"expected from {allowed}" if allowed else "elsewhere"
        return f"a mean of {show(row.mean_inside, digits)} against {show(other, digits)} {where}"
    if result.kind == "yes_no":
        return f"{row.observed:,} marked {against(row.expected)}"
    if result.kind == "categories":
        most = f"{row.observed:,} of {str(row.category)!r} {against(row.expected)}"
        least = f"{row.scarce_observed:,} of {str(row.scarce_category)!r}"
        return f"{most}, and {least} {against(row.scarce_expected)}"
    return f"{_cases(result, row.observed)} {against(row.expected)}"


def _close_call(result: ScanResult) -> str:
    """Say so when the check for extra variation, on which the verdict rests, is near the line."""
    pvalue = min(_adjusted(result, row) for row in result.clusters.itertuples())
    near = result.alpha / 1.5 <= pvalue <= result.alpha * 1.5
    if result.robust is None or not near or pvalue == result.pvalue:
        return ""
    return (
        " It is a close call between clustered and uneven: the check for extra variation gives "
        f"{p_clause(pvalue)}, and the line is at {result.alpha:g}. Report both p-values."
    )


def _answer(result: ScanResult) -> str:
    side = "an unusual mix" if result.kind == "categories" else f"{SIDES[result.direction]} values"
    what = subject(result)
    if allowed := allowed_for(result):
        what += f", allowing for {allowed}"
    if result.clusters.empty:
        why = "If the limits on a window are tight, widen them."
        if result.n_observed == 1 and result.direction == "high":
            why = "A cluster needs at least two cases, and the map has one."
        return f"No window of {side} qualifies as a cluster in {what}. {why}"
    first = _rows(result)[0]
    if result.verdict == "uneven":
        if which := _single_units(result, first):
            which += ". Look into the units that are named here, rather than the areas round them"
        return (
            f"The scan found a real {_GAPS[first.direction]} in {what}, but it comes from "
            f"{_singles(result)} rather than a region{which}.{_close_call(result)}"
        )
    if result.verdict == "clustered":
        verdicts = result.clusters["verdict"].tolist()
        held, uneven = verdicts.count("clustered"), verdicts.count("uneven")
        answer = f"The scan found {counted(held or uneven, 'significant cluster')} in {what}."
        if first.cluster > 1:
            answer += (
                f" The best that holds is cluster {first.cluster}, round {_centre(result, first)}."
            )
        if held and uneven:
            answer += (
                f" In {counted(uneven, 'more area')} the difference is real, but comes from "
                f"{_singles(result)}."
            )
        return answer + _close_call(result)
    if result.pvalue is None:
        return f"The scan found the most unusual area in {what}, which may be chance."
    answer = f"Chance could explain even the most unusual area in {what}."
    if result.kind != "categories" and result.direction != "both":
        answer += f" Only {side} were looked for."
    return answer


def windows(result: ScanResult) -> str:
    """Describe the windows that were tried."""
    base = "units"
    if result.kind == "counts" and (result.expected or result.adjust):
        base = "area" if result._of_events else "expected cases"
    elif result.kind == "counts" and result.population:
        base = "population"
    limits = [f"{100 * result.max_share:.4g}% of the {base}"]
    if result.max_units is not None:
        limits.append(counted(result.max_units, "unit"))
    if result.max_radius is not None:
        limits.append(f"a radius of {result.max_radius:,.10g} {result.unit}")
    shape = "circles" if result.shape == "circle" else "flexible sets"
    return f"{shape} of up to {' and '.join(limits)}"


def _chance(result: ScanResult) -> str:
    """Describe the random maps."""
    within = "" if result.strata is None else f" within each stratum of {result.strata!r}"
    if result.kind == "yes_no":
        return areal_null_words(result.n_observed or 0, result.n_units, result.risk, result.strata)
    if result.kind != "counts":
        return f"maps with the same {'residuals' if result.adjust else 'values'} shuffled{within}"
    if result.null == "fitted" and result._own is not None:
        return "maps with the units' scores shuffled among units of like size"
    among = " among the people" * (result.model == "binomial")
    risks = ", each unit with a risk of its own" * (result.null == "fitted")
    return f"the {_cases(result, result.n_observed or 0)} dealt at random{among}{within}{risks}"


def methods(result: ScanResult) -> str:
    """Describe the scan for a paper, with everything that changed the null."""
    sought = f"{SIDES[result.direction]} values"
    if result.kind == "categories":
        sought = "an unusual mix of categories"
    text = [
        f"Clusters of {sought} in {subject(result)} were sought among {result.n_units:,} units "
        f"with the spatial scan statistic (Kulldorff 1997), under the "
        f"{_MODELS[result.model or result.kind]} model, in {windows(result)}"
        + " (Tango and Takahashi 2012)" * (result.shape == "flexible")
        + "."
    ]
    if result.kind == "counts" and (base := result.population or result.expected):
        base = "each hexagon's area" if result._of_events else repr(base)
        text.append(f"Expected counts were in proportion to {base}.")
    if result.strata or result.risk:
        text.append(f"The scan was adjusted for {allowed_for(result)}.")
    text += filter(None, [how_adjusted(result)])
    scores = "normal scores of the counts, under a law with a fitted variance between units"
    if result.null == "fitted":
        text.append(f"To allow for overdispersion, the scan was run on {scores}.")
    if not result.permutations:
        return " ".join([*text, "No random draws were made, so no cluster was tested."])
    text.append(
        "Each p-value ranks a cluster's likelihood ratio among the largest ratios of "
        f"{result.permutations:,} random maps ({_chance(result)}). Clusters do not overlap."
    )
    if result._own is None:  # release 1.1.0 had another check, and took no clusters out
        scores = "counts that were weighted by a fitted negative binomial law"
    elif result.n_clusters > 1:
        text.append(
            "Further clusters were tested again with the better ones taken out of the map (Zhang, "
            "Assunção and Kulldorff 2010)."
        )
    if result._cores:
        text.append("Such a cluster was accepted if the best window within it then held.")
    if result.robust is not None:
        cause = "The counts were overdispersed"
        if result.kind == "yes_no":
            cause = "Rows at one place agreed beyond chance and were summed into binomial counts"
        text.append(
            f"{cause}, so the scan was repeated on {scores}, and a cluster "
            "was accepted only if it was significant in both."
        )
        if result._doubtful:
            text.append(
                "As the overdispersion was not significant at 0.01, a cluster was also accepted if "
                "its ratio, divided by its variance inflation, was significant at a fifth of the "
                "level."
            )
    elif result.extra_variance is not None and result.null != "fitted":
        text.append("The counts were tested for overdispersion, and none was found.")
    text.append(f"The significance level was {result.alpha:g}, and the random seed {result.seed}.")
    return " ".join(text)


def _variation(result: ScanResult) -> str:
    if result.extra_variance:
        what = "risk varies" if result.model == "poisson" else "odds vary"
        return f"the {what} by about {percent(result.extra_variance**0.5)} from unit to unit"
    return "in small units" if result.robust or result.null == "fitted" else "none found"


def summary(result: ScanResult) -> Summary:
    """Put the whole result in words."""
    base = result.population or result.expected
    values = _KINDS.get(result.kind, result.kind)
    if result._of_events:
        values = "events, counted into hexagons"
    elif base:
        values += (
            f", each a mean over {base!r}" if result.kind == "numbers" else f", against {base!r}"
        )
    facts = [
        ("Values", values + (f" ({_MODELS[result.model]} model)" if result.model else "")),
        *([("Allowing for", allowed_for(result))] if result.adjust else []),
        ("Units", f"{result.n_units:,}"),
        ("Windows", windows(result)),
        ("Chance means", _chance(result)),
        (
            "Log likelihood ratio",
            show(result.statistic) + " (of scores)" * (result.null == "fitted"),
        ),
    ]
    if result.permutations:
        how = f"{result.permutations:,} draws, seed {result.seed}"
        facts.append(("p-value", f"{show_p(result.pvalue)} ({how})"))
    if result.extra_variance is not None:
        facts.append(("Extra variation", _variation(result)))
    advice = [_sentence(result, row) for row in _rows(result)[:_MOST_LISTED]]
    if (more := len(result.clusters) - _MOST_LISTED) > 0:
        advice.append(f"That leaves {counted(more, 'other cluster')}, not listed here.")
    if result.broad_trends:
        advice.append(
            "The outline of a broad trend says little about where it is strongest. For that, map "
            f"the hot spots with {analysis('hot_spots')}."
        )
    if result.n_clusters:
        closing = f"A cluster's edge is approximate. {_WHERE.of('scan')}."
        if result.kind in ("numbers", "yes_no") and not (result.strata or base):
            numbers = result.kind == "numbers"
            what = "these values are rates" if numbers else "the mark is a threshold on a rate"
            closing += (
                f" If {what}, scan the cases with {option('population')} instead: small "
                "populations give extreme rates."
            )
        advice.append(closing)
    return Summary("Scan statistic", _answer(result), facts, [], advice, headline(result))
