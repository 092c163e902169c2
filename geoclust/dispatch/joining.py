"""A join to a file that is read with options of its own."""

from __future__ import annotations

from typing import Any

import pandas as pd

from geoclust.files.readers import joining, reading, remarks


def join_file(frame: pd.DataFrame, table: str, on: str, **options: Any) -> pd.DataFrame:
    """Attach the columns of the file ``table``, and warn once of all that is doubtful."""
    found: list[remarks.Remark] = []
    joined = joining.attach(frame, reading.load(table, found, geometry=False, **options), on, found)
    remarks.tell(found, joined)
    return joined
