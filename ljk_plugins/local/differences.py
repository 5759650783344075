"""The low Fourier ordinates of a series' fractional differences, at many orders for one FFT.

With z = exp(-i frequency), the transform of (1 - B)^d x is (1 - z)^d times that of x, less
what the filter would put out after the last value. For k >= 1 the filter's weights are

    -sin(pi d) / pi * integral over s > 0 of (exp(s) - 1)^d exp(-s k),

so that remainder needs only a few dozen exponentially weighted sums of x, whatever d is.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ljk_core.toolkit import Array, batches, fourier_frequencies

# The trapezoidal rule in log s errs by about exp(-pi^2 / step), which is 3e-10.
_STEP = 0.45
_SLOWEST_DECAY, _FASTEST_RATE = 1e-6, 100.0
# Smaller weights would be subnormal numbers in products, and those are slow.
_LOWEST_EXPONENT = -300


def differenced_transforms(
    series: Iterable[Array], orders: Array, count: int
) -> NDArray[np.complex128]:
    """Ordinates 1..count of (1 - B)^d x, with zeros before the first value.

    `series` yields arrays of the same shape (rows, n), and `orders` lie in [-0.5, 0.75]. The
    result is indexed by row, array, order and ordinate.
    """
    plain, sums = [], []
    for rows in series:
        n = rows.shape[1]
        plain.append(scipy.fft.rfft(rows)[:, 1 : count + 1].copy())
        sums.append(_decayed_sums(rows))
    rates = _rates(n)[0]
    weights = np.expm1(rates) ** orders[:, None] * rates
    # Below the slowest rate the sums no longer change, and the rule's terms are geometric.
    weights[:, 0] /= -np.expm1(-_STEP * (orders + 1))
    weights *= _STEP / np.pi * np.sin(np.pi * orders)[:, None]
    terms = (np.stack(sums, axis=1)[:, :, None] * weights).reshape(-1, rates.size)
    gain = -np.expm1(-1j * fourier_frequencies(n, count))
    transforms = np.stack(plain, axis=1)[:, :, None] * np.exp(orders[:, None] * np.log(gain))
    for part in batches(count, rates.size):
        kernel = 1 / (gain[part] - np.expm1(-rates)[:, None] * (1 - gain[part]))
        remainder = (terms @ kernel.view(float)).view(complex)
        transforms[..., part] += remainder.reshape(*transforms.shape[:-1], -1)
    return transforms


def _decayed_sums(rows: Array) -> Array:
    """sum(x[n - k] exp(-s k)) over k = 1..n for each rate s, block by block."""
    _, within, between = _rates(rows.shape[1])
    padded = np.zeros((len(rows), len(between) * len(within)))
    padded[:, -rows.shape[1] :] = rows
    blocks = padded.reshape(-1, len(within)) @ within
    return np.einsum("rbs,bs->rs", blocks.reshape(len(rows), *between.shape), between)


@lru_cache(maxsize=4)
def _rates(n: int) -> tuple[Array, Array, Array]:
    """The rates, and their decay to the end of a block and from there to the end of n values."""
    rates = np.exp(np.arange(math.log(_SLOWEST_DECAY / n), math.log(_FASTEST_RATE) + _STEP, _STEP))
    length = math.isqrt(n) + 1
    lags = np.arange(length, 0, -1), length * np.arange((n - 1) // length, -1, -1)
    within, between = (np.exp(np.maximum(-np.outer(k, rates), _LOWEST_EXPONENT)) for k in lags)
    return rates, within, between
