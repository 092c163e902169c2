"""The one way in which the command line and QGIS run an entry of the catalogue."""

from geoclust.dispatch.answer import Answer, run

__all__ = ["Answer", "run"]
