"""The methods paragraphs of a report, and the works they cite."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geoclust.methods.scan import words
from geoclust.results.summary import show

if TYPE_CHECKING:
    from geoclust.methods.neighbor_test.result import NeighborResult
    from geoclust.methods.runs.result import RunsResult
    from geoclust.methods.scan.result import ScanResult
    from geoclust.study.compare.result import CompareResult

_REFERENCES = {
    "Assunção and Reis 1999": "Assunção, R. M. and Reis, E. A. (1999). A new proposal to adjust "
    "Moran's I for population density. Statistics in Medicine 18, 2147–2162.",
    "Clark and Evans 1954": "Clark, P. J. and Evans, F. C. (1954). Distance to nearest neighbor "
    "as a measure of spatial relationships in populations. Ecology 35, 445–453.",
    "Cuzick and Edwards 1990": "Cuzick, J. and Edwards, R. (1990). Spatial clustering for "
    "inhomogeneous populations. Journal of the Royal Statistical Society, Series B 52, 73–104.",
    "Kulldorff 1997": "Kulldorff, M. (1997). A spatial scan statistic. Communications in "
    "Statistics: Theory and Methods 26, 1481–1496.",
    "Moran 1950": "Moran, P. A. P. (1950). Notes on continuous stochastic phenomena. Biometrika "
    "37, 17–23.",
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
_MODELS = {
    "counts": "Poisson",
    "yes_no": "Bernoulli",
    "categories": "multinomial",
    "numbers": "normal",
}


def references(paragraphs: list[str]) -> list[str]:
    """Return the works that the paragraphs cite."""
    return [work for key, work in _REFERENCES.items() if any(key in text for text in paragraphs)]


def of_neighbors(result: NeighborResult) -> str:
    """Describe the neighbour test, ready to paste into a paper."""
    scales = f"{', '.join(f'{k:,}' for k in result.k[:-1])} and {result.k[-1]:,}".removeprefix(
        " and "
    )
    rates = ""
    if result.kind == "counts":
        rates = (
            f" Rates against {result.population or result.expected!r} were first standardised by "
            "empirical Bayes (Assunção and Reis 1999)."
        )
    draws = "No random draws were made, so it was not tested."
    if result.permutations:
        draws = (
            "One p-value for all scales ranks the most extreme of their normal scores among those "
            f"of {result.permutations:,} {result._null_words()}."
        )
    return (
        f"Clustering of {result._subject()} in {result.n_units:,} units was measured by Moran's I "
        f"(Moran 1950) over each unit's {scales} nearest neighbours, counted by rank (Cuzick and "
        f"Edwards 1990).{rates} {draws} {_settings(result)}"
    )


def of_scan(result: ScanResult) -> str:
    """Describe the scan."""
    sought = words.SIDES[result.direction] + " values"
    if result.kind == "categories":
        sought = "an unusual mix of categories"
    text = (
        f"Clusters of {sought} were sought with the spatial scan statistic (Kulldorff 1997), under "
        f"the {_MODELS[result.kind]} model, in {words.windows(result)}."
    )
    if result.permutations:
        text += (
            " Each p-value ranks a cluster's likelihood ratio among the largest ratios of "
            f"{result.permutations:,} random maps. Clusters do not overlap."
        )
    if result.robust is not None and result.permutations:
        text += (
            " The counts vary more than Poisson counts do, so the scan was repeated with weights "
            "from a fitted negative binomial law, and the map was called clustered only if both "
            "scans were significant."
        )
    return text


def of_comparison(result: CompareResult) -> str:
    """Describe the tests on locations."""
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
        f"For comparison, the locations of the {result._subject()}{centroids} were described by "
        "the average nearest neighbour (ANN) ratio (Clark and Evans 1954) and by Ripley's K "
        f"(Ripley 1977), with isotropic edge correction, at {reach} {result.unit}. {draws} The "
        "rows named after ArcGIS and QGIS follow those programs' formulas and default windows; the "
        "programs themselves were not run. Each false-alarm rate is the share of a further "
        f"{result.false_alarm_draws:,} random sets that the test calls significant."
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


def _settings(result: NeighborResult | RunsResult) -> str:
    sides = "two-sided"
    if result.alternative != sides:
        sides = f"one-sided, towards {result.alternative}"
    return (
        f"Testing was {sides}, at a significance level of {result.alpha:g}, with the random "
        f"seed {result.seed}."
    )
