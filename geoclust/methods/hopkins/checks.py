"""The five questions that Wright (2022) asks before a Hopkins test, answered for the data."""

from __future__ import annotations

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import counted
from geoclust.methods.hopkins.draws import Sampling
from geoclust.methods.hopkins.frames import Frame

_STRONG = 0.5  # a correlation that visibly empties the corners of a box
_FEW_DIMENSIONS = 3
_BOXES = ("bbox", "min_rectangle")

_Answer = tuple[bool, str, str]  # whether all is well, the finding, the advice if not


def answer_checks(
    sampling: Sampling, points: np.ndarray, names: list[str] | None, frame: Frame | None
) -> pd.DataFrame:
    """Answer each question; ``names`` is None for locations, and ``frame`` for the areal null."""
    answers = {
        "rows": ("Are there enough rows?", _rows(sampling)),
        "randomness": ("Could the data be random at all?", _randomness(points, names, frame)),
        "edges": ("Are edge effects ruled out?", _edges(sampling, frame)),
        "frame": ("Does the frame fit the data?", _shape(frame, names)),
        "dimensions": ("Is the dimension low?", _dimensions(sampling)),
    }
    return pd.DataFrame(
        [(q, ok, finding, "" if ok else advice) for q, (ok, finding, advice) in answers.values()],
        index=pd.Index(list(answers), name="check"),
        columns=["question", "ok", "answer", "advice"],
    )


def _rows(sampling: Sampling) -> _Answer:
    finding = f"{sampling.n:,} rows, {sampling.m:,} sampled"
    if sampling.n <= 100:
        advice = "With 100 rows or fewer, one sample gives an unsteady H"
        remedy = (
            ", which the repeats even out."
            if sampling.repeats > 1
            else f": set {option('repeats', 100)}."
        )
        return False, finding, advice + remedy
    advice = "Sampling over a tenth of the rows breaks the Beta p-value: use the simulated one."
    return sampling.m <= -(-sampling.n // 10), finding, advice


def _randomness(points: np.ndarray, names: list[str] | None, frame: Frame | None) -> _Answer:
    if frame is None:
        return True, "the null draws real units", ""
    if names is None and frame.name not in _BOXES:
        return True, "if a point could fall anywhere in the window", ""
    if points.shape[1] == 1:
        return True, "one column, so no correlation", ""
    with np.errstate(invalid="ignore", divide="ignore"):  # a column may be constant in the sample
        correlation = np.corrcoef(points[:: 1 + len(points) // 100_000].T)
    correlation = np.triu(np.nan_to_num(correlation), 1)
    i, j = np.unravel_index(np.abs(correlation).argmax(), correlation.shape)
    r = correlation[i, j]
    if abs(r) < _STRONG:
        return True, f"no strong correlation (at most {abs(r):.2f})", ""
    pair = "The locations' x and y" if names is None else f"{names[i]!r} and {names[j]!r}"
    remedy = f"Pass the study area as {option('window')}."
    if names is not None:
        remedy = "Drop one, or use a frame that follows them, such as 'convex_hull'."
    advice = f"{pair} correlate, so they cannot fill a box, and H is high even without groups."
    return False, f"a strong correlation (r = {r:.2f})", f"{advice} {remedy}"


def _edges(sampling: Sampling, frame: Frame | None) -> _Answer:
    if frame is None:
        return True, "rows and probes meet the same edges", ""
    if sampling.torus:
        return True, "a torus has no edges", ""
    remedy = f", or set {option('torus', True)}." if frame.period() is not None else "."
    advice = f"Edges distort the Beta p-value, but not the simulated one: rely on that{remedy}"
    return False, "nearest neighbours may lie outside the frame", advice


def _shape(frame: Frame | None, names: list[str] | None) -> _Answer:
    if frame is None:
        return True, "the probes are units, so no frame is needed", ""
    if frame.name == "convex_hull":
        return True, "the hull follows the data's outline", ""
    if frame.name not in _BOXES:
        return True, f"it is the {'shape' if frame.period() is None else 'box'} you gave", ""
    remedy = (
        f"the study area as {option('window')}"
        if names is None
        else f"{option('frame', 'convex_hull')}"
    )
    advice = f"If the data could not fill a box, its empty corners raise H: pass {remedy}."
    return False, "a box was assumed", advice


def _dimensions(sampling: Sampling) -> _Answer:
    advice = (
        "In many dimensions nearly every row is at an edge, and H varies widely. Use repeats and "
        "the simulated p-value, or fewer columns."
    )
    return sampling.dimensions <= _FEW_DIMENSIONS, counted(sampling.dimensions, "dimension"), advice
