"""Join counts, as a second opinion on a runs test of two categories."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from geoclust.catalogue.docstrings import documented
from geoclust.errors import InputError, Notes, listing
from geoclust.inference.pvalues import Tails, normal_tails
from geoclust.inference.settings import Settings
from geoclust.kernels.runs import SHUFFLES_AT_ONCE
from geoclust.methods.runs.moments import Chances
from geoclust.prepare.sequences import Sequences
from geoclust.results.base import SignificanceResult, result
from geoclust.results.summary import Summary, TextTable, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class JoinCountsResult(SignificanceResult):
    """Pairs of neighbours by their categories. The test is on ``bw``: few mean clustering.

    Attributes
    ----------
    categories : tuple
        The two categories: esda's white, then its black.
    ww, bb, bw : float
        Joins within the first category, within the second, and between them, from
        ``esda.Join_Counts``. A link in one direction only counts as half.
    expected_ww, expected_bb, expected_bw : float
        Their means on shuffled maps.
    zscore : float
        Of ``bw``, with its exact variance.
    """

    categories: tuple[Any, ...]
    ww: float
    bb: float
    bw: float
    expected_ww: float
    expected_bb: float
    expected_bw: float
    zscore: float

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the joins between the two categories against their null distribution."""
        from geoclust.plots.distribution import plot_null

        title = f"Join counts. {self._verdict_sentence()}"
        xlabel = "Joins between unlike neighbours (fewer is more clustered)"
        return plot_null(ax, self.bw, self.null_distribution, self.null, title=title, xlabel=xlabel)

    def summary(self) -> Summary:
        white, black = self.categories
        noun = "join" if self.bw == 1 else "joins"
        answer = (
            f"{self._verdict_sentence()} The map has {self.bw:,.10g} {noun} between unlike "
            f"neighbours, where shuffled maps have about {show(self.expected_bw)}."
        )
        joins = (
            (f"{white} with {white}", self.ww, self.expected_ww),
            (f"{black} with {black}", self.bb, self.expected_bb),
            (f"{white} with {black}", self.bw, self.expected_bw),
        )
        rows = [(name, f"{count:,.10g}", show(mean)) for name, count, mean in joins]
        facts = [("z-score", show(self.zscore)), *self._test_facts("normal")]
        table = TextTable(("Joins", "Observed", "Expected"), rows, "lrr")
        return Summary("Join counts", answer, facts, [table])


def join_counts_of(sequences: Sequences, settings: Settings, notes: Notes) -> JoinCountsResult:
    """Count the joins with esda, and test them here: its draws cannot be given their own seed."""
    names = sequences.categories()
    if len(names) != 2:
        raise InputError(
            f"Join counts need two categories, and there are {len(names):,} ({listing(names)}). "
            f"Run the test on a mask, such as values == {names[0]!r}."
        )
    black = (sequences.labels.codes == sequences.labels.listed[1]).astype(int)
    links = sequences.links()
    if any(np.ptp(black[ends]) == 0 for ends in links):
        raise InputError(
            "esda cannot count these joins: one category has no neighbours, or is no unit's "
            "neighbour. Use weights that link every unit both ways."
        )
    from esda import Join_Counts
    from libpysal.weights import W

    found, size = sequences.neighbours, len(black)
    lists = (found.indices[start:stop].tolist() for start, stop in pairwise(found.indptr))
    counted = Join_Counts(black, W(dict(enumerate(lists)), silence_warnings=True), permutations=0)

    chances, joins = Chances.of(sequences.counts), len(links[0]) / 2
    expected, spread = float(chances.one) * joins, math.sqrt(chances.variance(*links, size)) / 2
    zscore = float(counted.bw - expected) / spread if spread else 0.0
    normal = normal_tails(zscore) if spread else Tails(1.0, 1.0)
    null = sequences.null(links)
    draws = (
        settings.simulate(null, cost=null.cost, label="Shuffling", multiple=SHUFFLES_AT_ONCE) / 2
    )
    ww, bb = (joins * math.perm(int(count), 2) / math.perm(size, 2) for count in np.bincount(black))
    return JoinCountsResult(
        categories=names,
        ww=float(counted.ww),
        bb=float(counted.bb),
        bw=float(counted.bw),
        expected_ww=ww,
        expected_bb=bb,
        expected_bw=expected,
        zscore=zscore,
        null="permutation",
        **settings.decide(counted.bw, draws, notes, high_is_clustered=False, asymptotic=normal),
    )
