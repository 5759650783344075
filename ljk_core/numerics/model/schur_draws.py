"""The Cholesky factor of any Toeplitz matrix, applied in O(n^2). Importing this loads numba."""

from __future__ import annotations

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.compiled import compiled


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
