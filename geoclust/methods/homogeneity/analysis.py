"""The homogeneity of every cut of a dendrogram, and of any given grouping."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.docstrings import cited, documented
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.kernels.linkage import METHODS
from geoclust.methods.homogeneity.distances import Rows, check_total, require_size
from geoclust.methods.homogeneity.result import HomogeneityResult
from geoclust.methods.homogeneity.tree import Tree, checked_linkage, free_linkage, region_linkage
from geoclust.prepare import values

if TYPE_CHECKING:
    from geoclust.prepare.neighbours import Neighbours

_NEED_EUCLID = ("ward", "centroid", "median")


@documented
def homogeneity(
    data: Any,
    *,
    linkage: Any = "average",
    metric: str = "euclidean",
    scale: bool = False,
    n_jobs: int | None = None,
    progress: options.Progress = True,
) -> HomogeneityResult:
    """Find how many groups the rows form, from the homogeneity of every cut of a dendrogram.

    Parameters
    ----------
    data : DataFrame or array_like
        Up to 40,000 rows of numbers; those with a missing value are left out, with a warning.
        With ``metric="precomputed"``, their distances, square or condensed.

    Examples
    --------
    >>> import geoclust
    >>> result = geoclust.homogeneity([[0.0], [1.0], [2.0], [10.0], [11.0]])
    >>> result.labels(2).tolist()
    [1, 1, 1, 2, 2]
    """
    runner, notes = Runner.of(0, n_jobs, None, progress), Notes()
    return homogeneity_of_rows(Rows.of(data, metric, scale, notes), linkage, runner, notes)


def homogeneity_of_rows(
    rows: Rows, linkage: Any, runner: Runner, notes: Notes, neighbours: Neighbours | None = None
) -> HomogeneityResult:
    """Build the dendrogram and its curve; ``neighbours`` are among the rows kept."""
    n, ready = rows.distances.n, None
    require_size(n)
    if isinstance(linkage, str):
        _check_method(linkage, rows.metric, notes)
        order = rows.distances.order(None if neighbours is None else neighbours.rank)
    elif neighbours is None:
        ready, order = checked_linkage(linkage, n), np.arange(n)
    else:
        raise InputError(
            "weights= decides which groups may merge, and a ready linkage has merged them already. "
            "Pass the name of a method, such as linkage='ward'."
        )

    def build(_: object) -> tuple[np.ndarray, np.ndarray, int]:
        distances = rows.distances.among(order)
        check_total(distances.sum(), rows.metric)
        if neighbours is not None:
            graph = neighbours.matrix()[order][:, order]
            return distances, *region_linkage(distances, linkage, graph)
        return distances, free_linkage(distances, linkage, n) if ready is None else ready, 1

    ((distances, merges, parts),) = runner.map(build, [None], "Building the dendrogram")
    if parts > 1:
        notes.warn(
            f"The neighbours leave the map in {parts:,} separate parts, islands included, so the "
            f"curve starts at {parts:,} regions. For fewer, use weights that link the parts."
        )
    tree = Tree.of(merges)
    curve = pd.Series(
        tree.curve(distances, runner), pd.RangeIndex(1, n + 1, name="groups"), name="homogeneity"
    )
    tree = tree.relabelled(order)
    return HomogeneityResult(
        homogeneity=curve.iloc[parts - 1 :],
        linkage=tree.linkage,
        n=n,
        method=linkage if ready is None else "given",
        metric=rows.metric,
        scale=rows.scale,
        weights=None if neighbours is None else neighbours.rule,
        notes=tuple(notes),
        _tree=tree,
        _rows=rows,
        _graph=None if neighbours is None else neighbours.matrix(),
    )


def _check_method(method: str, metric: str, notes: Notes) -> None:
    if options.choice("linkage", method, METHODS) not in _NEED_EUCLID:
        return
    if metric == "precomputed":
        notes.add(f"The {method} linkage takes the given distances to be Euclidean.")
    elif metric not in ("euclidean", "seuclidean", "mahalanobis"):
        raise InputError(
            f"{option('linkage', method)} needs Euclidean distances, not "
            f"{option('metric', metric)}. Use {option('linkage', 'average')} or 'complete'."
        )


@cited
def homogeneity_score(
    data: Any,
    labels: Any,
    *,
    metric: str = "euclidean",
    scale: bool = False,
    n_jobs: int | None = None,
    progress: options.Progress = True,
) -> float:
    """Rate how well an existing classification or map separates the rows.

    Parameters
    ----------
    data : DataFrame or array_like
        Rows of numbers, or with ``metric="precomputed"`` their distances. Time grows with the
        square of their number, memory does not.
    labels : Series or array_like
        Each row's class. A Series is aligned with a DataFrame by index. Rows with a missing class
        or value are left out, with a warning.
    metric : str, default "euclidean"
        The name of a metric of `scipy.spatial.distance.pdist`, or ``"precomputed"``.
    scale : bool, default False
        Give each column mean 0 and standard deviation 1.
    n_jobs : int, optional
        The number of threads; all cores by default.
    progress : bool or callable, default True
        Show a bar on long work, or pass the share done to a callable.

    Returns
    -------
    float
        H: near 0 for classes no better than random ones, 1 when the members of each are identical
        or alone, and negative for classes worse than random.

    Examples
    --------
    >>> import geoclust
    >>> geoclust.homogeneity_score([[0], [0], [5], [5]], ["a", "a", "b", "b"])
    1.0
    """
    runner, notes = Runner.of(0, n_jobs, None, progress), Notes()
    rows = Rows.of(data, metric, scale, notes)
    labelled = isinstance(data, pd.DataFrame | pd.Series)
    series = values.aligned(labels, rows.index, "labels", by_index=labelled)
    codes = values.categories(series, "labels", notes)[0][rows.kept]
    if (codes < 0).any():
        values.warn_left_out(codes < 0, rows.index[rows.kept], "a missing label", notes)
        rows, codes = Rows.of(data, metric, scale, notes, rows.kept[codes >= 0]), codes[codes >= 0]
    n = len(codes)
    step = max(1, min(128, 2_000_000 // n))

    def block_sums(start: int) -> tuple[float, float]:
        stop = min(start + step, n)
        block = rows.distances.onward(start, stop)
        return block.sum(), (block * (codes[start:stop, None] == codes[start:])).sum()

    total, within = np.sum(runner.map(block_sums, range(0, n, step), "Measuring distances"), axis=0)
    check_total(total, metric)
    sizes = np.bincount(codes)
    pairs = int((sizes * (sizes - 1)).sum())
    return float(1 - (within / pairs) / (total / (n * (n - 1)))) if pairs else 1.0
