"""What the estimators of the form sum(c_j log I_j) have in common."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ljk_core import Estimate
from ljk_core.toolkit import Array, Band, Batch, periodogram


def apply_coefficients(values: Array, coefficients: Array) -> Array:
    """The estimate sum(c_j log I_j) of each series."""
    ordinates = periodogram(values, coefficients.size)
    return np.einsum("...j,j->...", np.log(ordinates, out=ordinates), coefficients)


def _std_err(coefficients: Array) -> float:
    """Each log-ordinate has variance pi^2 / 6."""
    return math.pi * math.sqrt(coefficients @ coefficients / 6)


def linear_estimate(y: Array, coefficients: Array, band: Band, **options: Any) -> Estimate:
    return Estimate(
        float(apply_coefficients(y, coefficients)),
        _std_err(coefficients),
        options={**band.options, **options},
        details={"bandwidth": band.count},
    )


def linear_batch(coefficients: Callable[..., Array]) -> Callable[..., Batch | None]:
    """The vectorised form that `coefficients(n, **options)` implies."""

    def vectorized(rows: Array, **options: Any) -> Batch | None:
        if options["bandwidth"] == "auto":
            return None
        shared = coefficients(rows.shape[1], **options)
        return Batch(apply_coefficients(rows, shared), _std_err(shared))

    return vectorized
