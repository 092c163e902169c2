"""The scan writes two layers: the units, and the clusters' outlines."""

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

SCAN = "scan towns.gpkg --column flooded --permutations 99 --seed 1"


def test_a_geopackage_gets_both(run, towns):
    run(f"{SCAN} -o found.gpkg")
    assert pyogrio.list_layers("found.gpkg")[:, 0].tolist() == ["found", "found_outlines"]
    units, outlines = (gpd.read_file("found.gpkg", layer=n) for n in ("found", "found_outlines"))
    result = towns.clust.scan("flooded", permutations=99, seed=1)
    assert units["cluster"].tolist() == result.labels.tolist()
    assert units["code"].tolist() == towns["code"].tolist()
    assert outlines.crs == towns.crs
    assert outlines.geometry[0].equals(units[units["cluster"] == 1].union_all())


@pytest.mark.parametrize("suffix", [".geojson", ".csv"])
def test_a_format_of_one_layer_gets_a_second_file(run, towns, suffix):
    assert f"Wrote found_outlines{suffix}" in run(f"{SCAN} -o found{suffix}").stderr
    read = pd.read_csv if suffix == ".csv" else gpd.read_file
    assert len(read(f"found{suffix}")) == 64
    assert read(f"found_outlines{suffix}")["cluster"][0] == 1


def test_the_second_file_never_replaces_an_input(run, towns):
    towns.to_parquet("a_outlines.parquet")
    run("scan a_outlines.parquet --column flooded -o a.parquet", status=2)


def test_each_group_has_its_own_outlines(run, towns):
    run(f"{SCAN} --by side -o found.gpkg")
    assert set(gpd.read_file("found.gpkg", layer="found_outlines")["side"]) == {"east", "west"}


def test_with_a_universe_the_units_are_the_universes(run, towns):
    towns[towns["flooded"]][::-1].to_file("wet.gpkg")
    run("scan wet.gpkg --universe towns.gpkg --permutations 99 --seed 1 -o found.gpkg")
    units = gpd.read_file("found.gpkg", layer="found")
    assert units["code"].tolist() == towns["code"].tolist()
    labels = towns.clust.scan("flooded", permutations=99, seed=1).labels
    assert units["cluster"].tolist() == labels.tolist()


def test_the_report_of_numbers_holds_both_tests(document, towns):
    found = document("report towns.gpkg --observed rate -o r.html --permutations 99")["result"]
    assert found["compare"] is None
    assert (found["neighbors"]["verdict"], found["scan"]["verdict"]) == ("clustered",) * 2


def test_the_neighbour_test_takes_a_condition_and_advises_in_flags(run, towns):
    text = run("neighbors towns.gpkg --column rate --below 2 --seed 1").stdout
    assert "Clustered (p = 0.002)" in text
    assert "give geoclust neighbors the cases and --population" in " ".join(text.split())
