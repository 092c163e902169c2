"""What each part of the report shows, for a reader who is no statistician."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.inference.settings import out_of_reach
from geoclust.methods.ann.plot import RATIO_LABEL
from geoclust.methods.neighbor_test.plot import plot_scales
from geoclust.methods.ripley_k.plot import plot_k
from geoclust.plots import style
from geoclust.plots.distribution import histogram, mark_observed
from geoclust.prepare.names import text_of
from geoclust.report.atlas import map_of
from geoclust.report.figures import map_picture, picture
from geoclust.report.hover import Tips
from geoclust.results.summary import percent, show_p
from geoclust.study.compare import text as compare_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from geoclust.methods.neighbor_test.result import NeighborResult
    from geoclust.methods.runs.result import RunsResult
    from geoclust.study.compare.result import CompareResult
    from geoclust.study.survey import Survey

_HALF = (4.9, 3.7)  # inches: two fit across a page, and one is legible on a phone
_WHOLE = (5.6, 3.8)
_MOST_CLUSTERS = 30
_RATES = {
    "yes_no": "If the mark is a threshold on a rate",
    "numbers": "If these values are rates",
}


def whether(found: Survey) -> dict[str, Any]:
    """Lay out the neighbour test."""
    result = found.neighbors
    summary = result.summary()
    return {
        "lead": summary.headline.rstrip("."),
        "sentence": (found.comparison or result).summary().answer,
        "verdict": result.verdict,
        "meaning": _meaning(result),
        "facts": summary.facts,
        "table": summary.tables[0],
        "plot": picture(lambda: plot_scales(style.axes(None, (5.6, 3.3)), result, "")),
    }


def _meaning(result: NeighborResult) -> str:
    if result.verdict == "not significant":
        doubled = result.alternative == "two-sided"
        few = out_of_reach(result.permutations, result.alpha, doubled=doubled)
        return few or "That does not prove there is no pattern: a weak one can go unseen."
    if result.verdict == "clustered" and result.kind in _RATES and result.strata is None:
        return (
            f"The test does not say why. {_RATES[result.kind]}, small populations alone can make "
            "it cluster, and the counts behind it should be tested."
        )
    return "The test does not say why." if result.permutations else ""


def where(found: Survey) -> dict[str, Any]:
    """Lay out the scan, and say why its answer can differ from the neighbour test's."""
    scan, everywhere = found.scan, found.neighbors.verdict
    summary, said = scan.summary(), scan.to_table()["summary"].tolist()
    differ = ""
    if scan.verdict == "clustered" and everywhere != "clustered":
        differ = (
            "The two answers can differ, because one small cluster adds little to an average over "
            "the whole map. Two tests also give chance two tries, so weigh a close call with care."
        )
    elif scan.verdict == "not significant" and everywhere == "clustered":
        differ = (
            "The two answers can differ, because many small patches make no one circle stand out."
        )
    picture, caption = map_of(found)
    return {
        "lead": summary.headline.rstrip("."),
        "sentence": summary.answer,
        "verdict": scan.verdict,
        "meaning": " ".join(filter(None, [differ, found.limit])),
        "clusters": said[:_MOST_CLUSTERS],
        "more": len(said[_MOST_CLUSTERS:]),
        "facts": summary.facts,
        "map": picture,
        "caption": caption,
    }


def comparison(result: CompareResult) -> dict[str, Any]:
    """Lay out the usual tests."""
    shown = zip(compare_text.table(result).rows, compare_text.shown_rows(result), strict=True)
    rows = [
        {
            "name": cells[0],
            "trusted": row.test == "neighbors",
            "verdict": row.verdict,
            "pvalue": show_p(row.pvalue),
            "rate": percent(row.false_alarm_rate),
            "bar": round(100 * np.nan_to_num(row.false_alarm_rate), 1),
            "too_many": row.false_alarm_rate > 2 * result.alpha,
        }
        for cells, row in shown
    ]
    return {
        "alpha": result.alpha,
        "fair_rate": percent(result.alpha),
        "advice": compare_text.advice(result),
        "risk": result.risk,
        "rows": rows,
        "table": compare_text.table(result, radii=True),
        "key": compare_text.key(result),
        "ann": result.ann.summary().whole_answer,
        "k": result.ripley_k.summary().whole_answer,
        "plots": _plots(result) if result.permutations else None,
    }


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


def runs(result: RunsResult, names: pd.Series | None) -> dict[str, Any]:
    """Lay out the runs test. ``names`` has one for each row of its layer."""

    def untitled(kind: Any, size: tuple[float, float]) -> Axes:
        ax = result.plot(style.axes(None, size), kind=kind)
        ax.set_title("", loc="left")
        return ax

    summary, sequences, mapped = result.summary(), result._sequences, None
    if sequences.shapes is not None:
        labels, units = sequences.labels, sequences.neighbours
        own = [None] * len(units.rows) if names is None else names.iloc[units.rows]
        texts = [
            f"{text_of(name) or label}\n{labels.column or 'Category'}: {labels.names[code]}"
            for name, label, code in zip(own, units.index, labels.codes, strict=True)
        ]
        mapped = map_picture(lambda: untitled("map", _WHOLE), Tips(sequences.shapes, texts))
    return {
        "lead": summary.headline.rstrip("."),
        "sentence": summary.answer,
        "verdict": result.verdict,
        "subject": summary.subject,
        "facts": summary.facts,
        "map": mapped,
        "plot": picture(lambda: untitled("runs", (5.6, 3.3))),
    }
