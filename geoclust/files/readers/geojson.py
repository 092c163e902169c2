"""What GDAL passes over in a GeoJSON file: mistyped features, and whole-number ids."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from geoclust.errors import InputError, counted
from geoclust.files.names import unused


def complete(frame: pd.DataFrame, path: Path) -> None:
    """Refuse a file of which GDAL skipped features, and keep ids that it took for row numbers."""
    data = path.read_bytes()
    numbered = "id" not in frame and re.search(rb'"id"\s*:\s*-?\d', data)
    if not numbered and data.count(b'"geometry"') <= len(frame):
        return
    ids, mistyped = _features(data)
    if mistyped and len(frame) < len(ids) + len(mistyped):
        raise InputError(
            f"{path.name} has {counted(len(mistyped), 'feature')} whose type is "
            f"{json.dumps(mistyped[0])}, which would be lost. Give each feature the type "
            '"Feature", or export the file again.'
        )
    if numbered and len(ids) == len(frame) and set(map(type, ids)) - {type(None)} == {int}:
        frame.insert(0, unused("id", frame.columns), pd.array(ids) if None in ids else ids)


def _features(data: bytes) -> tuple[list[Any], list[Any]]:
    """Return the ids of the features, and the types of those that are not called Feature."""
    ids, mistyped = [], []

    def note(item: dict[str, Any]) -> None:
        if item.get("type") == "Feature":
            ids.append(item.get("id"))
        elif {"geometry", "properties"} <= item.keys():
            mistyped.append(item.get("type"))

    text, at = data.decode("utf-8-sig", "replace"), 0
    decoder = json.JSONDecoder(object_hook=note, strict=False)
    with suppress(ValueError, RecursionError):  # GDAL forgives more than json does.
        while (at := text.find("{", at)) >= 0:
            at = decoder.raw_decode(text, at)[1]
    return ids, mistyped
