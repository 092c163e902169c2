"""The QGIS plugin. It must load without geoclust, and on a Python too old for geoclust."""

from __future__ import annotations

import sys
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

_INSTALL = "How to install geoclust"


def classFactory(iface: Any) -> Plugin:
    """Make the plugin; QGIS calls this."""
    return Plugin(iface)


class Plugin:
    """Adds the provider to the Processing toolbox."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        """Register the provider; ``qgis_process`` calls only this."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Register the provider, and point to the instructions if geoclust is missing."""
        self.initProcessing()
        if self._provider is not None and self._provider.advice:
            self._iface.messageBar().pushWarning(
                "geoclust",
                "The geoclust package is missing from QGIS's Python, or cannot be loaded. In the "
                f"Processing toolbox, open geoclust > {_INSTALL}.",
            )

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("geoclust")
            self._provider = None


class Provider(QgsProcessingProvider):
    """The toolbox's geoclust folder."""

    advice: tuple[str, ...] = ()

    def id(self) -> str:
        """Return the prefix of every algorithm's id."""
        return "geoclust"

    def name(self) -> str:
        return "geoclust"

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def loadAlgorithms(self) -> None:
        """Add the library's algorithms, or else the instructions for installing it."""
        try:
            from geoclust.qgis.toolbox import ALGORITHMS
        except Exception as error:  # packages built for another NumPy raise all sorts
            self.advice = _advice(error)
            QgsMessageLog.logMessage("\n".join(self.advice), "geoclust", Qgis.MessageLevel.Warning)
            self.addAlgorithm(Instructions(self.advice))
        else:
            self.advice = ()
            for algorithm in ALGORITHMS:
                self.addAlgorithm(algorithm())


class Instructions(QgsProcessingAlgorithm):
    """Stands in the toolbox while geoclust is missing."""

    def __init__(self, advice: tuple[str, ...]) -> None:
        super().__init__()
        self._advice = advice

    def createInstance(self) -> Instructions:
        return Instructions(self._advice)

    def name(self) -> str:
        return "install"

    def displayName(self) -> str:
        return _INSTALL

    def shortHelpString(self) -> str:
        return "".join(f"<p>{escape(line, quote=False)}</p>" for line in self._advice)

    def initAlgorithm(self, config: Any = None) -> None:
        """Take no parameters."""

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        raise QgsProcessingException("\n".join(self._advice))


def _advice(error: Exception) -> tuple[str, ...]:
    """Say what is wrong, then the commands for this system."""
    python = tuple(sys.version_info[:2])
    if python < (3, 11):
        return (
            f"geoclust needs Python 3.11 or later, and this QGIS has {python[0]}.{python[1]}.",
            "Install a newer QGIS.",
        )
    problem = f"QGIS's Python cannot import geoclust ({type(error).__name__}: {error})."
    pip = f'-m pip install PATH "{_numpy_requirement()}"'
    if sys.platform == "win32":
        steps = ["Open the OSGeo4W Shell that came with QGIS and run:", f"python {pip}"]
        restart = "Then restart QGIS."
    elif sys.platform == "darwin":
        steps = ["In a terminal, with the Python inside QGIS.app/Contents/MacOS:", f"python3 {pip}"]
        restart = "Then restart QGIS."
    else:
        steps = [
            "In a terminal, run:",
            "python3 -m venv --system-site-packages ~/geoclust-env",
            "source ~/geoclust-env/bin/activate",
            f"python {pip}",
        ]
        restart = "Then start QGIS from that terminal, with the command qgis."
    path = (
        "PATH is geoclust's source folder or its wheel file. The rest keeps QGIS's NumPy working."
    )
    return (problem, *steps, path, restart)


def _numpy_requirement() -> str:
    """Keep QGIS's NumPy, or its major version, which QGIS's other packages were built for."""
    try:
        import numpy
    except ImportError:
        return "numpy"
    recent = tuple(map(int, numpy.__version__.split(".")[:2])) >= (1, 26)
    return f"numpy=={numpy.__version__}" if recent else "numpy<2"
