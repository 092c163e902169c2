from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from geoclust import GeoclustWarning, InputError
from geoclust.cli.conditions import marked


def answers(values, equals=(), above=None, below=None, dtype=None):
    column = pd.Series(values, name="c", dtype=dtype)
    found = marked(column, equals, above, below)
    return "".join("?" if pd.isna(one) else "ny"[int(one)] for one in found)


@pytest.mark.parametrize(
    ("values", "equals", "expected"),
    [
        ([" Rural", "RURAL ", "urban", None, " ", "N/A"], ["rural"], "yyn???"),
        (["a", "b", "c"], ["a", "C"], "yny"),
        (["007", "12", None], ["7"], "yn?"),
        ([7.0, 12.0, np.nan], ["007"], "yn?"),
        ([2**60, 2**60 + 1], [str(2**60 + 1)], "ny"),
        ([True, False], ["no"], "ny"),
        (["Y", "n", ""], ["true"], "yn?"),
        (["T", "F", "M"], ["t"], "ynn"),
        (["ZA", "NA", "BW"], ["za"], "ynn"),
        (["YES", "NA", "NO"], ["yes"], "y?n"),
        (["open", "N/A"], ["n/a"], "ny"),
        (pd.to_datetime(["2020-01-01", "2021-01-01", None]), ["2021-01-01"], "ny?"),
        (pd.Categorical(["a", None, "b"]), ["b"], "n?y"),
        (["1+1", "2"], ["1+1"], "yn"),
    ],
)
def test_equals_sees_through_spelling_and_never_reads_missing_as_no(values, equals, expected):
    assert answers(values, equals) == expected


@pytest.mark.parametrize("word", ["NA", "#N/A"])
def test_a_listed_marker_never_turns_another_into_no(document, towns, word):
    rows = "".join(f"{n},{['open', 'shut', word, 'x'][n % 4]}\n" for n in range(64))
    Path("t.csv").write_text(f"code,state\n{rows}")
    line = "ann towns.gpkg --join t.csv --on code --observed state --equals open --missing x"
    result = document(line)["result"]
    assert (result["n_observed"], result["n_units"]) == (16, 32)


def test_codes_that_match_as_one_number_draw_a_warning():
    with pytest.warns(GeoclustWarning, match="'01', '1'"):
        assert answers(["01", "1", "2"], ["1"]) == "yyn"


def test_a_value_that_matches_nothing_names_those_that_exist():
    with pytest.raises(InputError, match="no value 'rurl'. Did you mean 'rural'.*'rural', 'urban'"):
        answers(["urban", "rural"], ["urban", "rurl"])


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float32", "object"])
def test_thresholds_are_strict_in_any_storage(dtype):
    values = [0.1, 0.2, 0.3, None]
    assert answers(values, above=0.1, dtype=dtype) == "nyy?"
    assert answers(values, below=0.3, dtype=dtype) == "yyn?"
    assert answers(values, above=0.1, below=0.3, dtype=dtype) == "nyn?"


def test_thresholds_read_numbers_stored_as_text_but_no_words():
    assert answers([" 10", "9", "1E2", "NA", ""], above=9) == "yny??"
    with pytest.raises(InputError, match="2 other values: '<5', '1,200'"):
        answers(["10", "<5", "1,200"], above=9)


def test_a_threshold_outside_the_values_names_their_range():
    with pytest.raises(InputError, match="No row has c > 10: the column runs from 0.02 to 0.2"):
        answers([0.02, 0.2], above=10)
    with pytest.warns(GeoclustWarning, match="Every row .* from 2 to 20"):
        answers([2, 20], above=0.1)


def test_a_code_for_no_data_draws_a_warning():
    with pytest.warns(GeoclustWarning, match="missing=-9999"):
        answers([-9999, 1, 9], below=5)


def test_the_result_names_the_condition_and_counts_missing_rows(run, towns):
    towns.assign(rate=towns["rate"].mask(towns.index > 60)).to_file("gaps.gpkg")
    ended = run("ann gaps.gpkg --observed RATE --above 1 --below 2")
    assert "9 units marked by '1 < rate < 2'" in " ".join(ended.stdout.split())
    assert "Left out 3 units" in ended.stderr
    assert "of the 61 units" in " ".join(ended.stdout.split())
