"""The join as a dialog asks for it, with the sheet in a box of its own."""

from __future__ import annotations

from typing import Any

import pandas as pd


def join_file(frame: pd.DataFrame, table: str, layer: str | None, **options: Any) -> pd.DataFrame:
    """Attach the columns of the file ``table``, or of its sheet or layer of that name."""
    from geoclust.files import join

    return join(frame, f"{table}/{layer}" if layer else table, **options)
