import dataclasses

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geoclust
from tests import reference

QUICK = {"permutations": 199, "seed": 1}


def words(result):
    return " ".join(str(result).split())


def row(result, name):
    line = next(line for line in str(result).splitlines() if line.strip().startswith(name))
    return line.strip().removeprefix(name).split()


@pytest.fixture(scope="module")
def block():
    """The largest fifth of the tracts form one block, and lie far apart in metres."""
    tracts = reference.layer("tracts")
    return tracts.clust.compare(tracts.area >= tracts.area.quantile(0.8), **QUICK)


def test_a_block_of_large_units_is_clustered_and_the_text_says_why_rows_disagree(block):
    assert (block.verdict, block.pvalue) == ("clustered", 0.01)
    assert block.ann.verdict == block.ripley_k.verdict == "dispersed"
    text = words(block)
    assert "Clustered (p = 0.010). The 39 observed units have more marked neighbours" in text
    assert (
        "The areal ANN and K disagree because they measure distances, and the marked units are "
        "larger or more isolated than most." in text
    )
    assert "the standard K calls 100% of purely random sets significant" in text
    assert "Trust the areal" not in text


def test_the_printed_form_has_one_row_for_each_test_and_fits_a_screen(block):
    lines = str(dataclasses.replace(block, notes=())).splitlines()
    assert len(lines) <= 24
    assert sum(line.startswith("  ") for line in lines) == 8
    assert "within" not in str(block)
    assert block.to_frame()["radius"].notna().sum() == 10


def test_each_row_carries_the_name_of_the_program_whose_window_it_has(block):
    table = block.to_frame().query("test == 'ann' and null == 'standard'").set_index("window")
    ratios = table["statistic"].map("{:.3f}".format)
    assert ratios.is_unique
    assert row(block, "ANN, as in ArcGIS (rectangle)")[0] == ratios["min_rectangle"]
    assert row(block, "ANN, as in QGIS (bounding box)")[0] == ratios["bbox"]
    assert row(block, "ANN, standard (study area)")[0] == ratios["study_area"]
    assert row(block, "ANN, areal")[1] == f"{block.ann.null_mean:.3f}"
    assert row(block, "Neighbour test")[1:4] == ["20%", "0.010", "clustered"]
    assert row(block, "K, areal, all radii")[3] == "dispersed"


@pytest.mark.parametrize(("worst", "name"), [(0, "ArcGIS"), (1, "QGIS")])
def test_the_advice_names_the_program_with_the_most_false_alarms(block, worst, name):
    table = block.to_frame().assign(false_alarm_rate=0.05)
    table.loc[worst, "false_alarm_rate"] = 0.6
    assert f"ANN as in {name} calls 60% of" in words(dataclasses.replace(block, _table=table))


def test_evenly_spread_marks_read_as_dispersed():
    grid = geoclust.simulate.grid(12)
    text = words(grid.clust.compare((grid["row"] % 2 == 0) & (grid["column"] % 2 == 0), **QUICK))
    assert "Dispersed (p = 0.010). The 36 observed units have fewer marked neighbours" in text
    assert "threshold on a rate" not in text


def test_random_marks_read_as_chance(counties):
    result = counties.clust.compare("random10", **QUICK)
    assert result.verdict == "not significant"
    assert "Chance could explain where the 54 units marked by 'random10' lie." in words(result)


@pytest.mark.parametrize(
    ("own", "ann", "isolation", "sentence"),
    [
        ("clustered", "not significant", 0, "ANN misses it, looking only at the nearest marked"),
        ("clustered", "not significant", 3, "it measures distances, and the marked units are larg"),
        ("not significant", "clustered", -3, "the marked units are smaller"),
        ("not significant", "clustered", 3, "each further test gives chance another try"),
    ],
)
def test_the_reason_for_a_disagreement_fits_its_direction(block, own, ann, isolation, sentence):
    changed = dataclasses.replace(
        block,
        verdict=own,
        ann=dataclasses.replace(block.ann, verdict=ann),
        ripley_k=dataclasses.replace(block.ripley_k, verdict=own),
        _isolation=isolation,
    )
    assert sentence in changed.to_dict()["advice"]


def test_a_result_without_a_neighbour_test_keeps_the_headline_it_was_stored_with(block):
    stored = dataclasses.replace(
        block, pvalue=None, verdict="not tested", neighbor_test=None, _table=block.to_frame()[:-1]
    )
    assert "Dispersed. The 39 observed units are more dispersed than chance" in words(stored)
    assert "Run the comparison again" in words(stored)
    assert len(stored.plot().figure.axes) == 3


def test_a_p_value_equal_to_alpha_is_significant(grid):
    result = grid.clust.compare(np.arange(400) < 100, permutations=39, seed=1)
    assert (result.pvalue, result.verdict) == (0.05, "clustered")
    table = result.to_frame().query("null == 'areal' and test != 'ripley_k'")
    assert table["verdict"].tolist() == ["clustered"] * 2
    assert (table["false_alarm_rate"] > 0).all()


@pytest.mark.parametrize("column", ["kind", "size"])
def test_numbers_and_categories_are_sent_to_the_neighbour_test(counties, column):
    with pytest.raises(geoclust.InputError, match="run neighbor_test"):
        counties.assign(size=counties.area).clust.compare(column)


@pytest.mark.filterwarnings("ignore:Kept .* coincident")
def test_points_geocoded_to_postcodes_get_a_comparison_and_a_report(tmp_path):
    rng = np.random.default_rng(0)
    places = shapely.points(rng.random((12, 2)) * 1e4)[rng.integers(0, 12, 600)]
    clust = gpd.GeoDataFrame({"y": rng.random(600) < 0.4}, geometry=places).clust
    result = clust.compare("y", permutations=99, seed=1)
    assert (result.ann.null_mean, result.verdict) == (0, "not significant")
    assert "geocoded to postcodes" in words(result)
    page = clust.report(tmp_path / "r.html", "y", permutations=99, seed=1).read_text("utf-8")
    assert "geocoded to postcodes" in page
