"""Users' programs depend on these names. Add to public_api.txt; never change or remove a line."""

import dataclasses
import inspect
import subprocess
import sys

import geoclust
import geoclust.qgis
from tests import reference


def signature(name, function):
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()
    ]
    return f"{name}{inspect.Signature(parameters)}"


def describe(name, thing):
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing):
        assert "Returns" in thing.__doc__ or "Parameters" in thing.__doc__, name
        yield signature(name, thing)
    else:
        yield name
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            fields = (
                [f.name for f in dataclasses.fields(thing)]
                if dataclasses.is_dataclass(thing)
                else []
            )
            for member in sorted({*dir(thing), *fields}):
                if not member.startswith("_"):
                    yield from describe(f"{name}.{member}", getattr(thing, member, None))


def public_api():
    taught = {"join": geoclust.files.join, "write_layer": geoclust.files.write_layer}
    return [
        *describe("geoclust", geoclust),
        *describe("geoclust.qgis", geoclust.qgis),
        *(signature(f"geoclust.files.{name}", function) for name, function in taught.items()),
    ]


def test_public_names_and_signatures_are_the_pinned_ones():
    assert public_api() == (reference.DATA / "public_api.txt").read_text().splitlines()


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
