import json
import shutil
import struct
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from geoclust import GeoclustWarning, InputError
from geoclust.files import read, write_layer


@pytest.fixture
def units():
    columns = {
        "fips": ["01001", "01003", "13005"],
        "name": ["Doña Ana", "NA", None],
        "flag": pd.array([True, None, False]),
        "count": pd.array([1, 2, None], dtype="Int32"),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.box([9, 0, 4], 0, [10, 1, 5], 1), crs=5070)


def assert_same(layer, units):
    assert layer.crs == units.crs
    assert layer.geom_equals(units).all()
    assert layer["fips"].tolist() == units["fips"].tolist()
    assert layer["name"].fillna("?").tolist() == ["Doña Ana", "NA", "?"]
    for column in ("flag", "count"):
        # A File Geodatabase has no booleans, and stores them as integers.
        assert layer[column].dtype in ("boolean", "Int32", "Int64")
        assert layer[column].astype("Int64").equals(units[column].astype("Int64"))


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "shp.zip", "geojson", "fgb", "parquet", "gdb", "sqlite", "GPKG"]
)
@pytest.mark.filterwarnings("ignore:.*GeoJSON standard")
def test_layer_survives_writing_and_reading(tmp_path, units, suffix):
    write_layer(units, tmp_path / f"units.{suffix}")
    assert_same(read(tmp_path / f"units.{suffix}"), units)


