import numpy as np
from scipy.spatial.distance import pdist

from geoclust import homogeneity
from tests.sentences import said

NOISE = np.random.default_rng(0).normal(size=(60, 3))
GROUPS = np.repeat([0, 1, 2], [30, 20, 10])
APART = NOISE + 30 * np.eye(3)[GROUPS]


def test_clear_groups_are_counted_and_their_likeness_is_put_in_words():
    distances = pdist(APART)
    share = distances[pdist(GROUPS[:, None]) == 0].mean() / distances.mean()
    text = said(homogeneity(APART))
    assert text.startswith(
        "Homogeneity analysis The curve levels off at 3 groups. There, the distance between two "
        f"members of a group is on average {share:.0%} of that between any two rows "
        f"(H = {1 - share:.3f})."
    )
    assert "Linkage average, on euclidean distances Elbow by slope 3" in text
    assert "Groups H Largest Smallest 1 0.000 60 60" in text
    assert f"3 {1 - share:.3f} 30 10 elbow" in text


def test_random_rows_are_told_that_an_elbow_is_no_test():
    result = homogeneity(NOISE, linkage="ward", scale=True)
    text, slope, curvature = said(result), result.elbow(), result.elbow("curvature")
    assert slope != curvature
    assert f"Elbow by slope {slope} Elbow by curvature {curvature}" in text
    assert "An elbow is a guide, not a test" in text
    assert "ward, on euclidean distances, scaled" in text


def test_evenly_spaced_rows_have_no_elbow_or_one_that_means_little():
    assert "has no elbow, so no number of groups stands out" in said(
        homogeneity(np.arange(5)[:, None])
    )
    text = said(homogeneity(1.01 ** np.arange(300)[:, None], linkage="single"))
    assert "starts out straight, so its elbow, at 1 group, means little" in text


def test_groups_of_neighbours_are_called_regions(grid):
    layer = grid[:60].assign(a=APART[:, 0], b=APART[:, 1], c=APART[:, 2])
    text = said(layer.clust.homogeneity(["a", "b", "c"], weights="queen"))
    assert "levels off at 3 regions. There, the distance between two members of a region" in text
