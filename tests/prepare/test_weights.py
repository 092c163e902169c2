import math
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from libpysal import graph, weights
from scipy import sparse
from scipy.spatial.distance import cdist

from geoclust import GeoclustWarning, InputError
from geoclust.errors import MutedNotes, Notes
from geoclust.execution.runner import Runner
from geoclust.prepare.weights import prepare_neighbours
from tests import reference


def neighbours(frame, links, notes=None, **options):
    """Return each row's label with its neighbours' labels, in order."""
    found = prepare_neighbours(frame, links, notes or Notes(), Runner.of(0), **options)
    lists = np.split(found.indices, found.indptr[1:-1])
    return {label: list(found.index[row]) for label, row in zip(found.index, lists, strict=True)}


def points(coords):
    return gpd.GeoDataFrame(geometry=shapely.points(np.asarray(coords, float)), crs=5070)


def polygons(*shapes, crs=None):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs)


def queen(frame, **options):
    return weights.Queen.from_dataframe(frame, silence_warnings=True, **options)


def in_order(coords, unit):
    def key(other):
        dx, dy = np.subtract(coords[other], coords[unit])
        return dx * dx + dy * dy, math.atan2(dx, dy)

    return sorted((other for other in range(len(coords)) if other != unit), key=key)


@given(
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), min_size=2, max_size=40, unique=True),
    st.integers(1, 39),
)
def test_the_nearest_are_the_first_by_distance_and_then_bearing(coords, k):
    k = min(k, len(coords) - 1)
    found = neighbours(points(np.add(coords, 1000)), k)
    assert found == {unit: in_order(coords, unit)[:k] for unit in range(len(coords))}


@pytest.mark.parametrize("rule", ["queen", "rook", 3, 6, 10])
@pytest.mark.parametrize("cell", [1, 0.1, 33.3])
def test_the_order_on_a_lattice_survives_a_shift_and_a_shuffle(grid, rule, cell):
    moved = grid.set_geometry(grid.scale(cell, cell, origin=(0, 0)).translate(3e6 + 0.1, 7654321.7))
    assert neighbours(moved.sample(frac=1, random_state=0), rule) == neighbours(grid, rule)


@pytest.mark.filterwarnings("ignore:Found .* island")
@pytest.mark.parametrize("name", ["conus", "tracts", "lake"])
@pytest.mark.parametrize(("rule", "builder"), [("queen", weights.Queen), ("rook", weights.Rook)])
def test_contiguity_is_libpysals_on_clean_maps(name, rule, builder):
    layer = reference.layer(name)
    theirs = builder.from_dataframe(layer, use_index=True, silence_warnings=True).neighbors
    ours = neighbours(layer, rule)
    assert {i: sorted(row) for i, row in ours.items()} == {i: sorted(theirs[i]) for i in theirs}


@pytest.mark.filterwarnings("ignore:Found .* (island|touch without sharing)")
@given(st.integers(0, 10_000), st.sampled_from([0.02, 0.05, 0.2]))
def test_snapping_links_the_units_with_vertices_that_near(seed, snap):
    cells = [shapely.box(x, y, x + 1, y + 1) for x in range(-2, 2) for y in range(-2, 2)]
    corners = shapely.get_coordinates(cells).reshape(16, 5, 2)[:, :4]
    corners += np.random.default_rng(seed).uniform(-0.03, 0.03, corners.shape)
    meetings = np.array([[(cdist(a, b) <= snap).sum() for b in corners] for a in corners])
    np.fill_diagonal(meetings, 0)
    for rule, least in (("queen", 1), ("rook", 2)):
        if (meetings >= least).any():
            found = neighbours(polygons(*shapely.polygons(corners)), rule, snap=snap)
            expected = [np.flatnonzero(row >= least).tolist() for row in meetings]
            assert [sorted(row) for row in found.values()] == expected


