"""The toolbox offers the rule for polygons that touch without sharing a vertex."""

import geopandas as gpd
import numpy as np
import shapely

from geoclust.qgis import to_layer
from tests.qgis.support import Log, run


def test_a_wall_of_bricks_is_told_of_the_choice_that_links_it():
    y, x = np.divmod(np.arange(36.0), 6)
    x += y % 2 / 2
    wall = gpd.GeoDataFrame({"low": y < 3}, geometry=shapely.box(x, y, x + 1, y + 1), crs=5070)
    given, log = {"INPUT": to_layer(wall), "COLUMN": "low", "SEED": 1}, Log()
    run("runstest", log, **given)
    assert "'Neighbours' set to 'Polygons that touch anywhere" in log.text
    found = run("runstest", **given, WEIGHTS=3)
    assert found["STATISTIC"] == wall.clust.runs_test("touching", "low", seed=1).statistic
