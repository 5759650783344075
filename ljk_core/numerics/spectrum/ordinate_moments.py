"""Finite-sample moments of log-periodogram ordinates under a Gaussian stationary model."""

from __future__ import annotations

import numpy as np
import scipy.fft

from ljk_core.data.arrays import Array
from ljk_core.numerics.spectrum.periodogram import fourier_frequencies


def ordinate_variances(autocovariance: Array, n: int, count: int) -> Array:
    """E |DFT|^2 at ordinates 1..count of n consecutive values with these autocovariances."""
    weighted = autocovariance[..., :n] * np.arange(n, 0, -1)
    return 2 * scipy.fft.rfft(weighted)[..., 1 : count + 1].real - weighted[..., :1]


def expected_log_periodogram(autocovariance: Array, count: int) -> Array:
    """E log I at ordinates 1..count, exact up to a constant that all of them share.

    With s1^2 and s2^2 the eigenvalues of the covariance of an ordinate's cosine and sine parts,
    the mean is 2 log(s1 + s2) plus that constant.
    """
    n = autocovariance.size
    total = ordinate_variances(autocovariance, n, count)
    sine_sums = scipy.fft.rfft(autocovariance)[1 : count + 1].imag
    difference = 2 * sine_sums / np.sin(fourier_frequencies(n, count))
    return np.log(total + np.sqrt(total**2 - difference**2))
