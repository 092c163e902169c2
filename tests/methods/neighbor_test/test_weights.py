import esda
import geopandas as gpd
import libpysal
import numpy as np
import pandas as pd
import pytest
from libpysal.graph import Graph

import geoclust
from geoclust import GeoclustWarning, InputError

QUICK = {"permutations": 199, "seed": 1}


@pytest.fixture(scope="module")
def columbus():
    layer = gpd.read_file(libpysal.examples.get_path("columbus.shp"))
    return layer.set_geometry(layer.translate(1000, 1000))  # so as not to look like degrees


def test_crime_in_columbus_has_the_published_value(columbus):
    found = columbus.clust.neighbor_test("CRIME", weights="queen", **QUICK)
    assert (round(found.statistic, 3), found.verdict) == (0.5, "clustered")
    assert found.strength == found.statistic
    assert "The pattern is strong (Moran's I = 0.50)." in " ".join(str(found).split())
    assert "queen contiguity" in found.methods().text


@pytest.mark.parametrize("form", ["Graph", "W", "sparse", "dense", "no geometry", "coordinates"])
def test_the_statistic_is_esdas_for_every_form_of_weights(columbus, form):
    graph = Graph.build_kernel(columbus.centroid, k=5, kernel="gaussian")
    forms = {"W": graph.to_W(), "sparse": graph.sparse, "dense": graph.sparse.toarray()}
    frame = pd.DataFrame(columbus.drop(columns="geometry")) if form == "no geometry" else columbus
    if form == "coordinates":
        xy = columbus.centroid.get_coordinates().to_numpy()
        found = geoclust.neighbor_test(xy, columbus["CRIME"], weights=graph, permutations=0)
    else:
        found = frame.clust.neighbor_test("CRIME", weights=forms.get(form, graph), permutations=0)
    theirs = esda.Moran(columbus["CRIME"], graph, permutations=0).I
    assert found.statistic == pytest.approx(theirs, abs=1e-12)


@pytest.mark.parametrize("weights", ["rook", "touching", 4])
def test_the_graph_is_the_one_that_the_test_uses_in_any_order(columbus, weights):
    layer = columbus.set_index(columbus["POLYID"].map("p{}".format)).sample(frac=1, random_state=0)
    graph = layer.clust.graph(weights)
    assert graph.unique_ids.tolist() == layer.index.tolist()
    found, plain = (
        f.clust.neighbor_test("INC", weights=weights, **QUICK) for f in (layer, columbus)
    )
    assert found.statistic == pytest.approx(esda.Moran(layer["INC"], graph, permutations=0).I)
    assert found.null_distribution == pytest.approx(plain.null_distribution)


def test_the_graph_has_libpysals_neighbours(columbus):
    assert columbus.clust.graph().equals(Graph.build_contiguity(columbus, rook=False))
    assert columbus.clust.graph(6).equals(Graph.build_knn(columbus.centroid, 6))


@pytest.mark.filterwarnings("ignore:.*not fully connected", "ignore:.*island")
def test_islands_and_rows_with_no_geometry_stay_in_the_graph(columbus):
    layer = columbus.copy()
    layer.loc[3, "geometry"] = layer.translate(99, 99)[3]
    with pytest.warns(GeoclustWarning, match="1 island") as said:
        found = layer.clust.neighbor_test("CRIME", weights="queen", permutations=0)
    assert "snap" not in str(said[0].message)
    graph = layer.clust.graph()
    assert found.statistic == pytest.approx(
        esda.Moran(layer["CRIME"], graph.to_W(), permutations=0).I
    )
    layer.loc[7, "geometry"] = None
    with pytest.warns(GeoclustWarning, match="missing or empty geometry"):
        assert layer.clust.graph().isolates.tolist() == [3, 7]


def test_a_graph_needs_a_unique_index(columbus):
    with pytest.raises(InputError, match="reset_index"):
        columbus.set_axis([0] * 49).clust.graph()


def test_a_long_table_takes_the_graph_of_its_units(columbus):
    rng = np.random.default_rng(0)
    long = columbus.merge(pd.DataFrame({"year": [1, 2]}), how="cross").assign(n=rng.poisson(9, 98))
    given, built = (
        long.clust.neighbor_test("n", kind="counts", weights=weights, permutations=0).statistic
        for weights in (columbus.clust.graph(), "queen")
    )
    assert given == pytest.approx(built)


@pytest.mark.parametrize("k", [None, [2, 30]])
def test_the_strength_is_morans_i_at_the_eight_nearest(columbus, k):
    theirs = esda.Moran(columbus["CRIME"], Graph.build_knn(columbus.centroid, 8), permutations=0).I
    assert columbus.clust.neighbor_test("CRIME", k=k, **QUICK).strength == pytest.approx(theirs)


def test_the_headline_quotes_near_neighbours_when_a_region_stands_out_most(counties):
    trend = counties.centroid.x / counties.centroid.x.std() + np.random.default_rng(0).normal(
        size=549
    )
    found = counties.clust.neighbor_test(trend, **QUICK)
    text = " ".join(str(found).split())
    assert found.most_extreme_k > 8
    assert f"strong among near neighbours (Moran's I = {found.strength:.2f})" in text
    assert "Of a high unit's 8 nearest" in text
