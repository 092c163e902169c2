"""geoclust against its peers, on the same work.

A race yields our timing first, so that peak memory is ours alone, then each peer's name and
timing.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import geoclust
from benchmarks import maps
from benchmarks.events import count_hexagons, count_polygons
from benchmarks.measure import ROOT, Timing, agree, in_r, scaled, timed
from benchmarks.reading import join_tables, read_csv, read_points, read_with_total
from geoclust.errors import Notes
from geoclust.windows.dissolve import study_area

Race = Iterator[tuple[str, Timing]]
LAYERS = ROOT / "tests" / "data"
SQUARE = shapely.box(0, 0, 1, 1)
QUIET: dict[str, Any] = {"seed": 1, "n_jobs": 1, "progress": False}
SHORT_RADII = np.linspace(0.01, 0.05, 5)


def layer(name: str) -> tuple[gpd.GeoDataFrame, np.ndarray, np.ndarray]:
    """Return a layer, its centroids and a random quarter of its units."""
    frame = gpd.read_file(LAYERS / f"{name}.gpkg")
    return frame, shapely.get_coordinates(frame.centroid), frame["random25"].to_numpy() == 1


def scatter(units: int, observed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return random points in the unit square, and a mask of some."""
    return np.random.default_rng(0).random((units, 2)), np.arange(units) < observed


def _county_k(name: str, areal: bool, draws: int) -> Race:
    frame, xy, mask = layer(name)
    ours = timed(lambda: frame.clust.ripley_k("random25", areal=areal, radii=5, **QUIET))
    yield "geoclust", ours
    window, task = frame.union_all(), "areal_k" if areal else "standard_k"
    # spatstat has no weight for a centroid outside the window, so both leave those out here.
    inside = shapely.contains_xy(window, *xy.T)
    xy, mask, radii = xy[inside], mask[inside], ours.value.radii
    theirs = in_r(task, xy=xy, observed=mask, window=window.wkt, radii=radii, draws=draws)
    agree(
        geoclust.ripley_k(xy, mask, window=window, radii=radii, permutations=0).k,
        theirs.value,
        1e-6,
    )
    draws = max(draws, 1)  # the observed units are a random subset too
    yield f"spatstat, scaled from {draws}", scaled(theirs, draws)


def areal_k_counties() -> Race:
    """Areal K, isotropic, 549 counties."""
    return _county_k("counties", True, 10)


def areal_k_conus() -> Race:
    """Areal K, isotropic, 3,107 counties."""
    return _county_k("conus", True, 0)


def standard_k_counties() -> Race:
    """Standard K, isotropic, 549 counties."""
    yield from _county_k("counties", False, 10)
    from pointpats import k_test

    frame, xy, mask = layer("counties")
    window = frame.union_all()
    ours = geoclust.ripley_k(xy[mask], window=window, radii=5, correction="none", permutations=0)
    theirs = timed(lambda: k_test(xy[mask], ours.radii, hull=window, n_simulations=999, n_jobs=1))
    # pointpats divides by N² and by the area of the bounding box.
    count, box = mask.sum(), np.ptp(xy[mask], axis=0).prod()
    agree(ours.k / window.area * (count - 1) / count, theirs.value.statistic / box)
    yield "pointpats, no correction", theirs


def areal_ann_conus() -> Race:
    """Areal ANN from coordinates, 3,107 units."""
    _, xy, mask = layer("conus")
    ours = timed(lambda: geoclust.ann(xy, mask, **QUIET))
    yield "geoclust", ours
    theirs = in_r(
        "ann", xy=xy, observed=mask, window=shapely.multipoints(xy).envelope.wkt, draws=999
    )
    agree(ours.value.observed_distance, theirs.value)
    yield "spatstat `nndist`", theirs


def areal_ann_million() -> Race:
    """Areal ANN, 1,000,000 units, 100,000 observed."""
    xy, mask = scatter(1_000_000, 100_000)
    geoclust.ann(*scatter(100, 10))
    ours = timed(lambda: geoclust.ann(xy, mask, **QUIET))
    yield "geoclust", ours
    from scipy.spatial import KDTree

    def mean(points: np.ndarray) -> float:
        return float(KDTree(points).query(points, 2)[0][:, 1].mean())

    agree(ours.value.observed_distance, mean(xy[mask]))
    rng = np.random.default_rng(0)
    loop = timed(lambda: [mean(xy[rng.choice(len(xy), 100_000, replace=False)]) for _ in range(20)])
    yield "SciPy KD-tree, scaled from 20", scaled(loop, 20)


