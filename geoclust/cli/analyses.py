"""One class for each command: the library call, and the forms that its result can take."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from typing import Any, ClassVar

import pandas as pd

from geoclust.accessor import ClustAccessor
from geoclust.cli.wording import reword, summary_of


class Analysis:
    """A finished analysis of one frame. ``given`` holds flags, and what was made of them."""

    method: ClassVar[str]
    per_unit: ClassVar[bool] = False  # whether `units` has a row for each row of the frame

    def __init__(self, frame: pd.DataFrame, given: dict[str, Any], group: str = "") -> None:
        self.frame, self.given, self.group = frame, given, group
        self.extras: dict[str, Any] = {}  # further results, by their key in the JSON
        self.result = self.run()

    @classmethod
    def geometry(cls, flags: dict[str, Any]) -> bool | None:
        """Say whether geometry is needed (True), welcome (None) or of no use (False)."""
        return True

    @classmethod
    def draws(cls, flags: dict[str, Any]) -> bool:
        """Say whether the work takes a seed."""
        return True

    def arguments(self, function: Callable[..., Any]) -> dict[str, Any]:
        """Pick what a library function takes."""
        names = inspect.signature(function).parameters
        return {name: self.given[name] for name in names if name in self.given}

    def run(self) -> Any:
        """Call the library."""
        method = getattr(ClustAccessor(self.frame), self.method)
        return method(**self.arguments(method))

    def results(self) -> list[Any]:
        """Return every result to print."""
        return [self.result, *self.extras.values()]

    def text(self) -> str:
        """Return the results in words."""
        return "\n\n".join(
            summary_of(result, self.given).text(self.notes(result)) for result in self.results()
        )

    def notes(self, *results: Any) -> list[str]:
        """Return the notes of some results, or else of all, in the words of the command line."""
        found = (note for result in results or self.results() for note in result.notes)
        return [reword(note, self.given) for note in found]

    def to_dict(self) -> dict[str, Any]:
        """Return the library's own ``to_dict()``, and that of each extra."""
        return self.result.to_dict() | {key: one.to_dict() for key, one in self.extras.items()}

    def table(self) -> pd.DataFrame:
        """Return what ``--format csv`` prints."""
        return self.result.to_arcgis() if self.given.get("arcgis") else self.result.to_frame()

    def units(self) -> pd.DataFrame:
        """Return the new columns of each row, on the frame's index."""
        return self.table()

    def draw(self) -> Any:
        """Draw the plot, and return its axes."""
        return self.result.plot(**self._kind())

    def html(self, notes: list[str]) -> str:
        """Return a page of its own."""
        from geoclust.report.rendering import result_page

        return result_page(self.result, summary_of(self.result, self.given), notes, self.draw)

    def _kind(self) -> dict[str, Any]:
        return {"kind": self.given["plot_kind"]} if "plot_kind" in self.given else {}


class _Compare(Analysis):
    method = "compare"


class _Ann(Analysis):
    method = "ann"


class _Power(Analysis):
    method = "power"


class _RipleyK(Analysis):
    method = "ripley_k"

    def table(self) -> pd.DataFrame:
        if self.given["arcgis"]:
            return super().table()
        # The rows are radii, and without these a table would lack the test itself.
        return super().table().assign(pvalue=self.result.pvalue, verdict=self.result.verdict)


class _Runs(Analysis):
    method = "runs_test"

    def run(self) -> Any:
        if self.given["observed"] is not None:
            self.given = self.given | {"column": self._yes_no()}
        result = super().run()
        if self.given.get("join_counts"):
            self.extras["join_counts"] = result.join_counts()
        return result

    def _yes_no(self) -> pd.Series:
        from geoclust.errors import Notes
        from geoclust.inputs.values import yes_no
        from geoclust.prepare.columns import per_row

        series = per_row(self.frame, self.given["observed"], "observed", Notes())
        yes, known = yes_no(series)
        return (
            pd.Series(yes, series.index, name=series.name)
            .map({True: "yes", False: "no"})
            .where(known)
        )


class _LocalRuns(_Runs):
    method = "local_runs_test"
    per_unit = True

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.result.to_frame().select_dtypes(exclude="geometry"))


class _Hopkins(Analysis):
    method = "hopkins"

    @classmethod
    def geometry(cls, flags: dict[str, Any]) -> bool:
        return not flags["columns"]


class _Hoeffding(Analysis):
    method = "hoeffding"

    @classmethod
    def geometry(cls, flags: dict[str, Any]) -> bool:
        return flags["weights"] is not None

    def arguments(self, function: Callable[..., Any]) -> dict[str, Any]:
        return super().arguments(function) | {"missing": self.given["missing_rows"]}

    def run(self) -> Any:
        if self.given["by"] is not None and self.given["columns"] is None:
            self.frame = self.frame.drop(columns=self.given["by"])  # constant within a group
        return super().run()


class _Homogeneity(Analysis):
    method = "homogeneity"
    per_unit = True

    @classmethod
    def geometry(cls, flags: dict[str, Any]) -> bool | None:
        if flags["weights"] is not None or flags["plot_kind"] == "map":
            return True
        return None if flags["output"] else False

    @classmethod
    def draws(cls, flags: dict[str, Any]) -> bool:
        return bool(flags["split_test"])

    def run(self) -> Any:
        result = super().run()
        if self.given["groups"] is not None or self.given["rows_wanted"]:
            result.labels(self.given["groups"])  # a cut that fails is this group's failure alone
        if self.given["split_test"]:
            self.extras["split_test"] = result.split_test(**self.arguments(result.split_test))
        return result

    def _cut(self) -> int | None:
        return self.given["groups"] or self.result.elbow()

    def text(self) -> str:
        if self.given["groups"] is None:
            return super().text()
        cut = self._cut()
        return f"{super().text()}\n\nCut at --groups {cut}: H = {self.result.homogeneity[cut]:.3f}."

    def to_dict(self) -> dict[str, Any]:
        from geoclust.results.plain import plain

        labels = None if self._cut() is None else plain(self.units()["group"])
        return super().to_dict() | {"groups": self._cut(), "labels": labels}

    def units(self) -> pd.DataFrame:
        return self.result.labels(self._cut()).to_frame()

    def draw(self) -> Any:
        return self.result.plot(groups=self.given["groups"], **self._kind())


class _Report(Analysis):
    def run(self) -> Any:
        from geoclust.accessor.reports import gather

        arguments = self.arguments(ClustAccessor.report)
        del arguments["title"]
        self.report = gather(self.frame, **arguments)
        return self.results()[0]

    def results(self) -> list[Any]:
        return self.report.results()

    def to_dict(self) -> dict[str, Any]:
        found = {"compare": self.report.comparison, "runs": self.report.runs}
        return {key: result and result.to_dict() for key, result in found.items()}

    def html(self, notes: list[str]) -> str:
        names = (os.path.basename(self.given[role] or "") for role in ("file", "join"))
        source = " · ".join(filter(None, [*names, self.group]))
        return self.report.html(self.given["title"], source, notes)


ANALYSES: dict[str, type[Analysis]] = {
    "compare": _Compare,
    "report": _Report,
    "ann": _Ann,
    "ripley-k": _RipleyK,
    "runs": _Runs,
    "local-runs": _LocalRuns,
    "hopkins": _Hopkins,
    "hoeffding": _Hoeffding,
    "homogeneity": _Homogeneity,
    "power": _Power,
}
