"""Inside the QGIS programs, whose GEOS, PROJ and GDAL come first in the linker's search."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

import geoclust
from tests.qgis.support import PLUGIN, ROOT, core, counties_frame, unpack_plugin

pytestmark = pytest.mark.skipif(
    sys.platform != "linux"
    or not (
        all(map(shutil.which, ("qgis", "qgis_process", "xvfb-run")))
        or os.environ.get("GEOCLUST_REQUIRE_QGIS") == "1"
    ),
    reason="needs the QGIS programs and xvfb-run, on Linux",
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


def profile_in(folder):
    """Install the plugin, and return the variables of a terminal with this environment active."""
    data = folder / "QGIS" / f"QGIS{core.Qgis.versionInt() // 10000}"
    profile = data / "profiles" / "default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    unpack_plugin(profile / "python" / "plugins")
    (profile / "QGIS" / f"{data.name}.ini").write_text(SETTINGS)
    counties_frame().to_crs(4326).to_file(folder / "in.gpkg")
    return os.environ | {
        "XDG_DATA_HOME": str(folder),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        # This tree's kernels are compiled already.
        "PYTHONPATH": os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")]),
    }


def process(folder, env, algorithm, program=None, **parameters):
    """Run an algorithm as a shell script would."""
    # Debian's qgis_process is a script that passes on an option which the program itself refuses.
    script = shutil.which("qgis_process", path=env["PATH"])
    program = program or [shutil.which(f"{script}.bin") or script]
    line = [*program, "--json", "run", f"geoclust:{algorithm}", "--"]
    line += [f"{name}={value}" for name, value in {"INPUT": "in.gpkg", **parameters}.items()]
    return subprocess.run(line, env=env, cwd=folder, capture_output=True, text=True, timeout=600)


def test_in_the_desktop_reading_projecting_and_mapping_give_the_librarys_result(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    subprocess.run(
        ["xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", "--code", "script.py"],
        env=profile_in(tmp_path) | {"QT_QPA_PLATFORM": "xcb"},
        cwd=tmp_path,
        check=True,
        timeout=600,
    )
    found = json.loads((tmp_path / "found.json").read_text())
    verdict = counties_frame().to_crs(4326).clust.local_runs_test("queen", "state", seed=1).verdict
    assert found.get("N_CLUSTERED") == (verdict == "clustered").sum(), found
    assert (tmp_path / "out.html").exists()


def test_qgis_process_gives_the_librarys_result_though_shapely_is_imported_first(tmp_path):
    (tmp_path / "first.py").write_text("import shapely")  # as QGIS itself does from 3.40
    env = profile_in(tmp_path) | {"PYQGIS_STARTUP": str(tmp_path / "first.py")}
    files = {"OUTPUT": "out.gpkg", "OUTPUT_CLUSTERS": "outlines.gpkg", "OUTPUT_HTML": "out.html"}
    done = process(tmp_path, env, "scan", COLUMN="high_unemployment", SEED=1, **files)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)["results"]
    known = counties_frame().to_crs(4326).clust.scan("high_unemployment", seed=1)
    assert (found["STATISTIC"], found["PVALUE"]) == pytest.approx((known.statistic, known.pvalue))
    assert geoclust.read(tmp_path / "out.gpkg")["cluster"].tolist() == known.labels.tolist()


def test_a_shapely_that_the_start_up_file_cannot_see_gets_advice_that_works(tmp_path):
    theirs = core.Qgis.geosVersionMajor(), core.Qgis.geosVersionMinor()
    if core.Qgis.versionInt() < 34000 or shapely.geos_version[:2] <= theirs:
        pytest.skip("this QGIS does not import shapely, or its GEOS is no older than shapely's")
    env, installed = profile_in(tmp_path), Path(shapely.__file__).parents[1]
    (profile,) = tmp_path.glob("QGIS/*/profiles/default/python")  # as pip's --target would fill it
    for name in ("shapely", "shapely.libs"):
        shutil.copytree(installed / name, profile / name)
    refused = process(tmp_path, env, "ann", OBSERVED="high_unemployment")
    advised = re.search(r"terminal with: (.*) qgis", refused.stdout + refused.stderr)
    assert advised, refused.stderr
    shell = ["sh", "-c", f'{advised[1]} qgis_process "$@"', "sh"]
    done = process(tmp_path, env, "ann", shell, OBSERVED="high_unemployment")
    assert json.loads(done.stdout)["results"]["VERDICT"] == "clustered", done.stderr
