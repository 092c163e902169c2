"""The hot spots in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.catalogue.spelling import Remedy, analysis, option
from geoclust.errors import counted, listing
from geoclust.results.summary import Summary, against, p_clause, percent, show

if TYPE_CHECKING:
    from geoclust.methods.hot_spots.result import HotSpotsResult

_MOST_LISTED, _MOST_NAMED = 5, 3  # areas on each side; outliers or regions
_FEW_UNITS, _SMALL_AREA = 30, 3
_SPOTS = {"high": "hot", "low": "cold", "both": "hot or cold"}
_WHERE = Remedy(
    "plot() and explore() map the spots, .clusters lists the areas, and to_frame() has every unit",
    "--plot maps the spots, and --output saves the areas' outlines and every unit",
    "The output layers map the areas and every unit",
)
_CLASSIC = Remedy(
    "to_arcgis() has its scores", "--arcgis gives its scores", "{arcgis} gives its scores"
)


def subject(result: HotSpotsResult) -> str:
    """Name what was tested."""
    if result._of_events:
        return "the events"
    if result.kind == "counts":
        name = "cases" if result.column is None else repr(result.column)
        return f"the rate of {name}" if result.population or result.expected else name
    if result.column is None:
        return "the marked units" if result.kind == "yes_no" else "the values"
    return repr(result.column)


def raw_rates_note(trace: str, lost: int) -> str:
    """Say how numbers behave like rates over small populations, and how many spots that cost."""
    seen = "Neighbours differ more in some parts of the map than in others"
    return (
        f"{'High values lie among zeros' if trace == 'zeros' else seen}, as rates do where few "
        f"people live. That could explain {counted(lost, 'unit')} which would otherwise be "
        f"marked. If these values are rates, test the cases with {option('population')} instead."
    )


def headline(result: HotSpotsResult) -> str:
    """Return the opening of the answer."""
    return f"{result.verdict.capitalize()} ({p_clause(result.pvalue)})."


def sentences(result: HotSpotsResult, most: int | None = None) -> list[str]:
    """Describe each area, or the ``most`` strongest on each side: its place and its contents."""
    areas, said = result.clusters, []
    if most is not None:
        areas = areas.groupby("direction").head(most).sort_values("direction", kind="stable")
    labels = result.labels.to_numpy(int, na_value=0)[result._rows]
    for row in areas.itertuples():
        where = row.center_name
        if row.n_units > 1:
            where = f"{counted(row.n_units, _noun(result))} round {where}"
        if row.n_units > 1 and result._places.regions is not None:
            regions = result._places.regions_of(result._rows[labels == row.cluster], row.center)
            where += f" (in {listing(regions, _MOST_NAMED)})" * (len(regions) > 1)
        side = _SPOTS[row.direction]
        said.append(f"Area {row.cluster} ({side}): {where}, with {_contents(result, row)}.")
        if row.n_units <= _SMALL_AREA:
            said[-1] += _around(result, labels == row.cluster)
    return said


def _around(result: HotSpotsResult, members: np.ndarray) -> str:
    """Give the figure that made a small area a spot, since its own can look ordinary."""
    pvalues = np.where(members, result.pvalues.to_numpy(float)[result._rows], np.inf)
    own = result._figures.iloc[pvalues.argmin()]
    value, expected = own["neighborhood_value"], own["neighborhood_expected"]
    if result.kind == "numbers":
        return f" Its neighbourhood averages {_apart(value, expected)[0]}."
    if not expected > 0:
        return ""
    if result.kind == "yes_no":
        return f" In its neighbourhood, {percent(value)} are marked."
    if not (ratio := value / expected):
        return " Its neighbourhood has none at all."
    share = f"{ratio:.2g} times" if 1 < ratio < 10 else f"{ratio:,.0f} times"
    if ratio <= 1.05:
        share = f"{percent(ratio)} of"
    return f" Its neighbourhood has {share} the expected number."


def summary(result: HotSpotsResult) -> Summary:
    """Put the whole result in words."""
    sizes = result._figures["n_members"]
    members = f"; {sizes.min():,} to {sizes.max():,} in all" * (sizes.nunique() > 1)
    facts = [
        ("Values", _values(result)),
        (f"{_noun(result).capitalize()}s", f"{result.n_units:,}"),
        ("Neighbourhood", result.neighborhood + members),
        *([("Allowing for", _allowed(result))] if _allowed(result) else []),
        ("False discovery rate", f"{100 * result.alpha:g}%"),
    ]
    advice = sentences(result, _MOST_LISTED)
    if more := result.n_clusters - len(advice):
        advice.append(f"That leaves {counted(more, 'weaker area')}, not listed here.")
    advice += filter(None, [_outliers(result), _classic(result), _closing(result)])
    return Summary(
        "Hot spots", _answer(result), facts, [], advice, headline(result), subject=subject(result)
    )


def methods(result: HotSpotsResult) -> str:
    """Return the paragraph for a paper."""
    scored = "Each unit's score was the normal quantile of its rank"
    if result.kind == "yes_no":
        scored = "Each unit's score was its mark"
    elif result.kind == "counts":
        law = {"poisson": "negative binomial", "binomial": "beta-binomial"}[str(result.model)]
        scored = (
            f"Each unit's score was the normal quantile of its count's mid-p value under a fitted "
            f"{law} law ({_values(result)}), cut off at ±3"
        )
    elif result.population:
        scored += f", after each mean was standardised for its {result.population!r}"
    if allowed := _allowed(result):
        scored += f", allowing for {allowed}"
    among = "among the units" + " of each stratum" * bool(result.strata)
    floor = ""
    if result.kind == "counts":
        among, name = "among units of like size", _MODELS[str(result.model)]
        floor = f" No p-value was taken below the {name} tail of the neighbourhood's cases."
    elif result._raw_rates:
        floor = _RAW_RATES[result._raw_rates]
    rate, sought = f"{100 * result.alpha:g}%", _SPOTS[result.direction].replace(" or ", " and ")
    if result.direction == "both":
        rate = f"{50 * result.alpha:g}% on each side"
    return (
        f"{sought.capitalize()} spots of {subject(result)} were sought in {result.n_units:,} "
        f"{_noun(result)}s with a form of the Gi* statistic (Ord and Getis 1995) that sums scores "
        f"over {result.neighborhood}. {scored}. Each sum was compared with shuffles of the scores "
        f"{among}, by a saddlepoint approximation (Skovgaard 1987).{floor} The false discovery "
        f"rate was held to {rate} (Benjamini and Hochberg 1995)."
    )


_MODELS = {"poisson": "Poisson", "binomial": "binomial"}
_SCALED = (
    " Where the scores varied more among neighbours than over the whole map, each sum was first "
    "scaled down by their local standard deviation."
)
_RAW_RATES = {
    "noise": _SCALED,
    "zeros": f"{_SCALED} Zeros did not count towards a cold spot, and a hot spot's mean had to lie "
    "three standard errors above the map's.",
}


def _noun(result: HotSpotsResult) -> str:
    return "hexagon" if result._of_events else "unit"


def _values(result: HotSpotsResult) -> str:
    if result._of_events:
        return counted(result.n_observed or 0, "event")
    if result.kind == "counts":
        base = result.population or result.expected
        return f"{_MODELS[str(result.model)]} counts" + (f", against {base!r}" if base else "")
    if result.kind == "yes_no":
        return f"yes/no, with {result.n_observed:,} marked"
    return f"means over {result.population!r}" if result.population else "numbers"


def _allowed(result: HotSpotsResult) -> str:
    names = [*map(repr, result.adjust), *[f"the strata of {result.strata!r}"] * bool(result.strata)]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _answer(result: HotSpotsResult) -> str:
    after = f", allowing for {_allowed(result)}" * bool(_allowed(result))
    if not result.n_clusters:
        return (
            f"There are no {_SPOTS[result.direction]} spots of {subject(result)}{after}: chance "
            "could explain even the most unusual neighbourhood."
        )
    spots = result.spots.iloc[result._rows]
    said: list[str] = []
    for side in ("high", "low"):
        own, word = spots.isin([_SPOTS[side]]).to_numpy(), _SPOTS[side]
        if not (count := int(own.sum())):
            continue
        are = f"is a {word} spot" if count == 1 else f"are {word} spots"
        areas = counted(int((result.clusters["direction"] == side).sum()), "area")
        opening = f"Another {count:,} {are}"
        if not said:
            opening = f"Of the {result.n_units:,} {_noun(result)}s, {count:,} {are} of "
            opening += subject(result) + after
        said.append(f"{opening}, in {areas}. {_holding(result, own)}")
    if result.direction == "both" and len(said) == 1:
        said.append(f"There are no {'cold' if result.n_hot else 'hot'} spots.")
    return " ".join(said)


def _holding(result: HotSpotsResult, own: np.ndarray) -> str:
    """Say how much the spots of one side differ from the rest."""
    figures, people = result._figures, result._population
    they, verb = ("It", "s") if own.sum() == 1 else ("They", "")
    if result.kind == "numbers":
        values, weights = (
            figures["value"].to_numpy(),
            np.ones(len(own)) if people is None else people,
        )
        if own.all():
            return ""
        means = _apart(*(np.average(values[part], weights=weights[part]) for part in (own, ~own)))
        return f"{they} average{verb} {means[0]}, against {means[1]} elsewhere."

    def share(values: Any) -> str:
        return percent(values[own].sum() / values.sum())

    if result.kind == "yes_no":
        return f"{they} hold{verb} {share(figures['value'])} of the marked units."
    cases = f"{share(figures['observed'])} of the {'events' if result._of_events else 'cases'}"
    if result._of_events:
        return (
            f"{they} cover{verb} {share(figures['expected'])} of the area and hold{verb} {cases}."
        )
    if people is None or _allowed(result):
        return f"{they} hold{verb} {cases}, where {share(figures['expected'])} were expected."
    return f"{they} hold{verb} {share(people)} of the population and {cases}."


def _apart(first: float, second: float) -> tuple[str, str]:
    """Show two numbers with enough digits to tell them apart."""
    digits = next((d for d in range(4, 15) if show(first, d) != show(second, d)), 4)
    return show(first, digits), show(second, digits)


def _contents(result: HotSpotsResult, row: Any) -> str:
    if result.kind == "numbers":
        plain = not _allowed(result) and np.isfinite(row.mean_outside)
        own, other = _apart(row.mean_inside, row.mean_outside if plain else row.mean_expected)
        return f"a mean of {own} against {other} {'elsewhere' if plain else 'expected'}"
    found = counted(row.observed, "event" if result._of_events else "case")
    if result.kind == "yes_no":
        found = f"{row.observed:,} marked"
    return f"{found} {against(row.expected)}"


def _outliers(result: HotSpotsResult) -> str:
    """Name the outliers on each side, from that which differs most from its neighbourhood."""
    figures, sides, parts = result._figures, result.outliers.iloc[result._rows], []
    gaps = (figures["value"] - figures["neighborhood_value"]).abs().to_numpy()
    for side in ("high", "low"):
        if len(own := np.flatnonzero(sides.isin([side]))):
            rows = result._rows[own[np.argsort(-gaps[own], kind="stable")[:_MOST_NAMED]]]
            names = "; ".join(result._places.names_of(rows, in_full=True))
            more = f"; and {len(own) - len(rows):,} more" * (len(own) > len(rows))
            are = "is" if len(own) == 1 else "are"
            parts.append(
                f"{counted(len(own), _noun(result))} {are} far {side}er than "
                f"{'its' if len(own) == 1 else 'their'} neighbours ({names}{more})"
            )
    if not parts:
        return ""
    return f"Outliers: {', and '.join(parts)}. One {_noun(result)} alone does not make a spot."


def _classic(result: HotSpotsResult) -> str:
    z = result._figures["gi_star"]
    hot, cold = int((z >= 1.959964).sum()), int((z <= -1.959964).sum())
    return (
        f"The classic Gi* of ArcGIS's Hot Spot Analysis would mark "
        f"{counted(hot + cold, _noun(result))} at 95% confidence ({hot:,} hot and {cold:,} cold), "
        f"but it marks some on nearly every random map too. {_CLASSIC.of('hot_spots')}."
    )


def _closing(result: HotSpotsResult) -> str:
    if not result.n_clusters:
        few = f"With only {result.n_units} units, even a strong pattern can escape. "
        return few * (result.n_units < _FEW_UNITS) + (
            "A weak or broad pattern can escape a test of small neighbourhoods; "
            f"{analysis('neighbor_test')} and {analysis('scan')} look at larger scales too."
        )
    closing = (
        f"A spot is a {_noun(result)} whose neighbourhood is unusual, so an area's edge is "
        f"approximate. {_WHERE.of('hot_spots')}."
    )
    if result.kind == "numbers" and not result.population:
        closing += (
            f" If these values are rates, test the cases with {option('population')} instead: "
            "small populations give extreme rates."
        )
    return closing
