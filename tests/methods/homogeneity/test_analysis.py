import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from geoclust import GeoclustWarning, InputError, homogeneity, homogeneity_score
from geoclust.kernels.linkage import METHODS
from geoclust.methods.homogeneity import tree
from geoclust.methods.homogeneity.elbows import curvature_elbow, slope_elbow
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore:The spread of column 'Assault'")


def by_definition(distances, labels):
    together = pdist(np.asarray(labels, float)[:, None]) == 0
    return 1 - distances[together].mean() / distances.mean() if together.any() else 1.0


def blobs(count, size=25):
    noise = np.random.default_rng(0).normal(size=(count * size, count))
    return noise + 30 * np.eye(count).repeat(size, axis=0)


@pytest.mark.parametrize("method", ["average", "ward", "complete"])
@pytest.mark.parametrize("form", ["data", "condensed", "square", "ready linkage"])
def test_agrees_with_r(method, form):
    table = reference.table("USArrests")
    data, arguments = {
        "data": (table, {"linkage": method}),
        "condensed": (pdist(table), {"linkage": method, "metric": "precomputed"}),
        "square": (squareform(pdist(table)), {"linkage": method, "metric": "precomputed"}),
        "ready linkage": (table, {"linkage": hierarchy.linkage(table, method)}),
    }[form]
    curve = homogeneity(data, **arguments).homogeneity
    expected = reference.expected("homogeneity")[f"USArrests_{method}"]
    np.testing.assert_allclose(curve.iloc[: len(expected)], expected, rtol=0, atol=1e-9)
    assert curve.index.tolist() == list(range(1, 51))


def test_usarrests_has_its_elbow_at_seven():
    result = homogeneity(reference.table("USArrests"))
    assert result.elbow() == result.labels().nunique() == 7
    assert "levels off at 7 groups" in str(result)


