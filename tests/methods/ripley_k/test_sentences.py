"""What Ripley's K says and draws, for patterns whose answer is known."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import shapely

import geoclust
from tests.sentences import at_and_below, said

LATTICE = (np.indices((12, 12)).reshape(2, -1).T + 0.5) * 1000
X, Y = LATTICE.T // 1000
BLOCK, SPACED = (X < 6) & (Y < 6), (X % 2 == 0) & (Y % 2 == 0)
RANDOM = np.random.default_rng(0).permutation(144) < 36
CHANCE = "than in random sets of 36 of the 144 units."
OPTIONS = {"window": shapely.box(0, 0, 12e3, 12e3), "permutations": 199, "seed": 1}
ripley_k = partial(geoclust.ripley_k, LATTICE, radii=[1000, 1500], **OPTIONS)


@pytest.mark.parametrize(
    ("marks", "verdict", "amount", "place"),
    [(BLOCK, "Clustered", "more", "above"), (SPACED, "Dispersed", "fewer", "below")],
)
def test_a_pattern_is_named_with_its_side_and_distances(marks, verdict, amount, place):
    result = ripley_k(marks)
    assert (
        f"{verdict} (p = {result.pvalue:.3f}). The 36 observed units have {amount} observed "
        f"neighbours within 1,000 to 1,500 coordinate units {CHANCE}"
    ) in said(result)
    row = next(
        line for line in str(result).splitlines() if line.strip().startswith("1,500  ")
    ).split()
    chance = np.sqrt(result.expected[1] / np.pi)
    assert row == ["1,500", f"{result.l[1]:,.0f}", f"{chance:,.0f}", "0.010", place]
    assert "Report the global p-value" in said(result)


@pytest.mark.parametrize(
    ("marks", "alternative", "amount"),
    [
        (RANDOM, "two-sided", "more or fewer"),
        (SPACED, "clustered", "more"),
        (BLOCK, "dispersed", "fewer"),
    ],
)
def test_chance_and_the_other_side_are_not_clear(marks, alternative, amount):
    text = said(ripley_k(marks, alternative=alternative))
    assert "Not significant (p = " in text
    assert f"do not have clearly {amount} observed neighbours {CHANCE}" in text
    assert text.count(" inside") == 2


@pytest.mark.parametrize(
    ("sides", "verdict", "claim"),
    [
        ("+..++..", "clustered", "more observed neighbours within 1,000 and 4,000 to 5,000 metres"),
        (
            "+.+.+.+",
            "clustered",
            "more observed neighbours within several distances from 1,000 to 7,000 metres",
        ),
        (
            "-.....+",
            "dispersed",
            "more observed neighbours within 7,000 metres, "
            "and fewer observed neighbours within 1,000 metres,",
        ),
        ("^^^^^^^", "clustered", "more observed neighbours"),
        ("vvvvvvv", "dispersed", "fewer observed neighbours"),
    ],
)
def test_the_sentence_follows_the_curve_round_its_envelope(sides, verdict, claim):
    k = np.array([{"-": 1.0, "v": 2, ".": 3, "^": 4, "+": 5}[side] for side in sides])
    result = ripley_k(BLOCK, radii=np.arange(1, 8) * 1000)
    envelope = {"lower": np.full(7, 2.0), "upper": np.full(7, 4.0), "unit": "metres"}
    text = said(replace(result, k=k, verdict=verdict, **envelope))
    assert f"units have {claim} {CHANCE}" in text


def test_without_draws_nothing_is_claimed():
    text = said(ripley_k(BLOCK, permutations=0))
    assert "Not tested" in text
    assert "L of random points" in text
    assert "neighbours" not in text


def test_a_pvalue_equal_to_alpha_is_significant():
    run = partial(ripley_k, BLOCK)
    at, below = at_and_below(run, run().pvalue)
    assert (at.verdict, below.verdict) == ("clustered", "not significant")


def test_the_verdict_follows_the_most_extreme_radius():
    result = ripley_k(SPACED, radii=[1500, 5500])
    assert (result.verdict, result.most_extreme_radius) == ("dispersed", 1500)


def test_the_plot_shows_l_less_r_in_kilometres():
    result = replace(ripley_k(BLOCK, radii=[2000, 6000]), unit="metres")
    ax = result.plot()
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["Observed"] == pytest.approx(np.column_stack([[2, 6], result.l / 1000 - [2, 6]]))
    assert lines["Its mean"][:, 1] == pytest.approx(
        np.sqrt(result.expected / np.pi) / 1000 - [2, 6]
    )
    assert ax.get_ylabel() == "L(r) − r (km); higher is more clustered"
    assert ax.get_legend_handles_labels()[1][0] == "Areal null: 95% envelope"