def test_hairline_gaps_are_closed_and_wider_ones_leave_a_named_island():
    lefts = {"a": 0, "b": 1 + 1e-8, "far": 2.001}
    layer = polygons(*(shapely.box(x, 0, x + 1, 1) for x in lefts.values())).set_axis(list(lefts))
    with pytest.warns(GeoclustWarning, match="1 island.*rows far"):
        assert neighbours(layer, "rook") == {"a": ["b"], "b": ["a"], "far": []}
    assert neighbours(layer, "rook", snap=0.01)["far"] == ["b"]
    with pytest.raises(InputError, match="No unit has a neighbour"):
        neighbours(layer, "rook", snap=0)


def test_polygons_meet_across_the_antimeridian():
    layer = polygons(shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179, 1), crs=4326)
    assert neighbours(layer, "rook") == {0: [1], 1: [0]}


def test_a_polygon_may_have_very_many_neighbours():
    turns = np.linspace(0, 2 * np.pi, 201)
    rim = np.column_stack([np.cos(turns), np.sin(turns)])
    pie = polygons(*(shapely.Polygon([(0, 0), *rim[i : i + 2]]) for i in range(200)))
    assert {len(row) for row in neighbours(pie, "queen").values()} == {199}
    assert {len(row) for row in neighbours(pie, "rook").values()} == {2}


@pytest.mark.parametrize(
    "convert",
    [
        lambda w: w,
        graph.Graph.from_W,
        lambda w: graph.Graph.from_W(w).transform("r").assign_self_weight(),
        lambda w: w.sparse,
        lambda w: w.to_WSP(),
        lambda w: sparse.coo_array(w.sparse),
        lambda w: w.full()[0] > 0,
        lambda w: pd.DataFrame(w.full()[0]),
        lambda w: (w.full()[0] + np.eye(w.n)).tolist(),
    ],
)
def test_every_form_of_the_same_weights_gives_the_same_order(counties, convert):
    links = convert(queen(counties, use_index=True))
    assert neighbours(counties, links) == neighbours(counties, "queen")


@pytest.mark.filterwarnings("ignore:divide by zero")  # libpysal inverts its own diagonal
def test_libpysals_asymmetric_and_distance_weights_are_ordered_by_distance(counties):
    centres = counties.set_geometry(counties.centroid)
    nearest = neighbours(centres, 30)
    five = neighbours(centres, weights.KNN.from_dataframe(centres, k=5))
    assert five == {unit: row[:5] for unit, row in nearest.items()}
    band = weights.DistanceBand.from_dataframe(centres, 60_000, binary=False)
    within = {unit: row[: band.cardinalities[unit]] for unit, row in nearest.items()}
    assert neighbours(centres, band) == within


def test_a_full_inverse_distance_matrix_is_accepted_and_left_unchanged():
    coords = np.random.default_rng(0).random((60, 2)) * 1000
    with np.errstate(divide="ignore"):
        inverse = sparse.csr_array(1 / cdist(coords, coords))
    expected = {unit: in_order(coords, unit) for unit in range(60)}
    assert neighbours(points(coords), inverse) == expected
    assert neighbours(pd.DataFrame(index=range(60)), inverse) == expected
    assert np.isinf(inverse.diagonal()).all()
    with pytest.warns(GeoclustWarning, match="pass their inverse"):
        neighbours(points(coords), cdist(coords, coords))


def test_without_geometry_the_order_is_by_weight_and_then_position():
    matrix = [[0, 1, 2, 1], [5, 0, 0, 0], [1, 1, 0, 1], [1, 2, np.inf, 0]]
    table = pd.DataFrame(index=list("abcd"))
    expected = {"a": ["c", "b", "d"], "b": ["a"], "c": ["a", "b", "d"], "d": ["c", "b", "a"]}
    assert neighbours(table, matrix) == expected
    found = prepare_neighbours(table, matrix, Notes(), Runner.of(0), keep=np.arange(4) != 2)
    assert found.matrix().toarray().tolist() == [[0, 1, 1], [5, 0, 0], [1, 2, 0]]
    assert found.rows.tolist() == [0, 1, 3]


