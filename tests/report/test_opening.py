"""The report gives one answer, and only reasons that hold on the map."""

import numpy as np
import pytest

import geoclust
from geoclust.report.reconciling import reconciled

QUICK = {"population": "people", "permutations": 199, "seed": 1, "n_jobs": 1}
GRID = geoclust.simulate.grid(20, crs=32616).assign(people=1000)
GRID["name"] = [f"Cell {n}" for n in range(400)]
PATCH = (np.hypot(GRID["row"] - 13, GRID["column"] - 6) < 3.3).to_numpy()


@pytest.fixture
def answer(built):
    def answer(cases, **options):
        made = built(GRID.assign(cases=cases), "cases", **QUICK | options)
        opening = made.opening()
        return (
            made.found,
            opening.lead,
            " ".join(opening.sentences),
            " ".join(reconciled(made.found)),
        )

    return answer


def poisson(means, seed=0):
    return np.random.default_rng(seed).poisson(means * np.ones(400))


def test_the_opening_says_whether_how_strongly_and_where_in_true_figures(answer):
    cases = poisson(20 + 30 * PATCH)
    found, lead, said, why = answer(cases)
    hot = (found.hot_spots.spots == "hot").to_numpy()
    assert lead == "Yes: strongly clustered"
    assert f"Hot spots cover {hot.sum()} of the 400 units" in said
    assert f"{hot.mean():.0%} of the population and {cases[hot].sum() / cases.sum():.0%} of" in said
    assert f"({cases[hot].mean() / cases.mean():.1f} times the overall rate)" in said
    assert f"round {found.hot_spots.clusters['center_name'][0]}" in said
    assert "The scan backs the neighbour test" in why


def test_one_low_region_is_shown_and_the_scans_silence_is_put_down_to_its_direction(answer):
    found, lead, said, why = answer(poisson(20 - 8 * PATCH), max_share=0.1)
    assert found.scan.verdict == "not significant"
    assert lead.startswith("Yes")
    assert said.count("Cold spots cover") == 1
    assert "looked only for high values" in why
    assert "for low values, it finds" in why


def test_one_small_cluster_is_a_local_finding(answer):
    cases = poisson(2)
    cases[[0, 1]] += 9
    found, lead, said, why = answer(cases, overdispersion=False)
    assert found.neighbors.verdict == "not significant"
    assert lead == "Yes, but only in places"
    assert "Cell 0" in said or "Cell 1" in said
    assert "adds little to the neighbour test's average" in why


def test_a_single_high_unit_is_no_region_and_not_nothing(answer):
    cases = poisson(20 * np.random.default_rng(1).gamma(10, 0.1, 400))
    cases[210] = 200
    found, lead, said, why = answer(cases)
    assert found.scan.verdict == "uneven"
    assert lead == "No, but single units stand out"
    assert "Cell 210" in said
    assert "rather than a region" in why


def test_with_no_spots_the_first_map_is_the_one_that_shows_something(report):
    cases = poisson(20 * np.random.default_rng(1).gamma(10, 0.1, 400))
    cases[210] = 200
    top = report(GRID.assign(cases=cases), "cases", **QUICK).text.partition("How the tests")[0]
    assert "High, from single units" in top


def test_a_gradient_is_called_a_trend(answer):
    _, _, _, why = answer(poisson(10 + GRID["column"].to_numpy()))
    assert "is a broad trend" in why


def test_a_random_map_gets_a_plain_no(answer):
    _, lead, said, why = answer(poisson(20))
    assert lead == "No clear clustering"
    assert said.endswith("No one area stands out.")
    assert why == "None of the tests finds clustering."


def test_a_chessboard_is_dispersed(answer):
    _, lead, _, _ = answer(poisson(20 + 10 * ((GRID["row"] + GRID["column"]) % 2).to_numpy()))
    assert lead == "No: dispersed"


def test_dispersed_rates_are_told_that_small_populations_can_do_that(built):
    rates = poisson(20 + 10 * ((GRID["row"] + GRID["column"]) % 2).to_numpy()) / 7
    opening = built(GRID.assign(rate=rates), "rate", **QUICK | {"population": None}).opening()
    assert "small populations alone can make it look dispersed" in opening.caveat


@pytest.mark.slow
def test_three_tests_together_say_yes_on_few_random_maps(answer):
    leads = [answer(poisson(20, seed), seed=seed)[1] for seed in range(200)]
    assert sum(lead.startswith("Yes") for lead in leads) <= 17  # 5% of 200, within sampling error
