"""Runs the scan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from geoclust import options
from geoclust.catalogue.docstrings import documented
from geoclust.catalogue.spelling import named, option
from geoclust.errors import Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.inference.pvalues import simulated_tails
from geoclust.inference.settings import Settings
from geoclust.methods.scan import dispersion
from geoclust.methods.scan.circles import Circles
from geoclust.methods.scan.clusters import cluster_table, direction_of
from geoclust.methods.scan.design import Design
from geoclust.methods.scan.draws import NullMaps, SubsetMaps
from geoclust.methods.scan.flexible import Flexible
from geoclust.methods.scan.models import Counts, Model, model_of
from geoclust.methods.scan.result import ScanResult, cluster_verdicts
from geoclust.methods.scan.windows import Nearest, Window
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.column import Column
from geoclust.prepare.features import Features
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among

_NEARLY_FULL = 0.9  # of a limit on the windows


@documented
def scan(
    coords: Any,
    values: Any,
    *,
    kind: options.Kind = None,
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
    seed: options.Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: options.Progress = True,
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
    design = Design.of(shape, max_share, max_radius, direction, overdispersion, max_units)
    settings = Settings.of("clustered", permutations, alpha, seed, n_jobs, executor, progress)
    notes, runner = Notes(), settings.runner
    columns = {"population": population, "expected": expected, "risk": risk, "strata": strata}
    layer = PlainLayer(coords, notes, runner)
    column = prepare_column(layer, values, notes, runner, kind=kind, **columns)
    design.check_kind(column.kind)
    links = links_among(column.units, weights, notes, runner) if shape == "flexible" else None
    return Scan.of(column, design, runner, links).run(settings, notes, column.units.features(name))


@dataclass(frozen=True)
class Found:
    """One model's significant windows, or else its best, and the draws that they were held to."""

    model: Model
    windows: list[Window]
    pvalues: np.ndarray
    draws: np.ndarray
    runner_up: float = 1.0  # the p-value of the first window that is not listed

    @property
    def pvalue(self) -> float:
        return float(self.pvalues[0]) if self.windows else 1.0


class Tested(NamedTuple):
    """The scan that is reported, the counts' extra variance, and the weighted scan as a check."""

    found: Found
    variance: float | None = None
    check: Found | None = None


