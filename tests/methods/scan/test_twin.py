"""The scan against a plain search of every window, on the observed map and on the draws."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from geoclust.methods.scan.draws import NullMaps
from geoclust.methods.scan.scores import score_model
from tests.methods.scan.support import RUNNER, all_clusters, prepared

pytestmark = pytest.mark.filterwarnings("ignore::geoclust.GeoclustWarning")
DIRECTIONS = st.sampled_from(["high", "low", "both"])
KINDS = ["counts", "binomial", "yes_no", "categories", "numbers"]
SEEDS = st.integers(0, 2**32)


def circles(xy, sizes, max_share=0.5, max_units=None, max_radius=None):
    """Return windows × units, and each window's centre."""
    windows, centres = [], []
    for centre, distances in enumerate(cdist(xy, xy).round(9)):
        radii = np.unique(distances[distances <= (max_radius or np.inf)])
        inside = distances <= radii[:, None]
        fits = inside @ sizes <= max_share * sizes.sum() * (1 + 1e-12)
        fits &= inside.sum(axis=1) <= min(max_units or len(xy), len(xy) - 1)
        windows.append(inside[fits])
        centres += [centre] * fits.sum()
    return np.concatenate(windows), np.array(centres)


def f(a, b):
    return xlogy(a.clip(0), a.clip(0) / np.maximum(b, 1e-12))


def ratios(kind, windows, values, expected, direction, people=None):
    """Return each window's log likelihood ratio by its definition, or 0."""
    windows = np.asarray(windows, float)
    c, e, total = windows @ values, windows @ expected, values.sum(axis=0)
    m, n = windows.sum(axis=1), len(values)
    if kind == "categories":
        return (f(c, e) + f(total - c, total - e)).sum(axis=1)
    if kind == "numbers":
        values = values - expected
        c, e = windows @ values, 0
        left = values @ values - c**2 / m - c**2 / (n - m)
        llr, enough = n / 2 * np.log(values @ values / left) * (m > 1), True
    else:
        llr, enough = f(c, e) + f(total - c, total - e), c > 1.5
        if kind == "binomial":
            m, n = windows @ people, people.sum()
        if kind in ("yes_no", "binomial"):
            llr += f(m - c, m - e) + f(n - m - total + c, n - m - total + e)
    high, low = (
        (c > e + 1e-9) & enough & (direction != "low"),
        (c < e - 1e-9) & (direction != "high"),
    )
    return llr * (high | low)


def made_up(rng, kind, n, strata, cases=5):
    """Return values, their arguments, and what turns any such values into the twin's arrays."""
    groups = rng.permutation(n) % (2 if strata else 1)
    options = {"kind": kind, "strata": groups if strata else None}
    base = np.ones(n)
    if kind == "counts":
        base = options["population"] = rng.lognormal(7, 1, n).round()
        values = rng.poisson(cases * base / base.mean() * rng.gamma(5, 0.2, n))
        values[np.unique(groups, return_index=True)[1]] += 1
        options["model"] = "poisson"
    elif kind == "binomial":
        base = np.ceil(cases * rng.lognormal(0, 1, n)) + 1
        values = rng.binomial(base.astype(int), rng.beta(8, 2 + 4 * groups))
        values[np.unique(groups, return_index=True)[1]] = 1
        options |= {"kind": "counts", "population": base, "model": "binomial"}
    elif kind == "numbers":
        values = rng.lognormal(0, 1, n) + 3 * groups
    else:
        values = pd.Series(rng.random(n)).groupby(groups).rank().to_numpy(int) % 3
        values = values == 1 if kind == "yes_no" else values

    def arrays(values, kept=slice(None)):
        table = np.eye(3)[values.astype(int)] if kind == "categories" else values.astype(float)
        same, sizes = groups[kept, None] == groups[kept], base[kept]
        return table[kept], (same * (sizes / (same @ sizes))[:, None]) @ table[kept]

    return values, options, arrays


def in_rows(scan, values):
    return values[np.argsort(scan.column.units.rows)]


