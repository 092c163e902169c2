"""Periods that follow one another, with their names and their days."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoclust.errors import counted

_DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4375, "quarter": 91.3125, "year": 365.25}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Every period from the first to the last. Each is ``size`` of a ``unit``, such as 2 weeks."""

    labels: pd.Index  # the user's own values, or the periods' first days
    texts: tuple[str, ...]  # for sentences
    unit: str  # "hour" to "year", or "period" where there is no calendar
    size: int
    edges: np.ndarray | None  # when each period begins and the last one ends, as datetime64

    def __len__(self) -> int:
        return len(self.labels)

    def length(self, periods: int) -> str:
        """Say how long a number of periods is: ``6 weeks``."""
        return counted(periods * self.size, self.unit)

    def span(self, first: int, last: int) -> str:
        """Name a run of periods: ``2024-03 to 2024-05``."""
        return self.texts[first] + ("" if first == last else f" to {self.texts[last]}")

    def name(self, period: int) -> str:
        """Name a period in a sentence: ``2024-03``, ``period 7``, ``the week of 2024-03-04``."""
        text = self.texts[period]
        if self.edges is None:
            return f"period {text}"
        if self.unit != "week" or "W" in text:
            return text
        begins = str(self.edges[:-1][period]).startswith(text)
        return f"the {self.length(1).removeprefix('1 ')} {'of' if begins else 'to'} {text}"

    @property
    def mean_days(self) -> float | None:
        """The days in a usual period, if there is a calendar."""
        return _DAYS[self.unit] * self.size if self.edges is not None else None
