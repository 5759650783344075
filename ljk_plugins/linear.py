"""What the estimators of the form sum(c_j log I_j) have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ljk_core import Estimate
from ljk_core.data.arrays import Array
from ljk_core.numerics.spectrum.bandwidth import Band, is_auto
from ljk_core.numerics.spectrum.periodogram import apply_coefficients, linear_std_err
from ljk_core.results.estimate import Batch


def linear_estimate(y: Array, coefficients: Array, band: Band, **options: Any) -> Estimate:
    return Estimate(
        float(apply_coefficients(y, coefficients)),
        linear_std_err(coefficients),
        options={**band.options, **options},
        details={"bandwidth": band.count},
    )


def linear_batch(coefficients: Callable[..., Array]) -> Callable[..., Batch | None]:
    """The vectorised form that `coefficients(n, **options)` implies."""

    def vectorized(rows: Array, **options: Any) -> Batch | None:
        if is_auto(options["bandwidth"]):
            return None
        shared = coefficients(rows.shape[1], **options)
        return Batch.normal(apply_coefficients(rows, shared), lambda: linear_std_err(shared))

    return vectorized
