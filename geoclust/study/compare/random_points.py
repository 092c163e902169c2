"""K of many patterns of random points, in the time that a comparison can spare.

On a large map, exact edge weights for them would take far longer than all the other tests. So
those of long distances are interpolated, if exact ones on further patterns show that this moves
the draws by less than their own Monte Carlo error.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoclust.catalogue.spelling import option
from geoclust.execution.runner import Runner
from geoclust.inference.settings import Settings
from geoclust.methods.ripley_k.analysis import simulate
from geoclust.methods.ripley_k.curves import Curves, of_random_points, random_seconds
from geoclust.methods.ripley_k.edge_weights import Isotropic
from geoclust.methods.ripley_k.function import KFunction
from geoclust.methods.ripley_k.share_grid import ShareGrid
from geoclust.nulls.sources import RandomPoints

_SHORT = 3e-3  # seconds for one exact pattern, which need no shortening
_GRIDS = ((32, 2), (96, 12))  # steps to the largest radius, and how many of them stay exact
_CHECKS = 16  # at most, for 999 draws
_SCATTER = 0.15  # of the draws' standard deviation; errors this large widen it by 1%


def remedy() -> str:
    """Return what will shorten a comparison."""
    return f"Fewer {option('permutations')} or shorter {option('radii')}"


def seconds(function: KFunction, count: int, draws: int) -> float:
    """Return the time for that many patterns, if interpolating serves."""
    exact = random_seconds(function, count)
    quick = exact / 200 + count * 1e-6 + function.random_pairs(count) * 4e-9
    return min(draws * exact, draws * quick + _checks(draws)[0] * exact)


def _checks(draws: int) -> list[int]:
    """Return the numbers of exact patterns after which the interpolation is judged."""
    most = max(_CHECKS, _CHECKS * draws // 999)
    return [most // 4, most // 2, most]


def random_curves(function: KFunction, count: int, settings: Settings) -> np.ndarray:
    """Return draws × radii: the standard null of isotropic K in a fixed window."""
    source, runner = RandomPoints(function.window, count), settings.runner
    exact, each = of_random_points(function, count), random_seconds(function, count)
    checks = _checks(settings.permutations)
    for steps, kept in _GRIDS if each > _SHORT and settings.permutations > 4 * checks[-1] else ():
        edge, reach = Isotropic(function.window), float(np.sqrt(function.limits[-1]))
        if (grid := ShareGrid.of(edge, reach, steps, kept, runner)) is None:
            break
        quick = of_random_points(replace(function, far=grid), count)
        draws = simulate(source, quick, settings)
        bias = _bias(source, exact, quick, draws.std(axis=0), checks, runner)
        if bias is not None:
            return draws + bias
    settings.announce(settings.permutations * each, remedy())
    return simulate(source, exact, settings)


def _bias(
    source: RandomPoints,
    exact: Curves,
    quick: Curves,
    spread: np.ndarray,
    checks: list[int],
    runner: Runner,
) -> np.ndarray | None:
    """Return the mean error of the quick curves, or None if their errors scatter too widely.

    The smaller the errors, the fewer patterns fix their mean, and the sooner the checks stop.
    """

    def error(rng: np.random.Generator, draws: int) -> np.ndarray:
        patterns = source.draw(rng, draws)
        return exact.measure(*patterns) - quick.measure(*patterns)

    errors, allowed = np.empty((0, len(spread))), _SCATTER * spread / np.sqrt(checks[-1])
    for total in checks:
        local = replace(runner.branch(4, total), executor=None)
        more = local.draws(error, total - len(errors), cost=exact.cost, label="Checking edges")
        errors = np.vstack([errors, more])
        if (errors.std(axis=0, ddof=1) / np.sqrt(total) <= allowed).all():
            return np.asarray(errors.mean(axis=0))
    return None
