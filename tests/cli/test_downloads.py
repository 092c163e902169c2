"""Long tables, several keys, files of weights and other things that people download."""

from pathlib import Path

import pandas as pd
import pytest
import shapely
from libpysal import weights

RUNS = "runs towns.gpkg --column side --seed 1 --permutations 99"
ANN = "ann towns.gpkg --seed 1 --permutations 99"


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n")


@pytest.fixture
def links(towns):
    return weights.Rook.from_dataframe(towns, ids="code").neighbors


@pytest.mark.parametrize("header", ["64", "0 64 towns CODE"])
def test_a_gal_file_gives_the_answer_of_its_rule(document, links, header):
    lists = (f"{unit} {len(near)}\n{' '.join(near)}" for unit, near in reversed(links.items()))
    write("w.gal", header, *lists)
    found, rook = (document(f"{RUNS} --weights {one}")["result"] for one in ("w.gal", "rook"))
    assert (found["statistic"], found["pvalue"]) == (rook["statistic"], rook["pvalue"])


def test_a_gwt_file_may_leave_its_islands_out(document, links):
    pairs = [f"{a} {b} 1" for a in links for b in links[a] if "000" not in (a, b)]
    write("w.gwt", "0 64 towns code", *pairs)
    assert "1 island" in document(f"{RUNS} --weights w.gwt")["warnings"][0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["3", "1 1", "2", "2 1", "1"], "cut short"),
        (["2", "1 2", "2", "2 1", "1"], "line 3 must list 2 neighbours"),
        (["0 2 towns code", "a 1", "b", "b 1", "a"], "do not match the column 'code'"),
    ],
)
def test_a_bad_file_of_weights_names_its_fault(run, towns, lines, message):
    write("w.gal", *lines)
    assert message in run(f"{RUNS} --weights w.gal", status=2).stderr


@pytest.mark.parametrize("command", ["runs", "scan --shape flexible --max-units 3"])
def test_polygons_with_no_common_vertex_are_offered_a_rule(run, towns, command):
    x, y = towns.index % 8 + towns.index // 8 % 2 / 2, towns.index // 8
    towns.set_geometry(list(shapely.box(x, y, x + 1, y + 1)), crs=5070).to_file("wall.gpkg")
    line = f"{command} wall.gpkg --column flooded --permutations 19"
    assert "use --weights touching" in run(line).stderr
    assert "vertex" not in run(f"{line} --weights touching").stderr


def test_each_on_is_a_key(document, towns):
    towns.assign(row=towns.index // 8, place=towns.index % 8).to_file("towns.gpkg")
    write("t.csv", "row,place,v", *(f"{n // 8},{n % 8},{n}" for n in range(64)))
    found = document(f"{ANN} --join t.csv --on row --on place --observed v --below 24")
    assert (
        found["result"]["statistic"] == document(f"{ANN} --observed flooded")["result"]["statistic"]
    )


def test_where_goes_to_the_file_that_has_its_column(document, towns):
    years = [
        pd.DataFrame({"code": towns["code"], "year": n, "v": towns["rate"] * n}) for n in (1, 2)
    ]
    pd.concat(years).to_csv("t.csv", index=False)
    line = f"{ANN} --join t.csv --on code --where year=2 --where side=west --observed v --below 4"
    result = document(line)["result"]
    assert (result["n_units"], result["n_observed"]) == (32, 12)


def test_a_flag_that_cannot_repeat_keeps_its_last_value_and_warns(document, towns):
    found = document(f"{ANN} --observed rate --below 1 --below 2")
    assert found["result"]["n_observed"] == 20
    assert found["warnings"] == ["--below was given more than once. Only the last, '2', was used."]


def test_clip_leaves_out_the_units_outside_the_window(run, document, towns):
    towns[towns["side"] == "west"].to_file("west.gpkg")
    line = f"{ANN} --observed flooded --window west.gpkg"
    assert "with --clip" in run(line, status=2).stderr
    found = document(f"{line} --clip")
    assert (found["result"]["n_units"], found["result"]["n_observed"]) == (32, 12)
    assert "Left out 32 units" in found["warnings"][0]


def test_pixels_in_geojson_are_told_of_crs_none(run, document, towns):
    pixels = towns.scale(500, 500, origin=(0, 0)).set_crs(None, allow_override=True)
    Path("cells.geojson").write_text(pixels.to_json())
    assert "--crs none" in run("ann cells.geojson", status=2).stderr
    assert document("ann cells.geojson --crs none")["result"]["unit"] == "coordinate units"


def test_only_the_columns_in_use_draw_warnings(run, towns):
    towns.loc[:2, "income"] = -999
    towns.to_file("towns.shp")
    assert not run("ann towns.shp --observed rate --above 3").stderr
    assert "add --missing -999" in run("ann towns.shp --observed income --above 3").stderr
