"""The QGIS plugin. It must load without geoclust, and on a Python too old for geoclust."""

from __future__ import annotations

import shlex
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

    def advice_on(self, error: Exception) -> tuple[str, ...]:
        """Say how to mend an installation that has failed in the middle of a run."""
        return _advice(error)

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
    version = tuple(sys.version_info[:2])
    if version < (3, 11):
        return (
            f"geoclust needs Python 3.11 or later, and this QGIS has {version[0]}.{version[1]}.",
            "Install a newer QGIS.",
        )
    problem = f"QGIS's Python cannot import geoclust ({type(error).__name__}: {error})."
    python, pip = _interpreter(), f"-m pip install . {_requirements()}"
    where, restart = "In a terminal", "Then restart QGIS."
    if sys.platform == "win32":
        where, commands = "In the OSGeo4W Shell that came with QGIS", [f'"{python}" {pip}']
    elif sys.platform == "darwin":  # a change inside the application would break its signature
        commands = [f"{shlex.quote(python)} {pip} --user"]
        restart += " QGIS on macOS is unsupported: nobody has run geoclust there yet."
    elif sys.prefix != sys.base_prefix or Path(sys.prefix, "conda-meta").is_dir():
        commands = [f"{shlex.quote(python)} {pip}"]
    else:  # the system's own Python must stay as it is
        commands = [
            f"{shlex.quote(python)} -m venv --system-site-packages ~/geoclust-env",
            "source ~/geoclust-env/bin/activate",
            f"python {pip}",
        ]
        restart = "Then start QGIS from that terminal, with the command qgis."
    return (
        problem,
        f"{where}, go to geoclust's source folder and run:",
        *commands,
        "To install a wheel file, put its path in place of the dot. The part in quotes keeps "
        "QGIS's NumPy, which its other packages need.",
        restart,
    )


def _interpreter() -> str:
    """Find QGIS's Python. On Windows and macOS, ``sys.executable`` is QGIS itself."""
    program, prefix = Path(sys.executable or ""), Path(sys.prefix)
    places = [
        program,
        prefix / "python.exe",
        prefix / "bin" / "python3",
        program.parent / "python",
        program.parent / "bin" / "python3",
    ]
    found = (str(path) for path in places if path.name.startswith("python") and path.is_file())
    return next(found, "python" if sys.platform == "win32" else "python3")


def _requirements() -> str:
    """Keep QGIS's NumPy, or its major version, which QGIS's other packages were built for."""
    try:
        import numpy
    except ImportError:
        return '"numpy"'
    version = tuple(map(int, numpy.__version__.split(".")[:2]))
    held = f'"numpy=={numpy.__version__}"' if version >= (1, 26) else '"numpy<2"'
    # pyarrow 26 cannot be imported beside NumPy 1, and does not tell pip so.
    return held if version >= (2, 0) else f'{held} "pyarrow<26"'
