import warnings

import pytest

import geoclust


@pytest.fixture
def heard(tmp_path):
    """Read some lines as a file, and return the table and the warnings in one text."""

    def heard(lines, name="t.csv", **options):
        if lines is not None:
            (tmp_path / name).write_bytes("\r\n".join([*lines, ""]).encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", geoclust.GeoclustWarning)
            table = geoclust.read(tmp_path / name, **options)
        return table, "\n".join(str(one.message) for one in caught)

    return heard
