import io
import json
import shlex

import geopandas as gpd
import pandas as pd
import pytest

import geoclust
from geoclust.catalogue.spelling import speaking
from geoclust.cli import main

SAME = [
    ("compare --observed flooded --radii 3", "compare", {"observed": "flooded", "radii": 3}),
    ("ann --k 2 --metric Manhattan", "ann", {"k": 2, "metric": "manhattan"}),
    ("ann --observed flooded --strata side", "ann", {"observed": "flooded", "strata": "side"}),
    (
        "ann --areal --window min-rectangle --alternative clustered",
        "ann",
        {"areal": True, "window": "min_rectangle", "alternative": "clustered"},
    ),
    ("ripley-k --areal --radii 1,2.5", "ripley_k", {"areal": True, "radii": [1, 2.5]}),
    ("ripley-k --areal --radii 2.0", "ripley_k", {"areal": True, "radii": [2.0]}),
    ("runs --column side --weights 4", "runs_test", {"column": "side", "weights": 4}),
    ("local-runs --column side", "local_runs_test", {"column": "side"}),
    ("hopkins --areal --m 0.25", "hopkins", {"areal": True, "m": 0.25}),
    (
        "hopkins --columns rate,income --frame 0:7,8",
        "hopkins",
        {"columns": ["rate", "income"], "frame": (0, [7, 8])},
    ),
    ("hoeffding --columns rate --columns income", "hoeffding", {"columns": ["rate", "income"]}),
    (
        "hoeffding --columns rate --weights rook",
        "hoeffding",
        {"columns": "rate", "weights": "rook"},
    ),
    (
        "power --tests ann --sizes 0.25,10 --datasets 20 --region flooded",
        "power",
        {"tests": "ann", "sizes": [0.25, 10], "datasets": 20, "region": "flooded"},
    ),
]


@pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
@pytest.mark.parametrize(("line", "method", "arguments"), SAME, ids=[case[0] for case in SAME])
def test_a_command_gives_the_result_of_the_library(document, towns, line, method, arguments):
    with speaking(name="shell", method=method):  # its notes name flags
        expected = getattr(towns.clust, method)(**arguments, permutations=99, seed=3)
    assert document(f"{line} towns.gpkg --permutations 99 --seed 3")["result"] == expected.to_dict()


@pytest.mark.parametrize("name", main.commands)
def test_the_examples_in_the_help_are_valid(run, name):
    text = run(f"{name} --help").stdout
    examples = [line.strip() for line in text.splitlines() if line.startswith("  geoclust ")]
    assert examples
    assert text.isascii()
    for example in examples:
        assert main.commands[name].make_context(name, shlex.split(example)[2:]).params["file"]


def test_text_is_what_the_library_prints(run, towns):
    expected = towns.clust.ann("flooded", seed=1)
    ended = run("ann towns.gpkg --observed flooded --seed 1")
    assert (ended.stdout, ended.stderr) == (f"{expected}\n", "")


def test_json_records_what_repeats_an_unseeded_run(document, towns):
    first = document("ann towns.gpkg --observed flooded")
    keys = "schema_version geoclust_version command arguments seed warnings result"
    assert list(first) == keys.split()
    assert (first["schema_version"], first["geoclust_version"]) == (1, geoclust.__version__)
    assert (first["arguments"]["file"], first["arguments"]["alpha"]) == ("towns.gpkg", 0.05)
    again = document(f"ann towns.gpkg --observed flooded --seed {first['seed']}")
    assert again["result"] == first["result"]


@pytest.mark.parametrize("flag", ["--standard", "--no-areal"])
def test_warnings_go_to_stderr_in_the_words_of_the_command_line(run, towns, flag):
    ended = run(f"ann towns.gpkg --observed flooded {flag} --format json")
    printed = json.loads(ended.stdout)
    assert printed["result"]["null"] == "standard"
    assert ended.stderr == f"Warning: {printed['warnings'][0]}\n"
    assert "Pass --areal for" in ended.stderr


def test_csv_of_k_has_the_global_test_and_its_seed_goes_to_stderr(run, towns):
    ended = run("ripley-k towns.gpkg --observed flooded --radii 1,2 --format csv")
    seed = int(ended.stderr.split("--seed ")[1].split()[0])
    expected = towns.clust.ripley_k("flooded", radii=[1, 2], seed=seed)
    table = pd.read_csv(io.StringIO(ended.stdout))
    assert table["expected"].tolist() == pytest.approx(expected.expected)
    assert table["pvalue"].tolist() == [expected.pvalue] * 2


def test_tables_can_have_the_field_names_of_arcgis(run, towns):
    header = run("ann towns.gpkg --areal --arcgis --format csv").stdout.splitlines()[0]
    assert header == "NNObserved,NNExpected,NNRatio,NNZScore,PValue"


def test_runs_takes_a_condition_and_adds_join_counts(document, towns):
    result = document("runs towns.gpkg --observed rate --below 2.4 --join-counts")["result"]
    expected = towns.clust.runs_test("queen", "flooded")
    assert (result["column"], result["statistic"]) == ("rate < 2.4", expected.statistic)
    assert result["join_counts"]["bw"] == expected.join_counts().bw