@pytest.mark.parametrize("kind", KINDS)
@given(
    seed=SEEDS,
    n=st.integers(12, 45),
    on_grid=st.booleans(),
    strata=st.booleans(),
    direction=DIRECTIONS,
    limits=st.fixed_dictionaries(
        {},
        optional={
            "max_share": st.sampled_from([0.25, 0.9, 1.0]),
            "max_units": st.integers(1, 12),
            "max_radius": st.sampled_from([1.0, 2.0, 5.0]),
        },
    ),
)
def test_circles_are_the_twins(kind, seed, n, on_grid, strata, direction, limits):
    rng = np.random.default_rng(seed)
    xy = rng.integers(0, 8, (n, 2)).astype(float) if on_grid else 8 * rng.random((n, 2))
    values, options, arrays = made_up(rng, kind, n, strata, rng.choice([0.3, 5, 5000]))
    if "population" in options:  # counts at one place would be summed
        xy = np.column_stack(np.divmod(rng.permutation(64)[:n], 8.0)) if on_grid else xy
    people = options.get("population", np.ones(n))
    windows, centres = circles(xy, people, **limits)
    options |= limits | {"direction": direction}

    llr = ratios(kind, windows, *arrays(values), direction, people)
    left = [max(np.flatnonzero(centres == c), key=lambda w: llr[w].round(9)) for c in set(centres)]
    for members, found in all_clusters(xy, values, **options):
        assert found == pytest.approx(llr[left].max(), abs=1e-6)
        assert members in [np.flatnonzero(windows[w]).tolist() for w in left]
        left = [w for w in left if not windows[w, members].any()]
    assert llr[left].max(initial=0) < 1e-6

    scan = prepared(xy, values, **options)
    maps = NullMaps.of(scan.model.null, 8, RUNNER).block(0)[:8]
    slow = [ratios(kind, windows, *arrays(in_rows(scan, one)), direction, people) for one in maps]
    assert scan.draws(8, RUNNER) == pytest.approx([one.max(initial=0) for one in slow], abs=1e-6)


@pytest.mark.parametrize("direction", ["high", "low"])
@pytest.mark.parametrize(
    ("kind", "cases"),
    [
        ("counts", 0.1),
        ("counts", 30),
        ("counts", 1e6),
        ("binomial", 50),
        ("yes_no", 0),
        ("numbers", 0),
    ],
)
def test_pruning_changes_no_draws_maximum(kind, cases, direction):
    rng, n = np.random.default_rng(0), 180
    xy = rng.normal(size=(n, 2)) ** 3
    values, options, arrays = made_up(rng, kind, n, True, cases)
    people = options.get("population", np.ones(n))
    windows = circles(xy, people)[0].astype(float)
    scan = prepared(xy, values, **options, direction=direction)
    maps = NullMaps.of(scan.model.null, 24, RUNNER).block(0)[:24]
    slow = [
        ratios(kind, windows, *arrays(in_rows(scan, one)), direction, people).max() for one in maps
    ]
    assert scan.draws(24, RUNNER) == pytest.approx(slow, rel=1e-6)


def test_long_lists_that_are_swept_in_bands_keep_their_maxima():
    """The observed map takes another way through the lists, with no sweep."""
    rng, n = np.random.default_rng(0), 2600
    xy, options = rng.random((n, 2)), {"max_share": 1.0, "direction": "low"}
    rim = np.argsort(cdist([[0.5, 0.5]], xy)[0])[-300:]
    marks = np.isin(np.arange(n), rng.choice(rim, 100, replace=False))
    scan = prepared(xy, marks, **options)
    best = next(scan.search(scan.model, 0, RUNNER)[0])
    assert len(best.members) > 2200
    assert scan.of_subsets(np.flatnonzero(scan.column.values)[None], RUNNER) == [best.llr]


def test_maps_with_clusters_too_strong_for_sixteen_bits_keep_their_maxima():
    xy = np.random.default_rng(0).random((400, 2))
    subsets = np.argsort(cdist(xy[:20], xy), axis=1)[:, :190]
    scan = prepared(xy, np.arange(400) < 190, direction="both")
    found = scan.of_subsets(np.argsort(scan.column.units.rows)[subsets], RUNNER)
    assert found == pytest.approx(400 * stats.bernoulli.entropy(190 / 400))


@pytest.mark.parametrize("kind", ["counts", "binomial"])
def test_the_scan_of_scores_is_the_twin(kind):
    rng = np.random.default_rng(0)
    xy = rng.random((90, 2))
    values, options, _ = made_up(rng, kind, 90, False, 40)
    scan, windows = prepared(xy, values, **options), circles(xy, options["population"])[0]
    model = score_model(scan.model, np.arange(3))
    scores, a, classes = (
        in_rows(scan, one)
        for one in (model.null.scores, model.null.weights, model.null.strata.codes)
    )
    centred = scores - a @ scores / a.sum()
    variances = a**2 * pd.Series(centred**2).groupby(classes).transform("mean").to_numpy()
    windows = windows[windows.sum(axis=1) > 1]
    spread = windows @ variances * (1 - windows @ variances / variances.sum())
    maps = [in_rows(scan, one) for one in NullMaps.of(model.null, 8, RUNNER).block(0)[:8]]
    slow = [((windows @ one).clip(0) ** 2 / spread / 2).max() for one in [a * centred, *maps]]
    clusters, draws = scan.search(model, 8, RUNNER)
    assert [next(clusters).llr, *draws] == pytest.approx(slow)
    for one in maps:  # each class keeps its own scores, up to the level of the map
        moved = [np.sort((one / a)[classes == k]) - np.sort(scores[classes == k]) for k in (0, 1)]
        assert np.ptp(np.concatenate(moved)) < 1e-9


