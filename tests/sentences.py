"""Helpers for tests of what a result says."""

import numpy as np

CLOSE = "another seed could change"


def said(result):
    """Return the printed result on one line."""
    return " ".join(str(result).split())


def at_and_below(run, pvalue):
    """Run a test with ``alpha`` equal to the p-value, and the least bit below it."""
    return run(alpha=float(pvalue)), run(alpha=float(np.nextafter(pvalue, 0)))
