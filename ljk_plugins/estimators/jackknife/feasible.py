"""The weights for one series: from a known model, or by the paper's iteration (section 5.2.2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ljk_core import Arfima, BoundaryWarning, ConvergenceWarning, WeightProblem
from ljk_core.toolkit import (
    Array,
    Note,
    arma_residuals,
    fit_arma,
    fractional_difference,
    solve_weights,
    standardize,
)
from ljk_plugins.estimators import gs
from ljk_plugins.estimators.jackknife.covariance import LARGEST_PLUG_IN, Covariance
from ljk_plugins.estimators.jackknife.layout import Layout
from ljk_plugins.linear import apply_coefficients

_LARGEST_PLUG_IN_ROOT = 0.999

CLIPPED = Note(
    f"The model behind the weights and the standard error must be stationary, so its d was "
    f"clipped to the boundary at +/-{LARGEST_PLUG_IN}. The estimate itself is not clipped.",
    BoundaryWarning,
)
NOT_CONVERGED = Note(
    "The iteration for the weights did not converge. Raise max_iter or tol, or use a smaller "
    "order or equal weights.",
    ConvergenceWarning,
)


@dataclass(frozen=True)
class Combination:
    d: float
    weights: Array
    # Its model and covariance are the ones that the standard error rests on.
    problem: WeightProblem
    # Zero if the weights do not depend on the data.
    iterations: int = 0
    converged: bool = True
    clipped: bool = False

    @property
    def std_err(self) -> float:
        return math.sqrt(max(float(self.weights @ self.problem.covariance @ self.weights), 0))


@dataclass(frozen=True)
class Weighting:
    layout: Layout
    solver: str
    model: Arfima | None
    order: tuple[int, int]
    tol: float
    max_iter: int

    def combine(self, y: Array, estimates: Array, covariance: Covariance) -> Combination:
        def problem_at(d: float) -> WeightProblem:
            return self.layout.problem(partial(self._fitted_model, y, d), covariance)

        start = cache(partial(self._starting_d, y, estimates))
        problem = self.layout.problem(
            lambda: self.model or self._fitted_model(y, start()), covariance
        )
        weights = solve_weights(self.solver, problem)
        d = float(weights @ estimates)
        if self.model is not None:
            return Combination(d, weights, problem)
        # The start is computed only for a solver that asks for the model.
        if not start.cache_info().currsize:
            return Combination(d, weights, problem_at(d), clipped=d != _clip(d))

        # A simulated covariance is too noisy and too costly for another round to improve it.
        plug_in, iterations, converged = start(), 1, self.layout.coefficients is None
        while not (converged := converged or abs(_clip(d) - _clip(plug_in)) <= self.tol):
            if iterations == self.max_iter:
                break
            plug_in, problem = d, problem_at(d)
            weights = solve_weights(self.solver, problem)
            d, iterations = float(weights @ estimates), iterations + 1
        return Combination(d, weights, problem, iterations, converged, plug_in != _clip(plug_in))

    def _starting_d(self, y: Array, estimates: Array) -> float:
        count = self.layout.band.count
        if self.layout.coefficients is None or count > gs.RULE.most(y.size):
            return float(estimates[0])
        return float(apply_coefficients(y, gs.gs_coefficients(y.size, count, 1)))

    def _fitted_model(self, y: Array, d: float) -> Arfima:
        d, is_linear = _clip(d), self.layout.coefficients is not None
        if is_linear and self.order == (0, 0):
            return Arfima(d)
        centred, mean, scale = standardize(y)
        filtered = fractional_difference(centred, d)
        ar, ma = fit_arma(filtered, self.order)
        ar, ma = _damped(ar), -_damped(-ma)
        if is_linear:
            return Arfima(d, ar, ma)
        # Simulated series get the data's level and scale, in case the base depends on them.
        deviation = float(arma_residuals(filtered, ar, ma).std() * scale)
        return Arfima(d, ar, ma, min(max(deviation, 1e-153), 1e153) ** 2, float(mean))


def _clip(d: float) -> float:
    return min(max(d, -LARGEST_PLUG_IN), LARGEST_PLUG_IN)


def _damped(coefficients: Array) -> Array:
    """Pull AR roots off the unit circle, where the covariance cannot be computed."""
    root = np.abs(np.roots(np.append(1, -coefficients))).max(initial=0)
    if root <= _LARGEST_PLUG_IN_ROOT:
        return coefficients
    return coefficients * (_LARGEST_PLUG_IN_ROOT / root) ** np.arange(1, coefficients.size + 1)
