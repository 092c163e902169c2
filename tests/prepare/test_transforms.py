import os
import socket
import subprocess
import sys

SCRIPT = """
import geopandas as gpd, numpy as np, pyproj, shapely, geoclust

assert np.isinf(pyproj.Transformer.from_crs(4267, 4269).transform(35, -80)).all()
layer = geoclust.datasets.load("nc_sids")
window = gpd.GeoSeries([shapely.box(-85, 33, -75, 37)], crs=4267)
area = lambda: layer.clust.ann(layer["deaths"] > 9, window=window, permutations=0).area
unreachable = area()
assert pyproj.network.is_network_enabled()
pyproj.network.set_network_enabled(False)
assert unreachable == area()
"""


def test_a_datum_grid_that_cannot_be_downloaded_is_done_without(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # and never listens
        env = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()} | {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        }
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True
        )
    assert done.returncode == 0, done.stderr
