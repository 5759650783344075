"""The pre-whitened estimator, a comparator in Nadarajah, Martin and Poskitt."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ljk_core import BoundaryWarning, Estimate, Estimator
from ljk_core.arguments import as_number
from ljk_core.data.arrays import Array, standardize
from ljk_core.errors import Note
from ljk_core.numerics.likelihood.exact import Likelihood
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.model.filters import (
    Coefficients,
    ar_polynomial,
    fractional_difference,
    lag_filter,
    ma_polynomial,
)
from ljk_core.numerics.search.exact_fit import exact_modes
from ljk_core.results.estimate import Batch
from ljk_plugins.line_search import minimize_over_d

_LOW, _HIGH = -1.0, 2.0
_AT_EDGE = Note(
    f"d is at the boundary of the range searched, [{_LOW:g}, {_HIGH:g}]. Use exact_local_whittle.",
    BoundaryWarning,
)
_NOT_STATIONARY = Note(
    "d is at or past the boundary of stationarity, where this method has no valid standard "
    "error. The series may be integrated: difference it, or use exact_local_whittle.",
    BoundaryWarning,
)
_ABSORBED = Note(
    "An ARMA model fitted to the raw series takes up long memory, so d is biased towards zero "
    "and has no valid standard error. mle estimates both parts together."
)


def prewhitened(
    y: Array,
    order: tuple[int, int] = (0, 0),
    ar: Sequence[float] | None = None,
    ma: Sequence[float] | None = None,
    mean: float | None = None,
) -> Estimate:
    """Filter out an ARMA(p, q) model, then fit d to what is left by least squares.

    The ARMA model is fitted to the raw series by exact likelihood, unless `ar` and `ma` give
    it. d minimises the sum of squares of the fractionally differenced residuals.
    """
    parameters, known_mean = _checked(y.size, order, ar, ma, mean)
    centred, centre, scale = standardize(y, known_mean)
    x = np.empty(0)
    if any(parameters.free):
        x = exact_modes(Likelihood(centred), parameters, known_mean is None)[0].x
    _, fitted_ar, fitted_ma = parameters.at(x)
    residuals = _residuals(centred, fitted_ar, fitted_ma)
    d = _least_squares_d(residuals[None])
    variance = float(np.mean(fractional_difference(residuals, d[0]) ** 2))
    notes: list[str] = [note for note, count in _notes(d) if count]
    return Estimate(
        float(d[0]),
        math.nan if x.size else float(_std_err(d, y.size)[0]),
        options={"order": (parameters.p, parameters.q)},
        details={
            "ar": fitted_ar,
            "ma": fitted_ma,
            "mean": float(centre),
            "sigma2": variance * float(scale) * float(scale),
        },
        notes=[*notes, _ABSORBED] if x.size else notes,
    )


def _checked(n: int, order: Any, ar: Any, ma: Any, mean: Any) -> tuple[Parameters, float | None]:
    parameters = Parameters.from_options(order, ar, ma, d=0.0)
    parameters.require_length(n)
    return parameters, None if mean is None else as_number("mean", mean)


def _residuals(centred: Array, ar: Coefficients, ma: Coefficients) -> Array:
    return lag_filter(ar_polynomial(ar), ma_polynomial(ma), centred)


def _least_squares_d(residuals: Array) -> Array:
    def log_squares(d: Array, which: NDArray[np.intp]) -> Array:
        return np.log(np.square(fractional_difference(residuals[which], d)).sum(axis=1))

    return minimize_over_d(log_squares, len(residuals), _LOW, _HIGH)


def _std_err(d: Array, n: int) -> Array:
    """From the information of the truncated filter, sum((n - k) / k^2), about n pi^2 / 6."""
    lags = np.arange(1.0, n)
    return np.where((d > _LOW) & (d < 0.5), ((n - lags) / lags**2).sum() ** -0.5, np.nan)


def _notes(d: Array) -> list[tuple[str, int]]:
    return [
        (_AT_EDGE, int(np.isin(d, (_LOW, _HIGH)).sum())),
        (_NOT_STATIONARY, int((d >= 0.5).sum())),
    ]


def _vectorized(rows: Array, order: Any, ar: Any, ma: Any, mean: Any) -> Batch | None:
    parameters, known_mean = _checked(rows.shape[1], order, ar, ma, mean)
    if any(parameters.free):
        return None
    centred = standardize(rows, known_mean)[0]
    d = _least_squares_d(_residuals(centred, parameters.ar or (), parameters.ma or ()))
    return Batch.normal(d, lambda: _std_err(d, rows.shape[1]), _notes(d))


ESTIMATOR = Estimator(
    "prewhitened", prewhitened, vectorized=_vectorized, bias_order=1, parametric=True
)
