"""Exact maximum likelihood: the Whittle likelihood finds the modes, the exact one polishes them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.errors import InputError
from ljk_core.numerics.likelihood.exact import Likelihood
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.likelihood.whittle import Screen, Spectrum, distinct
from ljk_core.numerics.search.newton import Minimum, minimize

# A mode this far behind the best, in log-likelihood, does not catch up under polishing.
_HOPELESS = 8.0
# Half the 95% point of chi-squared(1): a mode this close lies in the likelihood interval.
RIVAL_GAP = 1.92
_INSIDE = 0.995


def exact_objective(
    likelihood: Likelihood, parameters: Parameters, estimate_mean: bool
) -> Callable[[Array], Array]:
    """Minus the profile log-likelihood at each row of coordinates."""
    n = likelihood.y.size

    def objective(points: Array) -> Array:
        d, ar, ma = (each.tolist() for each in parameters.unpack(points))
        forms = (likelihood.forms(*model) for model in zip(d, ar, ma, strict=True))
        return -np.array([each.profile_loglik(n, estimate_mean) for each in forms])

    return objective


def inside(points: Array) -> Array:
    """On the boundary the slope vanishes, so a search starts a little inside it."""
    return np.arcsin(np.clip(np.sin(points), -_INSIDE, _INSIDE))


def exact_modes(
    likelihood: Likelihood, parameters: Parameters, estimate_mean: bool
) -> list[Minimum]:
    """The distinct local maxima of the exact likelihood, best first."""
    objective = exact_objective(likelihood, parameters, estimate_mean)
    screen = Screen(Spectrum.of(likelihood.y), parameters)
    screened = screen.modes()
    points = [each.x for each in screened]
    free_d, free_ar, free_ma = parameters.free
    if free_ma or free_ar > 1:
        # The exact likelihood has modes at unit roots that Whittle's lacks.
        points += screen.boundary_points({free_d, free_d + free_ar * bool(free_ma)})
    starts = inside(np.array(points))
    exact = objective(starts)
    modes: list[Minimum] = []
    for index in np.argsort(exact):
        best = modes[0].value if modes else np.inf
        # Near a boundary the two likelihoods differ widely, so either may vouch for a mode.
        vouched = index < len(screened) and screened[index].value < screened[0].value + _HOPELESS
        if vouched or exact[index] < best + _HOPELESS:
            found = minimize(objective, starts[index], float(exact[index]), best + RIVAL_GAP)
            if found.converged or found.value < best + RIVAL_GAP:
                modes = distinct([*modes, found])
    if not modes:
        raise InputError(
            "The likelihood cannot be evaluated near its maximum: the series is almost "
            "deterministic. Difference or detrend it, or use a smaller order."
        )
    return modes
