"""The Processing algorithms. Their ids, parameters, choices and outputs are public: only add."""

from geoclust.catalogue import ANALYSES
from geoclust.qgis.toolbox.algorithm import Algorithm

ALGORITHMS = tuple(
    type(entry.method, (Algorithm,), {"entry": entry})
    for entry in ANALYSES.values()
    if not entry.document
)
