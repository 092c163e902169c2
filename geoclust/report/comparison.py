"""The report's section on the usual tests, for a yes/no column."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.methods.ann.plot import RATIO_LABEL
from geoclust.methods.ripley_k.plot import plot_k
from geoclust.plots import style
from geoclust.plots.distribution import histogram, mark_observed
from geoclust.report.figures import picture
from geoclust.results.summary import percent, show_p
from geoclust.study.compare import text as compare_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.study.compare.result import CompareResult

_HALF = (4.9, 3.7)  # inches: two fit across a page, and one is legible on a phone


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
