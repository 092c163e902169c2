import json
import subprocess
import sys

import pytest

from tests.qgis.support import COUNTIES, PLUGIN, core, run, unpack_plugin

WITHOUT_GEOCLUST = """
import json, sys
from qgis import core, gui, utils

application = core.QgsApplication([], True, "profile")
application.initQgis()
sys.modules["geoclust"] = None
{setup}
bar = gui.QgsMessageBar()
import geoclust_processing
plugin = geoclust_processing.classFactory(type("Interface", (), {{"messageBar": lambda _: bar}})())
plugin.initGui()
(algorithm,) = application.processingRegistry().providerById("geoclust").algorithms()
print(json.dumps([bar.currentItem().text(), algorithm.displayName(), algorithm.shortHelpString()]))
plugin.unload()
assert application.processingRegistry().providerById("geoclust") is None
"""


def pretending(platform, program, prefix, numpy):
    return (
        f"sys.platform, sys.executable, numpy.__version__ = {platform!r}, {program!r}, {numpy!r}; "
        f"sys.prefix = sys.base_prefix = {prefix!r}"
    )


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("", f"<p>{sys.prefix}/bin/python"),
        (
            pretending("linux", "/usr/bin/python3", "/usr", "1.24.2"),
            "/usr/bin/python3 -m venv --system-site-packages ~/geoclust-env</p><p>source "
            '~/geoclust-env/bin/activate</p><p>python -m pip install . "numpy&lt;2" '
            '"pyarrow&lt;26"',
        ),
        (
            pretending("win32", "QGIS 3/bin/qgis-bin.exe", "QGIS 3/apps", "2.3.4"),
            '"QGIS 3/apps/python.exe" -m pip install . "numpy==2.3.4"</p>',
        ),
        (
            pretending("darwin", "QGIS 3/MacOS/QGIS", "QGIS 3/Frameworks", "1.26.4"),
            """'QGIS 3/MacOS/python' -m pip install . "numpy==1.26.4" "pyarrow&lt;26" --user""",
        ),
        ("sys.version_info = (3, 9, 5)", "needs Python 3.11 or later, and this QGIS has 3.9"),
    ],
    ids=["environment", "Linux", "Windows", "macOS", "old Python"],
)
def test_without_geoclust_the_plugin_says_how_to_install_it(tmp_path, setup, words):
    unpack_plugin(tmp_path)
    for name in ("bin/qgis-bin.exe", "apps/python.exe") if "win32" in setup else ("MacOS/python",):
        (tmp_path / "QGIS 3" / name).parent.mkdir(parents=True)
        (tmp_path / "QGIS 3" / name).touch()
    script = WITHOUT_GEOCLUST.format(setup=f"import numpy; {setup}")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    message, title, instructions = json.loads(done.stdout)
    assert title in message
    assert words in instructions


def test_a_package_that_fails_only_in_a_run_gets_the_same_advice(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(core.QgsProcessingException, match=r"(?s)shapely.*-m pip install \."):
        run("ann", INPUT=COUNTIES)


def test_the_plugin_unloads_and_loads_again():
    from qgis import utils

    registry = core.QgsApplication.processingRegistry()
    assert utils.unloadPlugin(PLUGIN)
    assert registry.algorithmById("geoclust:ann") is None
    assert utils.loadPlugin(PLUGIN)
    assert utils.startProcessingPlugin(PLUGIN)
    assert registry.algorithmById("geoclust:ann").displayName() == "Average nearest neighbour"


def test_loading_the_toolbox_leaves_the_slow_imports_for_later():
    script = (
        "import sys, qgis.core; known = set(sys.modules); "
        "import geoclust.qgis.toolbox; print(*set(sys.modules) - known)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"geopandas", "matplotlib", "numba", "pyproj", "scipy", "shapely"} & set(loaded)
