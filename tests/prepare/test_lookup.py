import numpy as np
import pandas as pd
import pytest

from geoclust import GeoclustWarning, InputError


def distance(layer, observed):
    return layer.clust.ann(observed, permutations=0).observed_distance


@pytest.mark.parametrize(
    ("yes", "no", "dtype"),
    [
        (True, False, bool),
        (True, False, "boolean"),
        (True, False, object),
        (1, 0, "Int64"),
        (1.0, 0.0, float),
        ("1", "0", object),
        ("1.0", "0.0", "string"),
        (" Yes", "NO ", object),
        ("y", "N", "category"),
        ("TRUE", "false", "string"),
        ("T", "f", object),
    ],
)
def test_every_spelling_of_yes_and_no(grid, yes, no, dtype):
    layer = grid[["geometry"]].assign(
        case=pd.Series([yes if v else no for v in grid["random25"]], dtype=dtype)
    )
    assert distance(layer, "case") == distance(grid, "random25")
    assert layer.clust.ann(areal=True, permutations=0).column == "case"


@pytest.mark.parametrize(
    ("missing", "dtype"),
    [(pd.NA, "boolean"), (np.nan, float), (None, object), (" ", object), ("NA", object)],
)
def test_missing_value_is_never_no(grid, missing, dtype):
    grid["case"] = grid["random25"].astype(dtype)
    grid.loc[:19, "case"] = missing
    with pytest.warns(GeoclustWarning, match="Left out 20 units with a missing value in 'case'"):
        result = grid.clust.ann("case", permutations=0)
    assert (result.n_units, result.area) == (380, 380)


def test_third_value_gets_advice(grid):
    grid["status"] = np.resize(["no", "yes", "unknown"], 400)
    with pytest.raises(
        InputError, match=r"3 values \(no, yes, unknown\).*gdf\['status'\] == 'yes'"
    ):
        grid.clust.ann("status")


def test_column_is_found_only_when_there_is_no_doubt(grid):
    with pytest.raises(InputError, match="'random10', 'random25', 'hotspot25'"):
        grid.clust.ann(areal=True)
    with pytest.raises(InputError, match="no yes/no column among 'kind'"):
        grid[["kind", "geometry"]].clust.ann(areal=True)
    renamed = grid.rename(columns={"random25": "Observations"})
    assert renamed.clust.ripley_k(areal=True, permutations=0).column == "Observations"


def test_name_in_another_case_is_used_and_noted(grid):
    result = grid.clust.ann("RANDOM25", permutations=0)
    assert (result.column, result.notes[0]) == (
        "random25",
        "Used the column 'random25' for 'RANDOM25'.",
    )


@pytest.mark.parametrize(
    "index",
    [
        [f"u{i}" for i in range(400)],
        pd.MultiIndex.from_product([range(20), list("abcdefghijklmnopqrst")]),
    ],
)
def test_mask_series_is_aligned_by_index(grid, index):
    known = distance(grid, "random25")
    grid.index = index
    assert distance(grid, grid["random25"].sample(frac=1, random_state=0) == 1) == known
    with pytest.raises(InputError, match="lacks the rows"):
        distance(grid, grid["random25"][5:])


def test_duplicate_index_works_unless_it_is_ambiguous(grid):
    known = distance(grid, "random25")
    grid.index = np.arange(400) % 7
    assert distance(grid, "random25") == distance(grid, grid["random25"] == 1) == known
    with pytest.raises(InputError, match="duplicates"):
        distance(grid, grid["random25"].sort_index())


def test_mask_of_the_wrong_length_is_refused(grid):
    with pytest.raises(InputError, match="each of the 400 rows"):
        distance(grid, [True, False, True])


def test_categories_that_differ_by_case_warn(grid):
    grid["state"] = np.resize(["Ohio", "ohio ", "Utah"], 400)
    with pytest.warns(GeoclustWarning, match="'Ohio' / 'ohio '"):
        grid.clust.ann("random25", strata="state", permutations=0)
