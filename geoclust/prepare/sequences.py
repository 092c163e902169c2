"""The input of the runs tests: each unit's category, followed by its neighbours' in order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.analyses.runs import COMPAT
from geoclust.catalogue.shared import CONTIGUITY
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.nulls.labels import UnlikePairs
from geoclust.prepare import values
from geoclust.prepare.lookup import only_column, per_row
from geoclust.prepare.neighbours import Neighbours, owners
from geoclust.prepare.weights import prepare_neighbours


@dataclass(frozen=True)
class Labels:
    """A column of categories. Codes go by falling frequency, so that names play no part."""

    codes: np.ndarray  # -1 where the value is missing
    names: list[Any]  # of each code
    listed: np.ndarray  # the codes in the order in which people list the categories
    column: str | None
    subject: str

    @classmethod
    def read(cls, series: pd.Series, argument: str, notes: Notes) -> Labels:
        """Check a column, and warn of the rows that have no category."""
        codes, names = values.categories(series, argument, notes)
        known, subject = codes >= 0, values.subject(series, argument)
        size = int(known.sum())
        if len(names) > max(20, size / 2) and series.dtype.kind in "iufmM":
            raise InputError(
                f"{subject} has {len(names):,} different values in {size:,} rows, so it looks "
                "continuous, not like categories. Cut it into classes first, "
                f"{remedies.CLASSES()}. If they are codes, {remedies.AS_CATEGORIES()}."
            )
        if size > len(names) > max(20, size / 2):
            notes.warn(
                f"{subject} has {len(names):,} categories in {size:,} rows. If it holds names, or "
                "numbers stored as text, it is not a column of categories."
            )
        column = None if series.name is None else str(series.name)
        where = argument if column is None else repr(column)
        values.warn_left_out(~known, series.index, f"a missing value in {where}", notes)
        return cls(codes, names, np.arange(len(names)), column, subject).at(np.arange(len(codes)))

    def at(self, rows: np.ndarray) -> Labels:
        """Keep these rows, and only the categories that occur in them."""
        codes = self.codes[rows]
        counts = np.bincount(codes + 1, minlength=len(self.names) + 1)[1:]
        order = self.listed[np.argsort(-counts[self.listed], kind="stable")]
        order = order[counts[order] > 0]
        names = [self.names[code] for code in order]
        if len(names) < 2:
            raise InputError(
                f"{self.subject} has "
                + (f"only one category ({names[0]!r})" if names else "no values")
                + ". The runs test needs at least two categories."
            )
        if counts.max() == 1:
            raise InputError(
                f"{self.subject} has a different value in every row ({listing(names, 3)}), so no "
                "two neighbours can be alike. Group the values into categories, "
                f"{remedies.CLASSES()}."
            )
        renumbered = np.full(len(self.names) + 1, -1, np.int32)
        renumbered[order] = np.arange(len(order))
        listed = renumbered[self.listed]
        return Labels(renumbered[codes], names, listed[listed >= 0], self.column, self.subject)


@dataclass(frozen=True)
class Sequences:
    """The categories and ordered neighbours of the units that stay in the analysis."""

    labels: Labels
    neighbours: Neighbours
    compat: str | None
    shapes: np.ndarray | None = None  # planar geometry, for maps

    @property
    def counts(self) -> np.ndarray:
        """The number of units in each category, largest first."""
        return np.bincount(self.labels.codes)

    def categories(self) -> tuple[Any, ...]:
        """Return the categories in their usual order."""
        return tuple(self.labels.names[code] for code in self.labels.listed)

    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the two units of each consecutive pair, sequence after sequence."""
        indptr, second = self.neighbours.indptr, self.neighbours.indices
        first = np.roll(second, 1)
        linked = np.flatnonzero(self.neighbours.degrees)
        first[indptr[linked]] = linked
        return first, second

    def links(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each unit paired with each of its neighbours."""
        return owners(self.neighbours.indptr), self.neighbours.indices

    def runs(self, codes: np.ndarray | None = None) -> np.ndarray:
        """Return each unit's runs, 0 for an island, for the observed codes or for others."""
        codes = self.labels.codes if codes is None else codes
        first, second = self.steps()
        linked = np.flatnonzero(self.neighbours.degrees)
        runs = np.zeros(len(codes), np.int64)
        changes = codes[first] != codes[second]
        runs[linked] = 1 + np.add.reduceat(changes, self.neighbours.indptr[linked], dtype=np.int64)
        return runs

    def run_counts(self, runs: np.ndarray) -> np.ndarray:
        """Return how many units have 1 run, 2 runs, and so on to the most that is possible."""
        return np.bincount(runs, minlength=self.neighbours.degrees.max() + 2)[1:]

    def null(self, pairs: tuple[np.ndarray, np.ndarray]) -> UnlikePairs:
        """Return the draws for these pairs, numbered so that the rows' order plays no part."""
        rank = self.neighbours.rank
        first, second = rank[pairs[0]], rank[pairs[1]]
        if len(rank) > 50_000:  # beyond the cache, pairs are far quicker to visit in map order
            order = np.argsort((first >> 8).astype(np.uint16), kind="stable")
            first, second = first[order], second[order]
        return UnlikePairs(first, second, self.counts)

    def subject(self) -> str:
        """Name what was tested, for a sentence."""
        return "the category" if self.labels.column is None else repr(self.labels.column)

    def facts(self) -> list[tuple[str, str]]:
        """Describe the input, for a summary."""
        degrees, names = self.neighbours.degrees, self.categories()
        islands = int((degrees == 0).sum())
        return [
            (
                "Units",
                f"{len(degrees):,}" + (f" ({counted(islands, 'island')})" if islands else ""),
            ),
            ("Categories", f"{len(names):,} ({listing(names, 6)})"),
            ("Neighbours", f"{self.neighbours.rule}; {degrees.mean():.1f} for each unit"),
        ]


def prepare_sequences(
    frame: pd.DataFrame,
    weights: Any,
    column: Any,
    notes: Notes,
    runner: Runner,
    *,
    compat: str | None,
    snap: float,
) -> Sequences:
    """Check the accessor's arguments and return the sequences they describe."""
    options.check(COMPAT, compat)
    if isinstance(weights, str):
        if weights not in CONTIGUITY and weights in frame.columns:
            raise InputError(
                f"The first argument is the weights, and {weights!r} is a column. "
                f"Pass it as column={weights!r}."
            )
        options.choice("weights", weights, CONTIGUITY)
    if column is None:
        column = only_column(frame, _is_categorical, "categorical", "column")
    labels = Labels.read(per_row(frame, column, "column", notes), "column", notes)
    found = prepare_neighbours(
        frame,
        weights,
        notes,
        runner,
        keep=labels.codes >= 0,
        snap=snap,
        ties=labels.codes,
        spqdep=compat is not None,
    )
    fields = dict(vars(found))
    units = fields.pop("units")  # a result keeps only the geometry that its map needs
    shapes = None if units is None else units.geometry if units.are_polygons else units.coords
    return Sequences(labels.at(found.rows), Neighbours(**fields), compat, shapes)


def _is_categorical(series: pd.Series) -> bool:
    """Tell categories from names, ids and measurements, whose values seldom repeat."""
    if series.dtype.kind in "mMc" or (series.dtype.kind == "f" and (series % 1 > 0).any()):
        return False
    try:
        distinct, known = series.nunique(), series.count()
    except TypeError:  # lists and other compound values
        return False
    most = min(known / 2, 20) if series.dtype.kind in "iuf" else known / 2
    return bool(distinct > 1 and (series.dtype.name == "category" or distinct <= max(most, 2)))
