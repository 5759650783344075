"""The exact local Whittle estimator (Shimotsu and Phillips 2005; Shimotsu 2010 for the mean)."""

from __future__ import annotations

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ljk_core import BoundaryWarning, Estimate, Estimator, RangeWarning
from ljk_core.toolkit import (
    ALPHA,
    Array,
    BandRule,
    Bandwidth,
    Batch,
    Note,
    fourier_frequencies,
    fractional_difference,
    periodogram,
    standardize,
)
from ljk_plugins.estimators.local_whittle import local_whittle_std_err
from ljk_plugins.line_search import minimize_over_d

_RULE = BandRule("exact_local_whittle")
_LOW, _HIGH = -1.0, 3.0
_AT_EDGE = Note(
    f"d is at the boundary of the range searched, [{_LOW:g}, {_HIGH:g}]. Difference or cumulate "
    "the series, estimate again, and add or subtract 1.",
    BoundaryWarning,
)


def exact_local_whittle(y: Array, alpha: float = ALPHA, bandwidth: Bandwidth = None) -> Estimate:
    """Local Whittle on the fractional differences; valid for non-stationary d (Shimotsu).

    Minimises log mean(I_j of (1 - B)^d (y - level)) - 2 d mean(log f_j). The level is the
    sample mean up to d = 0.5 and the first value from 0.75, with a smooth passage between.

    Args:
        alpha: The lowest n^alpha frequencies are used.
        bandwidth: Their number, in place of alpha; or "auto" for Hurvich and Deo's choice.
    """
    band = _RULE.for_series(y, alpha, bandwidth)
    d = float(_estimates(y[None], band.count)[0])
    at_edge = d in (_LOW, _HIGH)
    notes: list[str] = [_AT_EDGE] if at_edge else []
    if d >= 0.5:
        notes.append(_non_stationary(f"d = {d:.3f}"))
    return Estimate(
        d,
        np.nan if at_edge else local_whittle_std_err(band.count),
        options=band.options,
        details={"bandwidth": band.count},
        notes=notes,
    )


def _estimates(rows: Array, count: int) -> Array:
    periodogram(rows, count)  # Refuses exactly periodic series.
    centred = standardize(rows)[0]
    mean_log_frequency = np.log(fourier_frequencies(rows.shape[1], count)).mean()

    def objective(d: Array, which: NDArray[np.intp]) -> Array:
        share_of_first = (1 - np.cos(4 * np.pi * (np.clip(d, 0.5, 0.75) - 0.5))) / 2
        deviations = centred[which] - share_of_first[:, None] * centred[which, :1]
        transform = scipy.fft.rfft(fractional_difference(deviations, d))[:, 1 : count + 1]
        return np.log(np.square(np.abs(transform)).mean(axis=1)) - 2 * d * mean_log_frequency

    return minimize_over_d(objective, len(rows), _LOW, _HIGH)


def _vectorized(rows: Array, alpha: float, bandwidth: Bandwidth) -> Batch | None:
    if bandwidth == "auto":
        return None
    count = _RULE.for_length(rows.shape[1], alpha, bandwidth).count
    d = _estimates(rows, count)
    at_edge = np.isin(d, (_LOW, _HIGH))
    std_err = np.where(at_edge, np.nan, local_whittle_std_err(count))
    return Batch(d, std_err, [(_AT_EDGE, at_edge), (_non_stationary("d"), d >= 0.5)])


def _non_stationary(subject: str) -> Note:
    return Note(
        f"{subject} lies outside (-0.5, 0.5): the series looks non-stationary. This method allows "
        "for a wandering level, but a trend or level shifts can also be the cause.",
        RangeWarning,
    )


ESTIMATOR = Estimator("exact_local_whittle", exact_local_whittle, vectorized=_vectorized)
