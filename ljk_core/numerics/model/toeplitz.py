"""Compiled O(n^2) Toeplitz recursions. Importing this module loads numba."""

from __future__ import annotations

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.compiled import compiled


@compiled
def schur_forms(autocovariance: Array, y: Array) -> tuple[float, float, float, float]:
    """log det G, 1'G^-1 1, 1'G^-1 y and y'G^-1 y; NaN unless G is positive definite.

    The Schur algorithm makes one column of the Cholesky factor at a time, and is as stable
    as a dense factorisation.
    """
    n = y.size
    column, upper, residual = autocovariance.copy(), autocovariance.copy(), y.copy()
    log_det = ones_ones = ones_y = y_y = 0.0
    ones_error = 1.0
    for k in range(n):
        variance, error = column[0], residual[k]
        if not variance > 0:
            return np.nan, np.nan, np.nan, np.nan
        gain = error / variance
        log_det += np.log(variance)
        ones_ones += ones_error * ones_error / variance
        ones_y += ones_error * gain
        y_y += error * gain
        if k == n - 1:
            break
        reflection = upper[k + 1] / variance
        ones_error *= 1 - reflection
        # Slices with indices from zero let the compiler vectorise the loop.
        later, rest = upper[k + 1 :], residual[k:]
        for j in range(n - k - 1):
            old, other = column[j], later[j]
            rest[j] -= gain * old
            column[j] = old - reflection * other
            later[j] = other - reflection * old
        residual[n - 1] -= gain * column[n - k - 1]
    return log_det, ones_ones, ones_y, y_y


@compiled
def schur_colour(autocovariance: Array, noise: Array) -> Array:
    """Each row of `noise` times the Cholesky factor of G."""
    size, n = noise.shape
    column, upper = autocovariance.copy(), autocovariance.copy()
    coloured = np.zeros((size, n))
    for k in range(n):
        deviation = np.sqrt(column[0])
        for row in range(size):
            shock, rest = noise[row, k] / deviation, coloured[row, k:]
            for j in range(n - k):
                rest[j] += shock * column[j]
        if k == n - 1:
            break
        reflection, later = upper[k + 1] / column[0], upper[k + 1 :]
        for j in range(n - k - 1):
            old = column[j]
            column[j] = old - reflection * later[j]
            later[j] -= reflection * old
    return coloured