@pytest.mark.parametrize("name", ["a b#1.gpkg", "wow!.gpkg", "a;b.shp", "año [1].fgb"])
def test_odd_file_name_is_a_plain_name(tmp_path, units, name, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_layer(units, tmp_path / name)
    assert_same(read(tmp_path / name), units)


@pytest.mark.parametrize("suffix", ["shp", "gdb", "gpkg"])
def test_zip_with_folders_and_mac_litter_is_read(tmp_path, units, suffix):
    for folder in ("data", "__MACOSX"):
        (tmp_path / "in" / folder).mkdir(parents=True)
    write_layer(units, tmp_path / f"in/data/units.{suffix}")
    (tmp_path / "in/__MACOSX/._units.shp").write_bytes(b"\0")
    assert_same(read(shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")), units)


def test_several_layers_are_listed_or_chosen(tmp_path, units):
    path = tmp_path / "map.gpkg"
    units.to_file(path, layer="all")
    units[:1].to_file(path, layer="first")
    with pytest.raises(InputError, match="'all', 'first'.*layer="):
        read(path)
    with pytest.raises(InputError, match="Did you mean 'first'"):
        read(path, layer="frist")
    assert len(read(path, layer="First")) == 1


def test_several_shapefiles_in_a_folder_are_listed_or_chosen(tmp_path, units):
    write_layer(units, tmp_path / "all.shp")
    write_layer(units[:1], tmp_path / "first.shp")
    with pytest.raises(InputError, match="'all.shp', 'first.shp'.*layer="):
        read(tmp_path)
    assert len(read(tmp_path, layer="first")) == 1


def test_geopackage_booleans_with_gaps_stay_booleans(tmp_path, units):
    units.to_file(tmp_path / "map.gpkg")
    assert read(tmp_path / "map.gpkg")["flag"].equals(units["flag"])


def test_saved_qgis_style_is_not_a_layer(tmp_path, units):
    write_layer(units, tmp_path / "map.gpkg")
    write_layer(pd.DataFrame({"style": ["x"]}), tmp_path / "map.gpkg", layer="layer_styles")
    assert_same(read(tmp_path / "map.gpkg"), units)


def test_long_identifiers_and_named_primary_key_are_exact(tmp_path, units):
    units = units.assign(code=[7, 8, 9], long=pd.array([2**60 + 1, None, 1]))
    units.to_file(tmp_path / "map.gpkg", FID="code")
    layer = read(tmp_path / "map.gpkg")
    assert layer["code"].tolist() == [7, 8, 9]
    assert int(layer["long"][0]) == 2**60 + 1


def test_shapefile_without_prj_and_cpg_is_read(tmp_path, units):
    write_layer(units, tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    (tmp_path / "a.cpg").unlink()
    assert read(tmp_path / "a.shp").crs is None
    assert_same(read(tmp_path / "a.shp", crs=5070), units)


def test_shapefile_in_an_unnamed_code_page_warns(tmp_path, units):
    units.to_file(tmp_path / "a.shp", encoding="cp1252")
    (tmp_path / "a.cpg").unlink()
    with pytest.warns(GeoclustWarning, match="cp1252.*encoding="):
        assert_same(read(tmp_path / "a.shp"), units)
    assert_same(read(tmp_path / "a.shp", encoding="cp1252"), units)


def test_shapefile_with_a_missing_part_says_which(tmp_path, units):
    write_layer(units, tmp_path / "a.shp")
    (tmp_path / "a.dbf").unlink()
    with pytest.warns(GeoclustWarning, match="a.dbf"):
        read(tmp_path / "a.shp")
    (tmp_path / "a.shx").unlink()
    with pytest.raises(InputError, match="needs a.shx"):
        read(tmp_path / "a.shp")


@pytest.mark.parametrize("kept", [0, 0.5, 0.9])
@pytest.mark.parametrize("part", ["gpkg", "shp", "dbf", "shp.zip", "geojson", "fgb", "parquet"])
@pytest.mark.filterwarnings("ignore:.*GeoJSON standard")
def test_truncated_file_is_refused(tmp_path, units, part, kept):
    path, cut = tmp_path / f"a.{part.replace('dbf', 'shp')}", tmp_path / f"a.{part}"
    write_layer(units, path)
    cut.write_bytes(cut.read_bytes()[: int(kept * cut.stat().st_size)])
    with pytest.raises(InputError, match=cut.name):
        read(path)


@pytest.mark.filterwarnings("error")
def test_empty_geometry_is_read_quietly(tmp_path, units):
    units.loc[0, "geometry"] = shapely.Polygon()
    write_layer(units, tmp_path / "a.gpkg")
    assert read(tmp_path / "a.gpkg").is_empty.tolist() == [True, False, False]


def test_layer_without_rows_is_refused(tmp_path, units):
    write_layer(units[:0], tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="no rows"):
        read(tmp_path / "a.gpkg")


def test_parquet_table_gets_geometry_from_its_columns(tmp_path):
    pd.DataFrame({"lon": [1.0], "lat": [2.0]}).to_parquet(tmp_path / "a.parquet")
    assert read(tmp_path / "a.parquet").geometry[0] == shapely.Point(1, 2)


def test_options_that_change_a_label_or_do_nothing_warn(tmp_path, units):
    write_layer(units, tmp_path / "a.gpkg")
    with pytest.warns(GeoclustWarning, match="not reprojected"):
        assert read(tmp_path / "a.gpkg", crs=3857).crs == 3857
    with pytest.warns(GeoclustWarning, match="decimal= was ignored"):
        read(tmp_path / "a.gpkg", decimal=",")


def test_only_existing_local_paths_are_read(tmp_path):
    (tmp_path / "counties.csv").write_text("a\n1\n")
    for address in ((tmp_path / "counties.csv").as_uri(), "/vsimem/counties.gpkg"):
        with pytest.raises(InputError, match="not a local path"):
            read(address)
    with pytest.raises(InputError, match="Did you mean 'counties.csv'"):
        read(tmp_path / "countys.csv")


@pytest.mark.parametrize("ids", [[1001, 7, 1003], [0, 1, 2], [-99, 360050001000123, 4]])
def test_the_whole_number_ids_of_geojson_are_a_column(tmp_path, units, ids):
    document = json.loads(units[["geometry"]].to_crs(4326).set_axis(ids).to_json())
    for feature in document["features"]:
        feature["id"] = int(feature["id"])
    (tmp_path / "u.geojson").write_text(json.dumps(document))
    assert read(tmp_path / "u.geojson")["id"].tolist() == ids


@pytest.mark.parametrize("count", [1, 2])
def test_a_mistyped_feature_of_geojson_is_not_lost_in_silence(tmp_path, units, count):
    document = json.loads(units[["geometry"]].head(2).to_crs(4326).to_json())
    for feature in document["features"][:count]:
        feature["type"] = "feature"
    (tmp_path / "u.geojson").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f'{count} features? whose type is "feature"'):
        read(tmp_path / "u.geojson")


def test_geojson_may_speak_of_geometry_in_its_properties(tmp_path, units):
    layer = units[["geometry"]].to_crs(4326).assign(subject="geometry")
    (tmp_path / "u.geojson").write_text(layer.to_json())
    assert read(tmp_path / "u.geojson")["subject"].tolist() == ["geometry"] * len(units)


@pytest.mark.parametrize(("side", "crs"), [(2, "EPSG:4326"), (500, None)])
def test_topojson_is_in_degrees_if_it_fits_the_globe(tmp_path, side, crs):
    shapes = {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "arcs": [[0]]}]}
    arcs = [[[-side, -side], [side, -side], [0, side], [-side, -side]]]
    document = {"type": "Topology", "objects": {"units": shapes}, "arcs": arcs}
    (tmp_path / "u.json").write_text(json.dumps(document))
    assert read(tmp_path / "u.json").crs == crs


def test_crs_none_removes_the_label(tmp_path, units):
    units.to_file(tmp_path / "u.gpkg")
    assert read(tmp_path / "u.gpkg", crs="none").crs is None


@pytest.mark.parametrize("name", ["db.gdb", "db.gpkg"])
def test_a_path_may_go_on_to_a_layer(tmp_path, units, name):
    write_layer(units, tmp_path / name, layer="all")
    write_layer(units[:2], tmp_path / name, layer="counties")
    assert len(read(tmp_path / name / "counties")) == 2
    with pytest.raises(InputError, match="no layer 'county'.*Did you mean 'counties'"):
        read(tmp_path / name / "county")


def test_a_zip_with_backslashes_opens(tmp_path, units):
    write_layer(units, tmp_path / "db.gdb")
    with zipfile.ZipFile(tmp_path / "u.zip", "w") as archive:
        for part in (tmp_path / "db.gdb").iterdir():
            archive.writestr(f"data\\db.gdb\\{part.name}", part.read_bytes())
    assert_same(read(tmp_path / "u.zip"), units)


@pytest.mark.filterwarnings("ignore:Registering non-standard")  # GDAL, on writing the sample
def test_a_multipatch_is_read_as_its_footprint(tmp_path):
    roof, wall = [(0, 0, 3), (2, 0, 3), (0, 2, 3)], [(0, 0, 0), (2, 0, 0), (0, 0, 3)]
    faces = [roof, [(2, 2, 3), *roof[1:]], wall]
    tin = struct.pack("<BII", 1, 1016, 3) + b"".join(
        struct.pack("<BIII12d", 1, 1017, 1, 4, *sum([*face, face[0]], ())) for face in faces
    )
    options = {"geometry_type": "Unknown", "crs": "EPSG:5070"}
    pyogrio.raw.write(tmp_path / "u.gpkg", np.array([tin], object), [], [], **options)
    with pytest.warns(GeoclustWarning, match="1 multipatch feature"):
        assert read(tmp_path / "u.gpkg").geometry[0].equals(shapely.box(0, 0, 2, 2))
