"""What every group of accessor methods stands on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from geoclust.errors import Notes

if TYPE_CHECKING:
    from geoclust.inference.settings import Settings
    from geoclust.inputs.pattern import Pattern


class FrameMethods:
    """Holds the frame that ``.clust`` was taken from."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def _pattern(
        self,
        settings: Settings,
        notes: Notes,
        observed: Any,
        areal: bool | None,
        universe: Any,
        window: Any,
        risk: Any,
        strata: Any,
        *,
        with_study_area: bool = False,
    ) -> Pattern:
        from geoclust.prepare.pattern import prepare_pattern

        return prepare_pattern(
            self._frame,
            notes,
            settings.runner,
            observed=observed,
            areal=areal,
            universe=universe,
            window=window,
            risk=risk,
            strata=strata,
            with_study_area=with_study_area,
        )
