import numpy as np
import pytest
import shapely

from geoclust import InputError, simulate
from tests import reference


@pytest.mark.parametrize("pattern", ["random", "single_cluster", "multiple_clusters"])
def test_subset_has_the_size_asked_for_whatever_the_row_order(counties, pattern):
    counties = counties.set_index("fips")
    marked = simulate.subset(counties, pattern, size=0.1, seed=1)
    assert marked.sum() == 54
    shuffled = simulate.subset(counties.sample(frac=1, random_state=0), pattern, size=54, seed=1)
    assert shuffled[marked.index].equals(marked)


def test_single_cluster_has_the_odds_asked_for():
    grid = simulate.grid(10)
    west = grid["column"] < 2
    by_mask = [
        simulate.subset(grid, "single_cluster", size=2, region=west, odds=4, seed=s)
        for s in range(500)
    ]
    assert np.mean([marked[west].sum() / 2 for marked in by_mask]) == pytest.approx(0.5, abs=0.05)
    by_polygon = simulate.subset(
        grid, "single_cluster", size=2, region=shapely.box(0, 0, 2, 10), odds=4, seed=0
    )
    assert by_polygon.equals(by_mask[0])


def test_multiple_clusters_are_units_with_their_queen_neighbours():
    grid = simulate.grid(100)
    patches = grid[simulate.subset(grid, "multiple_clusters", size=27, seed=1)].union_all()
    assert [(part.area, part.length) for part in patches.geoms] == [(9, 12)] * 3


def test_multiple_clusters_work_on_units_that_do_not_touch(grid):
    for geometry in (grid.centroid, grid.buffer(-0.1)):
        layer = grid.set_geometry(geometry)
        marked = simulate.subset(layer, "multiple_clusters", size=0.1, seed=1)
        assert layer.clust.ann(marked, seed=1).verdict == "clustered"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pattern": "cluster"}, "Unknown pattern"),
        ({"size": 0.001}, "marks 0 of the 400"),
        ({"size": 1.5}, "between 0 and 1"),
        ({"pattern": "single_cluster", "region": shapely.box(50, 50, 60, 60)}, "none of the units"),
    ],
)
def test_bad_requests_name_their_cause(grid, options, message):
    with pytest.raises(InputError, match=message):
        simulate.subset(grid, **options)


def test_grid_equals_the_reference_one(grid):
    assert simulate.grid().geom_equals(grid.geometry).all()


@pytest.mark.parametrize(
    ("pattern", "verdict"), [("clustered", "clustered"), ("regular", "dispersed")]
)
@pytest.mark.parametrize("crs", [32633, 4326])
def test_points_lie_in_the_window_and_show_their_pattern(pattern, verdict, crs):
    lake = reference.layer("lake").to_crs(crs)
    points = simulate.points(lake, pattern, size=80, seed=1)
    assert (len(points), points.crs) == (80, lake.crs)
    assert points.clust.ann(window=lake, seed=1).verdict == verdict
    assert points.equals(simulate.points(lake, pattern, size=80, seed=1))


@pytest.mark.slow
def test_random_points_are_rejected_five_percent_of_the_time():
    disc, rng = shapely.Point(0, 0).buffer(10), np.random.default_rng(0)
    patterns = (simulate.points(disc, size=30, seed=rng) for _ in range(200))
    rejected = sum(
        p.clust.ann(window=disc, permutations=79, seed=rng).pvalue <= 0.05 for p in patterns
    )
    least, most = reference.binomial_range(200)
    assert least <= rejected <= most