@given(st.integers(0, 10**6), st.integers(3, 30), st.sampled_from(METHODS), st.booleans())
def test_every_cut_agrees_with_the_definition(seed, n, method, ties):
    rng = np.random.default_rng(seed)
    data = rng.permutation(np.arange(n)[:, None] % [3, 2]) if ties else rng.random((n, 2))
    result = homogeneity(data, linkage=method, scale=True)
    distances = pdist(data / data.std(axis=0))
    assert hierarchy.is_valid_linkage(result.linkage)
    for groups, value in result.homogeneity.items():
        labels = result.labels(groups)
        assert labels.nunique() == groups
        assert value == pytest.approx(by_definition(distances, labels), abs=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_the_linkage_for_large_tables_is_scipys(method, monkeypatch):
    monkeypatch.setattr(tree, "SCIPY_ROWS", 0)
    monkeypatch.setattr(tree, "_WORK", 2000)
    distances = pdist(np.random.default_rng(0).random((300, 3)))
    found = tree.free_linkage(distances, method, 300)
    np.testing.assert_allclose(found, hierarchy.linkage(distances, method), rtol=1e-10)
    tied = homogeneity(np.arange(90) % 3, linkage=method)
    assert tied.homogeneity[3] == 1


def test_a_curve_summed_in_many_blocks_agrees_with_the_score():
    data = np.random.default_rng(0).random((2500, 2))
    result = homogeneity(data, linkage="single")
    for groups in (2, 400):
        score = homogeneity_score(data, result.labels(groups))
        assert result.homogeneity[groups] == pytest.approx(score, abs=1e-11)


@pytest.mark.parametrize("precomputed", [False, True])
def test_row_order_changes_nothing_even_with_tied_distances(precomputed):
    table = (reference.table("iris") * 10).round().drop_duplicates()

    def analyse(rows):
        if not precomputed:
            return homogeneity(rows, metric="manhattan")
        square = pd.DataFrame(squareform(pdist(rows, "cityblock")), rows.index)
        return homogeneity(square, metric="precomputed")

    one, two = analyse(table), analyse(table.sample(frac=1, random_state=1))
    np.testing.assert_allclose(one.homogeneity, two.homogeneity, atol=1e-12)
    assert one.labels(12).equals(two.labels(12).loc[table.index])
    assert one.split_test(9, seed=1).pvalue == two.split_test(9, seed=1).pvalue


@pytest.mark.parametrize("count", [2, 3, 5])
def test_both_elbows_find_well_separated_groups(count):
    result = homogeneity(blobs(count))
    assert result.elbow() == result.elbow("curvature") == count
    assert (result.labels().to_numpy().reshape(count, -1).std(axis=1) == 0).all()


def test_a_curve_can_have_no_elbow():
    assert slope_elbow(np.arange(20) // 2 / 9) is None
    assert curvature_elbow(np.linspace(0, 1, 30)) is None
    assert curvature_elbow(np.linspace(0, 1, 30) ** 8) is None
    result = homogeneity([0, 1, 5, 20, 22])
    assert result.elbow() is None
    assert "no elbow" in str(result)
    with pytest.raises(InputError, match="no slope elbow"):
        result.labels()


def test_labels_cover_the_whole_index_with_the_largest_group_first():
    table = pd.DataFrame({"v": [9, 0, np.nan, 1, 2]}, index=list("aabcd"))
    with pytest.warns(GeoclustWarning, match="rows b"):
        labels = homogeneity(table).labels(2)
    assert labels.equals(pd.Series([2, 1, None, 1, 1], table.index, "Int64"))


@pytest.mark.parametrize("metric", ["euclidean", "braycurtis", "mahalanobis", "seuclidean"])
def test_the_score_of_any_classification_is_the_definition(metric):
    table, species = reference.table("iris"), np.arange(150) // 50
    expected = by_definition(pdist(table, metric), species)
    names = pd.Series(np.array(["setosa", "versicolor", "virginica"])[species])
    assert homogeneity_score(table, names[::-1], metric=metric) == pytest.approx(expected)
    given = homogeneity_score(pdist(table, metric), species, metric="precomputed")
    assert given == pytest.approx(expected)


def test_the_score_runs_from_one_class_to_singletons_and_skips_missing_labels():
    data = blobs(2, 5)
    assert homogeneity_score(data, ["x"] * 10) == pytest.approx(0)
    assert homogeneity_score(data, range(10)) == 1
    with pytest.warns(GeoclustWarning, match="missing label"):
        score = homogeneity_score(data, [None, *"aaaabbbbb"])
    assert score == homogeneity_score(data[1:], list("aaaabbbbb"))


def test_too_many_rows_are_refused_with_the_size():
    with pytest.raises(InputError, match=r"limit of 40,000.*320 GB"):
        homogeneity(np.arange(200_000))


def test_distances_passed_as_data_warn():
    with pytest.warns(GeoclustWarning, match="precomputed"):
        homogeneity(squareform(pdist(blobs(2, 5))))


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (np.ones(7), {"metric": "precomputed"}, "condensed"),
        (np.ones((4, 4)), {"metric": "precomputed"}, "diagonal"),
        (np.triu(np.ones((4, 4)), 1), {"metric": "precomputed"}, "symmetric"),
        ([1, np.nan, 2], {"metric": "precomputed"}, "missing"),
        ([1, -1, 2], {"metric": "precomputed"}, "negative"),
        ([0, 0, 0], {"metric": "precomputed"}, "Every distance is zero"),
        ([1, 1, 2], {"metric": "precomputed", "scale": True}, "scale=True"),
        ([[0, 0], [1, 2], [3, 1]], {"metric": "cosine"}, "undefined"),
        ([1, 2, 4], {"metric": "euclidian"}, "Did you mean 'euclidean'"),
        ([1, 2, 4], {"linkage": "wards"}, "Did you mean 'ward'"),
        ([1, 2, 4], {"linkage": "ward", "metric": "cityblock"}, "needs Euclidean"),
        ([1, 2, 4], {"linkage": [[0, 1, 1, 2]]}, "for 2 rows"),
        ([1, 2, 4], {"linkage": [[0, 1, 1, 2], [0, 9, 2, 3]]}, "not valid"),
    ],
)
def test_bad_input_is_refused(data, arguments, message):
    with pytest.raises(InputError, match=message):
        homogeneity(data, **arguments)


@pytest.mark.parametrize(("groups", "message"), [(1, "No split"), (4, "single"), (5, "cannot")])
def test_an_impossible_split_is_refused(groups, message):
    with pytest.raises(InputError, match=message):
        homogeneity([0, 1, 5, 20]).split_test(groups)
