"""The neighbour test's result in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.inference.pvalues import TIE
from geoclust.results.allowances import allowed_for, how_adjusted
from geoclust.results.methods import Methods
from geoclust.results.pattern import areal_null_words, cut_rate_advice
from geoclust.results.summary import Summary, TextTable, percent, show

if TYPE_CHECKING:
    from geoclust.methods.neighbor_test.result import NeighborResult

NEAR = 8  # the neighbours among which the strength is measured
_STRENGTHS = {"strong": 0.35, "moderate": 0.15, "weak": 0.03}
# For each kind: its name, whose neighbours are counted, and what they have in common with it.
_WORDS = {
    "yes_no": ("yes/no", "marked unit", "are marked"),
    "categories": ("categories", "unit", "have its category"),
    "numbers": ("numbers", "high unit", "are high too"),
    "counts": ("counts", "high-rate unit", "have a high rate too"),
}
_ELSEWHERE = {
    "yes_no": "the unmarked units",
    "categories": "some of the categories",
    "numbers": "the low values or in a few extreme ones",
    "counts": "the low rates or in a few extreme ones",
}
_MEANINGS = {
    "clustered": "Nearby units are more alike in {} than chance explains.",
    "dispersed": "Nearby units are less alike in {} than chance explains.",
    "not significant": "Chance could explain how alike nearby units are in {}.",
}


def strength_word(strength: float) -> str:
    """Call a value of Moran's I among near neighbours strong, moderate, weak or slight."""
    return next((word for word, least in _STRENGTHS.items() if strength >= least), "slight")


def subject(result: NeighborResult) -> str:
    """Name what was tested."""
    name = "the values" if result.column is None else repr(result.column)
    if result.kind != "counts":
        return name
    if result._of_events:
        return "the number of events"
    name = "cases" if result.column is None else name
    return f"the rate of {name}" if result.population or result.expected else name


def _kind(result: NeighborResult) -> str:
    """Return the kind that was tested: places with both yes and no are tested by their shares."""
    return "numbers" if result.kind == "yes_no" and result.null != "areal" else result.kind


def _telling_scale(result: NeighborResult) -> int:
    """Return the near scale if it shows the pattern, and else the one that stands out most."""
    near = int(np.searchsorted(result.k, min(NEAR, result.k[-1])))
    shows = result.verdict == "clustered" and result.moran[near] > result.upper[near]
    if shows or result.most_extreme_k is None:
        return near
    return int(np.searchsorted(result.k, result.most_extreme_k))


def shares(result: NeighborResult) -> list[str]:
    """Return the share of neighbours that are alike at that scale, and what chance gives."""
    at = _telling_scale(result)
    both = min(result.alike[at], 1), result.alike_by_chance[at]
    shown = [percent(share) for share in both]
    return shown if shown[0] != shown[1] else [f"{share:.1%}" for share in both]


def evidence(result: NeighborResult) -> str:
    """Say how strong the pattern is, and give a figure that a reader can picture."""
    at, shown, kind = _telling_scale(result), shares(result), _kind(result)
    _, whose, what = _WORDS[kind]
    if result._of_events:
        whose, what = "busy hexagon", "are busy too"
    if result.n_places is not None:
        whose = whose.replace("unit", "place")
    nearest = f"a {whose}'s {'neighbours' if result.weights else f'{result.k[at]:,} nearest'}"
    if result.k[at] == 1 and not result.weights:
        nearest, what = f"the {whose}s' nearest neighbours", what.replace("its", "their")
    sentences = [f"Of {nearest}, {shown[0]} {what}; chance gives {shown[1]}."]
    share, chance = result.alike[at], result.alike_by_chance[at]
    if {"clustered": share <= chance, "dispersed": share >= chance}.get(result.verdict):
        sentences.append(f"So the evidence lies in {_ELSEWHERE[kind]}.")
    if result.verdict == "clustered" and result.strength is not None:
        among = "" if result.weights else " among near neighbours"
        figure = f"Moran's I = {result.strength:.2f}"
        sentences.insert(0, f"The pattern is {strength_word(result.strength)}{among} ({figure}).")
    if result.verdict == "not significant" and result.alternative != "two-sided":
        sentences.insert(0, f"Only a {result.alternative} pattern was looked for.")
    return " ".join(sentences)


