"""The interactive map. Its pages are read here, and never opened: they would use the network."""

import html
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoclust

folium = pytest.importorskip("folium")
QUICK = {"permutations": 39, "seed": 1}
TEXT = "</script><img src=x> {{ 7 * 7 }} {% raw %} `${x}` \\ \"'"


@pytest.fixture(scope="module")
def cells():
    grid = geoclust.simulate.grid(8, crs=32616)
    corner = (grid["row"] < 3) & (grid["column"] < 3)
    names = [f"{TEXT} {n}" for n in range(64)]
    grid = grid.assign(name=names, cases=10 + 30 * corner, people=1000)
    return grid.assign(use=np.where(corner, TEXT, np.where(grid["row"] % 2, "a", "b")))


def features(drawn):
    layers = [one for one in drawn._children.values() if isinstance(one, folium.GeoJson)]
    return [layer.data["features"] for layer in layers]


def test_a_scan_is_drawn_on_a_base_map_with_names_and_figures(cells):
    result = cells.clust.scan("cases", population="people", **QUICK)
    drawn = result.explore()
    assert isinstance(drawn, folium.Map)
    assert any(isinstance(one, folium.TileLayer) for one in drawn._children.values())
    units, areas = features(drawn)
    told = pd.DataFrame([unit["properties"] for unit in units])
    assert told["Unit"].map(html.unescape).tolist() == cells["name"].tolist()
    assert (told["Result"] == "High cluster").tolist() == (result.labels == 1).tolist()
    assert "Cluster 1: 9 units" in areas[0]["properties"]["Area"]


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize("method", ["scan", "local_runs_test"])
def test_users_text_stays_text(cells, method):
    result = getattr(cells.set_index("name").clust, method)(column="use", **QUICK)
    page = result.explore().get_root().render()
    for code in ("<img", "003cimg", "{{", "`${x}", " 49 "):
        assert code not in page
    assert TEXT in html.unescape(page.replace("\\u0026", "&"))


def test_a_long_table_is_drawn_once(cells):
    result = pd.concat([cells] * 3).clust.scan("cases", population="people", **QUICK)
    assert len(features(result.explore())[0]) == 64


def test_a_layer_across_the_antimeridian_stays_in_one_piece():
    lon = np.linspace(175, 185, 40)
    points = gpd.points_from_xy((lon + 180) % 360 - 180, np.sin(lon))
    layer = gpd.GeoDataFrame({"y": abs(lon - 180) < 1}, geometry=points, crs=4326)
    (_, west), (_, east) = layer.clust.scan("y", **QUICK).explore().get_bounds()
    assert (west, east) == pytest.approx((175, 185))


def test_what_cannot_be_explored_says_why(cells, monkeypatch):
    with pytest.raises(geoclust.InputError, match="no answer for each unit"):
        cells.clust.neighbor_test("cases", population="people", **QUICK).explore()
    monkeypatch.setitem(sys.modules, "folium", None)
    with pytest.raises(ImportError, match=r"geoclust\[explore\]"):
        cells.clust.scan("cases", population="people", **QUICK).explore()
