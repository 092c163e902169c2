import gc
import json
import shutil
import sys
import threading
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geoclust.qgis import from_layer, to_layer
from tests.qgis.support import (
    COUNTIES,
    Log,
    QtCore,
    core,
    counties_frame,
    counties_layer,
    legend,
    memory_layer,
    run,
)

HIGH, RATE = "high_unemployment", "unemployment_rate"
QUICK = {"SEED": 7, "PERMUTATIONS": 99}
SAME = {"seed": 7, "permutations": 99}
PROMISED = json.loads(Path(__file__).with_name("toolbox.json").read_text())
NAMES = [name.removeprefix("geoclust:") for name in PROMISED]


def algorithm(name):
    return core.QgsApplication.processingRegistry().createAlgorithmById(f"geoclust:{name}")


def table(layer):
    return pd.DataFrame(from_layer(layer).drop(columns=["selected", "geometry"]))


def assert_same_table(layer, expected):
    pd.testing.assert_frame_equal(table(layer).reset_index(drop=True), expected, check_dtype=False)


def in_background(name, parameters, feedback, context=None):
    """Run as the dialog does, on one of Qt's pooled threads."""
    context, loop, outcome = context or core.QgsProcessingContext(), QtCore.QEventLoop(), []
    task = core.QgsProcessingAlgRunnerTask(algorithm(name), parameters, context, feedback)
    task.executed.connect(lambda *pair: (outcome.extend(pair), loop.quit()))
    core.QgsApplication.taskManager().addTask(task)
    loop.exec()
    return outcome


@pytest.fixture(params=["console", "no console"])
def run_with_streams(request):
    def call(name, **parameters):
        with pytest.MonkeyPatch.context() as patch:
            if request.param == "no console":
                patch.setattr(sys, "stdout", None)
                patch.setattr(sys, "stderr", None)
            found = run(name, INPUT=COUNTIES, OUTPUT_HTML="TEMPORARY_OUTPUT", **parameters)
        assert "<html" in Path(found.pop("OUTPUT_HTML")).read_text(encoding="utf-8")
        return found

    return call


def toolbox():
    provider = core.QgsApplication.processingRegistry().providerById("geoclust")
    return {
        item.id(): {
            "parameters": " ".join(
                p.name() + (f"({len(p.options())})" if p.type() == "enum" else "")
                for p in item.parameterDefinitions()
            ),
            "outputs": " ".join(output.name() for output in item.outputDefinitions()),
        }
        for item in provider.algorithms()
    }


def test_ids_parameters_and_outputs_are_as_promised():
    """Saved models and scripts depend on these. Add to the file; change nothing in it."""
    assert toolbox() == PROMISED


@pytest.mark.parametrize("name", NAMES)
def test_a_model_that_was_saved_without_some_list_stays_valid(name):
    item = algorithm(name)
    lists = [p for p in item.parameterDefinitions() if p.type() == "enum"]
    assert [p.name() for p in lists if not (p.allowMultiple() or p.flags() & p.FlagOptional)] == []


@pytest.mark.parametrize("name", NAMES)
def test_everything_has_help(name):
    item = algorithm(name)
    assert "?" in item.displayName() + item.shortHelpString()
    assert all(p.help() for p in item.parameterDefinitions() if not p.isDestination())


def test_the_standard_ann_equals_that_of_qgis():
    points = run("native:centroids", INPUT=COUNTIES, OUTPUT="memory:")["OUTPUT"]
    theirs = run("native:nearestneighbouranalysis", INPUT=points)
    ours = from_layer(points).clust.ann(window="bbox", permutations=0)
    toolbox = run("ann", INPUT=points, AREAL=2, WINDOW=2, PERMUTATIONS=0)
    for name, field in {
        "OBSERVED_MD": "observed_distance",
        "EXPECTED_MD": "expected_distance",
        "NN_INDEX": "statistic",
        "POINT_COUNT": "n_observed",
    }.items():
        assert getattr(ours, field) == toolbox[field.upper()]
        assert getattr(ours, field) == pytest.approx(theirs[name], rel=1e-12)
    assert ours.zscore == pytest.approx(theirs["Z_SCORE"], rel=1e-5)  # QGIS rounds to 0.26136


