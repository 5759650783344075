"""The jackknife over many series: for a batch of them, and in expectation."""

from __future__ import annotations

from typing import Any

import numpy as np

from ljk_core import Arfima, InputError
from ljk_core.toolkit import Array, Batch, solve_weights
from ljk_plugins.estimators.jackknife.covariance import (
    LARGEST_PLUG_IN,
    formula_covariance,
    shared_covariance,
)
from ljk_plugins.estimators.jackknife.feasible import CLIPPED, NOT_CONVERGED, Weighting
from ljk_plugins.estimators.jackknife.options import checked_weighting


def for_many(rows: Array, **options: Any) -> Batch | Array | None:
    if options["bandwidth"] == "auto":
        return None
    weighting = checked_weighting(rows.shape[1], **options)
    layout = weighting.layout
    if layout.coefficients is None:
        return _batch_without_formula(rows, weighting)
    estimates, shared = (
        layout.estimates(rows, "a series"),
        shared_covariance(layout, layout.coefficients),
    )
    covariance = shared if weighting.model is None else lambda model: shared.exact(model).copy()
    first = weighting.combine(rows[0], estimates[0], covariance)
    if first.iterations:
        results = [
            weighting.combine(*each, covariance) for each in zip(rows, estimates, strict=True)
        ]
        notes = [
            (CLIPPED, [each.clipped for each in results]),
            (NOT_CONVERGED, [not each.converged for each in results]),
        ]
        d = np.array([each.d for each in results])
        return Batch(d, lambda: np.array([each.std_err for each in results]), notes)

    d = np.einsum("ij,j->i", estimates, first.weights)

    def std_err() -> Array | float:
        if weighting.model is not None:
            return first.std_err
        if weighting.order == (0, 0):
            return np.sqrt(shared.variances(first.weights, d))
        pairs = zip(rows, estimates, strict=True)
        return np.array([weighting.combine(*each, covariance).std_err for each in pairs])

    is_clipped = (np.abs(d) > LARGEST_PLUG_IN) & (weighting.model is None)
    return Batch(d, std_err, [(CLIPPED, is_clipped)])


def _batch_without_formula(rows: Array, weighting: Weighting) -> Array | None:
    """Weights that need no covariance need no simulation either."""
    try:
        weights = _fixed_weights(weighting)
    except _NeedsModel:
        return None
    if (np.ptp([rows[:, block] for block in weighting.layout.blocks], axis=2) == 0).any():
        return None
    return weighting.layout.estimates(rows, "a series") @ weights


class _NeedsModel(InputError):
    pass


def _fixed_weights(weighting: Weighting) -> Array:
    """The weights, if they are the same for every series."""
    layout = weighting.layout

    def refuse(*_: Any) -> Any:
        raise _NeedsModel(
            "These weights depend on the data or on a simulation, so the bias has no closed "
            "form. Give model=, or use equal weights."
        )

    covariance = formula_covariance(layout, layout.coefficients) if layout.coefficients else refuse
    return solve_weights(
        weighting.solver, layout.problem(lambda: weighting.model or refuse(), covariance)
    )


def expected_value(truth: Arfima, n: int, /, **options: Any) -> float:
    weighting = checked_weighting(n, **options)
    layout = weighting.layout
    full = layout.on_full.exact_mean(truth, n)
    block = layout.on_block.exact_mean(truth, layout.length)
    weight = _fixed_weights(weighting)[0]
    return float(weight * full + (1 - weight) * block)
