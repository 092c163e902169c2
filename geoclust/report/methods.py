"""The methods paragraphs of a report, and the works they cite."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geoclust.results.summary import show

if TYPE_CHECKING:
    from geoclust.methods.runs.result import RunsResult
    from geoclust.study.compare.result import CompareResult

_REFERENCES = {
    "Clark and Evans 1954": "Clark, P. J. and Evans, F. C. (1954). Distance to nearest neighbor "
    "as a measure of spatial relationships in populations. Ecology 35, 445–453.",
    "Myllymäki et al. 2017": "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. "
    "(2017). Global envelope tests for spatial processes. Journal of the Royal Statistical "
    "Society, Series B 79, 381–404. doi:10.1111/rssb.12172",
    "Ripley 1977": "Ripley, B. D. (1977). Modelling spatial patterns (with discussion). Journal "
    "of the Royal Statistical Society, Series B 39, 172–212.",
    "Ruiz, López and Páez 2021": "Ruiz, M., López, F. and Páez, A. (2021). A test for global and "
    "local homogeneity of categorical data based on spatial runs. Working paper.",
    "Vidanapathirana et al. 2022": "Vidanapathirana, N., Wang, Y., McLain, A. C. and Self, S. "
    "(2022). Cluster detection capabilities of the average nearest neighbor ratio and Ripley's K "
    "function on areal data: an empirical assessment. arXiv:2204.10882.",
}


def references(paragraphs: list[str]) -> list[str]:
    """Return the works that the paragraphs cite."""
    return [work for key, work in _REFERENCES.items() if any(key in text for text in paragraphs)]


def of_comparison(result: CompareResult) -> str:
    """Describe the tests on locations, ready to paste into a paper."""
    radii = result.ripley_k.radii
    reach = f"a radius of {show(radii[0])}"
    if len(radii) > 1:
        reach = f"{len(radii):,} radii from {show(radii[0])} to {show(radii[-1])}"
    centroids = ", each taken at its centroid," if result._units.ndim == 1 else ""
    draws = "No random draws were made, so only the standard ANN was tested."
    if result.permutations:
        draws = (
            f"The areal tests (Vidanapathirana et al. 2022) compare them with "
            f"{result.permutations:,} {result._null_words('areal')}. The p-value of K is that of "
            "the global extreme rank length test over all radii (Myllymäki et al. 2017). The "
            "standard tests assume complete spatial randomness; their K is simulated, and their "
            "ANN uses the normal approximation."
        )
    return (
        f"The locations of the {result._subject()}{centroids} were described by the average "
        "nearest neighbour (ANN) ratio (Clark and Evans 1954) and by Ripley's K (Ripley 1977), "
        f"with isotropic edge correction, at {reach} {result.unit}. {draws} The rows named after "
        "ArcGIS and QGIS follow those programs' formulas and default windows; the programs "
        "themselves were not run. Each false-alarm rate is the share of a further "
        f"{result.false_alarm_draws:,} random sets that the test calls significant. "
        f"{_settings(result)}"
    )


def of_runs(result: RunsResult) -> str:
    """Describe the runs test."""
    null = "its exact mean and variance under shuffling, by the normal approximation"
    if result.permutations:
        null = f"{result.permutations:,} maps with the same categories shuffled among the units"
    return (
        f"The {len(result.categories):,} categories of {result._sequences.subject()} in "
        f"{result.n_units:,} units were tested with the spatial runs test (Ruiz, López and Páez "
        "2021). It lists each unit's category and then its neighbours', nearest first, and counts "
        f"the runs of equal categories. The total was compared with {null}. {_settings(result)}"
    )


def _settings(result: CompareResult | RunsResult) -> str:
    sides = "two-sided"
    if result.alternative != sides:
        sides = f"one-sided, towards {result.alternative}"
    return (
        f"Testing was {sides}, at a significance level of {result.alpha:g}, with the random "
        f"seed {result.seed}."
    )
