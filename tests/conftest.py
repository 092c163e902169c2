import os
import random
import sys
import threading
import warnings

import pytest
from hypothesis import HealthCheck, settings

from tests import reference

collect_ignore = ["qgis/support.py"]  # importing it skips the importer where there is no QGIS
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("brief", settings.get_profile("quick"), max_examples=10)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def _no_worker_swaps_the_warning_filters(monkeypatch):
    """Two threads in catch_warnings can leave the user's warnings switched off."""
    enter = warnings.catch_warnings.__enter__

    def checked(self):
        caller = sys._getframe(1).f_globals["__name__"]
        locked = caller.startswith("numba.")  # it compiles on one thread at a time
        assert locked or threading.current_thread().name != "geoclust", caller
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", checked)


@pytest.fixture(autouse=True)
def _drawn_seeds_repeat(monkeypatch, request):
    """A call with no seed draws one, and a test must not pass or fail by that luck."""
    monkeypatch.setattr("secrets.randbits", random.Random(request.node.name).getrandbits)


@pytest.fixture
def counties():
    return reference.layer("counties")


@pytest.fixture
def grid():
    return reference.layer("grid")