@pytest.mark.parametrize("strata", [False, True])
@pytest.mark.parametrize("shares", [[5, 3, 2, 1], [90, 8, 1, 1], [1] * 20], ids=str)
def test_pruning_changes_no_maximum_of_categories(shares, strata):
    rng, n = np.random.default_rng(0), 200
    xy, codes = rng.random((n, 2)), np.arange(len(shares))
    values = np.r_[codes, rng.choice(codes, n - len(codes), p=np.divide(shares, sum(shares)))]
    groups = (xy[:, 0] > 0.5) * strata
    same, windows = groups[:, None] == groups, circles(xy, np.ones(n))[0]
    expected = same @ np.eye(len(codes))[values] / same.sum(axis=1, keepdims=True)
    scan = prepared(xy, values, kind="categories", strata=groups if strata else None)
    maps = NullMaps.of(scan.model.null, 8, RUNNER).block(0)[:8]
    tables = (np.eye(len(codes))[in_rows(scan, one).astype(int)] for one in maps)
    slow = [ratios("categories", windows, one, expected, "both").max() for one in tables]
    assert scan.draws(8, RUNNER) == pytest.approx(slow)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS, strata=st.booleans())
def test_a_window_with_others_taken_out_is_measured_as_on_the_smaller_map(kind, seed, strata):
    rng, n = np.random.default_rng(seed), 40
    values, options, arrays = made_up(rng, kind, n, strata, 30)
    scan, labels = prepared(rng.random((n, 2)), values, **options), rng.permutation(n) % 4
    rest, order = labels != 3, scan.column.units.rows
    found = scan.model.signed_llr(labels[order], rest[order])[1:3]
    c, e = arrays(values, rest)
    windows, people = labels[rest] == np.array([[1], [2]]), options.get("population", rest)[rest]
    assert abs(found) == pytest.approx(ratios(kind, windows, c, e, "both", people), abs=1e-6)
    assert kind == "categories" or (found * (windows @ (c - e)) >= -1e-9).all()


@pytest.mark.parametrize("kind", ["counts", "binomial", "yes_no"])
@settings(max_examples=15)
@given(
    seed=SEEDS,
    strata=st.booleans(),
    direction=DIRECTIONS,
    units=st.integers(1, 7),
    share=st.sampled_from([0.5, 0.2, 0.13]),
)
def test_flexible_windows_are_the_twins(kind, seed, strata, direction, units, share):
    rng, n = np.random.default_rng(seed), 18
    xy = rng.random((n, 2))
    values, options, arrays = made_up(rng, kind, n, strata)
    links = np.triu((cdist(xy, xy) < 0.45) & (rng.random((n, n)) < 0.7), 1)
    links, (c, e) = (links | links.T).astype(float), arrays(values)
    sizes, windows = options.get("population", np.ones(n)), [np.zeros(n, bool)]
    law = stats.binom(sizes, e / sizes) if kind == "binomial" else stats.poisson(e)
    mid_p = law.sf(c) + law.pmf(c) / 2
    sides = 2 * c - 1 if kind == "yes_no" else 1 * (mid_p < 0.2) - (mid_p > 0.8)
    for centre, *near in np.argsort(cdist(xy, xy), axis=1)[:, :units]:
        near = [unit for unit in near if sides[unit] == sides[centre]]
        for chosen in itertools.product([False, True], repeat=len(near)):
            own = [centre, *itertools.compress(near, chosen)]
            whole = connected_components(links[own][:, own])[0] == 1
            if sides[centre] and whole and sizes[own].sum() <= sizes.sum() * share * (1 + 1e-12):
                windows.append(np.isin(np.arange(n), own))
    windows = np.array(windows)
    llr = ratios(kind, windows, c, e, direction, sizes)
    options |= {"shape": "flexible", "max_units": units, "weights": links, "direction": direction}
    for members, found in all_clusters(xy, values, **options, max_share=share):
        assert found == pytest.approx(llr.max())
        assert members in [
            np.flatnonzero(window).tolist() for window in windows[llr > found - 1e-6]
        ]
        llr[windows[:, members].any(axis=1)] = 0
    assert llr.max() < 1e-6
