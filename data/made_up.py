"""Rebuild the tutorial's two made-up files: ``python data/made_up.py``."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def thefts(rng: np.random.Generator) -> pd.DataFrame:
    """Thefts all over an oval town, and more of them in two patches and along one street."""
    turn, reach = rng.uniform(0, 2 * np.pi, 1500), np.sqrt(rng.random(1500))
    town = reach[:, None] * np.c_[7000 * np.cos(turn), 5000 * np.sin(turn)]
    patches = [rng.normal((-3200, 1200), 600, (260, 2)), rng.normal((1500, -2700), 450, (120, 2))]
    street = rng.normal(np.linspace((800, 1000), (4300, 2400), 220), 200)
    east, north = (
        rng.permutation(np.vstack([town, *patches, street])) + np.array([641e3, 228e3])
    ).T
    points = gpd.GeoSeries.from_xy(east, north, crs="EPSG:32119").to_crs("EPSG:4326")
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta(rng.integers(365, size=len(east)), "D")
    return pd.DataFrame({"Date": days.sort_values(), "Latitude": points.y, "Longitude": points.x})


def cases(rng: np.random.Generator) -> pd.DataFrame:
    """Six weeks of cases that follow the population, and an outbreak in the last four days."""
    counties = gpd.read_file(HERE / "nc_sids.gpkg")
    days = pd.date_range(end="2026-03-13", periods=42)
    usual = np.outer(np.where(days.day_of_week < 5, 1.0, 0.6), 0.15 + counties["births"] / 10_000)
    source = counties.centroid[counties["name"] == "Pitt"].iloc[0]
    usual[-4:, counties.centroid.distance(source) < 42_000] *= 3.5
    day, county = np.indices(usual.shape).reshape(2, -1).repeat(rng.poisson(usual).ravel(), axis=1)
    return pd.DataFrame({"Date": days[day], "Code": counties["fips"].to_numpy()[county]})


if __name__ == "__main__":
    for made in (thefts, cases):
        path = HERE / "tutorial" / f"made_up_{made.__name__}.csv"
        made(np.random.default_rng(1)).to_csv(path, index=False, float_format="%.5f")
