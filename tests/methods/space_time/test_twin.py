"""The search against a plain slow twin, which measures every cylinder."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.special import xlogy

from geoclust.nulls.rotations import RotatedTables
from tests.methods.space_time.support import RUNNER, long_table, prepared


@pytest.fixture(autouse=True, scope="module")
def _centres_take_turns_on_small_maps_too():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("geoclust.methods.space_time.cylinders._RING", 3)
        yield


def expectation(cases, people, baseline):
    e = np.ones(cases.shape) if people is None else people * cases.sum() / people.sum()
    for axis in {"constant": [], "period": [0], "place_and_period": [1, 0]}[baseline]:
        sums = e.sum(axis, keepdims=True)
        e = e * cases.sum(axis, keepdims=True) / np.where(sums > 0, sums, 1)
    return e


def every_cylinder(xy, cases, e, sizes, within_periods, options):
    """Yield the ratio, centre, members and periods of each cylinder that qualifies."""
    periods = cases.shape[1]
    for centre, distances in enumerate(np.linalg.norm(xy[:, None] - xy, axis=2).round(9)):
        for radius in np.unique(distances):
            inside = distances <= radius
            if sizes[inside].sum() > options["max_share"] * sizes.sum() * (1 + 1e-12):
                break
            for first, stop in itertools.combinations(range(periods + 1), 2):
                if stop - first > options["max_periods"] or stop < periods * options["prospective"]:
                    continue
                c, m = cases[inside, first:stop].sum(), e[inside, first:stop].sum()
                total = cases[:, first:stop].sum() if within_periods else cases.sum()
                side = "high" if c > m + 1e-9 and c > 1.5 else "low" if c < m - 1e-9 else None
                if side and options["direction"] in (side, "both"):
                    rest = max(total - c, 0)
                    llr = xlogy(c, c / m) + xlogy(rest, rest / max(total - m, 1e-12))
                    yield llr, centre, set(np.flatnonzero(inside)), first, stop


def clusters(cylinders):
    offered, kept = [], []
    ranked = sorted(cylinders, key=lambda c: (-round(c[0], 9), c[4] - c[3], len(c[2])))
    for new in ranked:
        if not any(old[1] == new[1] and old[3] <= new[4] and new[3] <= old[4] for old in offered):
            offered.append(new)
            if not any(old[2] & new[2] and old[3] <= new[4] and new[3] <= old[4] for old in kept):
                kept.append(new)
    return kept


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, periods = draw(st.integers(5, 22)), draw(st.integers(2, 6))
    xy = rng.random((n, 2)) if draw(st.booleans()) else np.stack(np.divmod(np.arange(n), 4), 1)
    people = rng.lognormal(0, 1, (n, 1)) * rng.uniform(0.8, 1.2, (n, periods))
    spread = draw(st.sampled_from([0, 1]))
    mean = draw(st.sampled_from([0.2, 3, 500])) * rng.lognormal(0, spread, (n, periods))
    cases = rng.poisson(people * mean)
    assume(cases.sum() > 3)
    baseline = draw(st.sampled_from(["constant", "period", "place_and_period", None]))
    options = {
        "baseline": baseline or "place_and_period",
        "max_share": draw(st.sampled_from([0.3, 0.5, 1])),
        "max_periods": draw(st.integers(1, periods)),
        "prospective": draw(st.booleans()),
        "direction": draw(st.sampled_from(["high", "low", "both"])),
    }
    frame = long_table(xy.astype(float), cases, people)
    panel, null, search = prepared(frame, population=baseline and "people", **options)
    order = frame["unit"].to_numpy()[panel.units.rows]
    e = expectation(cases, people if baseline else None, options["baseline"])[order]
    within = baseline in ("period", "place_and_period")
    return xy[order], cases[order], e, within, options, null, search


@given(problems())
def test_clusters_are_those_of_the_twin(problem):
    xy, cases, e, within, options, null, search = problem
    every = list(every_cylinder(xy, cases, e, e.sum(axis=1), within, options))
    found, theirs = list(search.clusters(null, 0.0, RUNNER)), clusters(every)
    assert bool(found) == bool(theirs)
    for own, (llr, _, members, first, stop) in zip(found, theirs, strict=False):
        assert own.llr == pytest.approx(llr, abs=1e-7)
        if (set(own.members), own.first, own.last + 1) != (members, first, stop):
            tied = [c[2:] for c in every if c[0] == pytest.approx(llr, abs=1e-7)]
            assert (set(own.members), own.first, own.last + 1) in tied
            return  # after a tie, either list is right
    assert len(found) == len(theirs)


@given(problems(), st.booleans())
def test_each_draw_gets_its_largest_ratio(problem, weighted):
    xy, cases, e, within, options, null, search = problem
    sizes = e.sum(axis=1)
    if weighted:
        null = RotatedTables.of(null, np.ones(len(xy), bool))
        e, within = null.expected, True
    maxima = search._maxima(null, np.random.default_rng(0), 3)
    late = null.tables(np.random.default_rng(0), 3, search.since)
    for best, drawn in zip(maxima, late, strict=True):
        table = np.zeros(cases.shape)
        table[:, search.since :] = drawn
        if search.since:  # the other cases, which only the total needs
            table[0, 0] = null.observed.sum() - drawn.sum()
        ratios = [own[0] for own in every_cylinder(xy, table, e, sizes, within, options)]
        assert best == pytest.approx(max(ratios, default=0), rel=1e-7, abs=1e-6)