def _null(result: NeighborResult) -> str:
    within = "" if result.strata is None else f" within each stratum of {result.strata!r}"
    if result.null == "areal" and result.n_places is not None:
        return f"random sets of as many of the {result.n_places:,} places{within}"
    if result.null == "areal" and result.n_observed is not None:
        return areal_null_words(result.n_observed, result.n_units, result.risk, result.strata)
    if result.null == "fitted":
        return f"maps with the same cases dealt out at random{within}"
    what = "standardised rates" if result.kind == "counts" else "values"
    among = "" if result.n_places is None else " among the places"
    return f"maps with the same {what} shuffled{among}{within}"


def _facts(result: NeighborResult) -> list[tuple[str, str]]:
    values, sizes = _WORDS[result.kind][0], result.population or result.expected
    if result._of_events:
        values = "events, counted into hexagons"
    elif sizes:
        values += f", {'against' if result.kind == 'counts' else 'each a mean over'} {sizes!r}"
    if result.model == "binomial":
        values += " (binomial)"
    units = f"{result.n_units:,}"
    if result.n_places is not None:
        units += f", tested as {result.n_places:,} places"
    high = "in the top quarter"
    if result.strata is not None or result.adjust:
        high += f", after allowing for {allowed_for(result)}"
    facts = {
        "Values": values,
        "Units": units,
        "Neighbours": result.weights,
        "Allowed for": ", ".join(result.adjust),
        "High means": high if _kind(result) in ("numbers", "counts") else None,
        "Chance means": _null(result),
    }
    return [*((name, fact) for name, fact in facts.items() if fact), *result._test_facts("")]


def _table(result: NeighborResult) -> TextTable:
    places = [result.moran > result.upper + TIE, result.moran < result.lower - TIE]
    columns = {
        "Neighbours" if result.weights else "Nearest": [f"{k:,}" for k in result.k],
        f"Distance ({result.unit})": map(show, result.distances),
        "Alike": map(percent, np.minimum(result.alike, 1)),
        "By chance": map(percent, result.alike_by_chance),
        "Moran's I": [f"{value:.3f}" for value in result.moran],
    }
    if result.permutations:
        columns["Envelope"] = np.select(places, ["above", "below"], "inside").tolist()
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, "rrrrrl"[: len(columns)])


def _advice(result: NeighborResult) -> list[str]:
    doubt = ""
    if result.kind == "numbers" and result.population is None:
        doubt = (
            f"If these values are rates, test the cases with {option('population')} instead: "
            "small populations give extreme rates."
        )
    elif result.kind == "yes_no" and not allowed_for(result):
        doubt = cut_rate_advice()
    return [doubt] if doubt and result.verdict == "clustered" else []


def summary(result: NeighborResult) -> Summary:
    """Put the whole result in words."""
    named = subject(result) if result.column or result.kind == "counts" else "value"
    meaning = _MEANINGS.get(result.verdict, "").format(named)
    if result.n_places is not None:
        meaning = meaning.replace("units", "places", 1)
    if meaning and result.adjust:
        meaning = f"{meaning[:-1]}, after allowing for {allowed_for(result)}."
    return Summary(
        "Neighbour test",
        f"{meaning} {evidence(result)}".strip(),
        _facts(result),
        [_table(result)],
        _advice(result),
        result._verdict_sentence(),
        subject(result),
    )


def methods(result: NeighborResult) -> Methods:
    """Say what was done, for a paper."""
    *others, last = (f"{k:,}" for k in result.k)
    scales = f"{', '.join(others)} and {last}" if others else last
    over = (
        f"over each unit's {scales} nearest neighbours, counted by rank (Cuzick and Edwards 1990)"
    )
    if result.weights:
        over = f"with row-standardised weights ({result.weights})"
    sentences = [
        f"Clustering of {subject(result)} in {result.n_units:,} units was measured by Moran's I "
        f"(Moran 1950) {over}.",
        how_adjusted(result),
    ]
    if result.n_places is not None:
        sentences.append(
            f"Since units at one place agreed beyond chance, the {result.n_places:,} places were "
            "tested instead."
        )
    if result.kind == "counts":
        sizes = result.population or result.expected
        law = " under the binomial model" if result.model == "binomial" else ""
        rates = f"Rates against {sizes!r}" if sizes else "Counts"
        sentences.append(
            f"{'The densities of events in hexagons' if result._of_events else rates} were first "
            f"standardised by empirical Bayes (Assunção and Reis 1999){law}."
        )
    ranked = "One p-value for all scales ranks the most extreme of their normal scores among those"
    if result.weights:
        ranked = "The p-value ranks it among the values"
    if result.permutations:
        sentences.append(f"{ranked} of {result.permutations:,} {_null(result)}.")
    else:
        sentences.append("No random draws were made, so it was not tested.")
    return Methods(" ".join(filter(None, [*sentences, result._test_settings()])))
