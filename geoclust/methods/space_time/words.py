"""The space-time scan's result in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from geoclust.catalogue.spelling import Remedy, named
from geoclust.errors import counted, listing
from geoclust.results.summary import Summary, against, p_clause, percent, show, show_p

if TYPE_CHECKING:
    from geoclust.methods.space_time.clusters import Course
    from geoclust.methods.space_time.result import SpaceTimeScanResult

_MOST_LISTED = 8
_SIDES = {"high": "more", "low": "fewer", "both": "more or fewer"}
_NORMAL = {
    "place_and_period": "each place's and each period's own level",
    "period": "each period's own level, and one rate for all places",
    "constant": "one rate for all places and periods",
}
_DOUBTS = {
    "uneven": " The difference is real, but units elsewhere go up and down as much.",
    "not significant": " It stands out only beside a stronger cluster.",
}
_WHERE = Remedy(
    "plot() shows the clusters over time, and .clusters lists them",
    "--plot shows the clusters over time, and --output saves their outlines and their rows",
    "The time slider plays the clusters' outlines",
)


def subject(result: SpaceTimeScanResult) -> str:
    """Name what was scanned."""
    if result.column is None:
        return "the events"
    return f"the rate of {result.column!r}" if result.population else repr(result.column)


def headline(result: SpaceTimeScanResult) -> str:
    """Return the opening of the answer. Its p-value is the one that decides."""
    if result.pvalue is None:
        return f"Not tested: set {named('permutations')} above 0."
    word, test = result.verdict.capitalize(), p_clause(result.pvalue_adjusted)
    if result.prospective:
        word = "Alarm" if result.alarm else "No alarm"
    if result.verdict == "uneven":
        test = f"{p_clause(result.pvalue)}, but {test} allowing for extra variation"
    return f"{word} ({test})."


def place(row: Any, course: Course, result: SpaceTimeScanResult) -> str:
    """Say where a cluster is."""
    if row.n_units == 1:
        return f"{row.center_name} alone"
    noun = "places" if result.column is None else "units"
    regions = f" (mostly in {listing(course.regions)})" if course.regions else ""
    return f"{row.n_units:,} {noun} round {row.center_name}{regions}"


def dates(course: Course, result: SpaceTimeScanResult) -> str:
    """Say when a cluster is."""
    first = result._timeline.name(course.first)
    if course.first == course.last:
        return f"{'on' if result.period == 'day' else 'in'} {first}"
    length = result._timeline.length(course.last + 1 - course.first)
    if result.prospective:
        return f"since {first} ({length})"
    return f"for {length}, {result._timeline.span(course.first, course.last)}"


def sentences(result: SpaceTimeScanResult) -> list[str]:
    """Describe each cluster: where, when, and what it holds."""
    said = []
    for row, course in zip(result.clusters.itertuples(), result._courses, strict=True):
        significant = row.pvalue <= result.alpha
        title = f"Cluster {row.cluster}" if significant else "Best candidate"
        title += f" ({row.direction})" * (result.direction != "high")
        pvalue = row.pvalue_adjusted if row.verdict == "clustered" else row.pvalue
        failed = significant and row.verdict != "clustered"
        adjusted = f"; adjusted {p_clause(row.pvalue_adjusted)}" if failed else ""
        test = "" if result.pvalue is None else f" ({p_clause(pvalue)}{adjusted})"
        doubt = _DOUBTS.get(row.verdict, "") * (significant and result.verdict == "clustered")
        said.append(
            f"{title}: {place(row, course, result)}, {dates(course, result)}, with "
            f"{counted(row.observed, 'case')} {against(row.expected)}{test}.{doubt}"
        )
        if result.prospective and significant and not doubt and row.subsided:
            said[-1] += (
                f" It may be over: the last {result.period} had "
                f"{counted(round(course.observed[-1]), 'case')} {against(course.expected[-1])}."
            )
    return said


def _alarm(result: SpaceTimeScanResult) -> str:
    """Tell of the clusters that reach the last period, and of those that have subsided in it."""
    rows = list(result._held.itertuples())
    over = [row.cluster for row in rows if row.subsided]
    going = [row for row in rows if not row.subsided]
    told, during = going or rows, "on" if result.period == "day" else "in"
    state = f"{'is' if len(told) == 1 else 'are'} still going on {during}" if going else "ran up to"
    said = [
        f"{counted(len(told), 'cluster')} in {subject(result)} {state} {result._timeline.name(-1)}."
    ]
    openings = ["It is"] if len(told) == 1 else ["The strongest is", "The next is"]
    for opening, row in zip(openings, told, strict=False):
        course = result._courses[row.cluster - 1]
        began = result._timeline.name(course.first)
        said.append(f"{opening} {place(row, course, result)}, and began {during} {began}.")
    if over:
        which = f"Cluster {over[0]} has" if len(over) == 1 else f"Clusters {listing(over)} have"
        said.append(f"{which} subsided in the last {result.period}, and may be over.")
    return " ".join(said)


def _recurrence(result: SpaceTimeScanResult) -> str:
    """Say how often chance would give the strongest signal."""
    periods, days = result.recurrence_interval or 1, result.recurrence_days or 0
    if periods < 1.5:
        return f"Chance would give such a signal in most {result._timeline.unit}s."
    time = result._timeline.length(round(periods))
    if days > 730 and result._timeline.unit != "year":
        time += f" ({days / 365.25:,.{int(days < 3600)}f} years)"
    beyond_all = round(periods) > result.permutations
    often = "at most" if beyond_all else "about"
    return f"Chance would give so strong a signal {often} once in {time}."


def _answer(result: SpaceTimeScanResult) -> str:
    what, held = subject(result), result._held
    now = f" up to {result._timeline.name(-1)}" * result.prospective
    if result.clusters.empty:
        return (
            f"No place has {_SIDES[result.direction]} cases than expected{now}, within the limits. "
            "A high cluster needs at least two."
        )
    if result.pvalue is None:
        return f"The scan found the most unusual place and time in {what}, which may be chance."
    if result.verdict == "not significant":
        answer = f"Chance could explain even the most unusual place and time in {what}{now}."
    elif result.verdict == "uneven":
        answer = (
            f"Some places and times stand out in {what}{now}, but the counts of single units go up "
            "and down so much that this could happen with no shared cause. Treat the clusters "
            "below as leads, not as findings."
        )
    elif result.prospective:
        answer = _alarm(result)
    else:
        answer = f"The scan found {counted(len(held), 'significant cluster')} in {what}."
        if more := result.n_clusters - len(held):
            reasons = "extra variation and " * result._checked + "the stronger clusters"
            verb = "does" if more == 1 else "do"
            answer += f" Another {more:,} {verb} not hold, allowing for {reasons}."
    return f"{answer} {_recurrence(result)}" if result.prospective else answer


def _cylinders(result: SpaceTimeScanResult) -> str:
    base = "expected cases" if result.population or result.expected else "cases"
    limits = [f"{100 * result.max_share:.4g}% of the {base}"]
    if result.max_units is not None:
        limits.append(counted(result.max_units, "unit"))
    if result.max_radius is not None:
        limits.append(f"a radius of {result.max_radius:,.10g} {result.unit}")
    length = result._timeline.length(result.max_periods)
    when = f"up to the last {length}" if result.prospective else f"up to {length}"
    return f"circles of up to {' and '.join(limits)}, for {when}"


def _normal(result: SpaceTimeScanResult) -> str:
    normal = _NORMAL[result.baseline] + ", by day of the week" * result.weekday
    return normal + f", allowing for {listing(map(repr, result.adjust))}" * bool(result.adjust)


def summary(result: SpaceTimeScanResult) -> Summary:
    """Put the whole result in words."""
    base, line = result.population or result.expected, result._timeline
    facts = [
        ("Cases", f"{result.n_observed:,}" + (f", against {base!r}" if base else "")),
        ("Units", f"{result.n_units:,}"),
        ("Periods", f"{line.length(len(line))}, {line.span(0, len(line) - 1)}"),
        ("Windows", _cylinders(result)),
        ("Taken as normal", _normal(result)),
        (
            "Log likelihood ratio",
            show(result.statistic) + " (weighted)" * (result.null == "rotation"),
        ),
    ]
    if result.permutations:
        how = f"{result.permutations:,} draws, seed {result.seed}"
        facts.append(("p-value", f"{show_p(result.pvalue)} ({how})"))
    if result.extra_variance is not None:
        found = "some" if result._checked else "none found"
        if result.extra_variance:
            found = f"a unit's risk varies by about {percent(result.extra_variance**0.5)} over time"
        facts.append(("Extra variation", found))
    if result._checked and result.overdispersion == "check" and result.permutations:
        facts.append(("p-value, allowing for it", show_p(result.pvalue_adjusted)))
    said = sentences(result)
    first_held = result._held.index[:3]
    advice = [text for at, text in enumerate(said) if at < _MOST_LISTED or at in first_held]
    if more := len(said) - len(advice):
        advice.append(f"That leaves {counted(more, 'weaker cluster')}, not listed here.")
    if result.n_clusters:
        growth = f"that {base!r} does not record" if base else "in a place"
        advice.append(
            f"A cluster's edge and dates are approximate. A change in reporting, or growth of the "
            f"population {growth}, looks like a cluster too. {_WHERE.of('space_time_scan')}."
        )
    title = "Prospective space-time scan" if result.prospective else "Space-time scan"
    return Summary(title, _answer(result), facts, [], advice, headline(result), subject(result))


def methods(result: SpaceTimeScanResult) -> str:
    """Describe what was done, for a paper."""
    model = "space-time permutation scan statistic (Kulldorff et al. 2005)"
    if result.population or result.expected:
        model = "space-time scan statistic under the Poisson model (Kulldorff 2001)"
    text = (
        f"Places and times with {_SIDES[result.direction]} cases than expected were sought with "
        f"the {'prospective' if result.prospective else 'retrospective'} {model}, in "
        f"{_cylinders(result)}. The expected cases followed from {_normal(result)}."
    )
    if result.permutations:
        text += (
            " Each p-value ranks a cluster's likelihood ratio among the largest ratios of "
            f"{result.permutations:,} random tables, with the random seed {result.seed}. Further "
            "clusters were judged with the stronger ones taken out."
        )
    if result._checked and result.permutations:
        text += (
            " The counts varied more than Poisson counts do. So they were weighted by a fitted "
            "negative binomial law, and a cluster was kept only if it was significant at "
            f"{result.alpha:g} against tables in which each unit's residuals were rotated in time."
        )
    return text
