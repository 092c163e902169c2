import numpy as np
import pytest

from geoclust import GeoclustWarning
from geoclust.errors import Notes
from geoclust.inference.settings import Settings


def settings(permutations=999):
    return Settings.of("two-sided", permutations, 0.05, 1, 1, None, False)


@pytest.mark.parametrize(
    ("pvalue", "draws", "close"),
    [
        (0.05, 999, True),
        (0.034, 999, True),
        (0.066, 999, True),
        (0.02, 999, False),
        (0.09, 999, False),
        (0.04, 99_999, False),
        (0.05, 39, False),  # beyond every draw, so the true p-value may be far smaller
    ],
)
def test_a_p_value_that_another_seed_could_turn_gets_a_note(pvalue, draws, close):
    fields = settings(draws).fields(pvalue, "clustered", np.zeros(draws), Notes(), doubled=True)
    assert any("another seed could change" in note for note in fields["notes"]) == close


@pytest.mark.parametrize("test", ["ann", "ripley_k", "neighbor_test", "compare"])
def test_each_test_of_locations_says_when_its_verdict_is_close(counties, test):
    run = getattr(counties.clust, test)
    first = run("random10", permutations=99, seed=1)
    again = run("random10", permutations=99, seed=1, alpha=first.pvalue)
    assert again.verdict != first.verdict == "not significant"
    assert "another seed could change the verdict" in again.notes[-1]
    assert not any("another seed" in note for note in first.notes)


def test_long_work_is_announced_once():
    one = settings()
    one.announce(50, "Less")
    with pytest.warns(GeoclustWarning, match=r"roughly 3 minutes\. Less will shorten it"):
        one.announce(170, "Less")
    one.announce(170, "Less")
