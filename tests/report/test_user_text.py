"""Column names, categories and row labels stay text wherever a result shows them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib import cbook
from matplotlib.text import Text

import geoclust
from geoclust.cli import main
from geoclust.files import csv_text
from geoclust.report import page

YES, KIND, A, B, ROW = (f"=1+1 <script>$x$ {end}" for end in ("y", "k", "a", "b", "r"))
CATEGORIES = ["<script>alert(1)</script>", "=1+1", "$x$", '"><img src=x>']

pytestmark = pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")


@pytest.fixture(scope="module")
def layer():
    cells = geoclust.simulate.grid(6, crs=32616)
    rng = np.random.default_rng(0)
    columns = {
        YES: cells["row"] < 2,
        KIND: np.repeat(CATEGORIES, 9),
        A: rng.random(36) + 1,
        B: rng.random(36),
    }
    return cells[["geometry"]].assign(**columns).set_axis([f"{ROW}{n}" for n in range(36)])


DRAWS = {"permutations": 39, "seed": 1}
RESULTS = {
    "ann": lambda c: c.ann(YES, risk=A, strata=KIND, **DRAWS),
    "ripley_k": lambda c: c.ripley_k(YES, radii=3, **DRAWS),
    "compare": lambda c: c.compare(YES, **DRAWS),
    "neighbors": lambda c: c.neighbor_test(A, strata=KIND, **DRAWS),
    "runs": lambda c: c.runs_test("queen", KIND, **DRAWS),
    "join_counts": lambda c: c.runs_test("queen", YES, **DRAWS).join_counts(),
    "local_runs": lambda c: c.local_runs_test("queen", KIND, **DRAWS),
    "hopkins": lambda c: c.hopkins(YES, **DRAWS),
    "hopkins_columns": lambda c: c.hopkins(columns=[A, B], **DRAWS),
    "hoeffding": lambda c: geoclust.hoeffding(c._frame[A], c._frame[B], **DRAWS),
    "hoeffding_matrix": lambda c: c.hoeffding([A, B], **DRAWS),
    "hoeffding_lag": lambda c: c.hoeffding([A, B], weights="queen", **DRAWS),
    "homogeneity": lambda c: c.homogeneity([A, B]),
    "split_test": lambda c: c.homogeneity([A, B]).split_test(2, **DRAWS),
    "power": lambda c: c.power(tests="ann", sizes=0.25, datasets=5, region=YES, **DRAWS),
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request, layer):
    return RESULTS[request.param](layer.clust)


def assert_no_formula(text):
    for row in csv.reader(io.StringIO(text)):
        assert not any(cell.lstrip().startswith(("=", "+", "@")) for cell in row)


def test_html_shows_the_same_text_as_the_console(result, parsed):
    notebook = result._repr_html_()
    assert "$x$" not in notebook  # which a notebook would typeset
    for made in (parsed(notebook), parsed(page(result))):
        assert "script" not in made.tags
        assert ("src", "x") not in made.attributes
        for text in ("<script>", "=1+1", "$x$"):
            assert made.text.count(text) == str(result).count(text)


def test_csv_starts_no_formula(result):
    assert_no_formula(csv_text(result.to_frame()))


def test_plot_labels_are_not_read_as_mathematics(result):
    kinds = {"RunsResult": ["runs", "map", "null"], "HomogeneityResult": ["both", "map"]}
    for keywords in [{"kind": kind} for kind in kinds.get(type(result).__name__, [])] or [{}]:
        if type(result).__name__ == "HomogeneityResult":
            keywords["groups"] = 3
        for label in result.plot(**keywords).figure.findobj(Text):
            if "$" in label.get_text() and label.get_parse_math():
                assert not any(map(cbook.is_math_text, label.get_text().splitlines()))


def test_the_report_shows_names_and_title_as_text(layer, tmp_path, parsed):
    title = "</title><script>{{ 7 * 7 }}"
    path = layer.clust.report(tmp_path / "r.html", YES, column=KIND, title=title, **DRAWS)
    made = parsed(path.read_text(encoding="utf-8"))
    assert made.tags.count("script") == len(made.maps) + 1
    assert all(text in made.text for text in (title, YES, KIND, CATEGORIES[0]))


@pytest.mark.parametrize(
    "line",
    [
        ["local-runs", "--column", KIND],
        ["ann", "--observed", A, "--above", "1.5", "--by", KIND],
        ["ann", "--observed", KIND, "--equals", "=1+1"],
        ["hoeffding", "--columns", f"{A},{B}"],
    ],
    ids=lambda line: line[0],
)
def test_the_command_line_prints_and_writes_no_formula(layer, tmp_path, line):
    source, table = str(tmp_path / "in.gpkg"), tmp_path / "out.csv"
    layer.to_file(source)
    ended = CliRunner().invoke(main, [*line, source, "--format", "csv", "-o", str(table)])
    assert ended.exit_code == 0, ended.stderr
    for text in (ended.stdout, table.read_text(encoding="utf-8")):
        assert "'=1+1" in text
        assert_no_formula(text)
        assert len(pd.read_csv(io.StringIO(text))) >= 1
