"""The Processing algorithms. Their ids, parameters, choices and outputs are public: only add."""

from geoclust.catalogue import ANALYSES
from geoclust.qgis.toolbox.algorithm import Algorithm
from geoclust.qgis.toolbox.join import Join

ALGORITHMS = (
    Join,
    *(type(name, (Algorithm,), {"method": name, "entry": one}) for name, one in ANALYSES.items()),
)
