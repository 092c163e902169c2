import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from scipy.spatial import KDTree

from geoclust import InputError, datasets

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "reference"),
    [("southeast_counties", "counties"), ("grid", "grid"), ("albuquerque_tracts", "tracts")],
)
def test_geometry_is_that_of_the_reference_layer(name, reference):
    layer, expected = datasets.load(name), gpd.read_file(ROOT / f"tests/data/{reference}.gpkg")
    assert layer.crs == expected.crs
    assert len(layer) == len(expected)
    assert layer.is_valid.all()
    assert (layer.symmetric_difference(expected).area <= 1e-9 * expected.area).all()


def test_counties_flag_rates_above_the_upper_quartile():
    counties = datasets.load("southeast_counties")
    rate = counties["unemployment_rate"]
    assert counties.iloc[0, :4].tolist() == ["01001", "Autauga", "AL", 9.7]
    assert list(counties.select_dtypes(bool)) == ["high_unemployment"]
    assert counties["high_unemployment"].equals(rate > rate.quantile(0.75))
    assert set(counties["state"]) == {"AL", "GA", "MS", "NC", "SC", "TN"}


def test_standard_nearest_neighbour_test_finds_nothing_in_the_counties():
    counties = datasets.load("southeast_counties")
    points = counties[counties["high_unemployment"]].centroid.get_coordinates().to_numpy()
    n, area = len(points), counties.union_all().area
    mean = KDTree(points).query(points, k=2)[0][:, 1].mean()
    zscore = (mean - 0.5 * np.sqrt(area / n)) / (0.26136 * np.sqrt(area) / n)
    assert zscore == pytest.approx(-0.4, abs=0.1)


@pytest.mark.parametrize("name", datasets.names())
def test_file_is_geopackage_1_2_and_goes_into_the_wheel(name):
    with closing(sqlite3.connect(ROOT / f"data/{name}.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    shipped = wheel["targets"]["wheel"]["force-include"]
    assert shipped[f"data/{name}.gpkg"] == f"geoclust/_data/{name}.gpkg"


def test_mistyped_name_gets_the_nearest_match():
    with pytest.raises(InputError, match="Did you mean 'southeast_counties'"):
        datasets.load("southeast")


def test_the_infant_deaths_have_the_published_totals():
    counties = datasets.load("nc_sids")
    totals = counties[["deaths_1974_78", "deaths_1979_84", "deaths", "births_1974_78"]].sum()
    assert totals.tolist() == [667, 836, 1503, 329_962]
