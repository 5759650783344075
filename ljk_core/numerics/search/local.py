"""The exact likelihood at and near a given model, for judging an estimate made elsewhere."""

from __future__ import annotations

import math

from ljk_core.data.arrays import Array, standardize
from ljk_core.numerics.likelihood.exact import Likelihood
from ljk_core.numerics.likelihood.parameters import Parameters, coordinates_of
from ljk_core.numerics.search.exact_fit import exact_objective, inside
from ljk_core.numerics.search.newton import minimize


def loglik_at(y: Array, d: float, ar: Array, ma: Array, mean: float | None = None) -> float:
    """At the best variance, and at the best mean unless one is given. Needs -1 < d < 0.5."""
    centred, _, scale = standardize(y, mean)
    forms = Likelihood(centred).forms(d, ar, ma)
    return forms.profile_loglik(y.size, mean is None) - y.size * math.log(scale)


def climb_from(y: Array, d: float, ar: Array, ma: Array) -> float:
    """The log-likelihood at the mode that a climb from this model reaches."""
    centred, _, scale = standardize(y)
    objective = exact_objective(Likelihood(centred), Parameters(ar.size, ma.size), True)
    return -minimize(objective, inside(coordinates_of(d, ar, ma))).value - y.size * math.log(scale)
