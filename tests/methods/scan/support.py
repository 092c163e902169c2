"""Reaches the clusters that a result leaves out, and the draws' own maps."""

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.methods.scan.analysis import Scan
from geoclust.methods.scan.options import ScanOptions
from geoclust.prepare.arguments import prepare_column
from geoclust.prepare.layer import PlainLayer
from geoclust.prepare.links import links_among

RUNNER = Runner.of(1, 1, progress=False)
_OF_COLUMN = ("kind", "model", "adjust", "population", "expected", "risk", "strata")


def prepared(xy, values, weights=None, **options):
    given = {key: options.pop(key, None) for key in _OF_COLUMN}
    column = prepare_column(PlainLayer(xy, Notes(), RUNNER), values, Notes(), RUNNER, **given)
    links = None if weights is None else links_among(column.units, weights, Notes(), RUNNER)
    return Scan.of(column, ScanOptions.of(**options), RUNNER, links)


def all_clusters(xy, values, **options):
    """Yield the rows and the ratio of every cluster, significant or not."""
    scan = prepared(xy, values, **options)
    for window in scan.search(scan.model, 0, RUNNER)[0]:
        yield scan.column.units.rows_of(window.members).tolist(), window.llr
