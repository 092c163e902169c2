"""A real, headless QGIS. Importing this skips the test file where there is none.

This folder has no ``__init__.py``, so that it can never hide the real ``qgis`` package.
"""

import atexit
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

if os.environ.get("GEOCLUST_REQUIRE_QGIS") != "1":
    try:
        import qgis.core  # noqa: F401
    except ImportError as error:
        pytest.skip(f"needs QGIS's Python ({error}): see .ci/qgis", allow_module_level=True)

from qgis import core
from qgis.PyQt import QtCore

import geoclust
from geoclust.qgis import packing

__all__ = ["QtCore", "core"]

ROOT = Path(__file__).parents[2]
HOME = tempfile.mkdtemp()
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
# A copy, since QGIS writes to a GeoPackage that it only opens.
COUNTIES = shutil.copy(ROOT / "data" / "southeast_counties.gpkg", HOME)
PLUGIN = "geoclust_processing"


def unpack_plugin(folder):
    archive = Path(folder) / "plugin.zip"
    subprocess.run([sys.executable, packing.__file__, archive], check=True, cwd=folder)
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(folder)


@functools.cache
def start():
    """Start QGIS with an empty profile, and load the plugin from its zip as QGIS does."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    unpack_plugin(HOME)  # first, since an error that drops the application crashes Python
    application = core.QgsApplication([], False, HOME)
    application.initQgis()
    sys.path += [os.path.join(application.pkgDataPath(), "python", "plugins"), HOME]
    from processing.core.Processing import Processing
    from qgis import utils

    Processing.initialize()
    utils.plugin_paths.append(HOME)
    utils.updateAvailablePlugins()
    assert utils.loadPlugin(PLUGIN)
    assert utils.startProcessingPlugin(PLUGIN)
    return application


class Log(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushConsoleInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    @property
    def text(self):
        return " ".join(" ".join(self.lines).split())


def run(name, feedback=None, context=None, **parameters):
    import processing

    name = name if ":" in name else f"geoclust:{name}"
    return processing.run(name, parameters, feedback=feedback, context=context)


def memory_layer(definition, rows):
    """Make a layer from rows of WKT and then attributes."""
    layer = core.QgsVectorLayer(definition, "made", "memory")
    features = [feature(layer, *row) for row in rows]
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def feature(layer, wkt, *attributes):
    made = core.QgsFeature(layer.fields())
    made.setAttributes(list(attributes))
    if wkt:
        made.setGeometry(core.QgsGeometry.fromWkt(wkt))
    return made


def counties_layer():
    return core.QgsVectorLayer(COUNTIES, "counties")


def counties_frame():
    return geoclust.datasets.load("southeast_counties")


def legend(layer):
    return {
        item.value(): (item.label(), item.symbol().color().name().upper())
        for item in layer.renderer().categories()
    }


start()
