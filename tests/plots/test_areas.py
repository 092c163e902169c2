"""Maps of numbered areas."""

import numpy as np
import pandas as pd
import pytest
import shapely

from geoclust.plots import areas
from geoclust.results import looks

X, Y = np.mgrid[:40, :30].reshape(2, -1)
CELLS = shapely.box(X, Y, X + 1, Y + 1)


def drawn(labels, **columns):
    count = labels.max()
    usual = {"cluster": range(1, count + 1), "direction": "high", "verdict": "clustered"}
    clusters = pd.DataFrame({**usual, "pvalue": 0.01, **columns})
    outlines = [shapely.union_all(CELLS[labels == n]) for n in range(1, count + 1)]
    broad = clusters["cluster"][clusters.get("broad", [False] * count)].tolist()
    found = looks.cluster_looks(clusters, 0.05, broad)
    return areas.plot_areas(None, CELLS, pd.Series(labels), outlines, found, title=""), outlines


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("size", [(7, 5), (3.5, 3)])
def test_numbers_cover_neither_the_areas_nor_each_other(size):
    labels = np.zeros(len(CELLS), int)
    crowded = np.flatnonzero((abs(X - 20) < 7) & (abs(Y - 15) < 7) & (X % 2 == 0) & (Y % 2 == 0))
    labels[crowded[:30]] = np.arange(1, 31)
    ax, outlines = drawn(labels)
    ax.figure.set_size_inches(size)
    ax.figure.canvas.draw()
    back = ax.transData.inverted()
    boxes = [
        shapely.box(*text.get_bbox_patch().get_window_extent().transformed(back).extents)
        for text in ax.texts
        if text.get_visible()
    ]
    assert len(boxes) == 10
    assert not shapely.intersects(shapely.union_all(outlines[:10]), boxes).any()
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())
    assert all(outlines[n].contains(shapely.Point(text.xy)) for n, text in enumerate(ax.texts))


def test_a_trend_and_a_doubt_do_not_look_like_a_cluster():
    labels = np.select([X < 15, X == 20, X == 25, X == 30], [1, 2, 3, 4])
    verdicts = ["clustered", "clustered", "uneven", "not significant"]
    ax, _ = drawn(labels, verdict=verdicts, broad=[True, False, False, False])
    assert ax.texts[0].get_text() == "1: broad trend"
    assert [entry.split()[0] for entry in legend(ax)] == ["Broad", "High", "High,", "Only", "No"]
    assert len({patch.get_facecolor() for patch in ax.get_legend().get_patches()}) == 5


def test_a_unit_of_a_long_table_is_drawn_once_in_its_most_telling_colour():
    labels = pd.Series([0, 0, None, 1, None, None], dtype="Int64")
    look = looks.Look("Hot spot", looks.HOT, "1")
    ax = areas.plot_areas(None, np.tile(CELLS[:3], 2), labels, CELLS[:1], [look], title="")
    assert legend(ax) == ["Hot spot (1)", "No cluster (1)", "Left out (1)"]


@pytest.mark.parametrize(
    "blindness",  # Machado, Oliveira and Fernandes (2009), at full severity
    [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
    ids=["protanopia", "deuteranopia", "tritanopia"],
)
def test_the_colour_blind_can_tell_hot_from_cold_from_neither(blindness):
    from matplotlib.colors import to_rgba_array
    from scipy.spatial.distance import pdist

    light = to_rgba_array([looks.HOT, looks.COLD, looks.BACKGROUND])[:, :3] ** 2.2
    assert pdist((light @ np.transpose(blindness)).clip(0, 1) ** (1 / 2.2)).min() > 0.5