@pytest.mark.parametrize("index", ["fips", ["name", "fips"]])
@pytest.mark.parametrize(
    "build", [lambda f: queen(f, use_index=True), graph.Graph.build_contiguity]
)
def test_ids_find_their_rows_after_a_sort_or_a_filter(counties, build, index):
    layer = counties.set_index(index)
    layer = layer.set_axis(layer.index.to_flat_index().map(str))
    links, rule = build(layer), "rook" if build == graph.Graph.build_contiguity else "queen"
    assert neighbours(layer.sort_values("kind"), links) == neighbours(layer, rule)
    part = layer[layer.centroid.x < layer.centroid.x.median()].iloc[::-1]
    with pytest.warns(GeoclustWarning, match="275 ids that the frame lacks"):
        assert neighbours(part, links) == neighbours(part, rule)


def test_ids_may_be_the_tuples_of_a_multiindex(grid):
    layer = grid.set_axis(pd.MultiIndex.from_product([range(20), list("abcdefghijklmnopqrst")]))
    expected = neighbours(layer, "queen")
    assert neighbours(layer.iloc[::-1], weights.W(expected)) == expected


def test_ids_taken_from_a_column_are_matched_to_it(counties):
    links, notes = queen(counties, ids="fips"), Notes()
    layer = counties.sort_values("kind").reset_index(drop=True)
    assert neighbours(layer, links, notes) == neighbours(layer, "queen")
    assert "Matched the weights' ids to the column 'fips'." in notes


def test_ids_that_fit_both_a_column_and_the_index_are_ambiguous(grid):
    grid["fid"] = np.arange(1, 401)
    with pytest.raises(InputError, match="'fid'.*ambiguous"):
        neighbours(grid.iloc[1:], queen(grid, ids="fid"))


def test_row_numbers_are_positions_on_a_frame_with_other_labels(counties):
    links = queen(counties, use_index=False)
    for layer in (counties.set_index("fips"), counties.set_axis(range(1, 550))):
        assert neighbours(layer, links) == neighbours(layer, "queen")


def test_row_numbers_on_a_shuffled_index_are_ambiguous_until_built_with_it(counties):
    layer = counties.sample(frac=1, random_state=0)
    for source in (counties, layer):
        with pytest.raises(InputError, match="ambiguous.*use_index=True"):
            neighbours(layer, queen(source, use_index=False))
    expected = neighbours(counties, "queen")
    assert neighbours(layer, queen(layer, use_index=True)) == expected
    assert neighbours(layer, graph.Graph.build_contiguity(layer, rook=False)) == expected


@pytest.mark.parametrize("column", ["name", "kind", "random10"])
def test_weights_built_before_a_sort_and_renumbering_draw_a_warning(counties, column):
    layer = counties.sort_values(column, kind="stable", ignore_index=True)
    with pytest.warns(GeoclustWarning, match="no closer than random"):
        neighbours(layer, queen(counties, use_index=True))


def test_second_order_and_block_weights_draw_no_warning(counties):
    second = weights.higher_order(queen(counties, use_index=True), 2)
    states = weights.block_weights(counties["fips"].str[:2].to_numpy(), silence_warnings=True)
    for links in (second, states):
        with warnings.catch_warnings():
            warnings.simplefilter("error", GeoclustWarning)
            assert len(neighbours(counties, links)[0]) == links.cardinalities[0]


def test_weights_for_other_rows_say_what_does_not_match(counties):
    part, named = counties[counties["kind"] == "A"], counties.set_index("fips")
    for layer, links, message in [
        (part.reset_index(), queen(counties, use_index=True), "549 units.*numbered from 0"),
        (part, queen(counties, use_index=True).sparse, "549 units.*by position"),
        (named, queen(named.iloc[1:], use_index=True), f"lack 1 row of it \\({named.index[0]}"),
        (named.iloc[[0, 0, 1]], queen(named, use_index=True), "index has duplicates"),
        (named, pd.DataFrame(1, named.index[::-1], named.index[::-1]), "another order"),
    ]:
        with pytest.raises(InputError, match=message):
            neighbours(layer, links)


