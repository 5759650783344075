"""Fit ARFIMA and ARMA models by likelihood, from inside an estimator."""

from __future__ import annotations

from typing import Any

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.likelihood import whittle
from ljk_core.numerics.likelihood.parameters import Parameters


def check_order(order: Any, n: int, ar: Any = None, ma: Any = None) -> tuple[int, int]:
    """The order (p, q), after refusing one that is malformed or too large for n values.

    Known coefficients `ar` and `ma` are checked too, and set their own part of the order.
    """
    parameters = Parameters.from_options(order, ar, ma)
    parameters.require_length(n)
    return parameters.p, parameters.q


def fit_arma(y: Array, order: tuple[int, int]) -> tuple[Array, Array]:
    """The Whittle estimates (ar, ma) for a series without long memory, or for each row.

    This is the quick step for an iteration: it has no standard errors and compiles nothing.
    """
    if y.ndim == 1:
        return whittle.fit_arma(y, order)
    ar, ma = zip(*(whittle.fit_arma(row, order) for row in y), strict=True)
    return np.array(ar), np.array(ma)
