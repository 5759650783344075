"""The method `jackknife`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ljk_core import Arfima, Estimate, Estimator, LjkError
from ljk_core.arguments import Seed, as_generator, as_integer
from ljk_core.data.arrays import Array, as_series
from ljk_core.estimation import Method
from ljk_core.limits import MAX_DRAWS
from ljk_core.numerics.spectrum.bandwidth import ALPHA, Bandwidth
from ljk_core.plugins.calls import in_context, quietly, run, with_prefix
from ljk_plugins.estimators.jackknife.covariance import (
    formula_covariance,
    simulated_covariance,
)
from ljk_plugins.estimators.jackknife.feasible import CLIPPED, NOT_CONVERGED
from ljk_plugins.estimators.jackknife.layout import Layout
from ljk_plugins.estimators.jackknife.many import expected_value, for_many
from ljk_plugins.estimators.jackknife.options import checked_weighting


def jackknife(
    y: Array,
    m: int = 2,
    scheme: str = "nonoverlapping",
    weights: str = "optimal",
    constraint: str = "published",
    base: Method = "lpr",
    model: Arfima | None = None,
    order: tuple[int, int] = (0, 0),
    alpha: float = ALPHA,
    bandwidth: Bandwidth = None,
    tol: float = 1e-6,
    max_iter: int = 20,
    base_options: Mapping[str, Any] | None = None,
    draws: int = 500,
    seed: Seed = 0,
) -> Estimate:
    """The optimal jackknife bias correction (Nadarajah, Martin and Poskitt).

    d = w_0 d_full + w_1 d_1 + ... + w_m d_m, where d_i is the `base` estimate in block i. The
    weights sum to one and meet the bias `constraint`. Their covariance comes from the known
    `model`, or else from an ARFIMA model of this `order`, refitted until d moves by at most
    `tol`. For a base with no covariance formula it is simulated, with `draws` and `seed`.
    """
    weighting = checked_weighting(
        y, m, scheme, weights, constraint, base, model, order, alpha, bandwidth, tol, max_iter,
        base_options,
    )  # fmt: skip
    layout = weighting.layout
    # A simulated covariance of m + 1 estimates is singular with fewer draws.
    fewest = 1 if layout.coefficients else len(layout.blocks) + 2
    draws, rng = as_integer("draws", draws, fewest, MAX_DRAWS), as_generator(seed)
    estimates, notes = _base_estimates(y, layout)
    if layout.coefficients is None:
        covariance = simulated_covariance(layout, draws, rng)
    else:
        covariance = formula_covariance(layout, layout.coefficients)
    result = weighting.combine(y, estimates, covariance)
    return Estimate(
        result.d,
        result.std_err,
        options={
            **layout.base.resolved(layout.band),
            "m": len(layout.blocks),
            "model": weighting.model,
            "order": weighting.order,
            "max_iter": weighting.max_iter,
            "draws": draws,
        },
        details={
            "weights": result.weights,
            "estimates": estimates,
            "base_estimate": float(estimates[0]),
            "subsample_estimates": estimates[1:],
            "block_length": layout.length,
            "bandwidths": result.problem.bandwidths,
            "bias_order": layout.bias_order,
            "covariance": result.problem.covariance,
            "covariance_by": "simulation" if layout.coefficients is None else "formula",
            "model": result.problem.model,
            "iterations": result.iterations,
            "converged": result.converged,
        },
        notes=notes + [CLIPPED] * result.clipped + [NOT_CONVERGED] * (not result.converged),
        table=layout.table(estimates, result.weights),
    )


def _base_estimates(y: Array, layout: Layout) -> tuple[Array, list[str]]:
    """The m + 1 estimates, and the first of each kind of note that the base made."""
    base, fits = layout.base, {}
    with quietly():
        fits["the full sample"] = run(base.estimator, y.copy(), base.options_at(layout.band))
        for number, block in enumerate(layout.blocks, start=1):
            try:
                options = base.options_at(layout.block_band)
                fits[f"block {number}"] = run(base.estimator, as_series(y[block]), options)
            except LjkError as error:
                context = f"In block {number} of m={len(layout.blocks)}"
                context += f" (values {block.start + 1}-{block.stop})"
                raise in_context(error, context) from error.__cause__
    notes: dict[type, str] = {}
    for sample, fit in fits.items():
        for note in fit.notes:
            labelled = with_prefix(note, f"{fit.method} on {sample}: ")
            notes.setdefault(labelled.category, labelled)
    return np.array([fit.d for fit in fits.values()]), list(notes.values())


def _bias_order(constraint: str, **_: Any) -> int:
    """Only the corrected constraint removes the leading term of the default base's bias."""
    return 4 if constraint == "corrected" else 2


ESTIMATOR = Estimator(
    "jackknife", jackknife, vectorized=for_many, exact_mean=expected_value, bias_order=_bias_order
)