@pytest.mark.parametrize(
    ("links", "options", "message"),
    [
        ("qeen", {}, "Did you mean 'queen'"),
        (0, {}, "at least 1"),
        (True, {}, "whole number"),
        (400, {}, "only 400 units"),
        (2.5, {}, "must be a libpysal W"),
        (None, {}, "must be a libpysal W"),
        (np.ones((400, 3)), {}, r"shape \(400, 3\)"),
        (-np.eye(400, k=1), {}, "negative in rows 0, 1"),
        (np.full((400, 400), np.nan), {}, "missing in rows"),
        (np.eye(400), {}, "No unit has a neighbour"),
        ("queen", {"snap": -1}, "snap must be"),
        ("queen", {"snap": 50}, "wider than a typical unit"),
    ],
)
def test_unusable_weights_are_refused_with_the_reason(grid, links, options, message):
    with pytest.raises(InputError, match=message):
        neighbours(grid, links, **options)


def test_contiguity_needs_polygons(grid):
    with pytest.raises(InputError, match="holds points.*weights=6"):
        neighbours(grid.set_geometry(grid.centroid), "queen")
    with pytest.raises(InputError, match="needs geometry"):
        neighbours(pd.DataFrame(index=range(5)), "queen")


def test_a_request_beyond_memory_is_refused_at_once(grid, monkeypatch):
    monkeypatch.setattr("geoclust.options._memory", lambda: 1e6)
    with pytest.raises(InputError, match="399 neighbours for each of 400 units would need"):
        neighbours(grid, 399)


def test_a_large_stack_of_points_gets_k_others_from_the_stack():
    coords = np.vstack([np.full((20_000, 2), 500), [[501, 500]]])
    with pytest.warns(GeoclustWarning, match="19,999 units coincident"):
        found = prepare_neighbours(points(coords), 4, Notes(), Runner.of(0))
    rows = found.indices.reshape(-1, 4)
    assert (rows != np.arange(20_001)[:, None]).all()
    assert rows.max() < 20_000
    assert (np.diff(np.sort(rows)) > 0).all()


def bricks():
    """A wall whose rows are offset, and a square that meets its top at one point."""
    x, y = np.meshgrid(np.arange(5.0), np.arange(4.0))
    x += y % 2 / 2
    wall = shapely.box(x, y, x + 1, y + 1).ravel()
    return polygons(*wall, shapely.Point(1, 4.5).buffer(0.5, 1), crs=5070)


@pytest.mark.parametrize(("rule", "dimension"), [("touching", 0), ("bordering", 1)])
def test_the_wider_rules_need_no_common_vertex(rule, dimension):
    shapes, notes = bricks().geometry, MutedNotes()
    found = neighbours(bricks(), rule, notes)
    for unit, shape in shapes.items():
        shared = shapes.drop(unit).intersection(shape)
        meets = ~shared.is_empty & (shapely.get_dimensions(shared) >= dimension)
        assert sorted(found[unit]) == shared.index[meets].tolist()


def test_queen_counts_the_links_that_it_misses():
    with pytest.warns(GeoclustWarning) as caught:
        neighbours(bricks(), "queen")
    assert "misses 56 links, or 64% of all" in str(caught[0].message)
    assert "weights='touching'" in str(caught[0].message)


@pytest.mark.parametrize(("rule", "twin"), [("queen", "touching"), ("rook", "bordering")])
def test_on_a_clean_map_the_wider_rules_change_nothing(grid, rule, twin):
    assert neighbours(grid, twin) == neighbours(grid, rule)


@pytest.mark.parametrize("convert", [lambda w: w, weights.W.to_WSP])
@pytest.mark.parametrize("spelling", [int, str])
def test_ids_match_a_column_of_whole_numbers_as_text_and_in_a_wsp(grid, convert, spelling):
    grid["code"] = grid.index * 3 + 1001
    links = convert(queen(grid, ids=list(map(spelling, grid["code"]))))
    assert neighbours(grid.sample(frac=1, random_state=0), links) == neighbours(grid, "queen")
