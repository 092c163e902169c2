"""A disk that fills up, and what a folder holds."""

from contextlib import contextmanager

import pytest


def contents(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource")
    old = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, old[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, old)
