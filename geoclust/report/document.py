"""The report: a comparison, a runs test or both, laid out for a reader who is no statistician."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.inference.settings import out_of_reach
from geoclust.methods.ann.plot import RATIO_LABEL
from geoclust.methods.ripley_k.plot import plot_k
from geoclust.plots import style
from geoclust.plots.distribution import histogram, mark_observed
from geoclust.plots.maps import plot_map
from geoclust.report import methods
from geoclust.report.figures import map_picture, picture
from geoclust.report.rendering import render
from geoclust.results.summary import percent, show_p
from geoclust.study.compare import text as compare_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.methods.runs.result import RunsResult
    from geoclust.study.compare.result import CompareResult

_HALF = (4.9, 3.7)  # inches: two fit across a page, and one is legible on a phone
_WHOLE = (5.6, 3.8)
_MEANINGS = {
    "clustered": "The marked units lie closer together than a random pick from this map would. "
    "The tests do not say why.",
    "dispersed": "The marked units are more evenly spread than a random pick from this map would "
    "be. The tests do not say why.",
    "not significant": "A random pick from this map could look like this. That does not prove "
    "there is no pattern: a weak one can go unseen.",
}


@dataclass(frozen=True)
class Report:
    """The results that one report shows; at least one is given."""

    comparison: CompareResult | None
    runs: RunsResult | None
    title: str | None
    own_notes: Sequence[str] = ()

    def results(self) -> list[CompareResult | RunsResult]:
        return [result for result in (self.comparison, self.runs) if result is not None]

    @property
    def notes(self) -> list[str]:
        return [*self.own_notes, *(note for result in self.results() for note in result.notes)]

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.results()))

    def plot(self) -> Axes:
        return self.results()[0].plot()

    def _viewed(self) -> Report:
        return self

    def _flat_table(self) -> Any:
        return self.results()[0].to_frame()

    def _document(self) -> dict[str, Any]:
        found = {"compare": self.comparison, "runs": self.runs}
        return {key: result and result.to_dict() for key, result in found.items()}

    def html(self, source: str = "", notes: Sequence[str] | None = None) -> str:
        """Return the page. ``source`` names the data, and ``notes`` replace the results' own."""
        paragraphs, question = [], ""
        if self.comparison is not None:
            paragraphs.append(methods.of_comparison(self.comparison))
            question = f"Are the {self.comparison._subject()} clustered?"
        if self.runs is not None:
            paragraphs.append(methods.of_runs(self.runs))
            question = question or f"Do neighbours tend to share {self.runs._sequences.subject()}?"
        values = {
            "title": self.title or question,
            "source": source,
            "comparison": self.comparison and _comparison(self.comparison),
            "runs": self.runs and _runs(self.runs),
            "notes": list(dict.fromkeys(self.notes if notes is None else notes)),
            "methods": paragraphs,
            "references": methods.references(paragraphs),
        }
        return render("report.html", values)


def _comparison(result: CompareResult) -> dict[str, Any]:
    summary = result._summary()
    verdict = result.verdict
    rows = [
        {
            "name": cells[0],
            "areal": row.test == "neighbors",
            "verdict": row.verdict,
            "pvalue": show_p(row.pvalue),
            "rate": percent(row.false_alarm_rate),
            "bar": round(100 * np.nan_to_num(row.false_alarm_rate), 1),
            "too_many": row.false_alarm_rate > 2 * result.alpha,
        }
        for cells, row in zip(summary.tables[0].rows, compare_text.shown_rows(result), strict=True)
    ]
    return {
        "lead": summary.headline.rstrip("."),
        "sentence": summary.answer,
        "verdict": verdict,
        "meaning": _meaning(result, verdict),
        "subject": result._subject(),
        "units": f"{result.n_units:,}",
        "kind": "areas" if result._units.ndim == 1 else "places",
        "alpha": result.alpha,
        "fair_rate": percent(result.alpha),
        "advice": compare_text.advice(result),
        "risk": result.risk,
        "rows": rows,
        "table": compare_text.table(result, radii=True),
        "key": summary.advice[-1],
        "ann": result.ann._summary().whole_answer,
        "k": result.ripley_k._summary().whole_answer,
        "map": map_picture(lambda: _map(result)),
        "plots": _plots(result) if result.permutations else None,
    }


def _meaning(result: CompareResult, verdict: str) -> str:
    doubled = result.alternative == "two-sided"
    few = out_of_reach(result.permutations, result.alpha, doubled=doubled)
    if verdict == "not significant" and few:
        return few
    if verdict == "not significant" and result.alternative != "two-sided":
        return f"Only a {result.alternative} pattern was looked for, and a weak one can go unseen."
    return _MEANINGS.get(verdict, "")


def _map(result: CompareResult) -> Axes:
    labels = np.where(result._mask, "Observed", "Other units")
    colours = {"Other units": style.BACKGROUND, "Observed": style.OBSERVED}
    return plot_map(style.axes(None, _WHOLE), result._units, labels, colours, title="")


def _plots(result: CompareResult) -> dict[str, Any]:
    def ann() -> Axes:
        ax = style.axes(None, _HALF)
        histogram(ax, result.standard_ann.null_distribution, "standard", "Random points (standard)")
        histogram(ax, result.ann.null_distribution, "areal", "Random units (areal)")
        mark_observed(ax, result.ann.statistic)
        style.finish(ax, "", RATIO_LABEL, "Draws")
        style.legend(ax, columns=2)
        return ax

    def k() -> Axes:
        return plot_k(style.axes(None, _HALF), [result.standard_ripley_k, result.ripley_k], "", 2)

    return {"ann": picture(ann), "k": picture(k)}


def _runs(result: RunsResult) -> dict[str, Any]:
    def untitled(kind: Any, size: tuple[float, float]) -> Axes:
        ax = result.plot(style.axes(None, size), kind=kind)
        ax.set_title("", loc="left")
        return ax

    summary = result._summary()
    mapped = result._sequences.shapes is not None
    return {
        "lead": summary.headline.rstrip("."),
        "sentence": summary.answer,
        "verdict": result.verdict,
        "subject": result._sequences.subject(),
        "facts": summary.facts,
        "map": map_picture(lambda: untitled("map", _WHOLE)) if mapped else None,
        "plot": picture(lambda: untitled("runs", (5.6, 3.3))),
    }
