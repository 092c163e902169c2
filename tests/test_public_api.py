"""Users' programs depend on these names. Pin new ones with ``python -m tests.pins``."""

import subprocess
import sys

import pytest

from tests import pins


def test_public_names_and_signatures_are_the_pinned_ones():
    assert pins.public_api() == pins.API.read_text().splitlines()


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("f(a, b=1, *, c=2, d=3)", True),
        ("f(a, b=1, *, d=3, c=2)", True),
        ("f(a, d=3, b=1, *, c=2)", False),
        ("f(a, b=1, *, c=3)", False),
        ("g(a, b=1, *, c=2)", False),
    ],
)
def test_the_pins_can_only_grow(new, kept):
    assert kept != any(pins.lost_from_api(["f(a, b=1, *, c=2)"], [new]))


def test_import_loads_nothing_slow():
    code = "import sys, geoclust; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    slow = {
        "numba",
        "scipy",
        "matplotlib",
        "libpysal",
        "esda",
        "pointpats",
        "dask",
        "qgis",
        "PyQt5",
    }
    assert "geoclust" in loaded
    assert not loaded & slow