def _square_k(observed: int, permutations: int, draws: int) -> Race:
    xy, mask = scatter(100_000, observed)
    options = {"window": SQUARE, "radii": SHORT_RADII, "areal": bool(permutations), **QUIET}
    geoclust.ripley_k(*scatter(1000, 100), **options)
    ours = timed(lambda: geoclust.ripley_k(xy, mask, permutations=permutations, **options))
    yield "geoclust", ours
    theirs = in_r(
        "areal_k", xy=xy, observed=mask, window=SQUARE.wkt, radii=SHORT_RADII, draws=draws
    )
    agree(ours.value.k, theirs.value, 1e-6)
    if draws:
        yield f"spatstat, scaled from {draws}", scaled(theirs, draws)
    else:
        yield "spatstat `Kest`", theirs


def areal_k_square() -> Race:
    """Areal K, 100,000 units in a square, 10,000 observed."""
    return _square_k(10_000, 999, 50)


def k_without_draws() -> Race:
    """K of 100,000 points, no draws."""
    return _square_k(100_000, 0, 0)


def neighbors_conus() -> Race:
    """`neighbor_test`, 3,107 counties."""
    frame, xy, mask = layer("conus")
    ours = timed(lambda: frame.clust.neighbor_test("random25", **QUIET))
    yield "geoclust", ours
    from esda import Moran
    from libpysal.weights import KNN

    def moran(k: int) -> tuple[float, float, float]:
        weights = timed(lambda: KNN(xy, k, silence_warnings=True), 0)
        test = timed(lambda: Moran(mask.astype(float), weights.value, permutations=999).I, 0)
        return test.value, weights.seconds, test.seconds

    values, finding, testing = np.transpose([moran(int(k)) for k in ours.value.k])
    agree(ours.value.moran, values)
    yield "libpysal `KNN` and esda `Moran` at each k", Timing(finding.sum() + testing.sum(), None)
    yield "esda `Moran` alone, given the weights", Timing(testing.sum(), None)


def screen_conus() -> Race:
    """`screen`, 35 columns of 3,107 counties."""
    frame, xy, _ = layer("conus")
    noise = np.random.default_rng(0).normal(size=(35, len(frame)))
    columns = {f"c{j}": own + j % 3 * np.sin(xy[:, 0] / 3e5) for j, own in enumerate(noise)}
    clust = frame.assign(**columns).clust
    ours = timed(lambda: clust.screen(list(columns), **QUIET), 15)
    yield "geoclust", ours
    calls = timed(lambda: [clust.neighbor_test(name, **QUIET).pvalue for name in columns], 30)
    agree(ours.value.to_frame()["pvalue"], calls.value)
    yield "35 calls of `neighbor_test`", calls


def hot_spots_points() -> Race:
    """`hot_spots`, 30,000 points."""
    xy = scatter(30_000, 0)[0]
    values = np.random.default_rng(1).lognormal(np.sin(20 * xy).prod(axis=1))
    ours = timed(lambda: geoclust.hot_spots(xy, values, n_jobs=1, progress=False), 10)
    yield "geoclust", ours
    from esda import G_Local
    from libpysal.weights import KNN

    def classic(n: int) -> np.ndarray:
        options = {"star": True, "transform": "B", "n_jobs": 1, "keep_simulations": False}
        return G_Local(values[:n], KNN(xy[:n], 11), **options).Zs

    classic(500)  # compiles
    theirs = timed(lambda: classic(len(xy)), 10)
    agree(ours.value.to_arcgis()["GiZScore"] + 100, theirs.value + 100)
    yield "libpysal `KNN` and esda `G_Local`", theirs


def scan_categories() -> Race:
    """`scan` of four categories, 3,107 counties."""
    _, xy, mask = layer("conus")
    kinds = np.random.default_rng(0).choice(list("abcd"), len(xy))
    yield "geoclust", timed(lambda: geoclust.scan(xy, kinds, **QUIET), 15)
    yield "`scan` of yes/no", timed(lambda: geoclust.scan(xy, mask, **QUIET), 5)


