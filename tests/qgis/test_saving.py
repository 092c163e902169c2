"""The toolbox's files are whole, or the old ones stay, as those of `write_layer` are."""

from contextlib import suppress

import numpy as np
import pyogrio
import pytest

import geoclust
from geoclust.files import write_layer
from geoclust.qgis import to_layer
from tests.disks import contents, room_for
from tests.qgis.support import COUNTIES, Log, core, counties_frame, run

SUFFIXES = "gpkg sqlite gdb shp geojson geojsonl fgb gml kml tab csv xlsx".split()  # noqa: SIM905


def joined(folder, output, layer, log=None, context=None):
    """Run the quickest algorithm that writes a layer."""
    table = folder.with_suffix(".csv")
    table.write_text("fips,size\n" + "".join(f"{code},0.5\n" for code in counties_frame()["fips"]))
    given = {"INPUT": layer, "TABLE": str(table), "ON": "fips=fips", "OUTPUT": output}
    return run("join", log, context, **given)["OUTPUT"]


def some(n, **columns):
    counties = counties_frame()[:n]
    return to_layer(counties[["fips"]].set_geometry(counties.centroid).assign(**columns))


def in_geopackage(path):
    return f"ogr:dbname='{path}' table=\"result\" (geom)"


@pytest.fixture(params=SUFFIXES)
def path(request, tmp_path):
    if not core.QgsVectorFileWriter.driverForExtension(request.param):
        pytest.skip("this QGIS cannot write that format")
    return tmp_path / f"a.{request.param}"


def test_a_full_disk_keeps_the_old_file_and_is_named_as_the_cause(tmp_path, path):
    layer, log = some(549, text="abcdefghij" * 5, hot=True, rate=1 / 3), Log()
    assert joined(tmp_path, str(path), layer, log).startswith(str(path))
    assert not [warning for warning in log.warnings if "changed" in warning or "moved" in warning]
    before = contents(tmp_path)
    assert all(file.relative_to(tmp_path).parts[0].startswith("a") for file in before)
    size = max(len(data or "") for data in before.values())
    if path.suffix == ".gpkg":  # its last write is the spatial index, without which it is whole
        with suppress(core.QgsProcessingException), room_for(size - 100):
            joined(tmp_path, str(path), layer)
        assert len(pyogrio.read_dataframe(path, bbox=tuple(counties_frame().total_bounds))) == 549
        before, size = contents(tmp_path), size // 2
    with pytest.raises(core.QgsProcessingException, match="free space"), room_for(size - 100):
        joined(tmp_path, str(path), layer)
    assert contents(tmp_path) == before


def test_a_full_disk_keeps_the_old_layer_of_a_geopackage(tmp_path):
    path = tmp_path / "a.gpkg"
    write_layer(counties_frame()[:2], path, layer="mine")
    assert joined(tmp_path, in_geopackage(path), some(3)) == f"{path}|layername=result"
    full = room_for(path.stat().st_size + 10_000)
    with pytest.raises(core.QgsProcessingException, match="free space"), full:
        joined(tmp_path, in_geopackage(path), COUNTIES)
    assert [len(geoclust.read(path, layer=name)) for name in ("mine", "result")] == [2, 3]


def test_a_layer_of_a_geopackage_is_loaded_under_its_name(tmp_path):
    project, context = core.QgsProject(), core.QgsProcessingContext()
    output = core.QgsProcessingOutputLayerDefinition(in_geopackage(tmp_path / "a.gpkg"), project)
    output.destinationName = "Mine"
    joined(tmp_path, output, some(3), context=context)
    ((identifier, details),) = context.layersToLoadOnCompletion().items()
    assert (details.name, core.QgsVectorLayer(identifier).featureCount()) == ("Mine", 3)


@pytest.mark.parametrize(("name", "value"), [("a.tab", np.nan), ("a.shp", 3e-17)])
def test_what_the_format_changes_reaches_the_log(tmp_path, name, value):
    joined(tmp_path, str(tmp_path / name), some(2, p=[0.5, value]), log := Log())
    assert any("In 'p' it changed 1 value" in warning for warning in log.warnings)


def test_rows_keep_their_order_whatever_their_ids(tmp_path, path):
    ids = [9, 3, 3, 1]
    layer = some(4, fid=ids, OBJECTID=ids, ogc_fid=ids, v=[1, 2, 3, 4])
    saved = joined(tmp_path, str(path), layer).partition("|")[0]  # 3.22 adds .json to .geojsonl
    assert pyogrio.read_dataframe(saved)["v"].astype(int).tolist() == [1, 2, 3, 4]
