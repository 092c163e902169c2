"""One module for each analysis. Its ``ENTRY`` gives it a command and a QGIS algorithm."""
