"""The report: whether and where a column clusters, a runs test, or both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from geoclust.report import sections
from geoclust.report.rendering import render

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from geoclust.methods.runs.result import RunsResult
    from geoclust.results.base import Result
    from geoclust.study.survey import Survey


@dataclass(frozen=True)
class Report:
    """The results that one report shows. It has a survey, a runs test or both."""

    survey: Survey | None
    runs: RunsResult | None
    title: str | None
    own_notes: Sequence[str] = ()
    names: pd.Series | None = None  # of the rows of the runs test's layer

    def _results(self) -> dict[str, Any]:
        found = self.survey
        return {
            "compare": found and found.comparison,
            "neighbors": found and found.neighbors,
            "scan": found and found.scan,
            "runs": self.runs,
        }

    def results(self) -> list[Result]:
        """Return those to print; a comparison holds its neighbour test."""
        results = self._results()
        if results["compare"]:
            del results["neighbors"]
        return [result for result in results.values() if result is not None]

    @property
    def notes(self) -> list[str]:
        parts = (part.notes for part in (self.survey, self.runs) if part is not None)
        return [*self.own_notes, *(note for notes in parts for note in notes)]

    def __str__(self) -> str:
        limit = self.survey and self.survey.limit
        return "\n\n".join(map(str, filter(None, [*self.results(), limit])))

    def plot(self) -> Axes:
        return self.results()[0].plot()

    def to_table(self) -> Any:
        return self.results()[0].to_table()

    def to_dict(self) -> dict[str, Any]:
        return {key: result and result.to_dict() for key, result in self._results().items()}

    def html(self, source: str = "", notes: Sequence[str] | None = None) -> str:
        """Return the page. ``source`` names the data, and ``notes`` replace the results' own."""
        found, runs = self.survey, self.runs
        methods = [one.methods() for one in self._results().values() if one is not None]
        if found is None:
            question = f"Do neighbours tend to share {self.results()[0].summary().subject}?"
        else:
            subject = self.results()[0].summary().subject
            verb = "Are" if found.comparison or subject == "the values" else "Is"
            question = f"{verb} {subject} clustered, and where?"
            if found.comparison:
                methods.insert(2, methods.pop(0))
        values = {
            "title": self.title or question,
            "source": source,
            "whether": found and sections.whether(found),
            "where": found and sections.where(found),
            "comparison": found and found.comparison and sections.comparison(found.comparison),
            "runs": runs and sections.runs(runs, self.names),
            "notes": list(dict.fromkeys(self.notes if notes is None else notes)),
            "methods": [one.text for one in methods],
            "references": sorted({work for one in methods for work in one.references}),
        }
        return render("report.html", values)
