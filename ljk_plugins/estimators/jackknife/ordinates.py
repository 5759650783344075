"""The covariance of log-periodogram ordinates from two stretches of a Gaussian series."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.special import spence

from ljk_core.toolkit import Array, fourier_frequencies

Complex = NDArray[np.complex128]
_SERIES_BELOW = 2e-3


def dilogarithm(x: Array) -> Array:
    """Li2 on [0, 1]: the covariance of two log-ordinates whose squared correlation is x."""
    # Nearly all pairs are almost uncorrelated, and there the series is far cheaper.
    values = x * (1 + x * (1 / 4 + x * (1 / 9 + x / 16)))
    large = x > _SERIES_BELOW
    values[large] = spence(np.maximum(1 - x[large], 0))
    return values


def log_ordinate_covariance(
    autocovariance: Array,
    lengths: tuple[int, int],
    offset: int,
    variances: tuple[Array, Array],
) -> Array:
    """Li2(|rho|^2) + Li2(|rho~|^2) for the lowest ordinates of two stretches of one series.

    The first stretch starts `offset` values after the second; `variances` are their
    `ordinate_variances`. Because the covariance matrix is Toeplitz, the double sum behind each
    rho collapses to (a[j] + b[k]) / (1 - exp(i (g[k] - f[j]))), with a and b one FFT each.
    """
    (first, second), (rows, columns) = lengths, (variances[0].size, variances[1].size)

    def at(lags: NDArray[np.int_]) -> Array:
        return autocovariance[np.abs(lags + offset)]

    t, s = np.arange(first), np.arange(second)
    row_edge, column_edge = at(t) - at(t - second), at(-s) - at(first - s)
    row_edge[0], column_edge[0] = 0, at(t[:1])[0] - at(t[:1] + first - second)[0]
    a = scipy.fft.rfft(row_edge)[1 : rows + 1, None]
    b = scipy.fft.rfft(column_edge)[1 : columns + 1]

    half_f = fourier_frequencies(first, rows)[:, None] / 2
    half_g = fourier_frequencies(second, columns) / 2
    sine_cosine, cosine_sine = np.sin(half_f) * np.cos(half_g), np.cos(half_f) * np.sin(half_g)
    scale = 0.25 / (variances[0][:, None] * variances[1])
    real_part = (a.real + b.real) ** 2

    j, k = _equal_frequencies(lengths, rows, columns)
    gap = sine_cosine - cosine_sine
    gap[j, k] = 1
    direct = (real_part + (a.imag - b.imag) ** 2) * scale / gap**2
    if j.size:
        direct[j, k] = 4 * np.abs(_diagonal_sums(at, first, second)[j + 1]) ** 2 * scale[j, k]
    mirrored = (real_part + (a.imag + b.imag) ** 2) * scale / (sine_cosine + cosine_sine) ** 2
    return dilogarithm(direct) + dilogarithm(mirrored)


def _equal_frequencies(
    lengths: tuple[int, int], rows: int, columns: int
) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    j, remainder = np.divmod(np.arange(1, columns + 1) * lengths[0], lengths[1])
    k = np.flatnonzero((remainder == 0) & (j <= rows))
    return j[k] - 1, k


def _diagonal_sums(at: Callable[[NDArray[np.int_]], Array], first: int, second: int) -> Complex:
    """The double sum where both frequencies are the same one, at each frequency of the first."""
    lags = np.arange(1 - second, first)
    pairs = np.minimum(np.minimum(first - lags, second + lags), min(first, second))
    return scipy.fft.rfft(np.bincount(lags % first, pairs * at(lags), first))
