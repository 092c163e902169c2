"""Reaches the clusters that a result leaves out, and the draws' own maps."""

import numpy as np
import pandas as pd

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.design import Design
from geoclust.prepare.links import given_links
from geoclust.prepare.variable import Variable

RUNNER = Runner.of(1, 1, progress=False)


def prepared(xy, values, kind=None, weights=None, **options):
    columns = {key: options.pop(key, None) for key in ("population", "expected", "risk", "strata")}
    variable, links = Variable.from_arrays(xy, values, kind, Notes(), **columns), None
    if weights is not None:
        links = given_links(weights, variable, pd.DataFrame(index=variable.index), Notes(), False)
    return Scan.of(variable, Design.of(**options), RUNNER, links)


def all_clusters(xy, values, **options):
    """Yield the rows and the ratio of every cluster, significant or not."""
    scan = prepared(xy, values, **options)
    for window in scan.search(scan.model, 0, RUNNER)[0]:
        yield np.sort(scan.variable.rows[window.members]).tolist(), window.llr
