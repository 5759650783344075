"""The Cholesky factor of fractional noise, applied in O(n log n).

With pi the weights of (1 - B)^d and b[t] = Gamma(t + 1 - d) / Gamma(t + 1), Hosking's (1981)
prediction coefficients factorise, so that the exact prediction errors are one convolution:
e[t] = sum_j pi[j] b[t - j] w[t - j] / b[t].
"""

from __future__ import annotations

import math

import numpy as np
import scipy.fft

from ljk_core.data.arrays import Array
from ljk_core.numerics.model.filters import (
    convolution_size,
    fractional_difference,
    fractional_weights,
)


class NoiseFactor:
    """The factor for n values of fractional noise with unit innovation variance."""

    def __init__(self, d: float, n: int) -> None:
        self.d, self.n = d, n
        lags = np.arange(1.0, n)
        partials = d / (lags - d)
        # Sums of logarithms keep the digits that a long product of numbers near one loses.
        log_shrink = np.log1p(-(partials**2))
        log_variances = math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d) + _sums(log_shrink)
        self.log_det = float(log_variances.sum())
        deviations = np.exp(0.5 * log_variances)
        self._b = np.exp(_sums(np.log1p(-d / lags)))
        self._scaled_b = self._b * deviations
        self._size = convolution_size(n)
        self._transfer = scipy.fft.rfft(fractional_weights(d, n), self._size)

    def whiten(self, rows: Array) -> Array:
        """The standardised prediction errors of each row."""
        padded = np.zeros((len(rows), self._size))
        np.multiply(rows, self._b, out=padded[:, : self.n])
        spectrum = scipy.fft.rfft(padded)
        spectrum *= self._transfer
        return scipy.fft.irfft(spectrum, self._size, overwrite_x=True)[:, : self.n] / self._scaled_b

    def colour(self, errors: Array) -> Array:
        """The inverse of `whiten`."""
        return fractional_difference(errors * self._scaled_b, -self.d) / self._b


def _sums(terms: Array) -> Array:
    sums = np.zeros(terms.size + 1)
    np.cumsum(terms, out=sums[1:])
    return sums
