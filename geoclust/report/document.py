"""The report: whether, where and when a column clusters, a runs test, or both."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from geoclust.report import views
from geoclust.report.comparison import comparison
from geoclust.report.opening import Opening, opening, runs_opening
from geoclust.report.reconciling import reconciled
from geoclust.report.rendering import render
from geoclust.report.sections import section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geoclust.methods.runs.result import RunsResult
    from geoclust.report.zoom_map import ZoomMap
    from geoclust.study.findings import Findings


@dataclass(frozen=True)
class Report:
    """The results that one report shows. It has the findings for a column, a runs test or both."""

    found: Findings | None
    runs: RunsResult | None
    title: str | None
    notes: Sequence[str]
    category_map: Callable[[], ZoomMap | None] = lambda: None

    @property
    def results(self) -> dict[str, Any]:
        """Each result under its key in the JSON, in the order of the page."""
        found = self.found.results() if self.found else {}
        return found | ({} if self.runs is None else {"runs": self.runs})

    @property
    def _first(self) -> Any:
        """The test whose table and plot stand for the report's."""
        return (self.found.comparison or self.found.neighbors) if self.found else self.runs

    def opening(self) -> Opening:
        """Return the one answer."""
        if self.found is None:
            return runs_opening(self.runs)
        answer = opening(self.found)
        if self.runs is not None:
            summary = self.runs.summary()
            answer.sentences.append(
                f"For the categories of {summary.subject}: {summary.whole_answer}"
            )
        return answer

    def __str__(self) -> str:
        shown = self.results
        if "compare" in shown:
            del shown["neighbors"]  # which the comparison holds
        answer = [] if self.found is None else [self.opening().text(), self.found.limit]
        return "\n\n".join(map(str, filter(None, [*answer, *shown.values()])))

    def plot(self) -> Axes:
        return self._first.plot()

    def to_table(self) -> Any:
        return self._first.to_table()

    def to_dict(self) -> dict[str, Any]:
        always = dict.fromkeys(("compare", "neighbors", "scan", "runs", "hot_spots", "space_time"))
        answer = self.opening()
        said = {"answer": " ".join([f"{answer.lead}.", *answer.sentences])}
        return always | {key: one.to_dict() for key, one in self.results.items()} | said

    def html(self, source: str = "", notes: Sequence[str] | None = None) -> str:
        """Return the page. ``source`` names the data, and ``notes`` replace the results' own."""
        found, results = self.found, self.results
        maps, figures = self._maps()
        if found is None:
            question = f"Do neighbours tend to share {self._first.summary().subject}?"
        else:
            more = ", where and when" if found.space_time else ", and where"
            question = f"{found.verb.capitalize()} {found.subject} clustered{more}?"
        sections = [
            {"asks": "", "comparison": comparison(one)}
            if key == "compare"
            else section(key, one, figures.get(key))
            for key, one in results.items()
        ]
        # An alarm's section comes first, and its plot leads. Or else a map with a finding does.
        main_plot = sections[0] if found and found.prospective else None
        leading = [key for key in figures if getattr(results[key], "n_clusters", 0)] or [*figures]
        methods = [one.methods() for one in results.values()]
        values = {
            "title": self.title or question,
            "source": source,
            "opening": self.opening(),
            "maps": maps,
            "main_map": figures[leading[0]] if leading and not main_plot else None,
            "main_plot": main_plot,
            "reconciled": found and [*reconciled(found), *filter(None, [found.limit])],
            "sections": sections,
            "notes": list(dict.fromkeys(self.notes if notes is None else notes)),
            "methods": [one.text for one in methods],
            "references": sorted({work for one in methods for work in one.references}),
        }
        return render("report.html", values)

    def _maps(self) -> tuple[list[ZoomMap], dict[str, Any]]:
        """Return the page's maps, and each result's figure if it has one."""
        maps, figures = [], {}
        if self.found is not None:
            mapped = {key: one for key, one in self.found.results().items() if _has_areas(one)}
            titles = {key: one.summary().title for key, one in mapped.items()}
            maps.append(views.column_map(self.found, {titles[key]: mapped[key] for key in mapped}))
            figures = {key: maps[0].figure(title, views.VALUES) for key, title in titles.items()}
        if (categories := self.category_map()) is not None:
            maps.append(categories)
            figures["runs"] = categories.figure(views.VALUES)
        return maps, figures


def _has_areas(result: Any) -> bool:
    """Tell whether a result has outlines that hold for all time."""
    outlines = result.layers().get("outlines")
    return outlines is not None and outlines.period is None
