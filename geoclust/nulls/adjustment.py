"""What each row would hold by chance, given what is known about it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse, special

from geoclust.nulls.strata import Strata

_RIDGE = 1e-4  # for each coefficient; it only settles those that the data leave open
_MATCHED = 12  # units in a stratum of like chances
_ROWS_PER_TERM = 5  # with fewer, a smooth effect is a straight line


def design_matrix(numbers: list[np.ndarray], classes: list[np.ndarray]) -> Any:
    """Return cubic splines of each column of numbers, and an indicator for each class."""
    from scipy.stats import rankdata
    from sklearn.preprocessing import SplineTransformer

    n, parts = len((numbers or classes)[0]), []
    n_knots = int(np.clip(n**0.2 + 2, 4, 8))  # more rows would show a smaller misfit as a pattern
    terms = (n_knots + 3) * len(numbers) + sum(codes.max() for codes in classes)
    for x in numbers:
        x = (x - x.min()) / np.ptp(x)
        knots = np.unique(np.quantile(x, np.linspace(0, 1, n_knots)))[:, None]
        if n < _ROWS_PER_TERM * terms:
            parts.append(x[:, None])
            continue
        # Normal scores follow an effect of the logarithm, which splines miss in a skewed column.
        scores = special.ndtri((rankdata(x) - 0.5) / n)
        parts += [SplineTransformer(knots=knots).fit_transform(x[:, None]), scores[:, None] / 4]
    indicators = [sparse.csr_matrix((np.ones(n), (np.arange(n), codes))) for codes in classes]
    if sum(part.shape[1] for part in indicators) > 30:
        return sparse.hstack([*map(sparse.csr_matrix, parts), *indicators], format="csr")
    return np.hstack([*parts, *(part.toarray() for part in indicators)])


def fitted_cases(design: Any, cases: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """Return the fit of a Poisson regression whose offset is the exposure."""
    from sklearn.linear_model import PoissonRegressor

    some, plain = exposure > 0, exposure * (cases.sum() / exposure.sum())
    alpha = _RIDGE / min(cases.sum(), 1e4)
    model = PoissonRegressor(alpha=alpha, solver="newton-cholesky", tol=1e-8, max_iter=200)
    model.fit(design[some], cases[some] / plain[some], sample_weight=plain[some])
    return plain * model.predict(design)


def fitted_chances(design: Any, cases: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Return the chance that a person in each row is a case, by logistic regression."""
    from sklearn.linear_model import LogisticRegression

    weights = np.r_[cases, people - cases]
    rows = np.flatnonzero(weights > 0)
    strength = min(1, 1e4 / people.sum()) / _RIDGE
    model = LogisticRegression(C=strength, solver="newton-cholesky", tol=1e-8, max_iter=200)
    model.fit(design[rows % len(cases)], rows < len(cases), sample_weight=weights[rows])
    return model.predict_proba(design)[:, 1]


def fitted_numbers(design: Any, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the fit of weighted least squares."""
    centre = np.average(values, weights=weights)
    design = sparse.hstack([np.ones((len(values), 1)), sparse.csr_matrix(design)], format="csr")
    weighted = sparse.diags(weights / weights.mean()) @ design
    normal = (design.T @ weighted).toarray()
    return centre + design @ np.linalg.lstsq(normal, weighted.T @ (values - centre), 1e-13)[0]


def spread_follows_fit(fitted: np.ndarray, residuals: np.ndarray) -> bool:
    """Tell whether residuals are wider for some fitted values, as those of skewed numbers are."""
    from scipy.stats import kruskal

    groups = np.searchsorted(np.quantile(fitted, [0.2, 0.4, 0.6, 0.8]), fitted)
    sizes = [np.abs(residuals[groups == group]) for group in np.unique(groups)]
    return len(sizes) > 1 and np.ptp(np.abs(residuals)) > 0 and kruskal(*sizes).pvalue < 0.01


def matched_strata(fitted: np.ndarray, within: Strata, size: int = _MATCHED) -> np.ndarray:
    """Cut each stratum into groups of about ``size`` units with a like fit. Ties stay together."""
    sizes = np.diff(within.starts)
    levels = np.unique(np.round(fitted, 7), return_inverse=True)[1]
    keys = within.codes * len(fitted) + levels
    ranks = np.searchsorted(np.sort(keys), keys) - within.starts[within.codes]
    groups = np.maximum(sizes // size, 1)
    return (groups.cumsum() - groups)[within.codes] + ranks * groups[within.codes] // sizes[
        within.codes
    ]


def spread_of_means(residuals: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Return √(a + b/n) for means over n people, with the a and b that fit best."""
    from scipy.optimize import minimize_scalar

    noise = np.median(people) / people

    def variances(log_ratio: float) -> np.ndarray:
        return special.expit(log_ratio) + special.expit(-log_ratio) * noise

    def deviance(log_ratio: float) -> float:
        v = variances(log_ratio)
        squares = (residuals - np.average(residuals, weights=1 / v)) ** 2
        return float(np.log(v).mean() + np.log((squares / v).mean() + 1e-300))

    best = min(np.arange(-14.0, 15.0), key=deviance)
    return np.sqrt(variances(minimize_scalar(deviance, bounds=(best - 1, best + 1)).x))