@pytest.mark.parametrize(
    ("name", "parameters", "method", "arguments"),
    [
        ("ann", {"OBSERVED": HIGH}, "ann", {"observed": HIGH}),
        (
            "ann",
            {"OBSERVED": HIGH, "WINDOW": 4, "K": 2, "METRIC": 1, "STRATA": "state", "AREA": 1e12},
            "ann",
            {
                "observed": HIGH,
                "window": "convex_hull",
                "k": 2,
                "metric": "manhattan",
                "strata": "state",
                "area": 1e12,
            },
        ),
        ("ripleyk", {"OBSERVED": HIGH, "RISK": RATE}, "ripley_k", {"observed": HIGH, "risk": RATE}),
        ("runstest", {"COLUMN": HIGH}, "runs_test", {"column": HIGH}),
        (
            "runstest",
            {"COLUMN": HIGH, "WEIGHTS": 2, "NEAREST": 3, "ALTERNATIVE": 2},
            "runs_test",
            {"column": HIGH, "weights": 3, "alternative": "dispersed"},
        ),
        ("hopkins", {"OBSERVED": HIGH, "REPEATS": 3}, "hopkins", {"observed": HIGH, "repeats": 3}),
        ("hopkins", {"COLUMNS": [RATE], "M": 30}, "hopkins", {"columns": [RATE], "m": 30}),
    ],
)
@pytest.mark.filterwarnings("ignore:Kept 419 duplicate rows", "ignore:The marked units have")
def test_numbers_are_the_librarys(run_with_streams, name, parameters, method, arguments):
    found = run_with_streams(name, **parameters, **QUICK)
    result = getattr(counties_frame().clust, method)(**arguments, **SAME)
    assert {"PVALUE", "VERDICT", "SEED"} <= found.keys()
    assert found == {key: getattr(result, key.lower()) for key in found}


def test_the_comparison_is_the_librarys(run_with_streams):
    found = run_with_streams("compare", OBSERVED=HIGH, OUTPUT_TABLE="memory:", **QUICK)
    result = counties_frame().clust.compare(HIGH, **SAME)
    assert_same_table(found["OUTPUT_TABLE"], result.to_frame())
    assert found["ANN_STATISTIC"] == result.ann.statistic
    assert found["ANN_PVALUE"] == result.ann.pvalue
    assert found["RIPLEY_K_VERDICT"] == result.ripley_k.verdict


def test_the_k_table_is_the_librarys():
    text = "30000, 60000; 9e4"
    found = run(
        "ripleyk", INPUT=COUNTIES, OBSERVED=HIGH, DISTANCES=text, OUTPUT_TABLE="memory:", **QUICK
    )
    result = counties_frame().clust.ripley_k(HIGH, radii=[3e4, 6e4, 9e4], **SAME)
    assert_same_table(found["OUTPUT_TABLE"], result.to_frame())


def test_local_runs_are_the_librarys(run_with_streams):
    found = run_with_streams("localrunstest", COLUMN="state", SEED=7, OUTPUT="memory:")
    counties = counties_frame()
    result = counties.clust.local_runs_test("queen", "state", seed=7)
    layer = from_layer(found["OUTPUT"])
    assert layer["name"].tolist() == counties["name"].tolist()
    assert layer["verdict"].tolist() == result.verdict.tolist()
    np.testing.assert_array_equal(layer["pvalue_fdr"], result.pvalue_fdr)
    assert found["N_CLUSTERED"] == (result.verdict == "clustered").sum() > 0
    assert legend(found["OUTPUT"])["clustered"][0] == f"clustered ({found['N_CLUSTERED']})"


def test_groups_are_the_librarys(run_with_streams):
    outputs = {"OUTPUT": "memory:", "OUTPUT_TABLE": "memory:"}
    found = run_with_streams(
        "homogeneity", COLUMNS=[RATE], GROUPS=4, WEIGHTS=1, LINKAGE=1, **outputs
    )
    result = counties_frame().clust.homogeneity([RATE], weights="queen", linkage="ward")
    assert table(found["OUTPUT"])["group"].tolist() == result.labels(4).tolist()
    assert_same_table(found["OUTPUT_TABLE"], result.to_frame())
    assert (found["ELBOW"], found["HOMOGENEITY"]) == (result.elbow(), result.homogeneity[4])
    assert list(legend(found["OUTPUT"])) == [1, 2, 3, 4]