@dataclass(frozen=True)
class Scan:
    """A column made ready to scan. Studies also use it to test many subsets of the map."""

    column: Column
    design: Design
    model: Model
    windows: Circles | Flexible

    @classmethod
    def of(
        cls,
        column: Column,
        design: Design,
        runner: Runner,
        links: sparse.csr_array | None = None,
    ) -> Scan:
        """Set up the windows. Flexible ones need the ``links`` among the column's units."""
        design.check_kind(column.kind)
        model, limits = model_of(column, design.direction), (design.max_units, design.max_radius)
        if design.shape == "circle":
            nearest = Nearest.of(column, design.max_share, *limits)
            return cls(column, design, model, Circles(nearest))
        nearest = Nearest.of(column, 1.0, *limits)
        return cls(column, design, model, Flexible.of(nearest, links, design.max_share, runner))

    def seconds(self, draws: int) -> float:
        """Return the rough time that one core takes to scan that many maps."""
        return self.windows.seconds(self.model, draws)

    def test_seconds(self, draws: int) -> float:
        """Return the rough time of `test`, which may scan twice."""
        twice = isinstance(self.model, Counts) and self.design.overdispersion == "check"
        return self.seconds(draws) * (1 + twice)

    def search(
        self, model: Model, count: int, runner: Runner
    ) -> tuple[Iterator[Window], np.ndarray]:
        """Return all of a model's clusters from the best on, and the maxima of ``count`` draws."""
        label = "Scan" if model is self.model else "Weighted scan"
        return self.windows.search(model, NullMaps.of(model, count, runner), runner, label)

    def draws(self, count: int, runner: Runner) -> np.ndarray:
        """Return the best ratio of ``count`` maps of the null."""
        return self.search(self.model, count, runner)[1]

    def of_subsets(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        """Return the best ratio for rows of unit numbers, each of the yes/no column's size."""
        maps = SubsetMaps(subsets, len(self.column.values))
        return self.windows.search(self.model, maps, runner, "Scan")[1]

    def test(self, settings: Settings) -> Tested:
        """Find and test the clusters, with the weighted scan too if the design asks for it."""
        plain = self.model
        wanted = self.design.overdispersion if isinstance(plain, Counts) else False
        self._announce(settings)
        first = replace(settings, permutations=0) if wanted is True else settings
        found = self._find(plain, first)
        if not wanted:
            return Tested(found)
        assert isinstance(plain, Counts)
        best = found.windows[0].members if found.windows else np.empty(0, int)
        weighted = dispersion.weighted(plain, best)
        variance = weighted.variance if weighted else 0.0
        if wanted is True:
            return Tested(self._find(weighted or plain, settings), variance)
        return Tested(found, variance, self._find(weighted, settings) if weighted else None)

    def run(self, settings: Settings, notes: Notes, places: Features | None = None) -> ScanResult:
        """Test, and build the result. Without ``places`` the units are drawn as points."""
        places = places or self.column.units.features()
        self._check_room(places, notes)
        (found, variance, check), robust = self.test(settings), None
        if check is not None:
            alone = replace(self, design=replace(self.design, overdispersion=True))
            robust = alone._result(check, settings, Notes(notes), places, variance)
        result = self._result(found, settings, notes, places, variance, robust)
        doubted = result.verdict == "clustered" and robust and robust.verdict != "clustered"
        return replace(result, verdict="uneven") if doubted else result

    def _announce(self, settings: Settings) -> None:
        limit = "max_units" if self.design.max_units else "max_share"
        remedy = f"Fewer {option('permutations')} or a smaller {option(limit)}"
        settings.announce(self.test_seconds(settings.permutations), remedy)

    def _find(self, model: Model, settings: Settings) -> Found:
        clusters, draws = self.search(model, settings.permutations, settings.runner)
        windows: list[Window] = []
        pvalues: list[float] = []
        for window in clusters:
            pvalue = float(pvalues_of(window.llr, draws)) if len(draws) else np.nan
            if windows and pvalue > settings.alpha:
                return Found(model, windows, np.array(pvalues), draws, pvalue)
            windows.append(window)
            pvalues.append(pvalue)
            if not pvalue <= settings.alpha:
                break
        return Found(model, windows, np.array(pvalues), draws)

    def _check_room(self, places: Features, notes: Notes) -> None:
        """Say what the limits keep out of every window, which the result would not show."""
        design, nearest = self.design, self.windows.nearest
        if len(rows := np.sort(self.column.units.rows[nearest.sizes > self.windows.most_size])):
            notes.add(
                f"No cluster can hold {counted(len(rows), 'unit')} "
                f"({listing(map(places.name, rows))}), since "
                f"{'it is' if len(rows) == 1 else 'each is'} larger than "
                f"{option('max_share', design.max_share)} allows."
            )
        if design.max_radius is not None and not nearest.reaches_another:
            notes.warn(
                f"{option('max_radius', design.max_radius)} is in {self.column.units.unit}, and "
                "reaches from no unit to another. Check that it is in that unit."
            )

    def _check_limits(self, windows: list[Window], radii: np.ndarray, notes: Notes) -> None:
        """Say which significant clusters the limits on a window may have cut short."""
        design, sizes = self.design, self.windows.nearest.sizes
        shares = np.array([sizes[window.members].sum() for window in windows]) / sizes.sum()
        counts = np.array([len(window.members) for window in windows])
        for name, found in (("max_share", shares), ("max_units", counts), ("max_radius", radii)):
            limit = getattr(design, name)
            full = np.flatnonzero(found >= _NEARLY_FULL * (limit or np.inf)) + 1
            if not len(full) or (name == "max_units" and limit < 3):
                continue
            which = f"Cluster {full[0]} is" if len(full) == 1 else f"Clusters {listing(full)} are"
            meaning = "The true cluster may be larger; a higher limit would show it."
            if name == "max_share" and limit >= 0.25:
                meaning = (
                    "That suggests a broad trend across the map rather than a local cluster. A "
                    f"smaller {named(name)} shows where it is strongest."
                )
            notes.add(f"{which} nearly as large as {option(name, limit)} allows. {meaning}")

    def _result(
        self,
        found: Found,
        settings: Settings,
        notes: Notes,
        places: Features,
        variance: float | None = None,
        robust: ScanResult | None = None,
    ) -> ScanResult:
        column, design, windows = self.column, self.design, found.windows
        rows = [column.units.rows[window.members] for window in windows]
        planar, outlines = places.outlines(
            rows, column.units.coords, convex=design.shape == "circle"
        )
        clusters = cluster_table(
            column,
            self.model,
            windows,
            [direction_of(found.model, window) for window in windows],
            (found.pvalues, found.draws),
            gpd.GeoSeries(outlines, crs=places.geometry.crs),
        )
        significant = int((found.pvalues <= settings.alpha).sum())
        labels = np.zeros(len(column), np.int64)
        for number, window in enumerate(windows[:significant], 1):
            labels[window.members] = number
        centres = [places.name(column.units.rows[window.centre]) for window in windows]
        verdicts = cluster_verdicts(clusters, rows, settings.alpha, robust)
        for name, texts in (("center_name", centres), ("verdict", verdicts)):
            clusters.insert(len(clusters.columns) - 1, name, pd.Series(texts, dtype=str))
        settings.check_reach(notes, doubled=False)
        if significant:
            _check_margins(settings, found, robust, notes)
        self._check_limits(
            windows[:significant], clusters["radius"].to_numpy()[:significant], notes
        )
        tested = found.pvalue if settings.permutations else None
        return ScanResult(
            **settings.fields(tested, "clustered", found.draws, notes),
            **vars(design),
            null=found.model.null,
            **column.fields(),
            statistic=windows[0].llr if windows else 0.0,
            clusters=clusters,
            labels=column.units.spread(labels, "cluster", "Int64"),
            extra_variance=variance,
            robust=robust,
            n_observed=int(column.values.sum()) if column.kind in ("counts", "yes_no") else None,
            _places=places,
            _planar=tuple(planar),
        )


def _check_margins(
    settings: Settings, found: Found, robust: ScanResult | None, notes: Notes
) -> None:
    """Say, once, what else another seed could change, unless it could turn the best cluster."""

    def close(pvalues: Any) -> bool:
        settings.check_margin(pvalues, said := Notes(), doubled=False)
        return any(said)

    doubts = {}
    if robust is not None and close(robust.pvalue):
        doubts["the weighted scan"] = "the verdict"
    if close([*found.pvalues[1:], found.runner_up]):
        doubts["a further cluster"] = "the list of clusters"
    if doubts and not close(found.pvalues[0]):
        whose = " and of ".join(doubts)
        subject = f"p-values of {whose} are" if len(doubts) > 1 else f"p-value of {whose} is"
        notes.add(
            f"The {subject} so close to {settings.alpha:g} that another seed could change "
            f"{' or '.join(doubts.values())}. More permutations, such as "
            f"{10 * settings.permutations + 9:,}, make it steadier."
        )


def pvalues_of(llr: Any, draws: np.ndarray) -> Any:
    """Rank one or many log likelihood ratios among the draws' maxima."""
    return simulated_tails(llr, draws, high_is_clustered=True).clustered
