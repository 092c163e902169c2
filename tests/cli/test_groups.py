import io
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from geoclust.accessor import ClustAccessor


@pytest.fixture
def zones(run, towns):
    """Two sound groups, one with no flooded town, and two rows with no group."""
    towns["zone"] = towns["side"].mask(towns.index >= 56, "dry/../land").mask(towns.index >= 62)
    towns.to_file("zones.gpkg")
    return towns


def test_each_group_equals_a_run_on_its_rows_with_the_one_seed(document, towns):
    printed = document("ann towns.gpkg --observed flooded --by SIDE")
    assert [group["group"] for group in printed["groups"]] == ["east", "west"]
    for group in printed["groups"]:
        rows = towns[towns["side"] == group["group"]]
        assert group["result"] == rows.clust.ann("flooded", seed=printed["seed"]).to_dict()


def test_a_bad_group_is_reported_and_the_others_are_kept(run, document, zones):
    line = "ann zones.gpkg --observed rate --below 2.4 --by zone"
    printed = document(line, 3)
    failed, *others = printed["groups"]
    assert (failed["group"], failed["n_rows"], failed["result"]) == ("dry/../land", 6, None)
    assert [(group["error"], group["result"]["n_observed"]) for group in others] == [(None, 12)] * 2
    assert printed["n_rows_without_group"] == 2
    ended = run(f"{line} --format csv", 3)
    assert f"Error: zone = dry/../land: {failed['error']}" in ended.stderr
    assert "Left out 2 rows with no 'zone' (rows 62, 63)" in ended.stderr
    assert pd.read_csv(io.StringIO(ended.stdout))["zone"].tolist() == ["east", "west"]
    assert "Failed: " in run(line, 3).stdout


def test_an_unexpected_fault_in_one_group_keeps_the_others(document, towns, monkeypatch):
    real = ClustAccessor.ann

    def faulty(self, observed, **rest):
        return real(self, observed) if self._frame["side"].iloc[0] == "west" else 1 / 0

    monkeypatch.setattr(ClustAccessor, "ann", faulty)
    east, west = document("ann towns.gpkg --observed flooded --by side", 3)["groups"]
    assert "ZeroDivisionError" in east["error"]
    assert west["result"]["n_units"] == 32


def test_a_mistake_that_fails_every_group_is_one_error(run, towns):
    assert "Did you mean 'flooded'" in run("ann towns.gpkg --observed flood --by side", 2).stderr
    assert "measurements" in run("ann towns.gpkg --by rate", 2).stderr


def test_per_unit_output_keeps_every_row_in_order(run, zones):
    run("local-runs zones.gpkg --column flooded --by zone -o out.gpkg --seed 1", 3)
    written = gpd.read_file("out.gpkg")
    assert written["code"].tolist() == zones["code"].tolist()
    assert written["verdict"].isna().tolist() == (zones.index >= 56).tolist()
    west = zones[zones["zone"] == "west"]
    expected = west.clust.local_runs_test("queen", "flooded", seed=1)
    assert written["pvalue"][west.index].tolist() == expected.pvalue.tolist()


def test_each_group_gets_its_own_plot_in_the_folder_named(run, zones):
    run("ann zones.gpkg --observed income --above 3 --by zone --plot p.png")
    names = sorted(path.name for path in Path().rglob("*.png"))
    assert names == ["p-dry_land.png", "p-east.png", "p-west.png"]


def test_the_universe_is_split_only_if_it_has_the_column(document, towns):
    towns[towns["flooded"]].to_file("wet.gpkg")
    towns[["geometry"]].to_file("bare.gpkg")
    for universe, size in (("towns", 32), ("bare", 64)):
        printed = document(f"ann wet.gpkg --universe {universe}.gpkg --by side")
        assert [group["result"]["n_units"] for group in printed["groups"]] == [size] * 2
        assert bool(printed["warnings"]) == (universe == "bare")