def test_a_plain_table_without_an_elbow_asks_for_groups_only_for_the_layer():
    rows = memory_layer("None?field=x:double", [(None, x) for x in (0.0, 1.0, 9.0)])
    assert run("homogeneity", INPUT=rows, COLUMNS="x")["N_GROUPS"] is None
    with pytest.raises(core.QgsProcessingException, match="'Number of groups' set to"):
        run("homogeneity", INPUT=rows, COLUMNS="x", OUTPUT="memory:")
    found = run("homogeneity", INPUT=rows, COLUMNS="x", GROUPS=2, OUTPUT="memory:")
    assert table(found["OUTPUT"])["group"].tolist() == [1, 1, 2]


def test_every_way_of_marking_units_agrees():
    layer = counties_layer()
    layer.selectByExpression(HIGH)
    subset = layer.materialize(core.QgsFeatureRequest().setFilterExpression(HIGH))
    context = core.QgsProcessingContext()
    context.temporaryLayerStore().addMapLayer(layer)
    only_selected = core.QgsProcessingFeatureSourceDefinition(layer.id(), True)
    expected = run("ann", INPUT=layer, OBSERVED=HIGH, **QUICK)
    for way in (
        {"INPUT": layer, "EXPRESSION": f'"{HIGH}" and $area > 0'},
        {"INPUT": layer, "SELECTION": True},
        {"INPUT": core.QgsProcessingFeatureSourceDefinition(layer.id()), "SELECTION": True},
        {"INPUT": subset, "UNIVERSE": layer},
        {"INPUT": only_selected, "UNIVERSE": COUNTIES},
    ):
        assert run("ann", context=context, **way, **QUICK) == expected
    with pytest.raises(core.QgsProcessingException, match="'Selected features only' is on"):
        run("ann", context=context, INPUT=only_selected, SELECTION=True)


def test_a_study_area_layer_is_reprojected():
    counties = counties_frame()
    hull = gpd.GeoDataFrame(geometry=[counties.union_all().convex_hull.buffer(5e4)], crs=5070)
    boundary = hull.to_crs(4326)
    found = run("ann", INPUT=COUNTIES, OBSERVED=HIGH, WINDOW_LAYER=to_layer(boundary), **QUICK)
    assert found["STATISTIC"] == counties.clust.ann(HIGH, window=boundary, **SAME).statistic


def test_the_seed_of_an_unseeded_run_repeats_it():
    first, second = (run("ann", INPUT=COUNTIES, OBSERVED=HIGH, SEED=None) for _ in range(2))
    assert first["SEED"] != second["SEED"]
    assert run("ann", INPUT=COUNTIES, OBSERVED=HIGH, SEED=first["SEED"]) == first
    assert run("ann", INPUT=COUNTIES, OBSERVED=HIGH, SEED=0)["SEED"] == 0


@pytest.mark.parametrize("setting", ["GeometryAbortOnInvalid", "GeometrySkipInvalid"])
def test_invalid_geometry_is_repaired_whatever_the_setting(setting):
    cells = [shapely.box(x, y, x + 1, y + 1).wkt for x in range(6) for y in range(6)]
    cells[0] = "POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))"
    rows = [(wkt, i % 5 == 0) for i, wkt in enumerate(cells)]
    layer = memory_layer("Polygon?crs=EPSG:5070&field=sick:boolean", rows)
    context, log = core.QgsProcessingContext(), Log()
    context.setInvalidGeometryCheck(getattr(core.QgsFeatureRequest, setting))
    assert run("ann", log, context, INPUT=layer, OBSERVED="sick", **QUICK)["N_UNITS"] == 36
    assert "Repaired" in log.text
    found = run("localrunstest", None, context, INPUT=layer, COLUMN="sick", OUTPUT="memory:")
    assert from_layer(found["OUTPUT"]).geometry.tolist() == shapely.from_wkt(cells).tolist()


