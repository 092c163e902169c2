"""How often random maps have spots, and whether planted and real ones are found."""

import functools

import pandas as pd
import pytest

import geoclust
from benchmarks import hot_spots as study
from benchmarks import ordinary
from benchmarks.neighbors import Map
from tests import reference

XY = Map("counties").xy
COLUMNS = dict(study.made_up(XY))
counties = functools.cache(lambda: study.Study(XY))


@pytest.mark.slow
@pytest.mark.parametrize("name", COLUMNS)
def test_few_random_maps_have_any_spot(name):
    ours = counties().false_alarms(COLUMNS[name], 200)[1]
    assert 200 * ours <= reference.binomial_range(200)[1]


@pytest.mark.parametrize("name", ["Lognormal", "Poisson counts"])
def test_gi_star_finds_spots_in_noise_and_we_find_a_patch_anywhere(name):
    classic, ours = counties().false_alarms(COLUMNS[name], 40)
    assert ours <= 0.15 < classic
    assert counties().power(COLUMNS[name], 40)[1] > 0.3


@pytest.mark.slow
def test_few_shuffled_real_maps_have_any_spot():
    for name, xy, made in study.real(reference.external("real")):
        ours = study.Study(xy).false_alarms(made, 60)[1]
        assert 60 * ours <= reference.binomial_range(60)[1], name


def test_the_hot_spots_of_covid_in_june_are_in_the_south():
    weeks = pd.read_csv(reference.external("real/covid_weeks.csv"), dtype={"fips": str})
    week = reference.layer("conus").merge(weeks[weeks["week_ending"] == "2020-06-28"])
    spots = week.clust.hot_spots(week["cases"].clip(0), population="population").spots
    hot = week[spots == "hot"]
    assert hot["population"].sum() / week["population"].sum() == pytest.approx(0.28, abs=0.03)
    assert hot["cases"].sum() / week["cases"].sum() == pytest.approx(0.56, abs=0.03)
    shares = (spots == "hot").groupby(week["state"]).mean()
    assert shares[["AZ", "FL", "SC"]].min() > 0.5
    assert shares[["NY", "VT", "ME"]].max() == 0


def test_the_hot_spots_of_memphis_hold_in_the_next_half_year():
    events = geoclust.read(reference.external("real/memphis_robberies.csv")).to_crs(32615)
    city = geoclust.read(reference.external("real/memphis_precincts.gpkg")).to_crs(32615)
    events = events[events.within(city.union_all())]
    first = events["date"] < "2019-07"
    hot = events[first].clust.hot_spots(cell=500, window=city).spots == "hot"
    later = events[~first].clust.count(cell=500, window=city)["count"]
    assert later[hot].sum() / later.sum() > 4 * hot.mean() > 0.15


@pytest.mark.parametrize("name", ["Adjusted: lognormal", "Adjusted: half zeros"])
def test_skewed_numbers_leave_no_spots_once_they_are_adjusted(name):
    ours = counties().false_alarms(dict(study.harder(XY))[name], 40)[1]
    assert 40 * ours <= reference.binomial_range(40)[1]


RATES = dict(study.raw_rates(study.four_towns(XY)))


@pytest.mark.parametrize("name", RATES)
def test_rates_with_no_population_seldom_make_spots(name):
    classic, ours = counties().false_alarms(RATES[name], 60)
    assert 60 * ours <= reference.binomial_range(60)[1] < 60 * classic


def test_a_patch_is_found_in_rates_with_no_population():
    assert counties().power(RATES["Rates, with a mean of 2 cases"], 20)[1] > 0.5


@pytest.mark.slow
def test_rates_over_the_true_populations_seldom_make_spots():
    for name, xy, made in study.real_rates(reference.external("real")):
        ours = study.Study(xy).false_alarms(made, 60)[1]
        assert 60 * ours <= reference.binomial_range(60)[1], name


def test_households_that_share_their_risk_make_no_spots():
    case = dict(ordinary.cases(Map("counties")))["Households that share their risk"]
    assert 30 * ordinary.rate(case, "hot_spots", 30) <= reference.binomial_range(30)[1]
