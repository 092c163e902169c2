"""What every group of accessor methods stands on."""

from __future__ import annotations

import pandas as pd


class FrameMethods:
    """Holds the frame that ``.clust`` was taken from."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame
