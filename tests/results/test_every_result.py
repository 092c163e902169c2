import dataclasses
import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import geoclust
from tests import reference

QUICK = {"permutations": 99, "seed": 1}
CALLS = {
    "ann": lambda clust: clust.ann("hotspot25", **QUICK),
    "ann, no draws": lambda clust: clust.ann("hotspot25", permutations=0),
    "ripley_k": lambda clust: clust.ripley_k("hotspot25", **QUICK),
    "ripley_k, one side": lambda clust: clust.ripley_k(
        "random25", alternative="clustered", **QUICK
    ),
    "ripley_k, one radius": lambda clust: clust.ripley_k("random25", radii=[1e5], **QUICK),
    "ripley_k, no draws": lambda clust: clust.ripley_k("random25", permutations=0),
    "compare": lambda clust: clust.compare("hotspot25", **QUICK),
    "compare, no draws": lambda clust: clust.compare("hotspot25", permutations=0),
    "neighbors": lambda clust: clust.neighbor_test("hotspot25", **QUICK),
    "neighbors, categories": lambda clust: clust.neighbor_test("kind", k=[3], **QUICK),
    "neighbors, no draws": lambda clust: clust.neighbor_test("a", permutations=0),
    "power": lambda clust: clust.power(datasets=10, radii=2, **QUICK),
    "runs": lambda clust: clust.runs_test("queen", "kind", **QUICK),
    "join counts": lambda clust: clust.runs_test("queen", "hotspot25", **QUICK).join_counts(),
    "local runs": lambda clust: clust.local_runs_test("queen", "kind", permutations=29_999, seed=1),
    "hopkins": lambda clust: clust.hopkins("hotspot25", **QUICK),
    "hoeffding": lambda clust: clust.hoeffding(["a", "b"], **QUICK),
    "hoeffding, one pair": lambda _: geoclust.hoeffding(np.arange(40), np.arange(40) % 7, **QUICK),
    "homogeneity": lambda clust: clust.homogeneity(["a", "b"]),
}


@pytest.fixture(scope="module", params=CALLS)
def result(request):
    a, b = np.random.default_rng(0).random((2, 549))
    return CALLS[request.param](reference.layer("counties").assign(a=a, b=b).clust)


def test_is_frozen_and_pickles(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.to_dict()) == (str(result), result.to_dict())


def test_dict_is_strict_json(result):
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()


def test_reads_as_text_html_and_table(result):
    assert not {"nan", "None", "inf"} & set(str(result).replace("%", " ").split())
    assert result._repr_html_().startswith("<div")
    assert isinstance(result.to_frame(), pd.DataFrame)
    assert len(result.to_frame())


def test_plots_on_the_axes_it_is_given(result):
    figure, (given, other) = plt.subplots(2)
    assert result.plot(ax=given) is given
    figure.canvas.draw()
    assert given.has_data() or given.artists or given.patches
    assert not other.has_data()
    assert plt.get_fignums() == [figure.number]


def test_titles_labels_and_legends_do_not_overlap(result):
    figure = result.plot().figure
    figure.canvas.draw()
    ticks = {
        text
        for ax in figure.axes
        for axis in (ax.xaxis, ax.yaxis)
        for text in axis.findobj(Text)
        if text is not axis.label
    }
    texts = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text() and t not in ticks]
    boxes = [text.get_window_extent() for text in texts]
    assert boxes
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