def test_the_answer_notes_and_warnings_reach_the_log_every_time():
    layer = to_layer(counties_frame().to_crs(4326))
    for _ in range(2):
        log = Log()
        run("ann", log, INPUT=layer, EXPRESSION=f'if($id = 3, NULL, "{HIGH}")', **QUICK)
        assert "Clustered (p" in log.text
        assert "Projected from WGS 84" in log.text
        (warning,) = log.warnings
        assert "Left out 1 unit" in warning
        assert "rows 3" in warning


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("ann", {"OBSERVED": RATE}, "not yes/no.*Use 'Or an expression'"),
        ("ann", {"OBSERVED": "high_unemploymnt"}, f"Did you mean '{HIGH}'"),
        ("ann", {"OBSERVED": HIGH, "SELECTION": True}, "one way only"),
        ("ann", {"SELECTION": True}, "No feature of the input layer is selected"),
        ("ann", {"EXPRESSION": "to_int(name)"}, "fails on feature 1"),
        ("ann", {"EXPRESSION": "1 +"}, "Cannot read"),
        ("ann", {"EXPRESSION": '"absent" > 1'}, "no field 'absent'"),
        ("ann", {"OBSERVED": HIGH, "WINDOW": 2, "WINDOW_LAYER": COUNTIES}, "not both"),
        ("ann", {"OBSERVED": HIGH, "ALPHA": 0}, "'Significance level' must be"),
        ("ripleyk", {"OBSERVED": HIGH, "DISTANCES": "1,500"}, "Cannot read the numbers"),
        ("runstest", {"COLUMN": RATE}, "continuous.*field calculator"),
        ("compare", {}, "Choose a field, an expression or the selection"),
    ],
)
def test_bad_input_gets_advice_and_no_traceback(name, parameters, words):
    with pytest.raises(core.QgsProcessingException, match=words) as caught:
        run(name, INPUT=COUNTIES, **parameters)
    assert "Traceback" not in str(caught.value)


@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_HTML"])
def test_an_input_file_is_never_overwritten(tmp_path, output):
    path = shutil.copy(COUNTIES, tmp_path / "copy.gpkg")
    with pytest.raises(core.QgsProcessingException, match="would overwrite the input"):
        run("localrunstest", INPUT=str(path), COLUMN="state", **{output: str(path)})
    assert gpd.read_file(path).equals(counties_frame())


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_file_output_is_complete_and_is_loaded_with_its_style(tmp_path, suffix):
    counties, path = counties_frame().assign(verdict="mine"), str(tmp_path / f"out.{suffix}")
    project, context = core.QgsProject(), core.QgsProcessingContext()
    parameters = {
        "INPUT": to_layer(counties),
        "COLUMN": "state",
        "OUTPUT": core.QgsProcessingOutputLayerDefinition(path, project),
    }
    succeeded, found = in_background("localrunstest", parameters, Log(), context)
    assert (succeeded, found["OUTPUT"]) == (True, path)
    written = gpd.read_file(path)
    assert set(written["verdict"]) == {"mine"}
    assert (written["verdict_2"] == "clustered").sum() == found["N_CLUSTERED"]
    loaded = core.QgsProcessingUtils.mapLayerFromString(path, context)
    assert loaded.renderer().classAttribute() == "verdict_2"


def test_a_model_can_use_the_numbers():
    model, source = (
        core.QgsProcessingModelAlgorithm("m"),
        core.QgsProcessingModelChildParameterSource,
    )
    steps = {
        "geoclust:ann": {"INPUT": COUNTIES, "OBSERVED": HIGH, **QUICK},
        "native:buffer": {"INPUT": memory_layer("Point", [("POINT(0 0)",)]), "SEGMENTS": 90},
    }
    for name, parameters in steps.items():
        step = core.QgsProcessingModelChildAlgorithm(name)
        step.setChildId(name)
        for key, value in parameters.items():
            step.addParameterSources(key, [source.fromStaticValue(value)])
        model.addChildAlgorithm(step)
    last, output = model.childAlgorithm("native:buffer"), core.QgsProcessingModelOutput("disc")
    last.addParameterSources("DISTANCE", [source.fromChildOutput("geoclust:ann", "STATISTIC")])
    output.setChildId("native:buffer")
    output.setChildOutputName("OUTPUT")
    last.setModelOutputs({"disc": output})
    model.updateDestinationParameters()
    context, name = core.QgsProcessingContext(), model.destinationParameterDefinitions()[0].name()
    found, succeeded = model.run({name: "memory:"}, context, Log())
    assert succeeded
    radius = context.getMapLayer(found[name]).extent().xMaximum()
    assert radius == pytest.approx(counties_frame().clust.ann(HIGH, **SAME).statistic)


