"""Small tables to scan, and the parts behind a result."""

import geopandas as gpd
import numpy as np

from geoclust.errors import MutedNotes
from geoclust.execution.runner import Runner
from geoclust.methods.scan.options import ScanOptions
from geoclust.methods.space_time.analysis import SpaceTimeOptions
from geoclust.prepare.layer import Layer
from geoclust.prepare.panel import prepare_panel

RUNNER = Runner.of(1, 1, progress=False)
QUICK = {"permutations": 99, "seed": 1, "n_jobs": 1}
COLUMNS = {"column": "cases", "time": "when", "population": "people"}


def long_table(xy, cases, people=1000, times=None):
    """Return a row for each unit and period, unit by unit."""
    n, periods = cases.shape
    columns = {
        "unit": np.repeat(np.arange(n), periods),
        "when": np.tile(np.arange(1, periods + 1) if times is None else times, n),
        "cases": cases.ravel(),
        "people": np.broadcast_to(people, cases.shape).ravel(),
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*xy.repeat(periods, 0).T))


def outbreak(first=5, last=7, times=None, risk=3.0, seed=0):
    """Return 8 × 8 units in 12 periods, of which a corner of four has a raised risk for a time."""
    xy = (
        np.stack(np.divmod(np.arange(64), 8), axis=1) + np.random.default_rng(1).random((64, 2)) / 9
    )
    means = np.full((64, 12), 10.0)
    means[[0, 1, 8, 9], first : last + 1] *= risk
    return long_table(xy, np.random.default_rng(seed).poisson(means), times=times)


def prepared(frame, column="cases", time="when", population=None, adjust=None, period=None, **more):
    """Return the panel, its null and its cylinders."""
    layer = Layer(frame, None, MutedNotes(), RUNNER)
    panel = prepare_panel(layer, column, time, period, adjust, population=population)
    defaults = {"baseline": "place_and_period", "prospective": False, "max_periods": None}
    own = [more.pop(name, value) for name, value in (defaults | {"weekday": False}).items()]
    chosen = SpaceTimeOptions.of(ScanOptions.of(**more), *own)
    null = panel.null(chosen.baseline, chosen.weekday)
    return panel, null, chosen.cylinders(panel, null)
