"""Made-up maps that are hard in the ways real ones are: a coast, islands and dense towns."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

_SIZE = 1e6  # the mainland's radius, in metres


def _shore(rng: np.random.Generator, vertices: int) -> np.ndarray:
    """Return a ring of about unit radius, with bays at every scale."""
    waves = np.arange(vertices // 2 + 1)
    heights = np.where(waves > 1, 0.22 / np.maximum(waves, 1) ** 1.25, 0)
    radius = np.exp(
        np.fft.irfft(heights * np.exp(2j * np.pi * rng.random(len(waves))), norm="forward") / 2
    )
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def country(rng: np.random.Generator) -> shapely.MultiPolygon:
    """Return a mainland of 20,000 vertices and about 200 islands of 50."""
    shore = _shore(rng, 20_000) * [1.4 * _SIZE, 0.8 * _SIZE]
    places = shore[rng.integers(len(shore), size=240)] * rng.uniform(1.02, 1.15, (240, 1))
    sizes = _SIZE * rng.lognormal(-5.3, 0.6, len(places))
    islands = [place + size * _shore(rng, 50) for place, size in zip(places, sizes, strict=True)]
    return shapely.union_all([shapely.Polygon(ring) for ring in (shore, *islands)])


def cells(land: shapely.Geometry, units: int, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Cut land into Voronoi cells, half of them in 60 towns, and give them columns to test."""
    shapely.prepare(land)
    low, high = np.reshape(land.bounds, (2, 2))

    def ashore(points: np.ndarray, count: int) -> np.ndarray:
        return points[shapely.contains_xy(land, *points.T)][:count]

    rural = ashore(rng.uniform(low, high, (4 * units, 2)), units // 2)
    shares = 1 / np.arange(1, 61)  # Zipf's law
    town = rng.choice(60, 2 * units, p=shares / shares.sum())
    urban = rural[town] + rng.normal(size=(2 * units, 2)) * 0.05 * _SIZE * shares[town, None] ** 0.4
    seeds = shapely.multipoints(np.vstack([rural, ashore(urban, units - len(rural))]))
    shapes = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=land))
    for at in np.flatnonzero(~shapely.contains_properly(land, shapes)):
        near = shapely.clip_by_rect(land, *shapes[at].buffer(1.0).bounds)
        shapes[at] = shapes[at].intersection(near if near.is_valid else land)
    people = rng.lognormal(8, 0.6, units).round()
    columns = {
        "random25": rng.permutation(units) < units // 4,
        "people": people,
        "cases": rng.poisson(people / 500),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=5070)


def coastal(units: int) -> gpd.GeoDataFrame:
    """Return one country, cut into that many units."""
    rng = np.random.default_rng(0)
    return cells(country(rng), units, rng)


def square(units: int) -> gpd.GeoDataFrame:
    """Return uneven cells in a square, where edges cost nothing and only pairs count."""
    return cells(shapely.box(-_SIZE, -_SIZE, _SIZE, _SIZE), units, np.random.default_rng(0))


def intricate() -> tuple[gpd.GeoDataFrame, shapely.Polygon]:
    """Return 2,000 points, a quarter of them marked, and their window of 100,000 vertices."""
    angle = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    radius = 1000 + sum(60 / 2.2**k * np.sin(5 * 3**k * angle + k) for k in range(8))
    window = shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    xy = np.random.default_rng(0).uniform(-1100, 1100, (4000, 2))
    points = shapely.points(xy[shapely.contains_xy(window, *xy.T)][:2000])
    return gpd.GeoDataFrame({"random25": np.arange(2000) < 500}, geometry=points), window


def archipelago() -> np.ndarray:
    """Return the cells of a mainland of 60,000 vertices, and one unit of thousands of islands."""
    rng = np.random.default_rng(0)
    land = shapely.Polygon(_shore(rng, 60_000) * _SIZE)
    shapely.prepare(land)
    places = shapely.points(np.mgrid[-1:1:0.016, -1:1:0.016].reshape(2, -1).T * _SIZE)
    islands = shapely.buffer(places, _SIZE / 1000, quad_segs=2)
    offshore = shapely.multipolygons(islands[~shapely.intersects(land, islands)])
    return np.append(cells(land, 380, rng).geometry.to_numpy(), offshore)
