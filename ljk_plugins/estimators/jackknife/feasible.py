"""The weights for one series: from a known model, or by the paper's iteration (section 5.2.2)."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ljk_core import Arfima, BoundaryWarning, ConvergenceWarning, WeightProblem
from ljk_core.toolkit import Array, Note, solve_weights
from ljk_plugins.estimators.jackknife.covariance import LARGEST_PLUG_IN, Covariance, Formula
from ljk_plugins.estimators.jackknife.layout import Layout
from ljk_plugins.estimators.jackknife.plug_in import clip, fitted_model, starting_d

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

    def covariance_by(self, formula: Formula) -> Covariance:
        return formula.fitted if self.model is None else formula.known

    def combine(self, y: Array, estimates: Array, covariance: Covariance) -> Combination:
        layout, is_simulated = self.layout, self.layout.coefficients is None
        plug_ins: list[float] = []

        def problem_at(d: float) -> WeightProblem:
            return layout.problem(lambda: fitted_model(y, d, self.order, is_simulated), covariance)

        def first_model() -> Arfima:
            # The start is computed only for a solver that asks for the model.
            plug_ins.append(float(starting_d(layout, y, estimates)))
            return fitted_model(y, plug_ins[0], self.order, is_simulated)

        problem = layout.problem(lambda: self.model or first_model(), covariance)
        weights = solve_weights(self.solver, problem)
        d = float(weights @ estimates)
        if self.model is not None:
            return Combination(d, weights, problem)
        if not plug_ins:
            return Combination(d, weights, problem_at(d), clipped=d != clip(d))

        # A simulated covariance is too noisy and too costly for another round to improve it.
        while not (converged := is_simulated or abs(clip(d) - clip(plug_ins[-1])) <= self.tol):
            if len(plug_ins) == self.max_iter:
                break
            plug_ins.append(d)
            problem = problem_at(d)
            weights = solve_weights(self.solver, problem)
            d = float(weights @ estimates)
        clipped = plug_ins[-1] != clip(plug_ins[-1])
        return Combination(d, weights, problem, len(plug_ins), converged, clipped)
