"""Maps of categories with a chosen strength of spatial dependence."""

from __future__ import annotations

import string
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geoclust import options
from geoclust.catalogue.docstrings import cited
from geoclust.errors import InputError, Notes


@cited
def categorical_map(
    layer: pd.DataFrame,
    weights: Any = "queen",
    *,
    rho: float = 0.5,
    shares: Sequence[float] | Mapping[Any, float] = (0.5, 0.5),
    snap: float = 1.5e-8,
    seed: options.Seed = None,
) -> pd.Series:
    """Make a random map of categories in which neighbours tend to be alike, or unlike.

    Cuts the autoregressive field (I − ρW)⁻¹ε at the quantiles of the shares, as ``dgp.spq`` in
    R's spqdep does. W is row-standardised and stays sparse, and ε is standard normal.

    Parameters
    ----------
    layer : GeoDataFrame or DataFrame
        The units. Without geometry, ``weights`` must be a matrix, ``W`` or ``Graph``.
    weights : {"queen", "rook"}, int, libpysal W or Graph, or matrix, default "queen"
        The neighbours, as in ``gdf.clust.runs_test``.
    rho : float, default 0.5
        Between -1 and 1. Positive values cluster, 0 is a shuffled map, negative values disperse.
    shares : sequence of float or dict, default (0.5, 0.5)
        The share of the units in each category, adding up to 1. The categories are A, B, C and
        so on, or the keys of a dict.
    snap : float, default 1.5e-8
        The widest gap that ``"queen"`` and ``"rook"`` close, in the layer's own unit.
    seed : int or numpy.random.Generator, optional
        One seed gives one map.

    Returns
    -------
    Series
        Categorical, with the layer's index; missing for a row with no geometry.

    Examples
    --------
    >>> import geoclust
    >>> grid = geoclust.datasets.load("grid")
    >>> use = geoclust.simulate.categorical_map(grid, rho=0.9, shares={"farm": 0.75, "wood": 0.25})
    >>> use.value_counts().to_dict()
    {'farm': 300, 'wood': 100}
    """
    from geoclust.execution.runner import Runner
    from geoclust.prepare.weights import prepare_neighbours

    rho = options.number("rho", rho, -1, 1)
    names, fractions = _shares(shares)
    if not isinstance(layer, pd.DataFrame):
        raise InputError(
            f"layer must be a GeoDataFrame, not {type(layer).__name__}. With weights alone, pass "
            "pandas.DataFrame(index=range(n)) and then the weights."
        )
    runner = Runner.of(seed)
    found = prepare_neighbours(layer, weights, Notes(), runner, snap=snap)
    size = len(found.rows)
    field = _autoregress(found.matrix(), rho, runner.rng().standard_normal(size)[found.rank])
    sizes = np.diff(np.rint(fractions.cumsum() * size).astype(int), prepend=0)
    if not sizes.all():
        raise InputError(
            f"The share of {names[sizes.argmin()]!r} is less than one of the {size:,} units. "
            "Raise it, or leave that category out."
        )
    codes = np.full(len(layer), -1)
    codes[found.rows[np.argsort(field)]] = np.repeat(np.arange(len(names)), sizes)
    return pd.Series(pd.Categorical.from_codes(codes, names), index=layer.index, name="category")


def _shares(shares: Any) -> tuple[list[Any], np.ndarray]:
    named = isinstance(shares, Mapping | pd.Series)
    try:
        fractions = np.array(list(dict(shares).values()) if named else shares, float)
    except (TypeError, ValueError):
        fractions = np.empty(0)
    several = fractions.ndim == 1 and len(fractions) > 1
    if not (several and (fractions > 0).all() and abs(fractions.sum() - 1) < 1e-6):
        raise InputError(
            "shares must be two or more positive numbers that add up to 1, such as "
            f"(0.25, 0.75), not {shares!r:.80}."
        )
    letters = [f"{string.ascii_uppercase[i % 26]}{i // 26 or ''}" for i in range(len(fractions))]
    return list(shares.keys()) if named else letters, fractions / fractions.sum()


def _autoregress(matrix: Any, rho: float, noise: np.ndarray) -> np.ndarray:
    from scipy import sparse
    from scipy.sparse.linalg import bicgstab, spsolve

    matrix.data *= rho / np.repeat(matrix.sum(axis=1), np.diff(matrix.indptr))
    system = sparse.csr_array(sparse.identity(len(noise))) - matrix
    # Iteration needs no more memory than the matrix; a factorisation can need far more.
    field, failed = bicgstab(system, noise, rtol=1e-11, maxiter=2000)
    return spsolve(system.tocsc(), noise) if failed else field
