"""A write is whole or it did not happen, and what a format changes draws a warning."""

import datetime
import os
import signal
import subprocess
import sys
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from geoclust import GeoclustWarning, InputError
from geoclust.files import atomic_write, read, write_layer, write_layers
from geoclust.files.writers import gdal_layers, layers
from tests.disks import contents, room_for

BY_GDAL = ".gpkg .sqlite .gdb .shp .shp.zip .geojson .geojsonl .fgb .gml .kml .tab .mif".split()  # noqa: SIM905
every_format = pytest.mark.parametrize("suffix", [*BY_GDAL, ".csv", ".xlsx", ".parquet"])
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def grid(n=4, crs=4326, **columns):
    x, y = np.divmod(np.arange(n), 20) * np.array(0.01) + [[-81], [36]]
    cells = gpd.GeoDataFrame(geometry=shapely.box(x, y, x + 0.01, y + 0.01), crs=4326)
    return cells.assign(**columns).to_crs(crs)


def skip_if_unreadable(suffix):
    if suffix == ".kml" and "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("this GDAL cannot read back the columns of a KML file")


def told(frame, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write_layer(frame, path)
    return " ".join(str(one.message) for one in caught)


LARGE = grid(400, v=np.random.default_rng(0).random(400), s="abcdefghij")


@posix
@every_format
def test_a_full_disk_keeps_the_old_file_and_is_named_as_the_cause(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_layer(LARGE, path)
    size = max(len(data or "") for data in contents(tmp_path).values())
    write_layer(LARGE[:5], path)
    before = contents(tmp_path)
    for limit in (size // 2, size - 100):
        with pytest.raises(InputError, match="free space") as caught, room_for(limit):
            write_layer(LARGE, path)
        assert "GeoPackage" not in str(caught.value)
        assert contents(tmp_path) == before


def test_a_layer_is_not_replaced_if_its_outlines_do_not_fit(tmp_path):
    paths = [str(tmp_path / name) for name in ("a.shp", "a_outlines.shp")]
    layers.write_files(dict.fromkeys(paths, LARGE[:5]))
    before = contents(tmp_path)
    with pytest.raises(InputError, match="a_outlines.shp.*free space"), room_for(20_000):
        layers.write_files(dict(zip(paths, (LARGE[:6], LARGE), strict=True)))
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "part",
    ["shp", "shx", "dbf", "prj", "geojson", "geojsonl", "fgb", "gml", "kml", "dat", "map", "mid"],
)
@pytest.mark.parametrize("lost", [6, 200])
def test_a_file_cut_short_is_found_though_the_disk_has_room_again(
    tmp_path, monkeypatch, part, lost
):
    main = {"shx": "shp", "dbf": "shp", "prj": "shp", "dat": "tab", "map": "tab", "mid": "mif"}
    # The ends of these are padding.
    lost += {"dbf": 70, "dat": 244, "map": 4000}.get(part, 0)

    def cut(folder):
        file = folder / f"a.{part}"
        os.truncate(file, max(file.stat().st_size - lost, 0))

    monkeypatch.setattr(layers, "require_room", cut)
    with pytest.raises(InputError, match="read back"):
        write_layer(LARGE, tmp_path / f"a.{main.get(part, part)}")
    assert not contents(tmp_path)


@posix
@pytest.mark.parametrize("kind", ["png", "jpeg", "tiff", "svg", "pdf"])
def test_a_plot_that_does_not_fit_is_not_published(tmp_path, kind):
    from matplotlib.figure import Figure

    def save():
        with atomic_write(tmp_path / f"a.{kind}") as temporary:
            Figure((1, 1)).savefig(temporary)

    save()
    before = contents(tmp_path)
    with pytest.raises(InputError, match="free"), room_for(len(*before.values()) - 50):
        save()
    assert contents(tmp_path) == before


@every_format
@pytest.mark.parametrize("crs", [4326, 32617])
def test_an_ordinary_layer_draws_no_warning(tmp_path, suffix, crs):
    layer = grid(
        crs=4326 if suffix == ".geojson" else crs,
        GEOID=["01001", "=1+1", "Añasco", "a, 'b' \"c\""],
        rate=[1 / 3, 1e-6, -2.5, 12345678.9],
        cases=pd.array([1, 2, 0, 2**31 - 1]),
        hot=[True, False, True, False],
        spot=pd.Categorical(["hot", None, "", "cold"]),
        seen=["2020-01-01 01:30:00", "2020-01-02 00:00:00", None, "2020-01-02 00:00:00"],
    )
    layer.loc[1, "geometry"] = None
    layer.loc[2, "geometry"] = layer.geometry[[0, 3]].union_all()
    assert told(layer, tmp_path / f"a{suffix}") == ""
    skip_if_unreadable(suffix)
    assert len(read(tmp_path / f"a{suffix}", **{"crs": crs} if suffix in ".csv.xlsx" else {})) == 4


@pytest.mark.parametrize(
    ("name", "column", "words"),
    [
        ("a.tab", [0.01, np.nan], "1 value: a missing value became 0"),
        ("a.mif", pd.array([None, None], "Int64"), "2 values: a missing value became 0"),
        ("a.shp", [0.5, 3e-17], "3e-17 became 0"),
        ("a.shp.zip", ["a", "é" * 200], "200 characters became a text of 127"),
        ("a.tab", pd.to_datetime(["2020-01-01 10:00-06:00"] * 2), "10:00:00-06:00 became"),
        ("a.gdb", [1, 2**60 + 1], "1152921504606846977 became"),
        ("a.geojson", [1, np.inf], "inf became a missing value"),
        ("a.xlsx", ["a", "b\x07"], "1 value"),
    ],
)
def test_a_value_that_the_format_changes_draws_a_warning(tmp_path, name, column, words):
    with pytest.warns(GeoclustWarning, match=f"In 'p' it changed .*{words}"):
        write_layer(grid(2, p=column), tmp_path / name)


def test_changed_shapes_and_crs_draw_a_warning(tmp_path):
    assert "flattened or dropped 4 shapes" in told(
        grid().force_3d(9).to_frame("geometry"), tmp_path / "a.tab"
    )
    assert "did not keep the CRS" in told(grid(crs=8857, v=1), tmp_path / "a.mif")


@every_format
def test_a_column_named_like_the_formats_own_survives(tmp_path, suffix):
    names = ["OBJECTID", "ogc_fid", "fid", "id", "SHAPE", "geom", "Shape_Area", "gml_id"]
    layer = grid(v=[1, 2, 3, 4], **{name: [9, 3, 7, 1] for name in names})
    said = told(layer, tmp_path / f"a{suffix}")
    skip_if_unreadable(suffix)
    back = read(tmp_path / f"a{suffix}", **{"crs": 4326} if suffix in ".csv.xlsx" else {})
    assert back["v"].tolist() == [1, 2, 3, 4]
    for name in names:
        warned = suffix in (".kml", ".sqlite") and f"{name!r} to" in said
        assert warned or back[name].astype(int).tolist() == [9, 3, 7, 1]


@pytest.mark.parametrize("suffix", [*BY_GDAL, ".parquet"])
def test_dates_and_times_survive(tmp_path, suffix):
    days = pd.Series(pd.to_datetime(["2020-03-22", None]))
    moments, dates = days + pd.Timedelta(minutes=90), [datetime.date(2020, 3, 22), None]
    said = told(grid(2, start=days, end=moments, day=dates), tmp_path / f"a{suffix}")
    assert "changed" not in said
    skip_if_unreadable(suffix)
    back = read(tmp_path / f"a{suffix}")
    for name, own in (("start", days), ("end", moments), ("day", days)):
        found = back.get(f"{name}2", back[name])
        assert pd.to_datetime(found, utc=True)[0].tz_convert(None) == own[0]
        assert not isinstance(found[1], str) or not found[1]
    if suffix in (".gpkg", ".gdb", ".shp", ".tab"):
        assert back["start"].dtype.kind == "M"
        assert pyogrio.read_info(tmp_path / f"a{suffix}")["dtypes"][2].startswith("datetime64")


@every_format
def test_a_layer_with_no_rows_can_be_written(tmp_path, suffix):
    assert told(grid(v=1)[:0], tmp_path / f"a{suffix}") == ""
    assert (tmp_path / f"a{suffix}").exists()


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite", ".gdb"])
@pytest.mark.parametrize("name", ["my-results", "Results", "2024 rates", "select", "résumé"])
def test_a_second_run_replaces_its_layer(tmp_path, suffix, name):
    path = tmp_path / f"a{suffix}"
    for size, layer in ((2, name), (3, name), (4, name.swapcase() if name.isascii() else name)):
        write_layer(grid(size, v=1), path, layer=layer)
        assert len(read(path)) == size


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite", ".gdb"])
def test_a_second_run_replaces_its_table(tmp_path, suffix):
    for size in (2, 3):
        write_layer(pd.DataFrame({"v": range(size)}), tmp_path / f"a{suffix}", layer="rates")
    assert len(pyogrio.read_dataframe(tmp_path / f"a{suffix}", layer="rates")) == 3


def test_layers_whose_altered_names_collide_are_refused(tmp_path):
    with pytest.raises(InputError, match="same name"):
        write_layers({"a-b": grid(), "a_b": grid()}, tmp_path / "a.gdb")


def test_geojson_in_metres_draws_a_warning(tmp_path):
    assert "a web map will not" in told(grid(crs=32617), tmp_path / "a.geojson")
    assert read(tmp_path / "a.geojson").crs == 32617


def test_a_table_too_wide_for_a_format_names_one_that_holds_it(tmp_path):
    wide = pd.DataFrame(np.ones((1, 2100)))
    with pytest.raises(InputError, match="can hold 1,998 columns.*Parquet"):
        write_layer(wide, tmp_path / "a.gpkg")


def test_an_interruption_between_two_moves_loses_nothing(tmp_path, monkeypatch):
    write_layer(grid(v=1), tmp_path / "a.shp")
    before, replace = contents(tmp_path), os.replace

    def interrupted(source, destination):
        monkeypatch.undo()
        replace(source, destination)
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_layer(grid(v=2), tmp_path / "a.shp")
    assert contents(tmp_path) == before


@posix
@pytest.mark.parametrize("suffix", [".gpkg", ".gdb", ".shp.zip"])
def test_sigterm_leaves_nothing(tmp_path, monkeypatch, suffix):
    write_layer(grid(v=1), tmp_path / f"a{suffix}")
    before = contents(tmp_path)

    def terminated(*_):
        assert callable(signal.getsignal(signal.SIGTERM))
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(gdal_layers, "read", terminated)
    with pytest.raises(SystemExit, match="143"):
        write_layer(grid(v=2), tmp_path / f"a{suffix}")
    assert contents(tmp_path) == before
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(("more", "words"), [([], "The result could not"), (["-h"], "No space")])
def test_stdout_on_a_full_disk_is_an_error_without_a_traceback(tmp_path, more, words):
    (tmp_path / "a.csv").write_text("a,b\n" + "".join(f"{i},{i * 7 % 11}\n" for i in range(30)))
    line = [sys.executable, "-m", "geoclust", "hoeffding", tmp_path / "a.csv", *more]
    with open("/dev/full", "w") as full:
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith(f"Error: {words}")
