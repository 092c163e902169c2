"""False alarms, power, and the findings in real data."""

import pandas as pd
import pytest

from benchmarks import space_time as study
from tests import reference


@pytest.mark.slow
@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize("name", study.RISKS)
def test_alarms_are_rare_by_chance_and_usual_in_an_outbreak(name, prospective):
    rate = study.rate(name, 50, prospective=prospective, population="people")
    if name == study.POWER:
        assert rate >= 0.6
    else:
        assert 50 * rate <= reference.binomial_range(50)[1]


@pytest.mark.slow
@pytest.mark.parametrize("prospective", [False, True])
def test_the_waves_of_covid_are_found(prospective):
    weeks = pd.read_csv(reference.external("real/covid_weeks.csv"), dtype={"fips": str})
    weeks = weeks[(weeks["week_ending"] <= "2020-06-28") | (not prospective)]
    table = reference.layer("conus").merge(weeks.assign(cases=weeks["cases"].clip(0)))
    options = {"population": "population", "prospective": prospective, "permutations": 39}
    result = table.clust.space_time_scan("cases", time="week_ending", seed=1, **options)
    held = result.clusters.query("verdict == 'clustered'")[:2]
    states = [table.loc[rows].groupby("state")["cases"].sum().idxmax() for rows in held["members"]]
    if prospective:
        assert result.alarm
        assert "FL" in states
    else:
        assert states == ["NY", "FL"]
        assert held["start"].tolist() == ["2020-03-22", "2020-06-28"]