def runs_conus() -> Race:
    """Runs test, 3,107 counties, given weights."""
    from esda import Join_Counts
    from libpysal.weights import Queen

    frame, _, mask = layer("conus")
    weights = Queen.from_dataframe(frame, use_index=False, silence_warnings=True)
    ours = timed(lambda: frame.clust.runs_test(weights, "random25", **QUIET))
    yield "geoclust", ours
    # Join counts are another statistic on the same neighbours, so there is no value to compare.
    yield "esda `Join_Counts`", timed(lambda: Join_Counts(mask.astype(float), weights))


def islands() -> Race:
    """Study area of 381 units with 3,600 islands."""
    units = maps.archipelago()
    ours = timed(lambda: study_area(units, Notes()).area)
    yield "geoclust", ours
    theirs = timed(lambda: shapely.union_all(units).area)
    agree(ours.value, theirs.value)
    yield "Shapely `union_all`", theirs


def hopkins_million() -> Race:
    """Hopkins, 1,000,000 rows, no draws."""
    data = scatter(1_000_000, 0)[0]
    ours = timed(lambda: geoclust.hopkins(data, permutations=0, **QUIET))
    yield "geoclust", ours
    from hopkins_statistic import hopkins

    theirs = timed(lambda: hopkins(data, m=100_000, rng=1))
    agree(ours.value.statistic, theirs.value, 0.02)  # each samples its own rows and probes
    yield "hopkins-statistic", theirs


def _related(rows: int) -> tuple[np.ndarray, np.ndarray]:
    x, noise = np.random.default_rng(0).normal(size=(2, rows))
    return x, x**2 + noise


def hoeffding_hmisc() -> Race:
    """Hoeffding's D, 20,000 rows, no draws."""
    x, y = _related(20_000)
    ours = timed(lambda: geoclust.hoeffding(x, y, permutations=0))
    yield "geoclust", ours
    theirs = in_r("hoeffd", x=x, y=y)
    agree(ours.value.statistic, theirs.value)
    yield "Hmisc `hoeffd`", theirs


def hoeffding_million() -> Race:
    """Hoeffding's D, 1,000,000 rows, no draws."""
    x, y = _related(1_000_000)
    yield "geoclust", timed(lambda: geoclust.hoeffding(x, y, permutations=0))
    from scipy.stats import kendalltau

    yield "SciPy `kendalltau` (another statistic)", timed(lambda: kendalltau(x, y))


def homogeneity_curve() -> Race:
    """Homogeneity, the curve of a given tree, 20,000 rows."""
    from scipy.cluster.hierarchy import linkage

    data = np.random.default_rng(0).normal(size=(20_000, 4))
    theirs = timed(lambda: linkage(data, "average"))
    yield "geoclust", timed(lambda: geoclust.homogeneity(data, linkage=theirs.value))
    yield "SciPy `linkage` (builds that tree)", theirs


def _graphs(frame: gpd.GeoDataFrame, weights: Any, name: str, build: Any) -> Race:
    ours = timed(lambda: frame.clust.graph(weights))
    yield "geoclust", ours
    theirs = timed(build)
    agree(ours.value.equals(theirs.value), True)
    yield f"libpysal `{name}`", theirs


def queen_graph() -> Race:
    """`graph`, queen, 3,107 counties."""
    from libpysal.graph import Graph

    frame = layer("conus")[0]
    return _graphs(frame, "queen", "build_contiguity", lambda: Graph.build_contiguity(frame, False))


def touching_graph() -> Race:
    """`graph`, touching, 3,107 counties."""
    from libpysal.graph import Graph

    frame, build = layer("conus")[0], Graph.build_fuzzy_contiguity
    return _graphs(frame, "touching", "build_fuzzy_contiguity", lambda: build(frame))


def nearest_graph() -> Race:
    """`graph`, 8 nearest, 30,000 points."""
    from libpysal.graph import Graph

    frame = gpd.GeoDataFrame(geometry=shapely.points(1e5 * scatter(30_000, 0)[0]))
    return _graphs(frame, 8, "build_knn", lambda: Graph.build_knn(frame, 8))


RACES = (
    neighbors_conus,
    screen_conus,
    hot_spots_points,
    scan_categories,
    count_polygons,
    count_hexagons,
    areal_k_counties,
    areal_k_conus,
    standard_k_counties,
    areal_ann_conus,
    areal_ann_million,
    areal_k_square,
    k_without_draws,
    runs_conus,
    queen_graph,
    touching_graph,
    nearest_graph,
    islands,
    hopkins_million,
    hoeffding_hmisc,
    hoeffding_million,
    homogeneity_curve,
    read_csv,
    read_with_total,
    read_points,
    join_tables,
)