def test_repeated_background_runs_project_and_plot_without_a_window(tmp_path, monkeypatch):
    import matplotlib.pyplot as plt

    monkeypatch.setattr(plt, "figure", lambda *_, **__: pytest.fail("pyplot opens a window"))
    counties, report = counties_frame().to_crs(4326), tmp_path / "report.html"
    parameters = {"INPUT": to_layer(counties), "OBSERVED": HIGH, "OUTPUT_HTML": str(report)}
    for _ in range(4):
        succeeded, found = in_background("ann", parameters | QUICK, Log())
        assert succeeded
        assert found["NULL_MEAN"] == counties.clust.ann(HIGH, **SAME).null_mean
        gc.collect()
    assert "data:image" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("ann", {"OBSERVED": HIGH, "AREAL": 2}),
        ("compare", {"OBSERVED": HIGH}),
        ("hopkins", {"OBSERVED": HIGH}),
        ("runstest", {"COLUMN": "state"}),
    ],
)
def test_cancelling_stops_the_work_and_writes_nothing(tmp_path, name, parameters):
    log, shares, report = Log(), [], tmp_path / "report.html"

    def cancel_once_under_way(percent):
        if 0 < percent < 100:
            shares.append(percent)
            log.cancel()

    log.progressChanged.connect(cancel_once_under_way)
    found = run(
        name, log, INPUT=COUNTIES, PERMUTATIONS=2_000_000, OUTPUT_HTML=str(report), **parameters
    )
    assert (found, len(shares), report.exists()) == ({}, 1, False)
    while workers := [t for t in threading.enumerate() if t.name.startswith("geoclust")]:
        workers[0].join(30)
        assert not workers[0].is_alive()


def test_cancelling_does_not_wait_for_code_that_never_reports():
    from geoclust.qgis.toolbox import worker

    log, release, finished = Log(), threading.Event(), []
    with pytest.raises(worker.Cancelled):
        worker.run(lambda _: (log.cancel(), release.wait(30), finished.append(True)), log)
    assert not finished
    release.set()


def test_hoeffding_takes_every_column_of_numbers_or_the_chosen_ones():
    rows = [(None, float(i), float(i * i % 17), f"row {i}") for i in range(30)]
    table = memory_layer("None?field=a:double&field=b:double&field=name:string", rows)
    expected = from_layer(table).clust.hoeffding(["a", "b"], seed=1).to_frame()
    for columns in (None, ["a", "b"]):
        outputs = run("hoeffding", INPUT=table, COLUMNS=columns, SEED=1, OUTPUT_TABLE="memory:")
        found = from_layer(outputs["OUTPUT_TABLE"])
        assert found["statistic"].tolist() == expected["statistic"].tolist()
        assert found["pvalue"].tolist() == expected["pvalue"].tolist()


def test_hoeffding_allows_for_columns_that_vary_smoothly_over_a_layer():
    rows = [(f"POINT ({i % 10} {i // 10})", float(i), (i - 45.5) ** 2) for i in range(100)]
    layer, log = memory_layer("Point?crs=EPSG:32616&field=a:double&field=b:double", rows), Log()
    outputs = run("hoeffding", log, INPUT=layer, SEED=1, OUTPUT_TABLE="memory:")
    assert any("vary smoothly over the map" in warning for warning in log.warnings)
    found = from_layer(outputs["OUTPUT_TABLE"])
    assert (found["pvalue_spatial"] >= found["pvalue"]).all()


def test_power_gives_the_rates_of_the_library():
    given = {"TESTS": [0], "PATTERNS": [0, 2], "SIZES": "0.1 40", "DATASETS": 20, "SEED": 1}
    outputs = run("power", INPUT=COUNTIES, OUTPUT_TABLE="memory:", **given)
    expected = counties_frame().clust.power(
        tests="ann", patterns=["random", "multiple_clusters"], sizes=[0.1, 40], datasets=20, seed=1
    )
    found = from_layer(outputs["OUTPUT_TABLE"])["rejection_rate"]
    assert found.tolist() == expected.to_frame()["rejection_rate"].tolist()