def test_homogeneity_cuts_the_groups_asked_for(document, towns):
    line = "homogeneity towns.gpkg --columns rate,income --linkage ward --groups 3"
    printed = document(f"{line} -o groups.geojson")
    expected = towns.clust.homogeneity(["rate", "income"], linkage="ward")
    assert printed["seed"] is None
    assert printed["result"]["labels"]["data"] == expected.labels(3).tolist()
    assert gpd.read_file("groups.geojson")["group"].tolist() == expected.labels(3).tolist()
    split = document(f"{line} --split-test --seed 2")["result"]["split_test"]
    assert split == expected.split_test(3, seed=2).to_dict()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ann town.gpkg", "Did you mean 'towns.gpkg'"),
        ("ann towns.gpkg --observed floded", "Did you mean 'flooded'"),
        ("ann towns.gpkg --observed side", "such as --equals west."),
        ("ann towns.gpkg --observed rate", "such as --above 3.15."),
        ("ann towns.gpkg --above 1", "--above needs --observed"),
        ("ann towns.gpkg --observed rate --above 1 --equals 2", "not both"),
        ("ann towns.gpkg --observed rate --above nan", "not a number"),
        ("ann towns.gpkg --areal --window hull", "convex_hull, or give a file"),
        ("ann towns.gpkg --areal --k 30", "--k 30 needs more"),
        ("ann towns.gpkg --metric manhatan", "Did you mean 'manhattan'"),
        ("ann towns.gpkg --areal --permutations 99999999999", "above the limit of 10,000,000"),
        ("ann towns.gpkg --areal --n-jobs 0", "--n-jobs must be a whole number"),
        ("ann towns.gpkg --join x.csv", "--join needs --on"),
        ("ann towns.gpkg --scheduler ''", "not an address"),
        ("ripley-k towns.gpkg --radii 10,000", "no thousands separators"),
        ("ripley-k towns.gpkg --areal --radii 10000 --permutations 10000000", "GB of memory"),
        ("runs towns.gpkg --column rate", "--observed COLUMN --above NUMBER"),
        ("runs towns.gpkg --column side --observed flooded", "not both"),
        ("runs towns.gpkg --weights bishop", "not queen, rook, touching, bordering, a number"),
        ("homogeneity towns.gpkg --columns side", "not numeric"),
    ],
)
def test_bad_input_exits_2_with_one_message_that_names_the_remedy(run, towns, line, message):
    error = run(line, 2).stderr
    assert message in error
    assert not any(python in error for python in ("gdf", "pd.", "Traceback"))


def test_the_users_own_text_is_never_rewritten(run, towns):
    towns.rename(columns={"flooded": "cluster k=3"}).to_file("named.gpkg")
    assert "'cluster k=3'" in run("ann named.gpkg --observed 'cluster k=3'").stdout
    error = run("ann towns.gpkg --areal -o out/area=north/a.parquet", 2).stderr
    assert "area=north" in error


def test_advice_on_a_distorting_crs_is_not_python(run):
    counties = geoclust.datasets.load("southeast_counties")
    counties.to_crs(3031).to_file("polar.gpkg")
    told = run("ann polar.gpkg --observed high_unemployment --permutations 19").stderr
    assert "reproject the file to EPSG:4326" in told
    assert "gdf" not in told


def test_hoeffding_allows_for_smooth_columns_in_a_layer_but_not_in_a_plain_table(run, towns):
    towns["ridge"] = (towns["rate"] - 3) ** 2
    towns.to_file("ridge.gpkg")
    towns[["rate", "ridge"]].to_csv("ridge.csv", index=False)
    assert "vary smoothly over the map" in run("hoeffding ridge.gpkg --columns rate,ridge").stderr
    assert run("hoeffding ridge.csv").stderr == ""


def test_hoeffding_tests_a_table_whose_columns_only_look_like_coordinates(run, document, towns):
    towns.assign(x=towns["rate"], y=towns["rate"] ** 2)[["x", "y"]].to_csv("xy.csv", index=False)
    assert document("hoeffding xy.csv")["result"]["pvalue_spatial"] is None
    towns.assign(lon="unknown", lat=3).drop(columns="geometry").to_csv("lost.csv", index=False)
    line = "hoeffding lost.csv --columns rate,income"
    assert "tested as a plain table" in run(line).stderr
    assert "should hold coordinates" in run(f"{line} --x lon --y lat", 2).stderr


def test_the_reports_hot_spots_have_the_defaults_of_their_own_command(document, towns):
    alone = document("hot-spots towns.gpkg --column rate")["result"]
    both = document("report towns.gpkg --column rate --permutations 39 -o r.html")["result"]
    assert both["hot_spots"] == alone


def test_a_report_names_its_filter_and_the_command_that_its_advice_is_for(run, towns, tmp_path):
    ended = run("report towns.gpkg --column rate --where side=west --permutations 39 -o r.html")
    assert "With geoclust hot-spots, --arcgis gives" in " ".join(ended.stdout.split())
    assert "towns.gpkg · side=west" in (tmp_path / "r.html").read_text(encoding="utf-8")
