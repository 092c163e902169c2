from functools import partial

import numpy as np
import pytest
from matplotlib.colors import to_hex

from geoclust import GeoclustWarning
from geoclust.methods.local_runs.sensitivity import units_needed
from geoclust.plots import style
from tests import reference
from tests.sentences import CLOSE, at_and_below, said

GRID = reference.layer("grid").set_crs(32616)
BAND = np.arange(400) < 80


def local(marks, weights=12, **options):
    options = {"permutations": 0, "seed": 1} | options
    return GRID.assign(use=np.where(marks, "wood", "farm")).clust.local_runs_test(
        weights, "use", **options
    )


def test_a_patch_is_counted_as_clustered_under_its_own_category():
    result = local(BAND, "queen", alternative="clustered")
    found = (result.verdict == "clustered").sum()
    assert found == (result.verdict[BAND] == "clustered").sum() > 40
    text = said(result)
    assert f"Of 400 units tested for 'use': {found} clustered, at a false discovery" in text
    assert "rate of 5%." in text
    assert "p-values one-sided; exact" in text
    assert "Category Clustered Dispersed Not significant Not tested" in text
    assert f"farm 0 0 320 0 wood {found} 0 {80 - found} 0" in text
    assert "Around a clustered unit the category changes less often than chance" in text
    assert "around a dispersed unit, more often" in text
    assert "no unit stands out" not in text


def test_alternating_lists_are_counted_as_dispersed():
    following = sum(np.roll(np.eye(400), step, axis=1) / step for step in range(1, 13))
    table = GRID[["kind"]].assign(use=np.arange(400) % 2)
    result = table.clust.local_runs_test(following, "use", permutations=0)
    assert (result.verdict == "dispersed").all()
    assert ": 0 clustered and 400 dispersed, at" in said(result)
    assert "no unit stands out" not in said(result)
    assert (result.n_clustered, result.n_dispersed) == (0, 400)
    one_side = table.clust.local_runs_test(
        following, "use", permutations=0, alternative="dispersed", alpha=0.1
    )
    assert ": 400 dispersed, at a false discovery rate of 10%." in said(one_side)


def test_a_random_map_has_no_finds_and_no_doubts():
    result = local(np.random.default_rng(0).permutation(BAND), permutations=19_999)
    assert ": 0 clustered and 0 dispersed, at" in said(result)
    assert "two-sided; 19,999 conditional draws, seed 1" in said(result)
    assert "may be clustered even though no unit stands out. runs_test tests it" in said(result)
    assert result.notes == ()


def test_a_corrected_pvalue_equal_to_alpha_is_significant():
    run = partial(local, BAND)
    corrected = run().pvalue_fdr
    last = corrected[corrected < 0.05].idxmax()
    at, below = at_and_below(run, corrected[last])
    assert at.verdict[last] in ("clustered", "dispersed")
    assert below.verdict[last] == "not significant"


def test_units_whose_smallest_pvalue_just_meets_the_correction_can_be_found():
    assert units_needed(np.array([0.25, 0.25, 1, 1]), 0.5) == 2
    assert units_needed(np.array([0.26, 0.26, 1, 1]), 0.5) is None


def test_verdicts_that_hang_on_the_draws_say_so_and_exact_ones_do_not():
    result = local(np.arange(400) < 200, 6, permutations=999)
    uniform = (result.runs == 1).sum()
    assert f"{CLOSE} their verdicts: between 0 and {uniform} units" in result.notes[-1]
    assert "permutations=0 gives exact p-values" in result.notes[-1]
    assert CLOSE not in said(local(np.arange(400) < 200, 6))


def test_a_small_patch_that_the_draws_miss_is_sent_to_the_exact_pvalues():
    patch = GRID.centroid.distance(GRID.centroid[210]) < 1.5
    with pytest.warns(GeoclustWarning, match="Too few draws.*or permutations=0 for exact"):
        assert local(patch, 8, permutations=999).n_clustered == 0
    assert local(patch, 8).verdict[210] == "clustered"


def test_an_island_is_not_counted_as_tested():
    layer = GRID.assign(use=BAND).drop([1, 20, 21])  # the neighbours of a corner
    with pytest.warns(GeoclustWarning, match="island|no neighbour"):
        text = said(layer.clust.local_runs_test("queen", "use", permutations=0))
    assert "Of 396 units tested" in text


def test_the_map_gives_each_verdict_its_own_colour():
    result = local(BAND)
    legend = result.plot().get_legend()
    shown = {
        text.get_text(): to_hex(patch.get_facecolor())
        for text, patch in zip(legend.get_texts(), legend.get_patches(), strict=True)
    }
    assert shown == {
        f"{verdict} ({count})": to_hex(style.VERDICTS[verdict])
        for verdict, count in result.verdict.value_counts().items()
    }
