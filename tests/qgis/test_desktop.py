"""Inside the QGIS program, whose GEOS, PROJ and GDAL come first in the linker's search."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

from tests.qgis.support import PLUGIN, core, counties_frame, unpack_plugin

pytestmark = pytest.mark.skipif(
    sys.platform != "linux"
    or not (
        all(map(shutil.which, ("qgis", "xvfb-run")))
        or os.environ.get("GEOCLUST_REQUIRE_QGIS") == "1"
    ),
    reason="needs the QGIS desktop program and xvfb-run, on Linux",
)

SETTINGS = rf"""
[PythonPlugins]
{PLUGIN}=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
"""
SCRIPT = """
import json, os
try:
    import processing, geoclust
    geoclust.read("in.gpkg")
    files = {"INPUT": "in.gpkg", "OUTPUT": "out.gpkg", "OUTPUT_HTML": "out.html"}
    found = processing.run("geoclust:localrunstest", {"COLUMN": "state", "SEED": 1, **files})
except Exception as error:
    found = {"error": str(error)}
with open("found.json", "w") as file:
    json.dump(found, file)
os._exit(0)
"""


def run_in_desktop(folder, startup):
    """Start QGIS as from a terminal in which this environment is active, and map a test."""
    data = folder / "QGIS" / f"QGIS{core.Qgis.versionInt() // 10000}"
    profile = data / "profiles" / "default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    unpack_plugin(profile / "python" / "plugins")
    (profile / "QGIS" / f"{data.name}.ini").write_text(SETTINGS)
    (data / "startup.py").write_text(startup)
    (folder / "script.py").write_text(SCRIPT)
    counties_frame().to_crs(4326).to_file(folder / "in.gpkg")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", "--code", "script.py"],
        env=os.environ | {"XDG_DATA_HOME": str(folder), "PATH": path, "QT_QPA_PLATFORM": "xcb"},
        cwd=folder,
        check=True,
        timeout=600,
    )
    return json.loads((folder / "found.json").read_text())


@pytest.mark.parametrize("startup", ["", "import geoclust.qgis, shapely"])
def test_reading_projecting_and_mapping_give_the_librarys_result(tmp_path, startup):
    found = run_in_desktop(tmp_path, startup)
    verdict = counties_frame().to_crs(4326).clust.local_runs_test("queen", "state", seed=1).verdict
    assert found.get("N_CLUSTERED") == (verdict == "clustered").sum(), found
    assert (tmp_path / "out.html").exists()


def test_a_shapely_that_came_first_gets_advice_and_no_crash(tmp_path):
    if shapely.geos_version[:2] <= (core.Qgis.geosVersionMajor(), core.Qgis.geosVersionMinor()):
        pytest.skip("shapely's GEOS is no newer than QGIS's")
    assert "startup.py" in run_in_desktop(tmp_path, "import shapely")["error"]
