import io

import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:The standard null")


@pytest.mark.parametrize("command", ["ann", "ripley-k"])
def test_compat_gives_the_librarys_table_and_its_lack_is_named(run, towns, command):
    line = f"{command} towns.gpkg --observed flooded --seed 1 --arcgis --format csv"
    ended = run(f"{line} --compat ArcGIS")
    method = getattr(towns.clust, command.replace("-", "_"))
    expected = method("flooded", compat="arcgis", seed=1).to_arcgis()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(ended.stdout)), expected)
    assert "Note: As in ArcGIS" in ended.stderr
    assert "but not its numbers" not in ended.stderr
    assert "run the test with --compat arcgis." in run(line).stderr


@pytest.mark.parametrize(
    ("flags", "shown", "used"),
    [
        ("", (20, "isotropic"), (20, "isotropic")),
        ("--compat arcgis", (None, None), (10, "none")),
        ("--compat arcgis --radii 20 --correction isotropic", (20, "isotropic"), (20, "isotropic")),
    ],
)
def test_a_typed_default_counts_as_set(document, towns, flags, shown, used):
    printed = document(f"ripley-k towns.gpkg --permutations 0 {flags}")
    assert (printed["arguments"]["radii"], printed["arguments"]["correction"]) == shown
    assert (len(printed["result"]["radii"]), printed["result"]["correction"]) == used


def test_counts_are_the_librarys(document, towns):
    printed = document("ripley-k towns.gpkg --counts rate --seed 1")["result"]
    assert printed == towns.clust.ripley_k(counts="rate", seed=1).to_dict()
