"""Reaches the clusters that a result leaves out, and the draws' own maps."""

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.design import Design
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among

RUNNER = Runner.of(1, 1, progress=False)


def prepared(xy, values, kind=None, weights=None, **options):
    columns = {key: options.pop(key, None) for key in ("population", "expected", "risk", "strata")}
    variable, links = (
        prepare_column(
            PlainLayer(xy, Notes(), RUNNER), values, Notes(), RUNNER, kind=kind, **columns
        ),
        None,
    )
    if weights is not None:
        links = links_among(variable.units, weights, Notes(), RUNNER)
    return Scan.of(variable, Design.of(**options), RUNNER, links)


def all_clusters(xy, values, **options):
    """Yield the rows and the ratio of every cluster, significant or not."""
    scan = prepared(xy, values, **options)
    for window in scan.search(scan.model, 0, RUNNER)[0]:
        yield scan.column.units.rows_of(window.members).tolist(), window.llr
