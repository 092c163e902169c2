"""Says what a test of a column allowed for, in the same words for every analysis."""

from __future__ import annotations

from typing import Any

_HOW = {
    "counts": "The expected counts allowed for {}: any classes by indirect standardisation, and "
    "any numbers by regression on cubic splines.",
    "numbers": "The values allowed for {}: any classes by comparing only units of one class, and "
    "any numbers by least squares on cubic splines.",
    "yes_no": "The test allowed for {}, by comparing only units of one class and, for numbers, "
    "with like chances under a logistic regression on cubic splines.",
    "categories": "The test allowed for {}, by comparing only units of one class.",
}


def _joined(names: list[str]) -> str:
    *others, last = map(repr, names)
    return f"{', '.join(others)} and {last}" if others else last


def allowed_for(result: Any) -> str:
    """List the columns of ``risk``, ``strata`` and ``adjust`` that a result has, or nothing."""
    own = [getattr(result, name, None) for name in ("risk", "strata")]
    names = [*(name for name in own if name is not None), *getattr(result, "adjust", ())]
    return _joined(names) if names else ""


def how_adjusted(result: Any) -> str:
    """Return the sentences of methods on ``adjust`` and on means over a population, or nothing."""
    sentences = [_HOW[result.kind].format(_joined(result.adjust))] if result.adjust else []
    if result.kind == "numbers" and result.population:
        sentences.append(
            f"Each value was taken as a mean over {result.population!r}, and its deviation was "
            "divided by the spread that was fitted for a mean over so many."
        )
    return " ".join(sentences)
