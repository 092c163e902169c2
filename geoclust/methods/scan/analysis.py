"""Runs the scan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import option
from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.methods.scan import caveats
from geoclust.methods.scan.circles import Circles
from geoclust.methods.scan.clusters import ClusterFigures
from geoclust.methods.scan.draws import NullMaps, SubsetMaps
from geoclust.methods.scan.flexible import Flexible
from geoclust.methods.scan.models import ScanModel, model_of
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.scan.result import ScanResult
from geoclust.methods.scan.scores import ScoreModel, by_address, score_model
from geoclust.methods.scan.significance import JudgedClusters, ListedClusters
from geoclust.methods.scan.windows import Candidate, Nearest
from geoclust.options import CountModel, Kind, Progress, Seed
from geoclust.prepare.addresses import agree_by_place
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among


@documented
def scan(
    coords: Any,
    values: Any,
    *,
    kind: Kind = None,
    population: Any = None,
    expected: Any = None,
    shape: Literal["circle", "flexible"] = "circle",
    max_share: float = 0.5,
    max_radius: float | None = None,
    direction: Literal["high", "low", "both"] = "high",
    overdispersion: bool | Literal["check"] = "check",
    max_units: int | None = None,
    weights: Any = "queen",
    name: Any = None,
    risk: Any = None,
    strata: Any = None,
    permutations: int = 999,
    alpha: float = 0.05,
    seed: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: Progress = True,
    adjust: Any = None,
    model: CountModel = None,
) -> ScanResult:
    """Find where values of any kind cluster among locations.

    Parameters
    ----------
    values : array_like of shape (n,)
        Yes/no, categories, numbers, or counts of cases with ``population`` or ``expected``.
    weights : int, libpysal W or Graph, or matrix
        For flexible clusters: a number of nearest neighbours, or which units are neighbours.
    name : array_like of shape (n,), optional
        The units' names, for the text.

    Examples
    --------
    >>> import numpy as np, geoclust
    >>> xy = np.random.default_rng(0).random((400, 2))
    >>> found = geoclust.scan(xy, np.hypot(*xy.T) < 0.3, seed=1)
    >>> found.verdict, len(found.clusters)
    ('clustered', 1)
    """
    options = ScanOptions.of(shape, max_share, max_radius, direction, overdispersion, max_units)
    settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
    notes, runner = Notes(), settings.runner
    columns = {"population": population, "expected": expected, "risk": risk, "strata": strata}
    layer = PlainLayer(coords, notes, runner)
    column = prepare_column(
        layer, values, notes, runner, kind=kind, adjust=adjust, model=model, **columns
    )
    options.check_kind(column.kind)
    links = links_among(column.units, weights, notes, runner) if shape == "flexible" else None
    return Scan.of(column, options, runner, links).run(settings, notes, column.units.features(name))


@dataclass(frozen=True)
class Scan:
    """A column made ready to scan. Studies also use it to test many subsets of the map."""

    column: Column
    options: ScanOptions
    model: ScanModel
    windows: Circles | Flexible

    @classmethod
    def of(
        cls,
        column: Column,
        options: ScanOptions,
        runner: Runner,
        links: sparse.csr_array | None = None,
    ) -> Scan:
        """Set up the windows. Flexible ones need the ``links`` among the column's units."""
        options.check_kind(column.kind)
        model, limits = model_of(column, options.direction), (options.max_units, options.max_radius)
        sizes = np.ones(len(column)) if column.exposure is None else column.exposure
        if options.shape == "circle":
            nearest = Nearest.of(column.units, sizes, options.max_share, *limits)
            return cls(column, options, model, Circles(nearest))
        nearest = Nearest.of(column.units, sizes, 1.0, *limits)
        return cls(column, options, model, Flexible.of(nearest, links, options.max_share, runner))

    def seconds(self, draws: int) -> float:
        """Return the rough time that one core takes to scan that many maps."""
        return self.windows.seconds(self.model, draws)

    def test_seconds(self, draws: int) -> float:
        """Return the rough time of `test`, which may scan twice."""
        twice = self.column.kind == "counts" and self.options.overdispersion == "check"
        return self.seconds(draws) * (1 + twice)

    def search(
        self, model: ScanModel, count: int, runner: Runner
    ) -> tuple[Iterator[Candidate], np.ndarray]:
        """Return all of a model's clusters from the best on, and the maxima of ``count`` draws."""
        label = "Scan of scores" if isinstance(model, ScoreModel) else "Scan"
        return self.windows.search(model, NullMaps.of(model.null, count, runner), runner, label)

    def draws(self, count: int, runner: Runner) -> np.ndarray:
        """Return the best ratio of ``count`` maps of the null."""
        return self.search(self.model, count, runner)[1]

    def of_subsets(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        """Return the best ratio for rows of unit numbers, each of the yes/no column's size."""
        maps = SubsetMaps(subsets, len(self.column))
        return self.windows.search(self.model, maps, runner, "Scan")[1]

    def test(self, settings: Settings) -> JudgedClusters:
        """Find and judge the clusters."""
        judged = self._judged(settings)
        sides, failed = judged.listed.sides, judged.pvalues_adjusted > settings.alpha
        opposed = failed & (sides != sides[:1])
        if (
            not opposed.any()
            or self.options.shape != "circle"
            or self.options.overdispersion is True
        ):
            return judged
        cores = judged.listed.cores(lambda model: self.search(model, 0, settings.runner)[0])
        return judged.with_cores(cores, settings.alpha)

    def _judged(self, settings: Settings) -> JudgedClusters:
        """Judge the clusters as they are listed, with the scan of scores if they need it."""
        draws, alpha = settings.permutations, settings.alpha
        limit = "max_units" if self.options.max_units else "max_share"
        remedy = f"Fewer {option('permutations')} or a smaller {option(limit)}"
        settings.announce(self.test_seconds(draws), remedy)

        def listed(model: ScanModel, count: int) -> ListedClusters:
            return ListedClusters.of(model, *self.search(model, count, settings.runner), alpha)

        kind, wanted, counts = self.column.kind, self.options.overdispersion, self.model
        plain = listed(self.model, 0 if wanted is True else draws)
        if wanted and kind == "yes_no" and plain.pvalue <= alpha and agree_by_place(self.column):
            counts = by_address(self.model, self.column.units.places)
        elif not wanted or kind != "counts":
            return JudgedClusters.of(plain, alpha)
        best = plain.windows[0].members if plain.windows else np.empty(0, int)
        scores = score_model(counts, best)
        variance = scores.variance if scores else 0.0
        if wanted is True:
            return JudgedClusters.of(listed(scores or self.model, draws), alpha, variance)
        return JudgedClusters.of(plain, alpha, variance, listed(scores, draws) if scores else None)

    def run(self, settings: Settings, notes: Notes, places: Features | None = None) -> ScanResult:
        """Test, and build the result. Without ``places`` the units are drawn as points."""
        places = places or self.column.units.features()
        caveats.check_room(self.column, self.options, self.windows.nearest, places, notes)
        judged, robust = self.test(settings), None
        if judged.check is not None:
            if self.column.kind == "yes_no":
                notes.add(
                    "Rows at the same place agree more than chance explains, as people of one home "
                    "do. So each cluster was checked with a scan of the places."
                )
            alone = replace(self, options=replace(self.options, overdispersion=True))
            scores = JudgedClusters.of(judged.check, settings.alpha, judged.variance)
            robust = alone._result(scores, settings, Notes(notes), places)
        doubtful = getattr(judged.check and judged.check.model, "doubtful", None) is not None
        result = self._result(judged, settings, notes, places)
        return replace(result, robust=robust, _doubtful=doubtful)

    def _result(
        self, judged: JudgedClusters, settings: Settings, notes: Notes, places: Features
    ) -> ScanResult:
        column, units, listed = self.column, self.column.units, judged.listed
        figures = ClusterFigures(column, self.model, judged)
        rows, convex = [units.rows[own] for own in figures.members], self.options.shape == "circle"
        planar, outlines = places.outlines(rows, units.coords, convex=convex)
        clusters = figures.table(places, outlines)
        significant = clusters[clusters["pvalue"] <= settings.alpha]
        labels, sizes = np.zeros(len(column), np.int64), self.windows.nearest.sizes
        for number in significant["cluster"]:
            labels[figures.members[number - 1]] = number

        settings.check_reach(notes, doubled=False)
        if len(significant):
            caveats.check_margins(settings, judged, notes)
        reached = {
            "max_share": np.bincount(labels, sizes)[1:] / sizes.sum(),
            "max_units": significant["n_units"].to_numpy(),
            "max_radius": significant["radius"].to_numpy(),
        }
        broad = caveats.check_limits(self.options, reached, notes)
        broad = broad | figures.on_slope()[: len(broad)] | (significant["share_beyond"] < 0.5)
        broad |= significant["cluster"].isin(dict(judged.cores))
        broad &= significant["verdict"] == "clustered"
        pvalue = listed.pvalue if settings.permutations else None
        fields = settings.fields(pvalue, "clustered", listed.draws, notes)
        return ScanResult(
            **fields | {"verdict": judged.verdict} if listed.windows else fields,
            **vars(self.options),
            **column.fields(),
            null=listed.model.null.name,
            statistic=listed.windows[0].llr if listed.windows else 0.0,
            clusters=clusters,
            labels=units.spread(labels, "cluster", "Int64"),
            extra_variance=judged.variance,
            robust=None,
            n_observed=int(column.values.sum()) if column.kind in ("counts", "yes_no") else None,
            model=column.model,
            adjust=column.adjust,
            broad_trends=tuple(significant["cluster"][broad].tolist()),
            _places=places,
            _planar=tuple(planar),
            _centres=tuple(places.names_of(figures.centres, in_full=True)),
            _own=figures.of_units(),
            _single_units=figures.single_units(),
            _cores={n: (len(core.members), units.rows[core.centre]) for n, core in judged.cores},
        )
