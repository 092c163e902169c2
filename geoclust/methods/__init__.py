"""One folder for each analysis: ``analysis.py``, ``result.py``, ``plot.py`` and its own parts."""
